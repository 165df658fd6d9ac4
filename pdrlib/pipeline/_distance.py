"""From a table of steps to metres, with an interval and what the user should know about it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pdrlib._support._inputs import finite_columns
from pdrlib._support._spans import bout_starts
from pdrlib._support._types import BoolArray, FloatArray
from pdrlib.length import half_width_m, personal_factor
from pdrlib.pipeline._calibration_file import Calibration
from pdrlib.pipeline._errors import AnalysisError
from pdrlib.pipeline._model import Model, first_laws
from pdrlib.pipeline._placements import CARRIES, likeliest_placement
from pdrlib.recording import CONTEXTS

MOVING = CONTEXTS[1:]
PROBABILITIES = [f"p_{context}" for context in MOVING]

# No public set measures these, so they and their bounds are stated, not learned.
_TREAD_M, _TREAD_BOUNDS_M = 0.29, (0.22, 0.45)
_SIDESTEP_SHARE, _SIDESTEP_BOUNDS = 0.5, (0.25, 1.0)
_RUNNING_BOUNDS, _CALIBRATED_RUNNING_BOUNDS = (0.6, 1.4), (0.8, 1.25)

# Without this, the faint doubt about every level step would shorten every walk.
_NEGLIGIBLE_PROBABILITY = 0.1
# The margins come from steps of about this length, and a shorter step is no more certain.
_USUAL_STEP_M = 0.65
_WORTH_A_WARNING = 0.1  # of the steps
_UNFAMILIAR_SHARE = 0.3
_UNFAMILIAR_WIDENING = 1.5
_SLOWEST_HZ, _SEEN_RISE_M = 1.05, (0.006, 0.11)
_NOTES = {
    ("upstairs", "downstairs"): f"on stairs, and each is taken as a tread of {_TREAD_M} m",
    ("sideways",): "sideways, and each is taken as half a forward step",
    ("running",): "running, whose length is a rough estimate",
}


@dataclass(frozen=True, eq=False)
class Distance:
    """The length of each step, the 90% interval of their sum, the placement, and warnings."""

    lengths_m: FloatArray
    interval_m: tuple[float, float]
    placement: str
    warnings: tuple[str, ...] = ()

    @property
    def distance_m(self) -> float:
        """The sum of the lengths."""
        return float(self.lengths_m.sum())


def measure_distance(
    steps: pd.DataFrame,
    model: Model,
    *,
    placement: str = "auto",
    calibration: Calibration | None = None,
) -> Distance:
    """The last stage of ``analyze``, for trying other models on steps that are already found.

    ``steps`` is one recording's ``gait_features`` with a ``context`` column, such as
    ``Analysis.step_table``. Where ``calibration`` has walks of a context, it takes the place of
    the height. A step whose context is ``""`` or stationary counts as level walking.

    With the columns ``p_walking``, ``p_upstairs`` and so on, a step's length is the mean over the
    contexts, weighted by those probabilities, and doubt between them widens the interval. If
    ``context`` is not the likeliest one at every step, you have set it, and it is taken as certain.
    """
    if placement != "auto" and placement not in CARRIES:
        raise AnalysisError(f"placement must be auto or one of {', '.join(CARRIES)}.")
    if not len(steps):
        return Distance(np.zeros(0), (0.0, 0.0), "unknown" if placement == "auto" else placement)
    if unknown := set(steps["context"].unique()) - {"", *CONTEXTS}:
        raise AnalysisError(f"A context is one of {', '.join(CONTEXTS)}; not {unknown.pop()!r}.")
    steps = steps.assign(context=steps["context"].replace(["", "stationary"], "walking"))
    context, cadence_hz = steps["context"].to_numpy(), steps["cadence_hz"].to_numpy()
    runs, among = context == "running", CARRIES.get(placement)
    placement = _recognise(steps, runs, model) if placement == "auto" else placement
    walked, ran = (calibration.of(name) if calibration else {} for name in ("walking", "running"))

    # A calibration corrects the laws that it was made with, and would mislead any others.
    laws = first_laws() if calibration and calibration.model == first_laws().fingerprint else model
    no_height = steps.assign(height_m=np.nan)
    if walked:
        forward_m = laws.walking.predict(no_height, among=among)
        forward_m = forward_m * personal_factor(walked, cadence_hz, placement)
        margin = model.margins.after(walked, cadence_hz, placement)
    else:
        forward_m = model.walking.predict(steps, among=among)
        margin = model.margins.uncalibrated(placement) * np.maximum(_USUAL_STEP_M / forward_m, 1)
    if ran:
        running_m = laws.running.predict(no_height) * personal_factor(ran, cadence_hz, placement)
    else:
        running_m = model.running.predict(steps)
    strange = _unfamiliar(steps, model)
    widened = _UNFAMILIAR_WIDENING * model.margins.uncalibrated(placement)
    margin = np.where(strange, np.maximum(margin, widened), margin)

    # For each context and step: the length, and the least and the most that it could be.
    tread_m = np.tile((_TREAD_M, *_TREAD_BOUNDS_M), (len(steps), 1))
    lengths = {
        "walking": np.outer(forward_m, (1, 1, 1)),
        "upstairs": tread_m,
        "downstairs": tread_m,
        "sideways": np.outer(forward_m, (_SIDESTEP_SHARE, *_SIDESTEP_BOUNDS)),
        "running": np.outer(
            running_m, (1, *(_CALIBRATED_RUNNING_BOUNDS if ran else _RUNNING_BOUNDS))
        ),
    }
    table, weights = np.stack([lengths[name] for name in MOVING], axis=1), _weights(steps)
    lengths_m, least_m, most_m = np.einsum("sc,sck->ks", weights, table)
    # Neighbouring steps are misjudged together, so their standard deviations add.
    doubt_m = np.sqrt((weights * (table[:, :, 0] - lengths_m[:, None]) ** 2).sum(axis=1)).sum()
    level_m = np.hypot(weights[:, MOVING.index("walking")] @ (margin * forward_m), doubt_m)
    half_m = float(half_width_m(level_m, 1, bouts=1 + len(bout_starts(steps.index))))
    warnings = [
        *_context_warnings(context),
        *_doubt_warnings(doubt_m / lengths_m.sum()),
        *_unfamiliar_warnings(strange, cadence_hz),
        *(calibration.warnings(model.fingerprint, placement, steps) if calibration else ()),
    ]
    interval_m = max(float(least_m.sum()) - half_m, 0.0), float(most_m.sum()) + half_m
    return Distance(lengths_m, interval_m, placement, tuple(warnings))


def _weights(steps: pd.DataFrame) -> FloatArray:
    """How much each of the ``MOVING`` contexts counts in each step's length."""
    named = steps["context"].to_numpy()[:, None] == np.array(MOVING, dtype=object)
    if set(PROBABILITIES) <= set(steps):
        proba = finite_columns(steps, PROBABILITIES)
        if (proba.argmax(axis=1) == named.argmax(axis=1)).all():
            kept = np.maximum(proba - _NEGLIGIBLE_PROBABILITY, 0)
            return kept / kept.sum(axis=1, keepdims=True)
    return named.astype(float)


def _recognise(steps: pd.DataFrame, runs: BoolArray, model: Model) -> str:
    level = (steps["context"] == "walking").to_numpy()
    if runs.sum() > level.sum():
        classifier, used = model.running_carry, runs
    else:
        classifier, used = model.walking.carry_, level if level.any() else ~runs
    proba = classifier.predict_proba(steps[used]).mean(axis=0)
    name = str(likeliest_placement(pd.DataFrame([proba], columns=classifier.classes_)).iloc[0])
    # A firm hand moves much like the arm or trunk that holds it, but only a hand holds a phone
    # face up. That settles the name; the lengths stay blind to which way the sensor points.
    face_up = "face_up" in steps and steps["face_up"].mean() > 0.5
    return "hand" if face_up and name != "pocket" else name


def _unfamiliar(steps: pd.DataFrame, model: Model) -> BoolArray:
    """Level steps beyond the training data, unless they are so few that any walk has as many."""
    in_range = (steps["cadence_hz"] >= _SLOWEST_HZ) & steps["rise_m"].between(*_SEEN_RISE_M)
    odd = (model.walking.carry_.novelty(steps) > 1) | ~in_range.to_numpy()
    odd &= (steps["context"] == "walking").to_numpy()
    return odd & (odd.mean() >= _UNFAMILIAR_SHARE)


def _unfamiliar_warnings(strange: BoolArray, cadence_hz: FloatArray) -> list[str]:
    if not strange.any():
        return []
    return [
        f"{strange.mean():.0%} of the steps, at about {np.median(cadence_hz[strange]):.1f} a "
        "second, are unlike any walking in the training data. The interval is widened, and may "
        "still not hold."
    ]


def _doubt_warnings(share: float) -> list[str]:
    if share < _WORTH_A_WARNING:
        return []
    return [
        "It is unclear whether some steps are level walking, stairs or running. Their lengths lie "
        "between those, and the interval is wider."
    ]


def _context_warnings(context: np.ndarray) -> list[str]:
    counts = {note: int(np.isin(context, names).sum()) for names, note in _NOTES.items()}
    return [
        f"{count} of {len(context)} steps are {note}."
        for note, count in counts.items()
        if count >= _WORTH_A_WARNING * len(context)
    ]
