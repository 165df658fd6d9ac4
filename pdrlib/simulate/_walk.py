"""One person, one plan, one sensor."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from pdrlib._support._checks import check_choice, check_whole
from pdrlib.recording import SIMULATED, Recording
from pdrlib.simulate._body import move_body, waist_pose
from pdrlib.simulate._carrying import carried_modes, carried_pose
from pdrlib.simulate._foot import at_rest, foot_pose, sole_forces_n
from pdrlib.simulate._footfalls import lay_footfalls
from pdrlib.simulate._person import draw_person, stream
from pdrlib.simulate._plan import PLACEMENTS, Leg, fingerprint
from pdrlib.simulate._pose import invert, rotate
from pdrlib.simulate._posture import episodes
from pdrlib.simulate._sensors import (
    FOOT_MARGIN,
    MARGIN,
    corrupt,
    corrupt_forces,
    derivative,
    measure,
)
from pdrlib.simulate._truth import describe_steps, read_truth

_LOWEST_RATE_HZ = 20.0


def simulate_walk(
    plan: Iterable[Leg],
    *,
    person: int = 0,
    seed: int = 0,
    placement: str = "waist",
    rate_hz: float = 100.0,
    noise: bool = True,
    repeat: int = 0,
    start_m: tuple[float, float] = (0.0, 0.0),
    heading_rad: float = 0.0,
) -> Recording:
    """Simulate one person following a plan, with exact truth.

    The walk does not depend on ``placement``, ``rate_hz`` or ``noise``: recordings that differ
    only in those show the same body on the same clock, and share ``trial``.

    Args:
        plan: The legs, in order. A plan that begins or ends with movement does so in mid-walk.
        person: Which person, from 0; subject ``"s01"`` is person 0.
        seed: Chooses the population and the building's magnetic field.
        placement: One of ``PLACEMENTS``. For a carried phone it is the mode until a leg gives
            another; a recording with several has the placement ``"mixed"``.
        rate_hz: Samples a second, at least 20.
        noise: False gives perfect sensors. Mounting tilt and magnetic disturbance remain.
        repeat: Another number gives another go at the same plan by the same person.
        start_m: Where the walk begins, east and north.
        heading_rad: The way the person faces at first, anticlockwise from east.

    Returns:
        A recording whose ``meta`` holds, for each sample, ``orientation`` (quaternions x, y, z, w
        from sensor to world axes), ``up`` (a unit vector in sensor axes) and ``velocity_m_s``;
        for each step, ``step_feet`` and ``step_directions``; and ``mass_kg``. On the foot it also
        holds ``heel_force_n``, ``toe_force_n`` and ``stance`` (True while the foot is at rest).
    """
    legs = tuple(plan)
    if not legs or not all(isinstance(leg, Leg) for leg in legs):
        raise ValueError("A plan is a list of one or more Leg objects.")
    check_choice("placement", placement, PLACEMENTS)
    for name, value in (("person", person), ("seed", seed), ("repeat", repeat)):
        check_whole(name, value, 0)
    if not (math.isfinite(rate_hz) and rate_hz >= _LOWEST_RATE_HZ):
        raise ValueError(f"rate_hz must be finite and at least {_LOWEST_RATE_HZ:g}, not {rate_hz}.")
    if len(start_m) != 2 or not np.isfinite([*start_m, heading_rad]).all():
        raise ValueError("start_m must be two finite numbers, and heading_rad one.")

    walker = draw_person(seed, person)
    walk = (seed, person, fingerprint(legs), repeat)
    falls = lay_footfalls(legs, walker, stream("footfalls", *walk), start_m, heading_rad)
    samples = math.ceil(falls.leg_span_s(len(legs) - 1)[1] * rate_hz - 1e-6)
    margin = FOOT_MARGIN if placement == "foot" else MARGIN
    time_s = np.arange(-margin, samples + margin) / rate_hz
    body = move_body(legs, falls, walker, stream("body", *walk), time_s, belt=placement == "waist")
    truth = read_truth(legs, falls, samples / rate_hz)
    meta: dict[str, Any] = {"mass_kg": walker.mass_kg, **describe_steps(legs, falls)}

    kicks = episodes("irregular", legs, falls, stream("kicks", *walk), time_s)
    errors = stream(f"{placement} noise", *walk)
    where = placement
    if placement == "waist":
        pose = waist_pose(body, walker)
    elif placement == "foot":
        pose = foot_pose(falls, walker, stream("foot", *walk), time_s, kicks)
        forces_n = sole_forces_n(falls, walker, body, kicks, rate_hz)
        if noise:
            forces_n = corrupt_forces(forces_n, walker.habits("insole"), errors)
        meta.update(heel_force_n=forces_n[0], toe_force_n=forces_n[1], stance=at_rest(pose))
    else:
        modes = carried_modes(legs, falls, placement, samples / rate_hz)
        shakes = episodes("shaking", legs, falls, stream("shakes", *walk), time_s)
        pose = carried_pose(modes, falls, walker, body, kicks, shakes, walk)
        truth = replace(truth, modes=modes)
        placement = modes[0].label if len(modes) == 1 else "mixed"
        where = "-".join(mode.label for mode in modes)

    readings = measure(pose, rate_hz, seed, margin)
    if noise:
        device = placement if placement in ("waist", "foot") else "phone"
        readings = corrupt(readings, rate_hz, walker.habits(f"{device} device"), errors)
    acc, gyr, mag = (np.ascontiguousarray(values.T) for values in readings)
    position_m, rotation = (values[:, margin:-margin] for values in pose)
    meta["orientation"] = rotation.T
    meta["up"] = rotate(invert(rotation), [0.0, 0.0, 1.0]).T
    meta["velocity_m_s"] = derivative(pose.position_m, rate_hz, margin).T
    subject = f"s{person + 1:02d}"
    trial = f"{subject}-{walk[2]:08x}-{seed}-{repeat}"
    return Recording(
        acc,
        rate_hz,
        gyr=gyr,
        mag=mag,
        name=f"{trial}-{where}",
        dataset=SIMULATED,
        subject=subject,
        trial=trial,
        placement=placement,
        height_m=walker.height_m,
        truth=replace(truth, position_m=position_m.T),
        meta=meta,
    )
