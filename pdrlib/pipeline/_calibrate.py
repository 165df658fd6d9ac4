"""Turn walks of known length into a ``Calibration``."""

import math
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from pdrlib._support._text import readable
from pdrlib.pipeline._analysis import Analysis
from pdrlib.pipeline._analyze import Source, analyze
from pdrlib.pipeline._calibration import Calibration, CalibrationWalk, gait_of
from pdrlib.pipeline._distance import measure_distance
from pdrlib.pipeline._errors import AnalysisError
from pdrlib.pipeline._model import Model, default_model
from pdrlib.recording import gaps_of

__all__ = ["calibrate"]

_FEWEST_STEPS = 8
_ADVISED_M = 45.0
_USUAL_FACTORS = (0.7, 1.4)
_LEVEL_SHARE = 0.7
_FOOT = "a foot sensor measures its strides itself, and needs no calibration."


def calibrate(
    walks: Source | Analysis | Sequence[Source | Analysis],
    distances_m: float | Sequence[float],
    *,
    placement: str = "auto",
    model: Model | None = None,
    **read_options: Any,
) -> Calibration:
    """Compare one person's level walks, or runs, with their measured lengths.

    Args:
        walks: Paths, recordings or finished analyses. Every step in them counts as level.
        distances_m: One for each walk, or one for all.
        placement, model, read_options: As for ``analyze``.

    Raises:
        AnalysisError: A walk has too few steps, or is far from the distance given.
    """
    sources = list(walks) if isinstance(walks, Sequence) and not isinstance(walks, str) else [walks]
    metres = np.ravel(np.asarray(distances_m, dtype=float)).tolist()
    if len(metres) not in (1, len(sources)):
        raise AnalysisError(
            f"Give a distance for each file or one for all, not {len(metres)} for {len(sources)}."
        )
    if wrong := [distance for distance in metres if not 0 < distance < math.inf]:
        raise AnalysisError(f"A distance is in metres and above zero, not {wrong[0]:g}.")
    if placement == "foot":
        raise AnalysisError(_FOOT.capitalize())
    model = model or default_model()
    measured, notes = [], []
    for source, distance_m in zip(sources, np.resize(metres, len(sources)).tolist(), strict=True):
        if not isinstance(source, Analysis):
            source = analyze(source, placement=placement, model=model, **read_options)
        measured.append(_compare(source, distance_m, placement, model))
        notes += [f"{source.file}: {note}" for note in _doubts(source, measured[-1])]
    if 0 < (total_m := sum(walk.distance_m for walk in measured)) < _ADVISED_M:
        notes.append(
            f"{total_m:g} m is little to calibrate on: a step more or less at either end matters. "
            f"Walk {_ADVISED_M:g} m or more in all."
        )
    return Calibration(walks=tuple(measured), model=model.fingerprint, notes=tuple(notes))


def _compare(walk: Analysis, distance_m: float, placement: str, model: Model) -> CalibrationWalk:
    if walk.placement == "foot":
        raise AnalysisError(f"{walk.file}: {_FOOT}")
    if walk.steps < _FEWEST_STEPS:
        raise AnalysisError(
            f"{walk.file}: {walk.steps} steps were found, and calibration needs {_FEWEST_STEPS}. "
            "Record a longer walk."
        )
    runs = walk.step_table["context"] == "running"
    level = walk.step_table.assign(context=np.where(runs, "running", "walking"), height_m=np.nan)
    estimate = measure_distance(level, model, placement=placement)
    return CalibrationWalk(
        file=readable(PurePath(walk.file).name),
        context=gait_of(level),
        placement=estimate.placement,
        distance_m=distance_m,
        estimated_m=round(estimate.distance_m, 3),
        cadence_hz=round(float(level["cadence_hz"].median()), 3),
    )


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
