"""Stairs from the change of height that a barometer measures."""

import numpy as np
import pandas as pd
from scipy.ndimage import find_objects, label, median_filter
from scipy.special import softmax

from pdrlib._support._spans import bout_starts
from pdrlib._support._types import FloatArray
from pdrlib.context._filter import filter_contexts
from pdrlib.recording import Recording

_SCALE_HEIGHT_M = 8500.0  # of air at room temperature: one hPa is 8.4 m near sea level
_LONGEST_SILENCE_S = 3.0
_COARSEST_HPA = 0.06
_JUMP_M, _AROUND_A_JUMP = 0.35, 9
_STAIR_M, _NOISE_M, _FLIGHT_STEPS = 0.16, 0.125, 10.0
_RISER_M = (0.11, 0.42)  # the most is for two stairs at a time
_RUNNERS_RISER_M = 0.16  # a running step is long enough to gain less than this on a hill
_LOWEST_FLIGHT_M, _FEWEST_RISERS = 1.0, 5


def with_barometer(proba: pd.DataFrame, recording: Recording) -> pd.DataFrame:
    """``step_proba`` with the stairs decided by height, wherever the recording has a barometer.

    A flight is a run of steps that each gain or lose about the height of a stair. The weather is
    too slow for that, a door is too sudden, and a lift is too fast or has no steps.
    """
    heights_m = _heights_m(recording, proba.index.to_numpy())
    known = np.isfinite(heights_m)
    runs = (proba.idxmax(axis=1) == "running").to_numpy()
    edges = np.union1d(bout_starts(proba.index), np.flatnonzero(np.diff(known)) + 1).astype(int)
    direction = np.zeros(len(proba))
    for bout in np.split(np.arange(len(proba)), edges):
        if known[bout[0]]:
            direction[bout] = _flights(heights_m[bout], runs[bout])
    level = proba.assign(
        walking=proba[["walking", "upstairs", "downstairs"]].sum(axis=1),
        upstairs=0.0,
        downstairs=0.0,
    )
    level[direction != 0] = 0.0
    level.loc[direction > 0, "upstairs"] = level.loc[direction < 0, "downstairs"] = 1.0
    level[~known] = proba[~known]
    return level


def _heights_m(recording: Recording, times_s: FloatArray) -> FloatArray:
    """The mean height in the half second around each time, or NaN where nothing measured it."""
    readings = np.asarray(recording.meta.get("pressure", ()), dtype=float).reshape(-1, 2)
    time_s, hpa = readings[np.isfinite(readings).all(axis=1) & (readings[:, 1] > 0)].T
    changes_hpa = np.abs(np.diff(hpa))
    fine = ((changes_hpa > 0) & (changes_hpa < _COARSEST_HPA)).any()  # and so not stuck either
    if not fine or np.median(np.diff(time_s)) > _LONGEST_SILENCE_S:
        return np.full(len(times_s), np.nan)
    around_s = times_s[:, None] + np.linspace(-0.25, 0.25, 11)
    heights_m = np.interp(around_s, time_s, _SCALE_HEIGHT_M * np.log(hpa[0] / hpa)).mean(axis=1)
    fenced_s = np.r_[time_s[0] - _LONGEST_SILENCE_S, time_s, time_s[-1] + _LONGEST_SILENCE_S]
    silence_s = np.r_[np.inf, np.diff(fenced_s).round(6), np.inf][fenced_s.searchsorted(times_s)]
    return np.where(silence_s <= _LONGEST_SILENCE_S, heights_m, np.nan)


def _flights(heights_m: FloatArray, runs: np.ndarray) -> FloatArray:
    """For each step of one bout: 1 on a flight up, -1 on a flight down, and otherwise 0."""
    direction = np.zeros(len(heights_m))
    if len(heights_m) < _FEWEST_RISERS:
        return direction
    rises_m = np.pad(np.diff(heights_m), (1, 0), mode="edge")
    usual_m = median_filter(rises_m, _AROUND_A_JUMP, mode="mirror")
    rises_m = np.where(np.abs(rises_m - usual_m) > _JUMP_M, usual_m, rises_m)
    misses = (rises_m[:, None] - _STAIR_M * np.array([-1, 0, 1])) / _NOISE_M
    fits = pd.DataFrame(softmax(-(misses**2) / 2, axis=1), columns=[-1, 0, 1])
    # A row is a step here, so the filter's seconds are steps.
    slopes = filter_contexts(fits, dwell_s=_FLIGHT_STEPS, look_ahead=True).idxmax(axis=1)
    for sign in (1, -1):
        for (flight,) in find_objects(label(slopes == sign)[0]):
            gains_m = sign * rises_m[flight]
            least_m = _RUNNERS_RISER_M if runs[flight].mean() > 0.5 else _RISER_M[0]
            gradual = (gains_m > _STAIR_M / 2).sum() >= _FEWEST_RISERS
            climbable = least_m <= gains_m.mean() <= _RISER_M[1]
            if gradual and climbable and gains_m.sum() >= _LOWEST_FLIGHT_M:
                direction[flight] = sign
    return direction
