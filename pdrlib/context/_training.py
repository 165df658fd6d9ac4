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
from pdrlib.steps import BodyMotion, body_motion, detect_steps_cadence

CONTEXT_TRAINING_SETS = {
    "hapt": ("waist",),
    "dsads": ("torso", "right_arm", "left_arm", "right_leg"),
    "bbdc": ("thigh",),
    "usc": ("waist",),
    "hasc": ("waist", "pocket"),
    "motionsense": ("pocket",),
    "staircourse": ("hand",),
    "ridi_thinned": ("torso", "hand", "bag"),
    "tyrex": ("hand", "swinging", "back_pocket"),
    "sle_paths": ("pocket", "bag", "hand", "swinging"),
    "sle_treadmill": ("pelvis", "thigh", "swinging", "arm"),
    "wde": ("hand", "calling", "arm"),
    "tapeline": ("hand",),
    "oxford": ("hand", "pocket", "back_pocket", "bag", "arm", "neck_pouch"),
    "ipol": ("lower_back",),
    "ilc": ("hand",),
}
"""The sets that the context recogniser learns from, and their placements."""

_EXCERPT_S = 8.0
_SIMULATED = {
    **dict.fromkeys(("waist", "pocket"), CONTEXTS[1:]),
    "hand": ("walking", "upstairs", "downstairs", "running"),
    **dict.fromkeys(("calling", "swinging", "bag"), ("walking", "running")),
}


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
    """What public sets hardly have: running with a phone, shaking it, and sidestepping with it.

    Stairs are put in where there are real ones to check them against: at the waist, in a pocket
    and in the hand. Level walking is put in everywhere, down to a slow pace, or a classifier would
    learn that whatever looks simulated is not walking.
    """
    rng, walks = np.random.default_rng(seed), []
    for person in range(n_people):
        for placement, contexts in _SIMULATED.items():
            action = ("shaking", "fidgeting", "sitting")[rng.integers(3)]
            plan = [Leg("stationary", duration_s=6, action=action)]
            for context in contexts:
                pace = rng.uniform(0.6 if context == "walking" else 0.8, 1.2)
                plan.append(Leg(context, duration_s=9, pace=pace))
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
    A recording without context labels is taken for a level walk wherever steps are detected, or
    for sidestepping if its ``meta`` has the ``direction`` sideways.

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
        for segment in recording.truth.contexts or _bouts(recording):
            who = (recording.dataset, recording.subject or recording.name)
            groups.setdefault((*who, recording.placement, segment.label), []).extend(
                (recording, start_s, min(start_s + _EXCERPT_S, segment.end_s))
                for start_s in np.arange(segment.start_s, segment.end_s - WINDOW_S, _EXCERPT_S)
            )
    tables = {}
    for key, spans in groups.items():
        chosen = (_excerpt(*spans[i]) for i in rng.permutation(len(spans))[:excerpts])
        if motions := [body_motion(copy) for e in chosen for copy in copies(e, key[-1], rng)]:
            tables[key] = _windows(motions)
    if not tables:
        raise ValueError(f"No recording has a labelled context or a walk of over {WINDOW_S:g} s.")
    return pd.concat(tables, names=["dataset", "subject", "placement", "context"])


def _windows(motions: list[BodyMotion]) -> pd.DataFrame:
    """The windows inside each motion. One call on them all, end to end, saves most of the time."""
    rate_hz = round(motions[0].rate_hz)
    seconds = [len(m.up) // rate_hz for m in motions]
    up, acc, gyr = np.hstack(
        [
            np.stack([m.up, m.acc, 0 * m.acc if m.gyr is None else m.gyr])[:, : n * rate_hz]
            for m, n in zip(motions, seconds, strict=True)
        ]
    )
    joined = Recording(acc, rate_hz, gyr=gyr)
    table = gravity_features(joined, window_s=WINDOW_S, motion=BodyMotion(up, acc, gyr))
    owner = np.repeat(np.arange(len(motions)), seconds)
    first, last = (owner[(table.index + s).astype(int)] for s in (0.5, WINDOW_S - 0.5))
    no_gyroscope = np.array([m.gyr is None for m in motions])[first]
    return table.mask(np.outer(no_gyroscope, table.columns.str.startswith("gyr_")))[first == last]


def _bouts(recording: Recording) -> list[Segment]:
    context = "sideways" if recording.meta.get("direction") == "sideways" else "walking"
    steps_s = detect_steps_cadence(recording)
    bouts = np.split(steps_s, bout_starts(steps_s, MAX_LABELLED_STEP_S))
    return [Segment(bout[0], bout[-1], context) for bout in bouts if len(bout) > 1]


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
