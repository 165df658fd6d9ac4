"""Turn walks of known length, or with a GPS, into a ``Calibration``."""

import math
from collections.abc import Iterable, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from pdrlib._support._spans import MAX_STEP_S
from pdrlib._support._text import readable
from pdrlib.pipeline._analysis import Analysis
from pdrlib.pipeline._analyze import Source, analyze
from pdrlib.pipeline._calibration_file import (
    POSSIBLE_FACTORS,
    Calibration,
    CalibrationWalk,
    gait_of,
)
from pdrlib.pipeline._distance import PROBABILITIES, Distance, measure_distance
from pdrlib.pipeline._errors import AnalysisError
from pdrlib.pipeline._gps import WORST_ACCURACY_M, good_fixes, has_fix, steady_stretches
from pdrlib.pipeline._model import Model, default_model
from pdrlib.recording import gaps_of

_FEWEST_STEPS = 8
_ADVISED_M = 45.0
_USUAL_FACTORS = (0.7, 1.4)
_LEVEL_SHARE = 0.7
_LEAST_GPS_M, _LEAST_STEADY_M = 80.0, 30.0
_GPS_SHORTFALL = 0.9  # a receiver misses the start and the end of a walk
_CADENCE_BAND = 0.08
_OR_MEASURE = "Record a longer walk outdoors, or measure one and give --distance."
_FOOT = "a foot sensor measures its strides itself, and needs no calibration."


def calibrate(
    walks: Source | Analysis | Sequence[Source | Analysis],
    distances_m: float | Sequence[float] | None = None,
    *,
    placement: str = "auto",
    model: Model | None = None,
    **read_options: Any,
) -> Calibration:
    """Compare one person's level walks, or runs, with their measured lengths.

    Args:
        walks: Paths, recordings or finished analyses.
        distances_m: One for each walk, or one for all; every step then counts as level. Without
            it, each export's own GPS measures the level stretches that have a steady gait.
        placement, model, read_options: As for ``analyze``.

    Raises:
        AnalysisError: A walk has too few steps, or is far from the distance given; or the
            GPS has good fixes over less than 80 m.
    """
    sources = list(walks) if isinstance(walks, Sequence) and not isinstance(walks, str) else [walks]
    metres = np.ravel(np.asarray(1 if distances_m is None else distances_m, dtype=float)).tolist()
    if len(metres) not in (1, len(sources)):
        raise AnalysisError(
            f"Give a distance for each file or one for all, not {len(metres)} for {len(sources)}."
        )
    if wrong := [distance for distance in metres if not 0 < distance < math.inf]:
        raise AnalysisError(f"A distance is in metres and above zero, not {wrong[0]:g}.")
    if placement == "foot":
        raise AnalysisError(_FOOT.capitalize())
    model = model or default_model()
    analyses = (
        each
        if isinstance(each, Analysis)
        else analyze(each, placement=placement, model=model, **read_options)
        for each in sources
    )
    if distances_m is None:
        return _by_gps(analyses, placement, model)
    measured, notes = [], []
    for walk, distance_m in zip(analyses, np.resize(metres, len(sources)).tolist(), strict=True):
        measured.append(_compare(walk, distance_m, placement, model))
        notes += [f"{walk.file}: {note}" for note in _doubts(walk, measured[-1])]
    if 0 < (total_m := sum(walk.distance_m for walk in measured)) < _ADVISED_M:
        notes.append(
            f"{total_m:g} m is little to calibrate on: a step more or less at either end matters. "
            f"Walk {_ADVISED_M:g} m or more in all."
        )
    return Calibration(walks=tuple(measured), model=model.fingerprint, notes=tuple(notes))


def _as_level(walk: Analysis, placement: str, model: Model) -> tuple[pd.DataFrame, Distance]:
    """The steps as level walking or running by a person of unknown height, and their lengths."""
    if walk.placement == "foot":
        raise AnalysisError(f"{walk.file}: {_FOOT}")
    if walk.steps < _FEWEST_STEPS:
        raise AnalysisError(
            f"{walk.file}: {walk.steps} steps were found, and calibration needs {_FEWEST_STEPS}. "
            "Record a longer walk."
        )
    steps = walk.step_table.drop(columns=PROBABILITIES, errors="ignore")
    gait = np.where(steps["context"] == "running", "running", "walking")
    level = steps.assign(context=gait, height_m=np.nan)
    return level, measure_distance(level, model, placement=placement)


def _compare(walk: Analysis, distance_m: float, placement: str, model: Model) -> CalibrationWalk:
    level, estimate = _as_level(walk, placement, model)
    return CalibrationWalk(
        file=readable(PurePath(walk.file).name),
        context=gait_of(level),
        placement=estimate.placement,
        distance_m=distance_m,
        estimated_m=round(estimate.distance_m, 3),
        cadence_hz=round(float(level["cadence_hz"].median()), 3),
    )


def _by_gps(analyses: Iterable[Analysis], placement: str, model: Model) -> Calibration:
    """One calibration walk for each file, gait and band of cadences."""
    measured, notes, files, fixed_m = [], [], [], 0.0
    for walk in analyses:
        if "gps" not in walk.recording.meta:
            raise AnalysisError(
                f"{walk.file}: there is no GPS in this export. Give the walk's length with "
                "--distance, or record again with the app's location switched on."
            )
        _, estimate = _as_level(walk, placement, model)
        fixes, times_s = good_fixes(walk.recording), walk.step_times_s
        if not (fixed := has_fix(fixes, times_s)).any():
            raise AnalysisError(
                f"{walk.file}: during the walk the GPS has no run of fixes that are good to "
                f"{WORST_ACCURACY_M:g} m. {_OR_MEASURE}"
            )
        stepping = fixed[1:] & fixed[:-1] & (np.diff(times_s) <= MAX_STEP_S)
        fixed_m += np.diff(np.interp(times_s, *fixes.T))[stepping].sum()
        steps = walk.step_table.assign(length_m=estimate.lengths_m)
        measured += _in_bands(steady_stretches(walk.recording, steps), walk, estimate.placement)
        notes += [f"{walk.file}: {note}" for note in walk.recording.meta.get("warnings", ())]
        files.append(walk.file)
    if fixed_m < _GPS_SHORTFALL * _LEAST_GPS_M:
        raise AnalysisError(
            f"{', '.join(files)}: only {fixed_m:.0f} m was walked with GPS fixes good to "
            f"{WORST_ACCURACY_M:g} m, and calibration needs {_LEAST_GPS_M:g} m. {_OR_MEASURE}"
        )
    if (steady_m := sum(each.distance_m for each in measured)) < _LEAST_STEADY_M:
        raise AnalysisError(
            f"{', '.join(files)}: only {steady_m:.0f} m of {fixed_m:.0f} m is level, at a steady "
            f"pace and without stops, and calibration needs {_LEAST_STEADY_M:g} m. {_OR_MEASURE}"
        )
    notes.append(f"Of {fixed_m:.0f} m with good GPS fixes, {steady_m:.0f} m was level and steady.")
    return Calibration(walks=tuple(measured), model=model.fingerprint, notes=tuple(notes))


def _in_bands(stretches: pd.DataFrame, walk: Analysis, placement: str) -> list[CalibrationWalk]:
    bands = np.log(stretches["cadence_hz"].astype(float)) // _CADENCE_BAND
    found = []
    for (context, _), band in stretches.groupby(["context", bands]):
        distance_m, estimated_m = band[["distance_m", "estimated_m"]].sum().round(3).tolist()
        if not POSSIBLE_FACTORS[0] <= distance_m / estimated_m <= POSSIBLE_FACTORS[1]:
            raise AnalysisError(
                f"{walk.file}: the GPS gives {distance_m:.0f} m where the steps come to about "
                f"{estimated_m:.0f} m. That is no walk over the ground. {_OR_MEASURE}"
            )
        found.append(
            CalibrationWalk(
                file=readable(PurePath(walk.file).name),
                context=str(context),
                placement=placement,
                distance_m=distance_m,
                estimated_m=estimated_m,
                cadence_hz=round(float(band["cadence_hz"].mean()), 3),
                by_gps=True,
            )
        )
    return found


def _doubts(analysis: Analysis, walk: CalibrationWalk) -> list[str]:
    doubts = list(analysis.recording.meta.get("warnings", ()))
    if len(gaps_of(analysis.recording)):
        doubts.append("the recording has gaps. If you walked on in them, record it again.")
    if (share := (analysis.step_table["context"] == walk.context).mean()) < _LEVEL_SHARE:
        doubts.append(f"only {share:.0%} of the steps look like level {walk.context}.")
    if not _USUAL_FACTORS[0] <= walk.factor <= _USUAL_FACTORS[1]:
        doubts.append(
            f"a factor of {walk.factor:.2f} is unusual. Check the distance, and that the "
            "recording has that walk and no other."
        )
    return doubts
