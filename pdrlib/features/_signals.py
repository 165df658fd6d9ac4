"""Getting a signal ready: its gravity, and the smoothing that the formulas assume."""

from pdrlib._support._types import FloatArray
from pdrlib.errors import MissingSensorError
from pdrlib.filters import low_pass
from pdrlib.recording import Recording


def restore_gravity(recording: Recording) -> Recording:
    """The recording with gravity, put back if need be along ``meta["up"]`` or ``"up_axis"``."""
    if recording.has_gravity:
        return recording
    for key in ("up", "up_axis"):
        if key in recording.meta:
            return recording.with_gravity(recording.meta[key])
    raise MissingSensorError(f"{recording!r} has no gravity, and does not say which way is up.")


def smoothed(values: FloatArray, rate_hz: float, low_pass_hz: float | None) -> FloatArray:
    return values if low_pass_hz is None else low_pass(values, rate_hz, low_pass_hz, order=1)
