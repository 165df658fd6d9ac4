"""``analyze``: one recording through every stage."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from pdrlib.io import read
from pdrlib.pipeline._analysis import Analysis
from pdrlib.pipeline._body import from_body
from pdrlib.pipeline._calibration_file import Calibration
from pdrlib.pipeline._errors import AnalysisError
from pdrlib.pipeline._foot import foot_track, from_foot
from pdrlib.pipeline._long_gaps import with_true_times, without_long_gaps
from pdrlib.pipeline._model import Model, default_model
from pdrlib.pipeline._placements import PLACEMENTS
from pdrlib.recording import Recording

Source = Recording | str | os.PathLike[str]

_SHORTEST_S = 3.0
_SLOWEST_HZ, _ADVISED_HZ = 10.0, 19.0
_HEIGHTS_M, _TRAINED_HEIGHTS_M = (0.8, 2.5), (1.5, 2.0)
_NO_STEPS = (
    "No steps were found. Walking counts once it keeps a rhythm for a few steps, and a sensor on "
    "the foot needs gravity and a gyroscope."
)


def analyze(
    source: Source,
    *,
    height_m: float | None = None,
    placement: str = "auto",
    calibration: Calibration | str | os.PathLike[str] | None = None,
    model: Model | None = None,
    **read_options: Any,
) -> Analysis:
    """Steps, contexts, distance with its 90% interval, and a track.

    The sensor may be carried anywhere and any way up. Gravity and the gyroscope are optional, but
    the track needs a gyroscope and a foot needs both.

    Args:
        source: A ``Recording``, or a path for ``pdrlib.read``. A recording's own ``placement``,
            ``height_m`` and ``truth`` are not looked at.
        height_m: The walker's height.
        placement: ``"auto"``, ``"waist"``, ``"hand"``, ``"pocket"``, ``"bag"``, ``"arm"`` or
            ``"foot"``.
        calibration: From ``calibrate``, or the path of its file.
        model: By default the one in the package.
        read_options: For ``pdrlib.read``, such as ``acc_unit="g"``.

    Raises:
        ReadError: The file cannot be read.
        AnalysisError: The recording is too short or too slow, or an argument is wrong.
    """
    check_options(height_m, placement)
    if calibration is not None and not isinstance(calibration, Calibration):
        calibration = Calibration.load(calibration)
    if not isinstance(source, Recording):
        file, whole = os.fspath(source), read(source, **{"cut_gaps": True, **read_options})
    elif read_options:
        raise TypeError(f"{', '.join(read_options)} cannot be given with a Recording.")
    else:
        file, whole = source.name or "recording", source

    recording = without_long_gaps(whole)
    warnings = [*recording.meta.get("warnings", ()), *_check_signal(file, recording)]
    if (track := foot_track(file, recording, placement)) is not None:
        result = from_foot(file, recording, track)
        if calibration or height_m:
            warnings.append(
                "A foot sensor measures its strides, so height and calibration are unused."
            )
    else:
        model = model or default_model()
        result = from_body(file, recording, model, height_m, placement, calibration)
        if height_m and not _TRAINED_HEIGHTS_M[0] <= height_m <= _TRAINED_HEIGHTS_M[1]:
            warnings.append(f"Nobody near {height_m:g} m tall is in the training data: calibrate.")
    result = with_true_times(result, whole)
    warnings += result.warnings if result.steps else (_NO_STEPS, *result.warnings)
    return replace(result, warnings=(*warnings, *recording.meta.get("assumptions", ())))


def check_options(height_m: float | None, placement: str) -> None:
    """Refuse what would be wrong for any recording."""
    if placement not in ("auto", *PLACEMENTS):
        raise AnalysisError(f"The placement is auto, {', '.join(PLACEMENTS)}; not {placement!r}.")
    if height_m is not None and not _HEIGHTS_M[0] <= height_m <= _HEIGHTS_M[1]:
        raise AnalysisError(f"The height is in metres, such as 1.75, not {height_m:g}.")


def _check_signal(file: str, recording: Recording) -> list[str]:
    rate_hz = min(recording.rate_hz, recording.meta.get("source_rate_hz", np.inf))
    if rate_hz < 0.9 * _SLOWEST_HZ:  # An app that is set to this rate may run a little slow.
        raise AnalysisError(
            f"{file}: too slow for steps, at {rate_hz:.3g} Hz. At least {_SLOWEST_HZ:g} Hz is "
            "needed: set the app to 50 Hz or more and record again."
        )
    if recording.duration_s < _SHORTEST_S:
        raise AnalysisError(
            f"{file}: too short, at {(len(recording) - 1) / recording.rate_hz:.2g} s. At least "
            f"{_SHORTEST_S:g} s is needed: record a walk of 20 steps or more."
        )
    if rate_hz < _ADVISED_HZ:
        return [f"{rate_hz:.3g} Hz blurs the steps, and may shorten them. Record at 50 Hz or more."]
    return []
