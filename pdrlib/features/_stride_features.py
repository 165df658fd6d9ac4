"""What the learned stride models read: four families of features, or the signal itself."""

from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import entr

from pdrlib._support._spans import checked_spans
from pdrlib._support._types import FloatArray
from pdrlib.features._signals import smoothed
from pdrlib.features._spans import span_signals
from pdrlib.features._statistics import centred, kurtosis, skewness
from pdrlib.features._step_features import formula_features, formula_terms
from pdrlib.recording import GRAVITY_M_S2, Recording

STRIDE_FAMILIES = ("statistical", "time", "frequency", "formula")
"""Each column of ``stride_features`` begins with one of these."""

_SAMPLES = 64
_POINTS_HZ = (1, 2, 3, 4, 5)


def stride_features(
    recording: Recording, spans_s: ArrayLike, *, low_pass_hz: float | None = 3.0
) -> pd.DataFrame:
    """Tables 4 to 7 of Wang et al. (2019), a row a stride, named ``family_signal_feature``.

    The signals are the three axes and the ``norm`` of the accelerometer and, if there is one, the
    gyroscope, after a first-order Butterworth low-pass. Gravity may be absent; where it is there,
    1 g is taken off the norm, whose zero crossings are then the paper's g-crossings. Every stride
    is stretched to 64 samples, so no feature depends on the sample rate. The axes are the
    phone's, so the features do depend on how it is turned.

    Skewness, kurtosis and Scarlett's term are the usual ones, not those printed. The spectrum is
    of the signal less its mean, since the direct component is a column already.
    """
    spans = checked_spans(spans_s, len(recording), recording.rate_hz)
    if not len(spans):
        raise ValueError(f"There are no strides to describe in {recording!r}.")
    duration_s = spans[:, 1] - spans[:, 0]
    signals = _signals(recording, low_pass_hz)
    stretched = span_signals(
        np.column_stack(list(signals.values())), recording.rate_hz, spans, samples=_SAMPLES
    )
    strides = np.ascontiguousarray(stretched.transpose(2, 0, 1))
    families = {
        "statistical": _statistical(strides, duration_s),
        "time": _temporal(strides, duration_s),
        "frequency": _spectral(strides, duration_s),
    }
    columns = {
        f"{family}_{signal}_{name}": values[i]
        for family, features in families.items()
        for i, signal in enumerate(signals)
        for name, values in features.items()
    }
    by_name = dict(zip(signals, strides, strict=True))
    for first, second in _pairs(recording):
        columns[f"time_{first}_{second}_correlation"] = _correlation(
            by_name[first], by_name[second]
        )
    for signal in (name for name in signals if name.endswith("norm")):
        terms = formula_terms(signals[signal], recording.rate_hz, spans)
        for name in ("weinberg", "kim", "scarlett"):
            columns[f"formula_{signal}_{name}"] = terms[name].to_numpy()
    columns["formula_stride_frequency_hz"] = 1 / duration_s
    return pd.DataFrame(columns)


def stride_sequences(
    recording: Recording, spans_s: ArrayLike, *, samples: int = 32, low_pass_hz: float | None = 3.0
) -> FloatArray:
    """Strides for a network, shape ``(strides, samples, channels)``. Needs gravity.

    The channels are the signals of ``stride_features`` and then four that are constant within a
    stride: its frequency, which stretching would lose, and Weinberg's, Kim's and Scarlett's terms.
    """
    terms = formula_features(recording, spans_s, low_pass_hz=low_pass_hz)
    constants = terms[["frequency_hz", "weinberg", "kim", "scarlett"]].to_numpy()
    signals = np.column_stack(list(_signals(recording, low_pass_hz).values()))
    strides = span_signals(signals, recording.rate_hz, spans_s, samples=samples)
    return np.concatenate([strides, np.repeat(constants[:, None], samples, axis=1)], axis=-1)


def _signals(recording: Recording, low_pass_hz: float | None) -> dict[str, FloatArray]:
    signals: dict[str, FloatArray] = {}
    for sensor, axes in (("acc", recording.acc), ("gyr", recording.gyr)):
        if axes is None:
            continue
        at_rest = GRAVITY_M_S2 if sensor == "acc" and recording.has_gravity else 0.0
        values = np.column_stack([axes, np.linalg.norm(axes, axis=1) - at_rest])
        names = [f"{sensor}_{axis}" for axis in ("x", "y", "z", "norm")]
        signals.update(zip(names, smoothed(values, recording.rate_hz, low_pass_hz).T, strict=True))
    return signals


def _pairs(recording: Recording) -> list[tuple[str, str]]:
    pairs = list(combinations(["acc_x", "acc_y", "acc_z"], 2))
    if recording.gyr is not None:
        pairs += [*combinations(["gyr_x", "gyr_y", "gyr_z"], 2), ("acc_norm", "gyr_norm")]
    return pairs


def _statistical(strides: FloatArray, duration_s: FloatArray) -> dict[str, FloatArray]:
    low, lower, median, upper, high = np.quantile(strides, [0, 0.25, 0.5, 0.75, 1], axis=-1)
    return {
        "mean": strides.mean(axis=-1),
        "median": median,
        "std": strides.std(axis=-1),
        "skewness": skewness(strides),
        "kurtosis": kurtosis(strides),
        "energy": np.square(strides).mean(axis=-1) * duration_s,
        "max": high,
        "min": low,
        "iqr": upper - lower,
        "amplitude": high - low,
    }


def _temporal(strides: FloatArray, duration_s: FloatArray) -> dict[str, FloatArray]:
    values = centred(strides)
    middle = values[..., 1:-1]
    # The paper's peaks must pass a value that it does not give; here, the stride's mean.
    peaks = (middle > values[..., :-2]) & (middle >= values[..., 2:]) & (middle > 0)
    return {
        "area": np.abs(strides).mean(axis=-1) * duration_s,
        "peaks": peaks.sum(axis=-1).astype(float),
        "crossing_rate": np.diff(strides < 0, axis=-1).mean(axis=-1),
    }


def _spectral(strides: FloatArray, duration_s: FloatArray) -> dict[str, FloatArray]:
    values = centred(strides)
    amplitudes = np.abs(np.fft.rfft(values, axis=-1))[..., 1:] * 2 / _SAMPLES
    power = np.square(amplitudes)
    total = power.sum(axis=-1, keepdims=True)
    features = {
        "energy": total[..., 0],
        "entropy": entr(power / np.where(total > 0, total, 1)).sum(axis=-1),
    }
    ranked = np.argsort(-amplitudes, axis=-1, kind="stable")
    for place, name in enumerate(("first", "second")):
        bins = ranked[..., place : place + 1]
        features[f"{name}_hz"] = (bins[..., 0] + 1) / duration_s
        features[f"{name}_amplitude"] = np.take_along_axis(amplitudes, bins, axis=-1)[..., 0]
    time_s = duration_s[:, None] * np.arange(_SAMPLES) / _SAMPLES
    for hz in _POINTS_HZ:
        wave = np.exp(-2j * np.pi * hz * time_s)
        features[f"at_{hz}_hz"] = 2 * np.abs((values * wave).mean(axis=-1))
    return features


def _correlation(first: FloatArray, second: FloatArray) -> FloatArray:
    a, b = centred(first), centred(second)
    scale = a.std(axis=-1) * b.std(axis=-1)
    return (a * b).mean(axis=-1) / np.where(scale > 0, scale, 1)
