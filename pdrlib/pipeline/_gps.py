"""Distance by an export's own GPS: over the whole walk, and over stretches fit to calibrate on."""

from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.integrate import cumulative_trapezoid

from pdrlib._support._spans import MAX_STEP_S
from pdrlib._support._types import BoolArray, FloatArray
from pdrlib.recording import Recording

WORST_ACCURACY_M = 15.0
_SETTLING_S = 5.0  # a receiver's first fixes jump
_LONGEST_WAIT_S = 6.0  # between two fixes
_FASTEST_M_S = 8.0
_CHORD_S = 12.0  # long enough that the scatter of the positions adds little
_LAG_S = 3.0  # how late a receiver's speed follows a change of pace
_STRETCH_S, _SHORTEST_STRETCH_S = 12.0, 6.0
_STEADY_SPREAD = 0.2  # of the cadence, between its 10th and 90th percentile
_STEEPEST_SLOPE, _METRES_PER_HPA = 0.08, 8.4
_OUTLIER = 0.3


def good_fixes(recording: Recording) -> FloatArray:
    """Rows of time and metres travelled, at each accurate fix. It is empty without a GPS.

    The distance comes from the receiver's speed, which is far less noisy than its positions.
    Where most fixes have no speed, it comes from chords between positions.
    """
    rows = np.asarray(recording.meta.get("gps", ()), dtype=float).reshape(-1, 5)
    rows = rows[~(rows[:, 4] > WORST_ACCURACY_M) & ~(rows[:, 3] > _FASTEST_M_S)]
    if has_speed := (rows[:, 3] > 0).sum() > 0.3 * len(rows):
        rows = rows[np.isfinite(rows[:, 3])]
    if len(rows) < 2:
        return np.empty((0, 2))
    time_s, east_m, north_m, speed_m_s, _ = rows.T
    if not has_speed:
        ends_s = np.clip(time_s + np.array([[-0.5], [0.5]]) * _CHORD_S, time_s[0], time_s[-1])
        chords_m = np.abs(np.diff(np.interp(ends_s, time_s, east_m + 1j * north_m), axis=0))
        speed_m_s = (chords_m / np.diff(ends_s, axis=0))[0]
    return np.column_stack([time_s, cumulative_trapezoid(speed_m_s, time_s, initial=0)])


def has_fix(fixes: FloatArray, times_s: FloatArray) -> BoolArray:
    """Whether each time lies between two ``good_fixes`` that are close together."""
    waits_s = np.diff(fixes[:, 0], prepend=-np.inf, append=np.inf)
    return waits_s[np.searchsorted(fixes[:, 0], times_s)] <= _LONGEST_WAIT_S


def gps_note(recording: Recording, steps: pd.DataFrame) -> list[str]:
    """The two distances side by side, over the time that has good fixes."""
    if len(fixes := good_fixes(recording)) < 2:
        return []
    time_s = np.clip(fixes[:, 0], 0, recording.duration_s)
    moved_m = np.diff(np.interp(time_s, *fixes.T))[np.diff(fixes[:, 0]) <= _LONGEST_WAIT_S].sum()
    stepped_m = steps["length_m"][has_fix(fixes, steps.index.to_numpy(dtype=float))].sum()
    if not stepped_m:
        return []
    return [
        f"While the GPS had good fixes, it gives {moved_m:.0f} m and the steps give "
        f"{stepped_m:.0f} m. The GPS is not used for the distance."
    ]


def steady_stretches(recording: Recording, steps: pd.DataFrame) -> pd.DataFrame:
    """Stretches of level walking or running at a steady cadence, with good fixes throughout.

    ``steps`` has ``context``, ``cadence_hz`` and ``length_m``. A row of the result has the
    stretch's ``context``, ``cadence_hz``, ``estimated_m`` and ``distance_m`` by the GPS. One whose
    ratio of those two is far from the median of its context is left out.
    """
    fixes, time_s = good_fixes(recording), steps.index.to_numpy(dtype=float)
    context = steps["context"].to_numpy()
    changes = (np.diff(time_s, prepend=-np.inf) > MAX_STEP_S) | (context != np.roll(context, 1))
    since_s = time_s - np.maximum.accumulate(np.where(changes, time_s, -np.inf))
    usable = has_fix(fixes, time_s) & np.isin(context, ("walking", "running")) & (since_s >= _LAG_S)
    usable &= time_s >= fixes[:1, 0].sum() + _SETTLING_S
    rows = []
    for _, run in steps[usable].groupby(np.cumsum(~usable)[usable]):
        span_s = run.index[-1] - run.index[0]
        edges = np.linspace(0, len(run) - 1, max(round(span_s / _STRETCH_S), 1) + 1).astype(int)
        for first, last in pairwise(edges):
            ends_s, part = run.index[[first, last]], run.iloc[first + 1 : last + 1]
            if ends_s[1] - ends_s[0] < _SHORTEST_STRETCH_S:
                continue
            low, cadence_hz, high = np.percentile(part["cadence_hz"], [10, 50, 90])
            distance_m = np.ptp(np.interp(ends_s, *fixes.T))
            level = _climb_m(recording, *ends_s) <= _STEEPEST_SLOPE * distance_m
            if level and high - low <= _STEADY_SPREAD * cadence_hz:
                rows.append(
                    (run["context"].iloc[0], cadence_hz, part["length_m"].sum(), distance_m)
                )
    table = pd.DataFrame(rows, columns=["context", "cadence_hz", "estimated_m", "distance_m"])
    ratio = (table["distance_m"] / table["estimated_m"]).astype(float)
    return table[
        (ratio / ratio.groupby(table["context"]).transform("median") - 1).abs() <= _OUTLIER
    ]


def _climb_m(recording: Recording, start_s: float, end_s: float) -> float:
    """The height gained or lost by the barometer, or zero without one."""
    time_s, hpa = np.asarray(recording.meta.get("pressure", ()), dtype=float).reshape(-1, 2).T
    if (inside := (time_s >= start_s) & (time_s <= end_s)).sum() < 3:
        return 0.0
    return abs(np.polyfit(time_s[inside], hpa[inside], 1)[0]) * (end_s - start_s) * _METRES_PER_HPA
