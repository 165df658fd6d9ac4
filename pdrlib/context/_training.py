"""Examples of every context from many laboratories, placements and kinds of sensor."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pdrlib import datasets
from pdrlib._resample import to_uniform
from pdrlib._spans import MAX_LABELLED_STEP_S, bout_starts
from pdrlib._types import FloatArray
from pdrlib._vqf import orientation
from pdrlib.context._recogniser import WINDOW_S, ContextRecogniser
from pdrlib.features import gravity_features
from pdrlib.recording import CONTEXTS, GRAVITY_M_S2, Recording, Segment
from pdrlib.simulate import Leg, simulate_walk
from pdrlib.steps import detect_steps_cadence, estimate_up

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
_PACE = (0.85, 1.25)
_VIGOUR = (0.75, 1.3)
_SPRING = ((2.5, 9.0), (0.2, 0.7), (0.6, 1.3))  # resonance in Hz, damping ratio, gain
_SLOW_RATES_HZ = (15.0, 20.0, 25.0)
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
            for copy in _copies(e, key[-1], rng)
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


def _copies(excerpt: Recording, context: str, rng: np.random.Generator) -> Iterator[Recording]:
    yield excerpt
    gravity = _gravity(excerpt)
    for loose in [False, False] + [True, True] * (context == "walking"):
        pace, vigour = _factor(_PACE, rng), _factor(_VIGOUR, rng)
        acc = vigour * (excerpt.acc - gravity)
        gyr = None if excerpt.gyr is None or rng.random() < 0.5 else vigour * excerpt.gyr
        if loose:
            acc = _on_a_spring(acc, excerpt.rate_hz, rng)
            gyr = None if gyr is None else _on_a_spring(gyr, excerpt.rate_hz, rng)
        has_gravity = excerpt.has_gravity and rng.random() < 0.7
        rate_hz = excerpt.rate_hz * pace
        copy = Recording(acc + has_gravity * gravity, rate_hz, gyr=gyr, has_gravity=has_gravity)
        if gyr is None and rng.random() < 0.2:
            acc, rate_hz = to_uniform(copy.time_s, copy.acc, rate_hz=rng.choice(_SLOW_RATES_HZ))
            copy = replace(copy, acc=acc, rate_hz=rate_hz)
        yield copy


def _factor(span: tuple[float, float], rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(*np.log(span))))


def _on_a_spring(values: FloatArray, rate_hz: float, rng: np.random.Generator) -> FloatArray:
    """As felt through an arm, a strap or loose cloth: each axis has its own gain and resonance."""
    frequency_hz = np.fft.rfftfreq(2 * len(values), 1 / rate_hz)[:, None]
    resonance_hz, damping, gain = (
        np.array([_factor(span, rng) for _ in range(3)]) for span in _SPRING
    )
    ratio = frequency_hz / resonance_hz
    response = gain * (1 + 2j * damping * ratio) / (1 - ratio**2 + 2j * damping * ratio)
    spectrum = np.fft.rfft(np.vstack([values, values[::-1]]), axis=0)
    return np.fft.irfft(response * spectrum, axis=0)[: len(values)]


def _gravity(excerpt: Recording) -> FloatArray:
    """The part of the acceleration that a phone would call gravity."""
    if not excerpt.has_gravity:
        return np.zeros(3)
    if "up" in excerpt.meta:
        return GRAVITY_M_S2 * excerpt.meta["up"]
    if excerpt.gyr is None:
        return GRAVITY_M_S2 * estimate_up(excerpt)
    return orientation(excerpt.gyr, excerpt.acc, excerpt.rate_hz).inv().apply([0, 0, GRAVITY_M_S2])
