"""Strides in the acceleration of a foot, with the help of its spectrum."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter
from scipy.signal import find_peaks

from pdrlib._support._types import BoolArray, FloatArray, IntArray
from pdrlib.recording import Recording
from pdrlib.steps._events import rising
from pdrlib.steps._foot_signal import foot_acceleration, hamming_low_pass

BEHAVIOURS = ("still", "walking", "running", "irregular")
"""What a foot can be doing: still, walking, running or irregular."""

_PASS_HZ = {"walking": 4.0, "running": 10.0}
_STRIDE_BAND_HZ = {"walking": (0.55, 1.8), "running": (0.9, 1.8)}
_SPECTRUM_S = 4.0
_PADDED_S = 32.0
_FUNDAMENTAL_SHARE = 0.5
_SHORTEST_CYCLE = 0.7  # of the window
_LONGEST_CYCLE = 1.6


@dataclass(frozen=True, eq=False)
class FootCycles:
    """What ``detect_strides_bctfd`` found, and the evidence for it.

    Attributes:
        strides: A row a stride: ``start_s`` and ``end_s`` (the two cross-points), ``peak_s``,
            ``duration_s`` (to the next start, or one window at the end of a bout), ``behaviour``.
        windows: A row a window: ``start_s``, ``window_s`` and the reference lines ``large``,
            ``median`` and ``small`` in m/s².
        signal_m_s2: The acceleration at each sample, filtered for its behaviour.
    """

    strides: pd.DataFrame
    windows: pd.DataFrame
    signal_m_s2: FloatArray

    @property
    def times_s(self) -> FloatArray:
        """The time of each stride: its highest peak, which is mostly the landing."""
        return self.strides["peak_s"].to_numpy(dtype=float)

    @property
    def spans_s(self) -> FloatArray:
        """One whole cycle for each stride, as rows of (start, end)."""
        return self.strides[["start_s", "duration_s"]].to_numpy(dtype=float).cumsum(axis=1)


def detect_strides_bctfd(
    recording: Recording,
    behaviours: ArrayLike,
    *,
    behaviour_s: float = 2.0,
    large_m_s2: float = 4.0,
    small_m_s2: float = 2.0,
    as_printed: bool = False,
) -> FootCycles:
    """The behaviour-based time and frequency detector of Zhou et al. (2019). Needs gravity.

    The signal is filtered for its behaviour and cut into windows of one stride period. Each
    window's extremes set three reference lines. A stride starts where the signal rises through
    the median line, and ends where it falls through the small one.

    Two rules are added, since the printed ones cannot count this signal. The small line, twice
    the minimum, lies out of reach when the minimum is negative, so it is held at ``small_m_s2``
    or above. And a swing has two humps, so a start within 0.7 windows of the last is passed over.

    Args:
        recording: A sensor on one foot.
        behaviours: One of ``BEHAVIOURS`` for each ``behaviour_s`` from the start; the last also
            covers what is left over. A stride counts if it touches walking or running.
        behaviour_s: The length of the behaviour windows.
        large_m_s2: A maximum must lie above this (T_L).
        small_m_s2: A minimum must lie below this (T_S).
        as_printed: Leave out the two added rules.
    """
    if not 0 < small_m_s2 < large_m_s2:
        raise ValueError(f"Need 0 < small_m_s2 < large_m_s2, not {small_m_s2} and {large_m_s2}.")
    rate_hz = recording.rate_hz
    behaviour = _by_sample(behaviours, behaviour_s, recording)
    running, moving = behaviour == "running", np.isin(behaviour, list(_PASS_HZ))
    raw = foot_acceleration(recording, pass_hz=None)
    values = hamming_low_pass(raw, rate_hz, _PASS_HZ["walking"])
    if running.any():
        values = np.where(running, hamming_low_pass(raw, rate_hz, _PASS_HZ["running"]), values)

    first, size = _windows(values, rate_hz, running)
    floor = -np.inf if as_printed else small_m_s2
    lines = reference_lines(values, first, large_m_s2, small_m_s2, floor)
    window = np.searchsorted(first, np.arange(len(values)), side="right") - 1
    median, small = (lines[name].to_numpy()[window] for name in ("median", "small"))
    period = _periods(first, size, len(values))

    cycles: list[tuple[int, int, int]] = []
    falling = rising(-values, -small)
    free_from = 0.0
    for start in rising(values, median):
        later = np.searchsorted(falling, start, side="right")
        if start < free_from or later == len(falling):
            continue
        end = falling[later]
        peak = start + int(np.argmax(values[start : start + period[start] // 2 + 1]))
        if values[peak] > large_m_s2 and (moving[start] or moving[end]):
            cycles.append((start, end, peak))
            free_from = end if as_printed else max(end, start + _SHORTEST_CYCLE * period[start])

    starts, ends, peaks = np.array(cycles, dtype=np.intp).reshape(-1, 3).T
    gaps = np.diff(starts, append=np.inf)
    lengths = np.where(gaps <= _LONGEST_CYCLE * period[starts], gaps, period[starts])
    times = {"start_s": starts, "end_s": ends, "peak_s": peaks, "duration_s": lengths}
    strides = pd.DataFrame(times) / rate_hz
    strides["behaviour"] = np.where(running[peaks], "running", "walking")
    windows = (pd.DataFrame({"start_s": first, "window_s": size}) / rate_hz).join(lines)
    return FootCycles(strides, windows, values)


def detect_strides_levi_judd(recording: Recording, *, large_m_s2: float = 4.0) -> FloatArray:
    """Stride times after Levi and Judd: peaks over a threshold, spaced by the spectrum's period.

    It knows no behaviour, has one filter for every gait and confirms nothing. The period and the
    least spacing are those of ``detect_strides_bctfd``, and of two close peaks the higher stays.
    """
    values = foot_acceleration(recording, pass_hz=_PASS_HZ["walking"])
    first, size = _windows(values, recording.rate_hz, np.zeros(len(values), dtype=bool))
    period = _periods(first, size, len(values))
    peaks = find_peaks(values, height=large_m_s2)[0]
    kept, taken = [], np.zeros(len(values), dtype=bool)
    for peak in peaks[np.argsort(-values[peaks], kind="stable")]:
        if not taken[peak]:
            reach = round(_SHORTEST_CYCLE * period[peak])
            taken[max(0, peak - reach) : peak + reach] = True
            kept.append(peak)
    return np.sort(np.array(kept, dtype=float)) / recording.rate_hz


def dominant_hz(values: FloatArray, rate_hz: float, band_hz: tuple[float, float]) -> float:
    """The lowest spectral peak in the band that is at least half the highest: not a harmonic."""
    size = max(len(values), round(_PADDED_S * rate_hz))
    spectrum = np.abs(np.fft.rfft((values - values.mean()) * np.hanning(len(values)), size))
    peaks = find_peaks(spectrum[: int(band_hz[1] * size / rate_hz) + 2])[0]
    peaks = peaks[peaks * rate_hz / size >= band_hz[0]]
    if not len(peaks):
        return float(np.sqrt(band_hz[0] * band_hz[1]))
    strong = peaks[spectrum[peaks] >= _FUNDAMENTAL_SHARE * spectrum[peaks].max()]
    return float(strong[0] * rate_hz / size)


def reference_lines(
    values: FloatArray, first: IntArray, large_m_s2: float, small_m_s2: float, floor_m_s2: float
) -> pd.DataFrame:
    """The four rules of the paper's Table 2, a row for each window that begins at ``first``."""
    maxima = find_peaks(values, height=large_m_s2)[0]
    minima = find_peaks(-values, height=-small_m_s2)[0]
    tops, bottoms = (
        np.split(values[at], np.searchsorted(at, first[1:])) for at in (maxima, minima)
    )
    large, small, rows = large_m_s2, small_m_s2, []
    for top, bottom in zip(tops, bottoms, strict=True):
        if len(top):
            large = top.max()
        if len(bottom):
            twice = max(2 * bottom.min(), floor_m_s2)
            small = (twice + small) / 2 if twice < small else twice
        rows.append((large, (large + small) / 4, small))
    return pd.DataFrame(rows, columns=["large", "median", "small"])


def _by_sample(behaviours: ArrayLike, behaviour_s: float, recording: Recording) -> np.ndarray:
    labels = np.asarray(behaviours, dtype=str)
    if labels.ndim != 1 or not len(labels) or not set(labels) <= set(BEHAVIOURS):
        raise ValueError(f"behaviours must be a list of one or more of {', '.join(BEHAVIOURS)}.")
    if not abs(len(labels) * behaviour_s - recording.duration_s) <= behaviour_s:
        raise ValueError(
            f"{len(labels)} behaviours of {behaviour_s:g} s each do not cover {recording!r}."
        )
    return labels[np.minimum(recording.time_s // behaviour_s, len(labels) - 1).astype(int)]


def _windows(values: FloatArray, rate_hz: float, running: BoolArray) -> tuple[IntArray, IntArray]:
    """First sample and size of back-to-back windows, each one dominant period long."""
    rows, first, reach = [], 0, round(_SPECTRUM_S * rate_hz / 2)
    while first < len(values):
        centre = first + round(rate_hz / 2)
        band_hz = _STRIDE_BAND_HZ["running" if running[first] else "walking"]
        around = values[max(0, centre - reach) : centre + reach]
        rows.append((first, round(rate_hz / dominant_hz(around, rate_hz, band_hz))))
        first += rows[-1][1]
    starts, sizes = np.array(rows, dtype=np.intp).T
    return starts, sizes


def _periods(first: IntArray, size: IntArray, samples: int) -> IntArray:
    """The period at each sample: a median of three windows, as a bout's first can be far off."""
    return np.repeat(median_filter(size, 3), np.diff(first, append=samples))
