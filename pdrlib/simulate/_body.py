"""The motion of the pelvis, and of a phone on the belt."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline

from pdrlib._support._types import FloatArray
from pdrlib.simulate._curves import bump, glide, locate
from pdrlib.simulate._footfalls import Footfalls
from pdrlib.simulate._gait import oscillation, shock_m_s2
from pdrlib.simulate._person import Person, deviates
from pdrlib.simulate._plan import Leg
from pdrlib.simulate._pose import Pose, compose, from_angles, rotate
from pdrlib.simulate._posture import posture

# A phone in portrait with its screen facing ahead; body axes are ahead, left and up.
_UPRIGHT = from_angles(np.pi / 2, 0.0, np.pi / 2)
_KNOTS_PER_BEAT = 24
_RING_S = 0.22


@dataclass(frozen=True)
class Body:
    """The pelvis at the sampled times, in parts that reach other limbs to different degrees.

    Attributes:
        position_m: Its centre.
        attitude_rad: Roll, pitch and yaw from posture and heading.
        rocking_rad: Roll, pitch and yaw that come and go with each step.
        shock_m: Further upward displacement of a limb, as it rings after each contact.
        crouch_m: How far sitting or bending has lowered it.
    """

    time_s: FloatArray
    position_m: FloatArray
    attitude_rad: FloatArray
    rocking_rad: FloatArray
    shock_m: FloatArray
    crouch_m: FloatArray


def move_body(
    plan: Sequence[Leg],
    falls: Footfalls,
    person: Person,
    rng: np.random.Generator,
    time_s: FloatArray,
    *,
    belt: bool,
) -> Body:
    """Build the motion in continuous time, then sample it: the rate does not change the walk.

    With ``belt``, the oscillation is the one at the hip, which includes the heel-strike shock.
    """
    phase = np.arange(_KNOTS_PER_BEAT) / _KNOTS_PER_BEAT
    beats = np.arange(len(falls.time_s), dtype=float)
    knots_s = glide(beats, falls.time_s[None], (beats[:-1, None] + phase).ravel())[0]
    gait = oscillation(falls, person, rng, phase, belt=belt)
    slow = posture(plan, falls, person, rng, knots_s)
    facing_rad = glide(falls.time_s, falls.facing_rad[None], knots_s)[0]
    position_m = rotate(from_angles(0.0, 0.0, facing_rad), gait[:3] + slow[:3])
    position_m[:2] += glide(falls.time_s, falls.ground_m[:2], knots_s)
    position_m[2] += glide(falls.time_s, falls.ground_m[2:], knots_s)[0] + person.leg_m + 0.06
    slow[5] += facing_rad
    channels = np.vstack([position_m, slow[3:], gait[3:], -slow[2]])
    spline = make_interp_spline(knots_s, channels.T, k=5)
    motion = np.ascontiguousarray(spline(time_s).T)

    beat, _ = locate(falls.time_s, time_s)
    since_s = time_s - falls.time_s[beat]
    shock_m = shock_m_s2(falls, person, rng)[beat] * ring(since_s, person.ring_hz, _RING_S)
    return Body(time_s, motion[:3], motion[3:6], motion[6:9], shock_m, motion[9])


def ring(since_s: FloatArray, frequency_hz: float, duration_s: float) -> FloatArray:
    """Displacement of a dying vibration whose acceleration peaks at roughly 1 m/s², upward."""
    omega = 2 * np.pi * frequency_hz
    wave = np.cos(omega * (since_s - duration_s / 4))
    return -0.7 * bump(since_s / duration_s, 3, 9) * wave / omega**2


def waist_pose(body: Body, person: Person) -> Pose:
    """An upright phone on the belt, toward the right hip, its screen outward and a little askew."""
    around, *tilt = deviates(person.habits("waist mounting"), 4)
    around_rad = -0.8 + 0.3 * around
    mounting = compose(from_angles(0.12 * tilt[0], 0.12 * tilt[1], around_rad), _UPRIGHT)
    offset_m = [0.12 * np.cos(around_rad), 0.16 * np.sin(around_rad), 0.02 * tilt[2]]
    # The fitted oscillation is the phone's own, so the rocking must not swing it a second time.
    position_m = body.position_m + rotate(from_angles(*body.attitude_rad), offset_m)
    pelvis = from_angles(*(body.attitude_rad + body.rocking_rad))
    return Pose(position_m, compose(pelvis, mounting))
