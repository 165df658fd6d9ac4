"""Features of motion along and across gravity, the same at any rate and in any orientation."""

import numpy as np
import pandas as pd

from pdrlib._support._types import FloatArray
from pdrlib.features._windows import window_samples
from pdrlib.filters import low_pass
from pdrlib.recording import Recording
from pdrlib.steps import BodyMotion, body_motion

__all__ = ["gravity_features"]

_BANDWIDTH_HZ = 10.0
_BAND_EDGES_HZ = (0.2, 1.2, 2.2, 3.2, 4.7, 6.7, 10.2)
_QUANTILES_PCT = (2, 25, 50, 75, 98)
_RISE_LAGS_S = (0.04, 0.12, 0.24)
_REPEAT_LAGS_S = (0.16, 0.24, 0.32, 0.4, 0.48, 0.56, 0.64, 0.76, 0.88)
_CROSS_LAGS_S = (-0.24, -0.16, -0.08, 0.0, 0.08, 0.16, 0.24)
_PAIRS = (
    ("acc_up", "acc_ahead"),
    ("acc_up", "acc_level"),
    ("acc_ahead", "acc_side"),
    ("acc_up", "gyr_pitch"),
    ("acc_ahead", "gyr_pitch"),
    ("acc_up", "gyr_level"),
)
_MIN_WINDOW_S = 1.0
_NOISE = 0.02  # m/s² or rad/s: below this, a signal's shape is the sensor's and not the person's
_WINDOWS_AT_ONCE = 500  # few enough to stay in the processor's cache


def gravity_features(
    recording: Recording,
    *,
    window_s: float = 2.0,
    overlap: float = 0.5,
    motion: BodyMotion | None = None,
) -> pd.DataFrame:
    """The size, shape and timing of the motion in every window, indexed by its start in seconds.

    Signals are brought to 50 Hz and cut off at 10 Hz. Each window gets axes of its own: ``up``;
    ``ahead``, the level direction that speeds up as the upward push grows; and ``side``. ``level``
    is the size of everything across gravity. Columns that need a gyroscope start with ``gyr_``,
    and are left out without one. Without gravity, up is the guess of ``estimate_up``.

    A mirror image gives the same features, so the left pocket is as good as the right.
    ``motion`` is the recording's ``body_motion``, if it is already at hand.
    """
    if not window_s >= _MIN_WINDOW_S:
        raise ValueError(f"window_s must be at least {_MIN_WINDOW_S:g}, not {window_s}.")
    motion = body_motion(recording) if motion is None else motion.checked_for(recording)
    rate_hz = motion.rate_hz
    acc = low_pass(motion.acc, rate_hz, _BANDWIDTH_HZ)
    gyr = None if motion.gyr is None else low_pass(motion.gyr, rate_hz, _BANDWIDTH_HZ)
    start_s = window_samples(recording, window_s, overlap)[:, 0] / recording.rate_hz
    offsets = np.arange(round(window_s * rate_hz))
    tables = []
    for starts in np.array_split(start_s, len(start_s) // _WINDOWS_AT_ONCE + 1):
        rows = np.minimum(np.round(starts * rate_hz).astype(int)[:, None] + offsets, len(acc) - 1)
        signals = _in_body_axes(motion.up[rows], acc[rows], None if gyr is None else gyr[rows])
        columns = _describe(signals, rate_hz)
        tables.append(np.column_stack(list(columns.values())))
    return pd.DataFrame(np.vstack(tables), pd.Index(start_s, name="start_s"), list(columns))


def _in_body_axes(up: FloatArray, acc: FloatArray, gyr: FloatArray | None) -> dict[str, FloatArray]:
    """Arrays of shape (windows, samples, 3) as named signals of shape (windows, samples)."""
    vertical = _dot(acc, up)
    level = acc - vertical[..., None] * up
    level -= level.mean(axis=1, keepdims=True)
    ahead = np.einsum("wsi,ws->wi", level, np.gradient(vertical, axis=1))[:, None]
    ahead /= np.linalg.norm(ahead, axis=2, keepdims=True) + 1e-12
    side = np.cross(up, ahead)
    signals = {
        "acc_up": vertical,
        "acc_ahead": _dot(level, ahead),
        "acc_side": _unmirrored(_dot(level, side)),
        "acc_level": np.sqrt(_dot(level, level)),
    }
    if gyr is not None:
        pitch, roll = _dot(gyr, side), _dot(gyr, ahead)
        signals |= {
            "gyr_yaw": _unmirrored(_dot(gyr, up)),
            "gyr_pitch": pitch,
            "gyr_roll": _unmirrored(roll),
            "gyr_level": np.hypot(pitch, roll),
        }
    return signals


def _dot(a: FloatArray, b: FloatArray) -> FloatArray:
    return np.einsum("...i,...i->...", a, b)


def _unmirrored(windows: FloatArray) -> FloatArray:
    """A signal whose sign depends on left and right, turned so that its long tail is positive."""
    centred = windows - windows.mean(axis=1, keepdims=True)
    return np.where(_dot(centred**2, centred)[:, None] < 0, -centred, centred)


def _standard(windows: FloatArray) -> tuple[FloatArray, FloatArray]:
    centred = windows - windows.mean(axis=1, keepdims=True)
    spread = np.hypot(np.sqrt((centred**2).mean(axis=1)), _NOISE)
    return centred / spread[:, None], spread


def _describe(signals: dict[str, FloatArray], rate_hz: float) -> dict[str, FloatArray]:
    columns, shapes = {}, {}
    for name, windows in signals.items():
        shapes[name], spread = _standard(windows)
        columns[f"{name}_log_std"] = np.log(spread)
        columns |= {f"{name}_{k}": value for k, value in _shape(shapes[name], rate_hz).items()}
    for name in ("acc_up", "acc_ahead", "acc_side"):
        for lag_s in _REPEAT_LAGS_S:
            repeat = _lagged(shapes[name], shapes[name], round(lag_s * rate_hz))
            columns[f"{name}_repeat_{lag_s:g}s"] = repeat
    for first, second in _PAIRS:
        for lag_s in _CROSS_LAGS_S if second in shapes else ():
            shared = _lagged(shapes[first], shapes[second], round(lag_s * rate_hz))
            columns[f"{second}_after_{first}_{lag_s:g}s"] = shared
    speed, spread = _standard(np.cumsum(shapes["acc_up"], axis=1) / rate_hz)
    columns["acc_up_speed_log_std"] = np.log(spread) + columns["acc_up_log_std"]
    columns["acc_up_speed_skew"] = _skew(speed)
    return columns


def _shape(shape: FloatArray, rate_hz: float) -> dict[str, FloatArray]:
    """What does not depend on size. Going down is quick to rise and slow to fall; up is not."""
    size, squares = shape.shape[1], shape**2
    columns = {"skew": _skew(shape), "log_kurtosis": np.log1p(_dot(squares, squares) / size)}
    ordered = np.sort(shape, axis=1)
    columns |= {f"q{q}": ordered[:, round(q / 100 * (size - 1))] for q in _QUANTILES_PCT}
    for lag_s in _RISE_LAGS_S:
        lag = round(lag_s * rate_hz)
        columns[f"rise_skew_{lag_s:g}s"] = _skew(_standard(shape[:, lag:] - shape[:, :-lag])[0])
    power = np.abs(np.fft.rfft(shape * np.hanning(size) ** 0.5, axis=1) / size) ** 2
    band = np.digitize(np.fft.rfftfreq(size, 1 / rate_hz), _BAND_EDGES_HZ)
    for i, edge_hz in enumerate(_BAND_EDGES_HZ[1:], start=1):
        columns[f"band_to_{edge_hz:g}hz"] = np.sqrt(power[:, band == i].sum(axis=1))
    return columns


def _skew(shape: FloatArray) -> FloatArray:
    return np.arcsinh(_dot(shape**2, shape) / shape.shape[1])


def _lagged(first: FloatArray, second: FloatArray, lag: int) -> FloatArray:
    """Mean product of ``first`` with ``second`` as it is ``lag`` samples later."""
    if lag < 0:
        return _lagged(second, first, -lag)
    shared = first.shape[1] - lag
    return _dot(first[:, :shared], second[:, lag:]) / shared
