"""The right foot: flat on the floor, rolling off it, swinging, and landing again."""

from typing import NamedTuple

import numpy as np

from pdrlib._support._types import BoolArray, FloatArray, IntArray
from pdrlib.simulate._body import Body, ring
from pdrlib.simulate._curves import bump, ease, locate
from pdrlib.simulate._footfalls import Footfalls
from pdrlib.simulate._person import Person, deviates
from pdrlib.simulate._population import GAITS
from pdrlib.simulate._pose import Pose, compose, from_angles, rotate
from pdrlib.simulate._posture import Episodes
from pdrlib.simulate._sensors import FOOT_MARGIN, specific_force

# Pitch on leaving the floor and on landing (rad; positive is toes down), clearance in swing (m)
# and landing shock (m/s²).
_STYLES = {
    "stationary": (0.0, 0.0, 0.0, 0.0),
    "walking": (1.10, -0.35, 0.05, 20.0),
    "upstairs": (0.55, 0.10, 0.13, 8.0),
    "downstairs": (0.70, 0.35, 0.07, 20.0),
    "sideways": (0.35, 0.18, 0.05, 12.0),
    "running": (1.25, -0.20, 0.20, 45.0),
    "backward": (-0.25, 0.50, 0.05, 12.0),
}
_WALKING_STANCE = 1.23  # steps: both feet are down for the first 23% of each
_HALF_SOLE_M = 0.11
_INSTEP_M = 0.07
_RING_HZ = 18.0
_SHIN_M = 0.5


class _Swings(NamedTuple):
    """The events of each swing of one foot, in order, and the beat on which it lands."""

    beat: IntArray
    roll_s: FloatArray
    lift_s: FloatArray
    land_s: FloatArray
    flat_s: FloatArray


def foot_pose(
    falls: Footfalls, person: Person, rng: np.random.Generator, time_s: FloatArray, kicks: Episodes
) -> Pose:
    """A sensor on the instep, strapped on at an arbitrary angle."""
    habits = person.habits("foot")
    swings = _swings(falls, person, -1)
    leave_rad, land_rad, clearance_m, shock_m_s2 = _styles(falls, person, rng, swings.beat)
    rest = np.zeros(len(swings.beat))

    # Travel starts and ends so gently that the sole slips only millimetres while it is down.
    set_off_s = swings.lift_s - 0.2 * (swings.lift_s - swings.roll_s)
    move_s = _keys(time_s, set_off_s, swings.land_s + 0.25 * (swings.flat_s - swings.land_s))
    toe_out_rad = -0.12 + 0.07 * deviates(habits, 1)
    places = np.vstack([falls.foot_m, falls.facing_rad])[:, swings.beat]
    places = np.column_stack([[*falls.home_m, falls.facing_rad[0]], places])
    places[3] += toe_out_rad + 0.03 * deviates(rng, places.shape[1])
    place = ease(move_s, np.repeat(places, 2, axis=1), time_s)
    interval, progress = locate(move_s, time_s)
    wiggle_rad = 0.1 * deviates(habits, (2, 1)) + 0.03 * deviates(rng, (2, len(rest)))
    arcs = np.vstack([clearance_m, wiggle_rad + np.array([[0.1], [-0.1]])])
    arcs = np.pad(_interleave(arcs, 0 * arcs), ((0, 0), (1, 0)))
    height_m, roll_rad, twist_rad = arcs[:, interval] * bump(progress, 3, 4)

    peak_s = swings.lift_s + 0.1 * (swings.land_s - swings.lift_s)
    pitch_s = _keys(time_s, swings.roll_s, peak_s, swings.land_s, swings.flat_s)
    pitch_rad = ease(pitch_s, np.pad(_interleave(rest, leave_rad, land_rad, rest), 1), time_s)
    # The foot turns about its toes while they point down, and about its heel while they point up.
    ends = np.sign(_interleave(leave_rad, leave_rad, land_rad, land_rad))
    pivot_m = _HALF_SOLE_M * ease(pitch_s, np.pad(ends, 1), time_s)

    jolt_m = np.zeros(len(time_s))
    for land_s, flat_s, size in zip(swings.land_s, swings.flat_s, shock_m_s2, strict=True):
        slap = slice(*np.searchsorted(time_s, [land_s, flat_s]))
        jolt_m[slap] = size * ring(time_s[slap] - land_s, _RING_HZ, flat_s - land_s)

    kick_rad = 0.3 * kicks.motion[0]
    ahead_m = pivot_m + _SHIN_M * np.sin(kick_rad) - 0.6 * jolt_m
    height_m += 0.1 * kicks.extent + _SHIN_M * (1 - np.cos(kick_rad)) + jolt_m
    local = from_angles(
        roll_rad + 0.1 * kicks.motion[2] + 8 * jolt_m,
        pitch_rad - 1.3 * kick_rad + 0.15 * kicks.motion[3],
        twist_rad + 0.2 * kicks.motion[4],
    )
    offset_m = rotate(local, np.stack([-pivot_m, 0 * pivot_m, np.full_like(pivot_m, _INSTEP_M)]))
    offset_m += np.stack([ahead_m, 0.05 * kicks.motion[1], height_m])
    heading = from_angles(0.0, 0.0, place[3])
    mounting = habits.standard_normal((4, 1))
    rotation = compose(compose(heading, local), mounting / np.linalg.norm(mounting))
    return Pose(place[:3] + rotate(heading, offset_m), rotation)


def at_rest(pose: Pose) -> BoolArray:
    """Samples at which perfect sensors would show no motion at all."""
    moved = abs(np.diff(np.vstack(pose))).max(axis=0) > 1e-11
    return np.convolve(moved, np.ones(2 * FOOT_MARGIN), "valid") == 0


def sole_forces_n(
    falls: Footfalls, person: Person, body: Body, kicks: Episodes, rate_hz: float
) -> FloatArray:
    """Heel and toe force: this foot's share of what holds the body up and accelerates it."""
    time_s = body.time_s[FOOT_MARGIN:-FOOT_MARGIN]
    swings = _swings(falls, person, -1)
    right = _load(swings, time_s) * (1 - kicks.extent[FOOT_MARGIN:-FOOT_MARGIN])
    left = _load(_swings(falls, person, 1), time_s)
    lift_m_s2 = specific_force(body.position_m, rate_hz, FOOT_MARGIN)[2]
    support_n = person.mass_kg * np.maximum(lift_m_s2, 0.0)
    force_n = support_n * right / np.maximum(left + right, 1.0)

    pitches = np.array([_STYLES[gait][:2] for gait in GAITS]).T @ falls.gait[:, swings.beat]
    leave, land = (pitches > 0).astype(float)
    keys = _keys(time_s, swings.roll_s, swings.lift_s, swings.land_s, swings.flat_s)
    shares = _interleave(0.3 + 0.4 * leave, leave, land, 0.2 + 0.5 * land)
    on_toes = ease(keys, np.pad(shares, 1, constant_values=0.45), time_s)
    return force_n * np.clip([1 - on_toes, on_toes], 0.0, 1.0)


def _swings(falls: Footfalls, person: Person, side: int) -> _Swings:
    beat = np.flatnonzero(falls.stepping & (falls.side == side))
    running = falls.gait[GAITS.index("running"), beat - 2] * falls.stepping[beat - 1]
    stance = _WALKING_STANCE + running * (person.running_stance - _WALKING_STANCE)
    lift_s = np.interp(beat - 2 + stance, np.arange(len(falls.time_s)), falls.time_s)
    land_s = falls.time_s[beat]
    down_s = np.concatenate([[np.inf], lift_s[1:] - land_s[:-1], [np.inf]])
    roll_s = lift_s - np.minimum(0.42 * down_s[:-1], 0.28)
    return _Swings(beat, roll_s, lift_s, land_s, land_s + np.minimum(0.25 * down_s[1:], 0.14))


def _styles(
    falls: Footfalls, person: Person, rng: np.random.Generator, beat: IntArray
) -> FloatArray:
    """The rows of ``_STYLES`` for each swing, for this person and this stride."""
    usual = np.array([_STYLES[gait] for gait in GAITS]).T
    usual *= 1 + 0.1 * deviates(person.habits("foot style"), usual.shape)
    styles = usual @ falls.gait[:, beat] * falls.vigour[beat] ** 0.7
    styles[3] *= person.sharpness
    scatter = np.array([[0.04], [0.08], [0.1], [0.15]]) * person.unsteadiness
    return styles * np.exp(scatter * deviates(rng, styles.shape))


def _load(swings: _Swings, time_s: FloatArray) -> FloatArray:
    """From 0 in the air to 1 when the foot can take the body's whole weight."""
    settle_s = (swings.flat_s - swings.land_s) * 0.8
    unload_s = (swings.lift_s - swings.roll_s) * 0.45
    keys = _keys(
        time_s, swings.lift_s - unload_s, swings.lift_s, swings.land_s, swings.land_s + settle_s
    )
    levels = np.pad(np.tile([1.0, 0.0, 0.0, 1.0], len(swings.beat)), 1, constant_values=1.0)
    return ease(keys, levels, time_s)


def _interleave(*events: FloatArray) -> FloatArray:
    *rows, swings = events[0].shape
    return np.stack(events, axis=-1).reshape(*rows, swings * len(events))


def _keys(time_s: FloatArray, *events: FloatArray) -> FloatArray:
    """The events of every swing in order, between two keys that enclose the recording."""
    keys = _interleave(*events)
    return np.concatenate([[keys.min(initial=0) - 1], keys, [keys.max(initial=time_s[-1]) + 1]])
