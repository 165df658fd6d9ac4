"""A phone carried on a limb, and handed from one place to another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from pdrlib._support._types import FloatArray
from pdrlib.recording import Segment
from pdrlib.simulate._body import Body
from pdrlib.simulate._curves import smoothstep, wobble
from pdrlib.simulate._footfalls import Footfalls
from pdrlib.simulate._person import Person, deviates, stream
from pdrlib.simulate._plan import Leg
from pdrlib.simulate._population import GAITS
from pdrlib.simulate._pose import Pose, compose, from_angles, rotate
from pdrlib.simulate._posture import Episodes

_Triple = tuple[float, float, float]
_QUARTER = np.pi / 2
_HAND_OVER_S = 1.5


class _Carry(NamedTuple):
    """A limb that hinges on the trunk, for a person of 1.7 m; axes are ahead, left and up.

    Attributes:
        joint_m: From the pelvis to the hinge.
        limb_m: From the hinge to the phone.
        mounting_rad: Roll, pitch and yaw from the phone's axes to the limb's.
        swing: The limb's swing as a multiple of the right thigh's.
        rocking: How much of the pelvis's rocking reaches the limb.
        shock: How much of the heel strike does.
        nod_rad: How far the limb gives under each step; negative if it steadies the phone.
        loose_rad: Size of its random motion.
    """

    joint_m: _Triple
    limb_m: _Triple
    mounting_rad: _Triple
    swing: float
    rocking: float
    shock: float
    nod_rad: float
    loose_rad: float


_ELBOW, _SHOULDER, _HIP = (0.03, -0.18, 0.15), (0.0, -0.19, 0.42), (0.0, -0.09, -0.06)
_CARRIES = {
    "hand": _Carry(
        _ELBOW, (0.3, 0.1, 0.08), (0.45, 0, -_QUARTER), -0.03, 0.55, 0.3, -0.015, 0.012
    ),
    "calling": _Carry(
        _SHOULDER, (0.04, 0.1, 0.17), (_QUARTER, 0.75, np.pi), -0.02, 0.45, 0.3, 0.012, 0.008
    ),
    "pocket": _Carry(
        _HIP, (0.08, -0.04, -0.16), (_QUARTER, 0, _QUARTER - 0.4), 1.0, 0.9, 2.2, 0.09, 0.004
    ),
    "swinging": _Carry(
        _SHOULDER, (0.06, -0.05, -0.64), (_QUARTER, -2.2, np.pi), -1.0, 0.6, 0.3, 0.015, 0.012
    ),
    "arm": _Carry(_SHOULDER, (0, -0.06, -0.17), (_QUARTER, 0, 0), -0.6, 0.6, 0.5, 0.015, 0.008),
    "bag": _Carry(_SHOULDER, (-0.05, -0.06, -0.5), (1.3, _QUARTER, 0), 0.12, 0.8, 0.7, 0.02, 0.012),
}  # fmt: skip
# Mean flexion of the thigh, and swing beyond what the step length asks for (rad).
_THIGH = {"upstairs": (0.55, 0.25), "downstairs": (0.35, 0.0), "running": (0.25, -0.05)}
_FLEXION_RAD_PER_M = 3.3


def carried_modes(
    plan: Sequence[Leg], falls: Footfalls, first: str, duration_s: float
) -> tuple[Segment, ...]:
    """Where the phone is. Each boundary is the middle of a hand-over."""
    starts_s, modes = [0.0], [plan[0].mode or first]
    for i, leg in enumerate(plan):
        if leg.mode not in (None, modes[-1]):
            starts_s.append(falls.leg_span_s(i)[0])
            modes.append(str(leg.mode))
    return tuple(map(Segment, starts_s, [*starts_s[1:], duration_s], modes))


def carried_pose(
    modes: Sequence[Segment],
    falls: Footfalls,
    person: Person,
    body: Body,
    kicks: Episodes,
    shakes: Episodes,
    walk: tuple[int, ...],
) -> Pose:
    """The phone's pose through all of its modes."""
    poses = {
        mode: _on_limb(mode, falls, person, body, kicks, stream(mode, *walk))
        for mode in {segment.label for segment in modes}
    }
    position_m, rotation = poses[modes[0].label]
    for segment in modes[1:]:
        target = poses[segment.label]
        share = smoothstep((body.time_s - segment.start_s) / _HAND_OVER_S + 0.5)
        middle = np.argmin(abs(share - 0.5))
        short_way = np.copysign(1.0, rotation[:, middle] @ target.rotation[:, middle])
        position_m = position_m + share * (target.position_m - position_m)
        rotation = rotation + share * (short_way * target.rotation - rotation)
        rotation /= np.linalg.norm(rotation, axis=0)
    return Pose(
        position_m + 0.015 * shakes.motion[:3],
        compose(rotation, from_angles(*(0.15 * shakes.motion[3:]))),
    )


def _on_limb(
    mode: str,
    falls: Footfalls,
    person: Person,
    body: Body,
    kicks: Episodes,
    rng: np.random.Generator,
) -> Pose:
    carry, habits = _CARRIES[mode], person.habits(mode)
    mounting_rad = carry.mounting_rad + 0.13 * deviates(habits, 3) + 0.05 * deviates(rng, 3)
    if mode in ("pocket", "bag"):
        mounting_rad[1] += np.pi * habits.integers(2)  # either end up
    swing, nod, rocking = np.exp(0.22 * deviates(habits, 3))

    flexion_rad, swing_rad, nod_wave = _rhythm(falls, person, rng, body.time_s)
    if mode == "pocket":
        flexion_rad += _FLEXION_RAD_PER_M * body.crouch_m + body.attitude_rad[1] / 2
        forward_rad = flexion_rad + swing_rad + 0.3 * kicks.extent + 0.15 * kicks.motion[0]
    else:
        forward_rad = carry.swing * swing * swing_rad
    loose_rad = wobble(rng, 3, (0.1, 1.2), body.time_s) + 0.15 * wobble(rng, 3, (2, 7), body.time_s)
    limb_rad = carry.loose_rad * person.unsteadiness * loose_rad
    limb_rad[1] += carry.nod_rad * nod * nod_wave - forward_rad
    limb_rad[2] += 0.25 * forward_rad * (mode != "pocket")  # an arm swings in across the body

    # The spine takes up half of the pelvis's lean. Its rocking turns the phone, but bends the
    # spine instead of throwing the shoulders about.
    upright_rad = body.attitude_rad * np.array([[0.5], [0.5], [1.0]])
    rocking_rad = carry.rocking * rocking * body.rocking_rad
    trunk = from_angles(*(upright_rad + rocking_rad * np.array([[0.15], [0.15], [0.6]])))
    limb = from_angles(*limb_rad)
    reach_m = rotate(trunk, np.array(carry.joint_m)[:, None] + rotate(limb, carry.limb_m))
    position_m = body.position_m + person.height_m / 1.7 * reach_m
    position_m[2] += carry.shock * body.shock_m
    rattle_rad = carry.shock * np.array([[8.0], [12.0], [10.0]]) * body.shock_m
    turned = compose(from_angles(*(upright_rad + rocking_rad + rattle_rad)), limb)
    return Pose(position_m, compose(turned, from_angles(*mounting_rad)))


def _rhythm(
    falls: Footfalls, person: Person, rng: np.random.Generator, time_s: FloatArray
) -> FloatArray:
    """The right thigh's mean flexion and its swing (rad), and a unit wave that peaks each step."""
    flexion_rad, extra_rad = np.array([_THIGH.get(g, (0.0, 0.0)) for g in GAITS]).T @ falls.gait
    opening_rad = np.arcsin(np.minimum(falls.length_m / 2 / person.leg_m, 0.7)) + extra_rad
    opening_rad *= 0.85 * np.cos(falls.bearing_rad) * (1 + 0.04 * deviates(rng, len(extra_rad)))
    thigh = np.column_stack([flexion_rad, -falls.side * opening_rad])
    # The thigh is furthest forward a little before the foot lands, and limbs give just after.
    angles = make_interp_spline(falls.time_s - 0.06, thigh, k=5)(time_s).T
    knots_s = (falls.time_s[:, None] + np.outer(falls.span_s, [-0.7, -0.2])).ravel() + 0.25
    nods = np.outer(falls.vigour * falls.stepping, [-1.0, 1.0]).ravel()
    return np.vstack([angles, make_interp_spline(knots_s, nods, k=5)(time_s)])
