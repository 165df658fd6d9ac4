"""From a plan to footfalls: when each foot lands, and where."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pdrlib._support._types import BoolArray, FloatArray, IntArray
from pdrlib.simulate._curves import wander
from pdrlib.simulate._person import Person, deviates
from pdrlib.simulate._plan import BEARING_RAD, RISER_M, TREAD_M, Leg, direction_of
from pdrlib.simulate._population import GAITS

LANDING_S = 0.12
"""A leg of the plan ends this long after its last contact, so that it contains that landing."""

_REST_BEAT_S = 0.5
_STANCE_WIDTH_M = 0.12
_TURN_PER_STEP_RAD = 0.55
# Step length as a multiple of the person's in walking, and how much that differs between people.
_RELATIVE = {
    "stationary": (0.0, 0.0),
    "walking": (1.0, 0.0),
    "sideways": (0.52, 0.112),
    "running": (1.42, 0.07),
    "backward": (0.72, 0.084),
}


@dataclass(frozen=True)
class Footfalls:
    """A walk as beats: a foot contact, or half a second of standing. Beats are the last axis.

    The plan is extended at both ends, so a recording can begin and end in mid-walk.

    Attributes:
        leg: Index into the plan; outside its range for the extensions.
        side: +1 for the left foot, -1 for the right.
        span_s: Time since the previous beat.
        length_m: Horizontal advance of the pelvis since the previous beat.
        bearing_rad: Direction of travel, relative to ``facing_rad``.
        gait: Weight of each of ``GAITS``; mixed on either side of a transition.
        vigour: Size of the movement, relative to the person's usual one in that gait.
        ground_m: The point on the floor under the pelvis.
        foot_m: Where the foot lands.
    """

    time_s: FloatArray
    leg: IntArray
    stepping: BoolArray
    side: FloatArray
    span_s: FloatArray
    length_m: FloatArray
    facing_rad: FloatArray
    bearing_rad: FloatArray
    gait: FloatArray
    vigour: FloatArray
    ground_m: FloatArray
    foot_m: FloatArray

    @property
    def home_m(self) -> FloatArray:
        """Where the right foot stands before its first step."""
        right = np.array([np.sin(self.facing_rad[0]), -np.cos(self.facing_rad[0]), 0.0])
        return self.ground_m[:, 0] + _STANCE_WIDTH_M / 2 * right

    def leg_span_s(self, leg: int) -> tuple[float, float]:
        """Start and end of a leg of the plan."""
        last = np.searchsorted(self.leg, [leg, leg + 1]) - 1
        start_s, end_s = np.round(self.time_s[last] + LANDING_S, 9).tolist()
        return start_s, end_s


def lay_footfalls(
    plan: Sequence[Leg],
    person: Person,
    rng: np.random.Generator,
    start_m: tuple[float, float],
    heading_rad: float,
) -> Footfalls:
    """Take the steps that the plan asks for."""
    rest = Leg("stationary", duration_s=2.0)
    before, after = (
        replace(leg, distance_m=None, duration_s=4.0, turn_rad=0.0, action=None)
        for leg in (plan[0], plan[-1])
    )
    legs = [rest, before, *plan, after, rest]
    usual = _usual_steps(legs, person, rng)
    counts = [_count(legs, i, *usual[i, :2]) for i in range(len(legs))]
    leg = np.repeat(np.arange(len(legs)), counts)
    stepping = np.array([each.moving for each in legs])[leg]
    side = np.where((np.cumsum(stepping) + rng.integers(2)) % 2, 1.0, -1.0)
    turn_rad = np.concatenate([_corner(*pair) for pair in zip(legs, counts, strict=True)])
    edge = stepping & ~(np.roll(stepping, 1) & np.roll(stepping, -1))

    length_m, span_s, vigour = _blend(usual[leg].T, stepping)
    drift = wander(rng, len(leg), 0.95) * 0.02 * person.unsteadiness
    jitter = deviates(rng, (2, len(leg))) * 0.02 * person.unsteadiness
    length_m *= 1 + drift + jitter[0] + side * person.asymmetry[0]
    length_m *= np.where(edge, 0.5, 1.0) * (1 - 0.25 * np.minimum(abs(turn_rad), 1))
    span_s *= np.where(stepping, 1 - drift + jitter[1] + side * person.asymmetry[1], 1.0)
    span_s *= np.where(edge, 1.1, 1.0)
    for i, each in enumerate(legs):
        own = leg == i
        if each.context in TREAD_M:
            length_m[own] = TREAD_M[each.context]
        if each.distance_m is not None:
            length_m[own] *= each.distance_m / length_m[own].sum()
        if each.duration_s is not None:
            span_s[own] *= each.duration_s / span_s[own].sum()

    origin = counts[0] + counts[1] - 1
    time_s = np.cumsum(span_s)
    bearing_rad = np.array([BEARING_RAD[direction_of(each)] for each in legs])[leg]
    facing_rad = heading_rad + np.cumsum(turn_rad)
    course_rad = facing_rad - turn_rad / 2 + bearing_rad + 0.015 * wander(rng, len(leg), 0.6)
    gait = np.eye(len(GAITS))[:, [GAITS.index(_gait_of(each)) for each in legs]][:, leg]
    rise_m = RISER_M * (gait[GAITS.index("upstairs")] - gait[GAITS.index("downstairs")])
    moves_m = np.stack([length_m * np.cos(course_rad), length_m * np.sin(course_rad), rise_m])
    ground_m = np.cumsum(moves_m, axis=1)
    ground_m += np.array([[start_m[0]], [start_m[1]], [0.0]]) - ground_m[:, [origin]]
    foot_m = ground_m + _reach(moves_m, stepping, side, facing_rad, bearing_rad)
    ground_m[2] -= np.where(np.roll(stepping, -1), rise_m / 2, 0.0)  # astride two treads
    return Footfalls(
        time_s=time_s - time_s[origin] - LANDING_S,
        leg=leg - 2,
        stepping=stepping,
        side=side,
        span_s=span_s,
        length_m=length_m,
        facing_rad=facing_rad,
        bearing_rad=bearing_rad,
        gait=_blend(gait, stepping),
        vigour=vigour * np.where(edge, 0.65, 1.0),
        ground_m=ground_m,
        foot_m=foot_m,
    )


def usual_length_m(person: Person, gait: str) -> float:
    """The length of this person's step at their own pace."""
    if gait in TREAD_M:
        return TREAD_M[gait]
    length, spread = _RELATIVE[gait]
    taste = deviates(person.habits("gaits"), (len(GAITS), 2))[GAITS.index(gait), 0]
    return person.step_m * length * (1 + spread * float(taste))


def _gait_of(leg: Leg) -> str:
    return "backward" if leg.direction == "backward" else leg.context


def _usual_steps(legs: Sequence[Leg], person: Person, rng: np.random.Generator) -> FloatArray:
    """Step length, step time and vigour that the person would settle into on each leg."""
    mood = 1 + 0.03 * deviates(rng, 1) + 0.03 * deviates(rng, len(legs))
    rows = []
    for leg, haste in zip(legs, mood, strict=True):
        gait, pace = _gait_of(leg), leg.pace * haste
        stretch = pace ** (0.8 if gait == "running" else person.lengthening)
        if gait in TREAD_M:
            stretch = 1.0
        time = _REST_BEAT_S
        if leg.moving:
            time = max(stretch / pace / person.strides[gait].cadence_hz, 0.29)
        stretch *= leg.step_scale
        rows.append((usual_length_m(person, gait) * stretch, time, stretch))
    return np.array(rows)


def _count(legs: Sequence[Leg], i: int, length_m: float, span_s: float) -> int:
    """Beats in a leg. Starting and stopping take half a step each; corners shorten steps."""
    leg = legs[i]
    if leg.distance_m is None:
        return max(1, round((leg.duration_s or 0.0) / span_s))
    steps = leg.distance_m / length_m
    if leg.context not in TREAD_M:
        steps += 0.5 * (2 - legs[i - 1].moving - legs[i + 1].moving) + 0.25 * abs(leg.turn_rad)
    return max(1, round(steps))


def _corner(leg: Leg, count: int) -> FloatArray:
    """The turn made in each beat of a leg."""
    turning = min(count, 1 + int(np.ceil(abs(leg.turn_rad) / _TURN_PER_STEP_RAD)))
    share = np.sin(np.pi * (np.arange(turning) + 1) / (turning + 1))
    return np.pad(leg.turn_rad * share / share.sum(), (0, count - turning))


def _blend(values: FloatArray, stepping: BoolArray) -> FloatArray:
    """Spread each change over the two steps before it and the two after."""
    joined = stepping[1:] & stepping[:-1]
    values = values.copy()
    for _ in range(2):
        flow = 0.22 * np.diff(values) * joined
        values[:, :-1] += flow
        values[:, 1:] -= flow
    return values


def _reach(
    moves_m: FloatArray,
    stepping: BoolArray,
    side: FloatArray,
    facing_rad: FloatArray,
    bearing_rad: FloatArray,
) -> FloatArray:
    """From the pelvis to the landing foot: half of the next move, or all of the last one."""
    share = np.where(np.roll(stepping, -2), 0.5, 1.0)
    across = np.roll(np.round(np.sin(bearing_rad)), -1)
    share = np.where(across != 0, across == side, share)  # sideways: open wide, then close up
    reach_m = np.roll(moves_m, -1, axis=1) * share
    reach_m[:2] += side * _STANCE_WIDTH_M / 2 * np.stack([-np.sin(facing_rad), np.cos(facing_rad)])
    reach_m[2] = 0.0
    return reach_m
