"""Slow movements of the pelvis: swaying, leaning, and the actions done while standing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from pdrlib._support._types import FloatArray
from pdrlib.simulate._curves import ease, smoothstep, wander, wobble
from pdrlib.simulate._footfalls import Footfalls
from pdrlib.simulate._person import Person, deviates
from pdrlib.simulate._plan import Leg
from pdrlib.simulate._population import GAITS

# An action passes through its poses, holds the last, and goes back the same way. A pose is the
# seconds taken to reach it, then metres ahead, left and up, then roll, pitch and yaw in radians.
_POSES: dict[str, list[tuple[float, ...]]] = {
    "notice_board": [(1.3, 0.03, 0.05, 0, 0.03, 0.03, 0.6), (1.8, 0.09, 0.02, -0.01, 0, 0.12, 0.4)],
    "sitting": [(1.0, -0.12, 0, -0.2, 0, 0.5, 0.1), (0.9, -0.3, 0, -0.42, 0.03, -0.35, 0.15)],
    "opening_door": [
        (0.8, 0.1, -0.02, -0.01, 0.04, 0.14, 0.25),
        (0.9, -0.14, 0.08, -0.02, -0.06, -0.05, -0.45),
    ],
    "lacing_shoes": [
        (0.9, -0.08, 0.02, -0.2, 0, 0.45, 0),
        (0.9, -0.1, 0.05, -0.5, 0.15, 0.7, 0.15),
    ],
    "vending_machine": [
        (1.2, 0.04, 0, 0, 0.03, 0.06, -0.3),
        (3.0, 0.06, 0.04, 0, -0.03, 0.1, -0.15),
        (1.2, -0.1, 0, -0.3, 0.1, 0.75, -0.2),
    ],
    "fidgeting": [(1.0, 0, 0.05, -0.01, 0.05, 0, 0.2), (1.2, 0.02, -0.05, -0.01, -0.05, 0, -0.2)],
    "irregular": [(0.8, 0, 0.06, -0.01, 0.04, 0, 0)],
    "shaking": [(0.8, 0, 0, 0, 0, 0.03, 0)],
}
_RESTLESSNESS = {"fidgeting": 2.5, "irregular": 3.0, "lacing_shoes": 1.8, "sitting": 0.5}
_FIDGET = np.array([[0.003], [0.003], [0.001], [0.006], [0.008], [0.015]])
_SWAY = np.array([[0.004], [0.004], [0.0005], [0.007], [0.01], [0.02]])
_LEAN_RAD = {"walking": 0.03, "upstairs": 0.11, "downstairs": 0.01, "running": 0.12}
_BAND_HZ = {"irregular": (0.5, 2.0), "shaking": (2.5, 5.0)}
_PITCH = 4


def posture(
    plan: Sequence[Leg],
    falls: Footfalls,
    person: Person,
    rng: np.random.Generator,
    time_s: FloatArray,
) -> FloatArray:
    """Shift ahead, left and up, and roll, pitch and yaw, at the (sorted) times."""
    sway = _SWAY * person.unsteadiness * wander(rng, (6, len(falls.time_s)), 0.85)
    lean_rad = np.array([_LEAN_RAD.get(gait, 0.0) for gait in GAITS])
    lean_rad[1:] += 0.035 * deviates(person.habits("lean"), len(GAITS) - 1)
    sway[_PITCH] += lean_rad @ falls.gait
    result: FloatArray = CubicSpline(falls.time_s, sway, axis=1)(time_s)
    for i, leg in enumerate(plan):
        if leg.action is not None:
            during, since_s, duration_s = _span(falls, i, time_s)
            result[:, during] += _act(leg.action, duration_s, person, rng, since_s)
    return result


class Episodes(NamedTuple):
    """How far an action is under way (0 to 1), and six rows of random motion scaled by that."""

    extent: FloatArray
    motion: FloatArray


def episodes(
    action: str,
    plan: Sequence[Leg],
    falls: Footfalls,
    rng: np.random.Generator,
    time_s: FloatArray,
) -> Episodes:
    """What a limb does during each ``"irregular"`` or ``"shaking"`` leg of the plan."""
    extent, motion = np.zeros(len(time_s)), np.zeros((6, len(time_s)))
    for i in (i for i, leg in enumerate(plan) if leg.action == action):
        during, since_s, duration_s = _span(falls, i, time_s)
        extent[during] = _envelope(since_s, duration_s)
        motion[:, during] = extent[during] * wobble(rng, 6, _BAND_HZ[action], since_s)
    return Episodes(extent, motion)


def _span(falls: Footfalls, leg: int, time_s: FloatArray) -> tuple[slice, FloatArray, float]:
    """Which of the times fall in a leg, how far into it they are, and how long it is."""
    start_s, end_s = falls.leg_span_s(leg)
    during = slice(*np.searchsorted(time_s, [start_s, end_s]))
    return during, time_s[during] - start_s, end_s - start_s


def _envelope(since_s: FloatArray, duration_s: float) -> FloatArray:
    """One during an action, fading in and out over 0.7 s."""
    return smoothstep(since_s / 0.7) * smoothstep((duration_s - since_s) / 0.7)


def _act(
    action: str, duration_s: float, person: Person, rng: np.random.Generator, since_s: FloatArray
) -> FloatArray:
    table = np.array([(0.0,) * 7, *_POSES[action]]).T
    table *= 1 + 0.15 * deviates(rng, table.shape)
    reached_s = np.cumsum(table[0])
    hurry = min(1.0, 0.45 * duration_s / reached_s[-1])
    keys = np.concatenate([hurry * reached_s, duration_s - hurry * reached_s[::-1]])
    poses = table[1:] * min(1.0, 1.5 * hurry)  # too little time: the movement is cut short
    poses[:3] *= person.leg_m / 0.9
    restless = _RESTLESSNESS.get(action, 1.0) * person.unsteadiness * _envelope(since_s, duration_s)
    fidget = _FIDGET * restless * wobble(rng, 6, (0.2, 1.4), since_s)
    return ease(keys, np.hstack([poses, poses[:, ::-1]]), since_s) + fidget
