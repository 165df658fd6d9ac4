"""Features of motion along and across gravity, the same at any rate and in any orientation."""

import numpy as np
import pandas as pd

from pdrlib._support._types import FloatArray
from pdrlib.features._windows import window_samples
from pdrlib.filters import low_pass
from pdrlib.recording import GRAVITY_M_S2, Recording
from pdrlib.steps import BodyMotion, body_motion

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
_STRIDE_LAGS_S = (*_REPEAT_LAGS_S[1:], 1.04, 1.2)
_PHASE_LAGS_S = (-0.24, -0.12, 0.0, 0.12, 0.24)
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
    is the size of everything across gravity, and ``load`` that of the whole acceleration. Sums over
    time give the ``velocity`` and ``height``, and the ``tilt`` of a sensor that swings with a limb.
    Columns that need a gyroscope start with ``gyr_``, and are left out without one. Without
    gravity, up is the guess of ``estimate_up``.

    A mirror image gives the same features, so the left pocket is as good as the right.
    ``motion`` is the recording's ``body_motion``, if it is already at hand.
    """
    if not window_s >= _MIN_WINDOW_S:
        raise ValueError(f"window_s must be at least {_MIN_WINDOW_S:g}, not {window_s}.")
    motion = body_motion(recording) if motion is None else motion.checked_for(recording)
    rate_hz = motion.rate_hz
    vectors = [motion.up, low_pass(motion.acc, rate_hz, _BANDWIDTH_HZ)]
    if motion.gyr is not None:
        vectors.append(low_pass(motion.gyr, rate_hz, _BANDWIDTH_HZ))
    # Sensor, axis, sample: NumPy is quickest when the long dimension comes last.
    sensors = np.array([each.T for each in vectors])
    start_s = window_samples(recording, window_s, overlap)[:, 0] / recording.rate_hz
    offsets = np.arange(round(window_s * rate_hz))
    tables = []
    for starts in np.array_split(start_s, len(start_s) // _WINDOWS_AT_ONCE + 1):
        rows = np.round(starts * rate_hz).astype(int)[:, None] + offsets
        up, acc, *gyr = sensors.take(rows, axis=2, mode="clip")
        signals = _in_body_axes(up, acc, *gyr)
        load = np.linalg.norm(acc + GRAVITY_M_S2 * up, axis=0)
        columns = _describe(signals, rate_hz) | _describe_path(signals, load, rate_hz)
        if gyr:
            columns |= _describe_swing(up, acc, gyr[0], rate_hz)
        tables.append(np.array(list(columns.values())).T)
    return pd.DataFrame(np.vstack(tables), pd.Index(start_s, name="start_s"), list(columns))


def _in_body_axes(
    up: FloatArray, acc: FloatArray, gyr: FloatArray | None = None
) -> dict[str, FloatArray]:
    """Arrays of shape (3, windows, samples) as named signals of shape (windows, samples)."""
    vertical = _dot(acc, up)
    level = _centred(acc - vertical * up)
    ahead = np.vecdot(level, np.gradient(vertical, axis=1))[..., None]
    ahead /= np.linalg.norm(ahead, axis=0) + 1e-12
    side = np.cross(up, ahead, axis=0)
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
            "gyr_level": np.sqrt(pitch**2 + roll**2),
        }
    return signals


def _dot(a: FloatArray, b: FloatArray) -> FloatArray:
    """The dot product of two vectors, at each sample of each window."""
    return np.einsum("i...,i...->...", a, b)


def _centred(windows: FloatArray) -> FloatArray:
    return windows - windows.mean(axis=-1, keepdims=True)


def _mean_product(a: FloatArray, b: FloatArray) -> FloatArray:
    """The mean of ``a * b`` over each window; 0 if the windows are empty."""
    return np.vecdot(a, b) / max(a.shape[-1], 1)


def _unmirrored(windows: FloatArray) -> FloatArray:
    """A signal whose sign depends on left and right, turned so that its long tail is positive."""
    centred = _centred(windows)
    return centred * np.where(_skew(centred) < 0, -1.0, 1.0)[:, None]


def _standard(windows: FloatArray) -> tuple[FloatArray, FloatArray]:
    shape = _centred(windows)
    spread = np.sqrt(_mean_product(shape, shape) + _NOISE**2)
    shape *= 1 / spread[:, None]
    return shape, spread


def _describe(signals: dict[str, FloatArray], rate_hz: float) -> dict[str, FloatArray]:
    columns, shapes = {}, {}
    for name, windows in signals.items():
        shapes[name], spread = _standard(windows)
        columns[f"{name}_log_std"] = np.log(spread)
        columns |= {f"{name}_{k}": value for k, value in _shape(shapes[name], rate_hz).items()}
    for name in ("acc_up", "acc_ahead", "acc_side"):
        columns |= _at_lags(f"{name}_repeat", shapes[name], shapes[name], _REPEAT_LAGS_S, rate_hz)
    for first, second in _PAIRS:
        if second in shapes:
            pair = shapes[first], shapes[second]
            columns |= _at_lags(f"{second}_after_{first}", *pair, _CROSS_LAGS_S, rate_hz)
    speed, spread = _standard(np.cumsum(shapes["acc_up"], axis=1) / rate_hz)
    columns["acc_up_speed_log_std"] = np.log(spread) + columns["acc_up_log_std"]
    columns["acc_up_speed_skew"] = _skew(speed)
    return columns


def _describe_path(
    signals: dict[str, FloatArray], load: FloatArray, rate_hz: float
) -> dict[str, FloatArray]:
    """How the body rises, falls and surges. That depends less on the mount than the jolts do."""
    shape, spread = _standard(load)
    excess = (load - signals["acc_up"]).mean(axis=1) - GRAVITY_M_S2
    columns = {"acc_load_log_std": np.log(spread), "acc_load_excess": np.arcsinh(excess)}
    columns |= {f"acc_load_{k}": value for k, value in _shape(shape, rate_hz).items()}
    columns |= _at_lags("acc_load_repeat", shape, shape, _STRIDE_LAGS_S, rate_hz)
    acc = {axis: signals[f"acc_{axis}"] for axis in ("up", "ahead", "side")}
    velocity = {}
    for axis, windows in (acc | {"load": load}).items():
        name, summed = f"acc_{axis}_velocity", _integral(windows, rate_hz)
        own, spread = _standard(summed)
        velocity[axis] = own
        columns[f"{name}_log_std"] = np.log(spread)
        columns[f"{name}_log_kurtosis"] = _log_kurtosis(own)
        if axis != "side":
            columns[f"{name}_skew"] = _skew(own)
        if axis in ("up", "load"):
            columns |= _at_lags(f"{name}_repeat", own, own, _STRIDE_LAGS_S, rate_hz)
            height_dm = 10 * _integral(summed, rate_hz)  # in metres it would be lost in _NOISE
            columns |= _size_and_skew(f"acc_{axis}_height", height_dm)
    # A square has no sign, so it can be compared with a sway that is left or right.
    for kind, of in {"push": {k: _standard(a)[0] for k, a in acc.items()}, "v": velocity}.items():
        for name, (first, second) in {
            "ahead2_after_up": (of["up"], of["ahead"] ** 2 - 1),
            "side2_after_up": (of["up"], of["side"] ** 2 - 1),
            "ahead_after_up2": (of["up"] ** 2 - 1, of["ahead"]),
        }.items():
            shared = _at_lags(f"acc_{kind}_{name}", first, second, _PHASE_LAGS_S, rate_hz)
            columns |= {key: np.arcsinh(value) for key, value in shared.items()}
    pair = velocity["up"], velocity["ahead"]
    return columns | _at_lags("acc_v_ahead_after_up", *pair, _PHASE_LAGS_S, rate_hz)


def _describe_swing(
    up: FloatArray, acc: FloatArray, gyr: FloatArray, rate_hz: float
) -> dict[str, FloatArray]:
    """The tilt about the axis that turns most, and the acceleration with that tilt undone."""
    across = gyr - _dot(gyr, up) * up
    scatter = np.vecdot(across[:, None], across).T
    axis = np.linalg.eigh(scatter)[1][:, :, -1].T[..., None]
    axis = axis * np.where(_skew(_centred(_dot(across, axis))) < 0, -1, 1)[:, None]
    turning = _dot(across, axis)
    tilt_rad = _integral(turning, rate_hz)
    push = GRAVITY_M_S2 + _dot(acc, up) + 1j * _dot(acc, np.cross(axis, up, axis=0))
    upright = push * np.exp(1j * tilt_rad)
    columns, turning = _size_and_skew("gyr_tilt", tilt_rad), _standard(turning)[0]
    partners = {"tilt": _standard(tilt_rad)[0], "turning": turning, "turning2": turning**2 - 1}
    for name, windows in {"lift": upright.real, "surge": upright.imag}.items():
        columns |= _size_and_skew(f"gyr_{name}", windows)
        columns |= _size_and_skew(f"gyr_{name}_velocity", _integral(windows, rate_hz))
        shape = _standard(windows)[0]
        for other, second in partners.items():
            columns |= _at_lags(f"gyr_{other}_after_{name}", shape, second, _PHASE_LAGS_S, rate_hz)
    return columns


def _integral(windows: FloatArray, rate_hz: float) -> FloatArray:
    """The running sum over time, less the straight line that an offset would add."""
    summed = np.cumsum(_centred(windows), axis=1) / rate_hz
    ramp = np.linspace(-1, 1, windows.shape[1])
    return _centred(summed) - np.outer(summed @ ramp / (ramp @ ramp), ramp)


def _size_and_skew(name: str, windows: FloatArray) -> dict[str, FloatArray]:
    shape, spread = _standard(windows)
    return {f"{name}_log_std": np.log(spread), f"{name}_skew": _skew(shape)}


def _at_lags(
    name: str, first: FloatArray, second: FloatArray, lags_s: tuple[float, ...], rate_hz: float
) -> dict[str, FloatArray]:
    return {
        f"{name}_{lag_s:g}s": _lagged(first, second, round(lag_s * rate_hz)) for lag_s in lags_s
    }


def _shape(shape: FloatArray, rate_hz: float) -> dict[str, FloatArray]:
    """What does not depend on size. Going down is quick to rise and slow to fall; up is not."""
    size = shape.shape[1]
    columns = {"skew": _skew(shape), "log_kurtosis": _log_kurtosis(shape)}
    ordered = np.sort(shape, axis=1)
    columns |= {f"q{q}": ordered[:, round(q / 100 * (size - 1))] for q in _QUANTILES_PCT}
    for lag_s in _RISE_LAGS_S:
        lag = round(lag_s * rate_hz)
        columns[f"rise_skew_{lag_s:g}s"] = _skew(_standard(shape[:, lag:] - shape[:, :-lag])[0])
    power = np.abs(np.fft.rfft(shape * (np.hanning(size) ** 0.5 / size), axis=1)) ** 2
    band = np.digitize(np.fft.rfftfreq(size, 1 / rate_hz), _BAND_EDGES_HZ)
    for i, edge_hz in enumerate(_BAND_EDGES_HZ[1:], start=1):
        columns[f"band_to_{edge_hz:g}hz"] = np.sqrt(power @ (band == i))
    return columns


def _skew(shape: FloatArray) -> FloatArray:
    return np.arcsinh(_mean_product(shape**2, shape))


def _log_kurtosis(shape: FloatArray) -> FloatArray:
    squares = shape**2
    return np.log1p(_mean_product(squares, squares))


def _lagged(first: FloatArray, second: FloatArray, lag: int) -> FloatArray:
    """Mean product of ``first`` with ``second`` as it is ``lag`` samples later."""
    if lag < 0:
        return _lagged(second, first, -lag)
    return _mean_product(first[:, : max(first.shape[1] - lag, 0)], second[:, lag:])
