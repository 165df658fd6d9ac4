"""From a table of steps to metres, with an interval and what the user should know about it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pdrlib._support._spans import bout_starts
from pdrlib._support._types import BoolArray, FloatArray
from pdrlib.length import half_width_m, personal_factor
from pdrlib.pipeline._calibration import Calibration
from pdrlib.pipeline._errors import AnalysisError
from pdrlib.pipeline._model import Model
from pdrlib.pipeline._placements import CARRIES, likeliest_placement
from pdrlib.recording import CONTEXTS

__all__ = ["Distance", "measure_distance"]

# No public set measures these, so they and their bounds are stated, not learned.
_TREAD_M, _TREAD_BOUNDS_M = 0.29, (0.22, 0.45)
_SIDESTEP_SHARE, _SIDESTEP_BOUNDS = 0.5, (0.25, 1.0)
_RUNNING_BOUNDS, _CALIBRATED_RUNNING_BOUNDS = (0.7, 1.5), (0.8, 1.25)
_SEEN_ON_STAIRS = ("waist", "pocket")

_WORTH_A_WARNING = 0.1  # of the steps
_UNFAMILIAR_SHARE = 0.3
_UNFAMILIAR_WIDENING = 2.0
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
    """
    if placement != "auto" and placement not in CARRIES:
        raise AnalysisError(f"placement must be auto or one of {', '.join(CARRIES)}.")
    if not len(steps):
        return Distance(np.zeros(0), (0.0, 0.0), "unknown" if placement == "auto" else placement)
    if unknown := set(steps["context"]) - {"", *CONTEXTS}:
        raise AnalysisError(f"A context is one of {', '.join(CONTEXTS)}; not {unknown.pop()!r}.")
    steps = steps.assign(context=steps["context"].replace(["", "stationary"], "walking"))
    context, cadence_hz = steps["context"].to_numpy(), steps["cadence_hz"].to_numpy()
    runs, among = context == "running", CARRIES.get(placement)
    placement = _recognise(steps, runs, model) if placement == "auto" else placement
    walked, ran = (calibration.of(name) if calibration else {} for name in ("walking", "running"))
    no_height = steps.assign(height_m=np.nan)

    forward_m = model.walking.predict(no_height if walked else steps, among=among)
    running_m = model.running.predict(no_height if ran else steps)
    margin = np.full(len(steps), model.margins.uncalibrated(placement))
    if walked:
        forward_m = forward_m * personal_factor(walked, cadence_hz, placement)
        margin = model.margins.after(walked, cadence_hz, placement)
    if ran:
        running_m = running_m * personal_factor(ran, cadence_hz, placement)
    strange = _unfamiliar(steps, model)
    margin = np.where(
        strange, _UNFAMILIAR_WIDENING * np.maximum(margin, model.margins.carried), margin
    )

    # Each row is a step's length, and the least and the most that it could be.
    table = np.repeat(forward_m[:, None], 3, axis=1)
    table[context == "sideways"] *= (_SIDESTEP_SHARE, *_SIDESTEP_BOUNDS)
    bounds = _CALIBRATED_RUNNING_BOUNDS if ran else _RUNNING_BOUNDS
    table[runs] = np.outer(running_m[runs], (1, *bounds))
    stairs = np.isin(context, ("upstairs", "downstairs"))
    table[stairs] = (_TREAD_M, *_TREAD_BOUNDS_M)
    if placement not in _SEEN_ON_STAIRS:  # then the stairs themselves are in doubt
        table[stairs, 2] = np.maximum(forward_m[stairs], _TREAD_BOUNDS_M[1])

    bouts = 1 + len(bout_starts(steps.index))
    half_m = float(half_width_m((margin * forward_m)[context == "walking"].sum(), 1, bouts=bouts))
    _, low_m, high_m = table.sum(axis=0).tolist()
    warnings = [
        *_context_warnings(context),
        *_unfamiliar_warnings(strange, cadence_hz),
        *(calibration.warnings(model.fingerprint, placement, steps) if calibration else ()),
    ]
    interval_m = max(low_m - half_m, 0.0), high_m + half_m
    return Distance(table[:, 0].copy(), interval_m, placement, tuple(warnings))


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


def _context_warnings(context: np.ndarray) -> list[str]:
    counts = {note: int(np.isin(context, names).sum()) for names, note in _NOTES.items()}
    return [
        f"{count} of {len(context)} steps are {note}."
        for note, count in counts.items()
        if count >= _WORTH_A_WARNING * len(context)
    ]
