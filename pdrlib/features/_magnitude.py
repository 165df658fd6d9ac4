"""Features of the sensors' magnitudes, which do not depend on how the sensor is turned."""

import numpy as np
import pandas as pd

from pdrlib._support._types import FloatArray
from pdrlib.features._statistics import crossing_rate, kurtosis, skewness, spectral_peak
from pdrlib.features._windows import window_samples
from pdrlib.filters import low_pass
from pdrlib.recording import Recording

__all__ = ["MAGNITUDE_FEATURES", "magnitude_features"]

_SIGNALS = ("acc", "acc_low", "gyr", "mag")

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
    columns = {
        f"{name}_{statistic}": values
        for name, signal in signals.items()
        for statistic, values in _describe(signal[samples], recording.rate_hz).items()
    }
    return pd.DataFrame(
        {name: columns[name] for name in MAGNITUDE_FEATURES if name in columns},
        index=pd.Index(samples[:, 0] / recording.rate_hz, name="start_s"),
    )


def _describe(windows: FloatArray, rate_hz: float) -> dict[str, FloatArray]:
    peak, peak_hz = spectral_peak(windows, rate_hz)
    return {
        "range": np.ptp(windows, axis=1),
        "std": windows.std(axis=1),
        "skewness": skewness(windows),
        "kurtosis": kurtosis(windows),
        "energy": (windows**2).sum(axis=1),
        "peak": peak,
        "peak_hz": peak_hz,
        "crossing_rate": crossing_rate(windows),
    }
