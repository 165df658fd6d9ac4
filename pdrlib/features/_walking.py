"""How much each sensor stirs, which tells a walk from a phone at rest or shaken on the spot."""

import numpy as np
import pandas as pd

from pdrlib.features._signals import smoothed
from pdrlib.features._windows import window_samples
from pdrlib.recording import GRAVITY_M_S2, Recording, require_gravity

__all__ = ["walk_features"]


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
