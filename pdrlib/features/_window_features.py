"""The papers' features of fixed windows, from the sensors' magnitudes, however they are turned."""

import numpy as np
import pandas as pd

from pdrlib._support._types import FloatArray
from pdrlib.features._signals import smoothed
from pdrlib.features._statistics import crossing_rate, kurtosis, skewness, spectral_peak
from pdrlib.features._windows import window_samples
from pdrlib.filters import low_pass
from pdrlib.recording import GRAVITY_M_S2, Recording, require_gravity

_SIGNALS = ("acc", "acc_low", "gyr", "mag")
_WINDOWS_AT_ONCE = 100  # few enough to stay in the processor's cache

MAGNITUDE_FEATURES = (
    *(f"{s}_{f}" for f in ("range", "std", "skewness", "kurtosis", "energy") for s in _SIGNALS),
    *(f"{s}_{f}" for f in ("peak", "peak_hz") for s in _SIGNALS[:3]),
    *(f"{s}_crossing_rate" for s in _SIGNALS[:2]),
)
"""Names of F1 to F28 in Table II of Martinelli et al. (2018), in that order."""


def magnitude_features(
    recording: Recording, *, window_s: float = 2.0, overlap: float = 0.5, low_pass_hz: float = 5.0
) -> pd.DataFrame:
    """``MAGNITUDE_FEATURES`` of every window, indexed by its start in seconds.

    The columns of an absent gyroscope or magnetometer are left out. ``acc_low`` is the low-passed
    magnitude. Energy, spectral peak and crossing rate are sums or shares over samples, as
    published, so a model fitted on them holds for one rate and window length only.

    Departures from the printed table: F2 is of the acceleration; skewness and kurtosis are the
    usual ones; the mean is removed before the spectrum and the crossings, or the peak would
    always be at 0 Hz and nothing would cross; peak frequencies are in hertz.
    """
    samples = window_samples(recording, window_s, overlap)
    signals: dict[str, FloatArray] = {
        s: recording.magnitude(s) for s in ("acc", "gyr", "mag") if s in recording.sensors
    }
    signals["acc_low"] = low_pass(signals["acc"], recording.rate_hz, low_pass_hz)
    stacked, tables = np.stack(list(signals.values())), []
    for rows in np.array_split(samples, len(samples) // _WINDOWS_AT_ONCE + 1):
        statistics = _describe(stacked.take(rows, axis=1), recording.rate_hz)
        columns = {
            f"{signal}_{statistic}": values[i]
            for statistic, values in statistics.items()
            for i, signal in enumerate(signals)
        }
        names = [name for name in MAGNITUDE_FEATURES if name in columns]
        tables.append(np.column_stack([columns[name] for name in names]))
    return pd.DataFrame(
        np.vstack(tables),
        index=pd.Index(samples[:, 0] / recording.rate_hz, name="start_s"),
        columns=names,
    )


def _describe(windows: FloatArray, rate_hz: float) -> dict[str, FloatArray]:
    peak, peak_hz = spectral_peak(windows, rate_hz)
    return {
        "range": np.ptp(windows, axis=-1),
        "std": windows.std(axis=-1),
        "skewness": skewness(windows),
        "kurtosis": kurtosis(windows),
        "energy": (windows**2).sum(axis=-1),
        "peak": peak,
        "peak_hz": peak_hz,
        "crossing_rate": crossing_rate(windows),
    }


def walk_features(
    recording: Recording,
    *,
    window_s: float = 2.0,
    overlap: float = 0.5,
    low_pass_hz: float | None = 3.0,
) -> pd.DataFrame:
    """Equations 4 to 6 of Wang et al. (2019) for every window, indexed by its start in seconds.

    Needs gravity, a gyroscope and a magnetometer. ``acc_mean_m_s2`` is the mean distance of the
    acceleration's magnitude from 1 g; the mean magnitude itself is about 1 g whatever happens.
    ``gyr_variance_rad2_s2`` and ``mag_variance_ut2`` are variances of magnitudes, as the
    equations have it, though the text calls them deviations.
    """
    require_gravity(recording)
    samples = window_samples(recording, window_s, overlap)
    magnitudes = [recording.magnitude(sensor) for sensor in ("acc", "gyr", "mag")]
    acc, gyr, mag = (smoothed(m, recording.rate_hz, low_pass_hz)[samples] for m in magnitudes)
    return pd.DataFrame(
        {
            "acc_mean_m_s2": np.abs(acc - GRAVITY_M_S2).mean(axis=1),
            "gyr_variance_rad2_s2": gyr.var(axis=1),
            "mag_variance_ut2": mag.var(axis=1),
        },
        index=pd.Index(samples[:, 0] / recording.rate_hz, name="start_s"),
    )
