"""A look of stairs that lasts longer than a staircase is the walker's own way of walking."""

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from pdrlib._support._types import FloatArray
from pdrlib.steps import BodyMotion

_STAIRS = ["upstairs", "downstairs"]
_QUANTILE, _LEVEL_LOG_ODDS = 0.35, -1.0
_NEARBY_WINDOWS = 360  # six minutes of walking
# So many steps are believed outright, and so many more divide the odds by e.
_STAIRCASE_STEPS = (80.0, 25.0)
_FLIGHT_STEPS = (32.0, 3.0)
_HELD = (0.3, 0.04)  # midpoint and width of the hand's rule, in the mean of ``in_hand``
_TURN_RAD = np.radians(60)
_STRIDE_S = 1.2


def against_usual_gait(
    proba: pd.DataFrame, steps: FloatArray, in_hand: FloatArray, motion: BodyMotion
) -> pd.DataFrame:
    """Lower the odds of stairs until the walker's usual gait counts as level.

    Nobody climbs for six minutes, and few flights go far without a turn. A short recording may
    well be all stairs, so the correction is limited by the number of steps that speak for it.
    An arm gives many people's level walk the bounce of stairs, so there, as on a straight
    stretch, only one flight is believed outright.

    Args:
        proba: Of the moving contexts, a row a second, indexed by time.
        steps: How many each row stands for, and zero where the person is not steadily moving.
        in_hand: For each row, the probability that the phone is held in the hand.
        motion: Gives the turns, if it has a gyroscope.
    """
    walks = (steps > 0) & (proba.idxmax(axis=1) != "running").to_numpy()
    if not walks.any():
        return proba
    log_odds = np.log(proba[_STAIRS].div(proba["walking"], axis=0))
    table = log_odds.assign(steps=steps, in_hand=in_hand)[walks]
    nearby = table.rolling(_NEARBY_WINDOWS, center=True, min_periods=1)
    total = nearby.sum()
    excess = _excess(nearby.quantile(_QUANTILE), total, *_STAIRCASE_STEPS)
    held = expit((nearby["in_hand"].mean() - _HELD[0]) / _HELD[1])
    if_held = _excess(nearby.median(), total, *_FLIGHT_STEPS)
    excess = np.maximum(excess, if_held.mul(held, axis=0))
    if motion.gyr is not None:
        yaw_rad = (motion.gyr * motion.up).sum(axis=1).cumsum() / motion.rate_hz
        stretches = _straight_stretches(yaw_rad, motion.rate_hz, table.index.to_numpy())
        straight = table.groupby(stretches)
        each = _excess(straight.quantile(_QUANTILE), straight.sum(), *_FLIGHT_STEPS)
        excess = np.maximum(excess, each.to_numpy()[stretches])
    excess = excess.reindex(proba.index, method="nearest")
    return proba * np.exp(-excess.reindex(columns=proba.columns, fill_value=0.0))


def _excess(usual: pd.DataFrame, total: pd.DataFrame, believed: float, more: float) -> pd.DataFrame:
    most = ((total["steps"] - believed) / more).clip(lower=0)
    return (usual[_STAIRS] - _LEVEL_LOG_ODDS).clip(lower=0).clip(upper=most, axis=0)


def _straight_stretches(yaw_rad: FloatArray, rate_hz: float, times_s: FloatArray) -> np.ndarray:
    """The number of each time's stretch. A stretch ends where it has turned from its start."""
    yaw_rad = uniform_filter1d(yaw_rad, round(_STRIDE_S * rate_hz), mode="nearest")
    headings_rad = np.interp(times_s * rate_hz, np.arange(len(yaw_rad)), yaw_rad)
    turns, ahead_rad = np.zeros(len(times_s), dtype=int), headings_rad[0]
    for row, heading_rad in enumerate(headings_rad):
        if abs(heading_rad - ahead_rad) > _TURN_RAD:
            turns[row], ahead_rad = 1, heading_rad
    return turns.cumsum()
