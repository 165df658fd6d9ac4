"""Features of a foot's filtered acceleration, by window and by stride."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib._support._spans import cut
from pdrlib.features._formulas import formula_terms
from pdrlib.features._windows import window_samples
from pdrlib.recording import Recording
from pdrlib.steps import foot_acceleration

__all__ = ["behaviour_features", "stride_terms"]


def behaviour_features(
    recording: Recording, *, window_s: float = 2.0, pass_hz: float = 10.0
) -> pd.DataFrame:
    """What ``BehaviourMachine`` reads, for back-to-back windows of ``foot_acceleration``.

    The index is ``recording`` and ``start_s``. Columns: ``max_m_s2``, ``variance_m2_s4``,
    ``dc_m_s2`` (the mean) and ``energy_m_s2``, the summed moduli of the DFT without its DC term,
    over the number of samples (equation 4 of Zhou et al., 2019).
    """
    samples = window_samples(recording, window_s, 0.0)
    if not len(samples):
        raise ValueError(f"{recording!r} is shorter than one window of {window_s:g} s.")
    windows = foot_acceleration(recording, pass_hz=pass_hz)[samples]
    columns = {
        "max_m_s2": windows.max(axis=1),
        "variance_m2_s4": windows.var(axis=1),
        "dc_m_s2": windows.mean(axis=1),
        "energy_m_s2": np.abs(np.fft.fft(windows)[:, 1:]).sum(axis=1) / windows.shape[1],
    }
    index = [[recording.name], samples[:, 0] / recording.rate_hz]
    return pd.DataFrame(columns, pd.MultiIndex.from_product(index, names=["recording", "start_s"]))


def stride_terms(
    values: ArrayLike, rate_hz: float, spans_s: ArrayLike, *, height_m: float | None = None
) -> pd.DataFrame:
    """``formula_terms``, with ``duration_s``, ``root_duration``, ``max_m_s2`` and a height term.

    ``height_root_frequency`` is there only if ``height_m`` is given.
    """
    table = formula_terms(values, rate_hz, spans_s)
    table["duration_s"] = 1 / table["frequency_hz"]
    table["root_duration"] = np.sqrt(table["duration_s"])
    strides = cut(np.asarray(values, dtype=float), rate_hz, spans_s)
    table["max_m_s2"] = np.array([stride.max() for stride in strides])
    if height_m is not None:
        table["height_root_frequency"] = height_m * np.sqrt(table["frequency_hz"])
    return table
