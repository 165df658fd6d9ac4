"""Examples of every context from many laboratories, placements and kinds of sensor."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from pdrlib import datasets
from pdrlib._support._spans import MAX_LABELLED_STEP_S, bout_starts
from pdrlib.context._augment import copies
from pdrlib.context._recogniser import WINDOW_S, ContextRecogniser
from pdrlib.features import gravity_features
from pdrlib.recording import CONTEXTS, Recording, Segment
from pdrlib.simulate import Leg, simulate_walk
from pdrlib.steps import detect_steps_cadence

__all__ = [
    "CONTEXT_TRAINING_SETS",
    "context_examples",
    "simulate_carried_contexts",
    "train_context_recogniser",
]

CONTEXT_TRAINING_SETS = {
    "hapt": ("waist",),
    "dsads": ("torso", "right_arm", "left_arm", "right_leg"),
    "bbdc": ("thigh",),
    "sle_paths": ("pocket", "bag", "hand", "swinging"),
    "sle_treadmill": ("pelvis", "thigh", "swinging", "arm"),
    "wde": ("hand", "calling", "arm"),
    "tapeline": ("hand",),
    "oxford": ("hand", "pocket", "back_pocket", "bag", "arm", "neck_pouch"),
    "ipol": ("lower_back",),
}
"""Sets and their placements. ``ilc`` is kept out, so that it can test the result."""

_EXCERPT_S = 8.0
_ON_THE_BODY = ("waist", "pocket")
_CARRIED = (*_ON_THE_BODY, "hand", "calling", "swinging", "bag")


def train_context_recogniser(*, without: Collection[str] = (), seed: int = 0) -> ContextRecogniser:
    """Fit on ``CONTEXT_TRAINING_SETS``, which must be on disk, and simulated cases they lack.

    The sets named in ``without`` are left out, so that they can be scored.
    """
    if unknown := set(without) - set(CONTEXT_TRAINING_SETS):
        raise ValueError(f"{sorted(unknown)} are not among {', '.join(CONTEXT_TRAINING_SETS)}.")
    tables = [
        context_examples(datasets.load(name, placement=placements), seed=seed)
        for name, placements in CONTEXT_TRAINING_SETS.items()
        if name not in without
    ]
    tables.append(context_examples(simulate_carried_contexts(seed=seed), excerpts=1, seed=seed))
    examples = pd.concat(tables)
    return ContextRecogniser(random_state=seed).fit(
        examples, examples.index.get_level_values("context")
    )


def simulate_carried_contexts(n_people: int = 12, *, seed: int = 0) -> list[Recording]:
    """What no public set has: running with a phone, shaking it, and sidestepping with it.

    Stairs and sidestepping are left out for a phone in the hand or bag: they look too much like
    real people's brisk walking, and there is no real recording to check them against. Level
    walking is put in, or a classifier would learn that whatever looks simulated is not walking.
    """
    rng, walks = np.random.default_rng(seed), []
    for person in range(n_people):
        for placement in _CARRIED:
            action = ("shaking", "fidgeting", "sitting")[rng.integers(3)]
            contexts = CONTEXTS[1:] if placement in _ON_THE_BODY else ("walking", "running")
            plan = [Leg("stationary", duration_s=6, action=action)] + [
                Leg(context, duration_s=9, pace=rng.uniform(0.8, 1.2)) for context in contexts
            ]
            walks.append(
                simulate_walk(plan, person=person, seed=seed, placement=placement, rate_hz=50)
            )
    return walks


def context_examples(
    recordings: Iterable[Recording], *, excerpts: int = 4, seed: int = 0
) -> pd.DataFrame:
    """``gravity_features`` of excerpts, each as it is and as other people and phones might give it.

    A copy is made faster or slower and stronger or weaker, so that one laboratory's pace does not
    become the mark of a context. It may also lose its gyroscope, its gravity or most of its rate.
    Walking gets further copies on random springs, which makes it the broadest class.
    A recording without context labels is taken for a level walk wherever steps are detected.

    Args:
        recordings: Any mix of sets, placements and sensors.
        excerpts: At most so many, of up to 8 s, for each person, placement and context. Where the
            person is unknown, for each recording.
        seed: Chooses the excerpts and the changes.

    Returns:
        A row a window, with ``dataset``, ``subject``, ``placement`` and ``context`` in the index.
        The ``gyr_`` columns are NaN where there is no gyroscope.
    """
    rng = np.random.default_rng(seed)
    groups: dict[tuple[str, ...], list[tuple[Recording, float, float]]] = {}
    for recording in recordings:
        for segment in recording.truth.contexts or _walking(recording):
            who = (recording.dataset, recording.subject or recording.name)
            groups.setdefault((*who, recording.placement, segment.label), []).extend(
                (recording, start_s, min(start_s + _EXCERPT_S, segment.end_s))
                for start_s in np.arange(segment.start_s, segment.end_s - WINDOW_S, _EXCERPT_S)
            )
    tables = {}
    for key, spans in groups.items():
        chosen = (_excerpt(*spans[i]) for i in rng.permutation(len(spans))[:excerpts])
        parts = [
            gravity_features(copy, window_s=WINDOW_S)
            for e in chosen
            for copy in copies(e, key[-1], rng)
        ]
        if parts:
            tables[key] = pd.concat(parts)
    if not tables:
        raise ValueError(f"No recording has a labelled context or a walk of over {WINDOW_S:g} s.")
    return pd.concat(tables, names=["dataset", "subject", "placement", "context"])


def _walking(recording: Recording) -> list[Segment]:
    steps_s = detect_steps_cadence(recording)
    bouts = np.split(steps_s, bout_starts(steps_s, MAX_LABELLED_STEP_S))
    return [Segment(bout[0], bout[-1], "walking") for bout in bouts if len(bout) > 1]


def _excerpt(recording: Recording, start_s: float, end_s: float) -> Recording:
    rows = slice(round(start_s * recording.rate_hz), round(end_s * recording.rate_hz))
    gyr = None if recording.gyr is None else recording.gyr[rows]
    part = Recording(
        recording.acc[rows], recording.rate_hz, gyr=gyr, has_gravity=recording.has_gravity
    )
    if not part.has_gravity and "up" in recording.meta:
        up = recording.meta["up"][rows]
        return replace(part.with_gravity(up), meta={"up": up})
    return part
