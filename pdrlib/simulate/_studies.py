"""The two experiments of Martinelli et al., with simulated people."""

import math
from dataclasses import replace

from pdrlib._support._checks import check_whole
from pdrlib.recording import CONTEXTS, Recording
from pdrlib.simulate._person import stream
from pdrlib.simulate._plan import Leg
from pdrlib.simulate._walk import simulate_walk

_LEFT, _RIGHT = math.pi / 2, -math.pi / 2
_UP_M, _DOWN_M = 20.6 / 71, 30.5 / 71  # both totals come to 71 treads

COURSE: tuple[Leg, ...] = (
    Leg("stationary", duration_s=5.0),
    Leg("walking", 20.0),
    Leg("stationary", duration_s=9.0, action="notice_board"),
    Leg("walking", 12.0),
    Leg("walking", 18.0, turn_rad=_LEFT),
    Leg("upstairs", 24 * _UP_M),
    Leg("walking", 3.0, turn_rad=math.pi, pace=0.8),
    Leg("upstairs", 24 * _UP_M),
    Leg("walking", 3.0, turn_rad=math.pi, pace=0.8),
    Leg("upstairs", 23 * _UP_M),
    Leg("walking", 16.0, turn_rad=_RIGHT),
    Leg("walking", 4.0, turn_rad=_LEFT, pace=0.85),
    Leg("stationary", duration_s=14.0, action="sitting"),
    Leg("walking", 4.0, turn_rad=-math.pi, pace=0.85),
    Leg("walking", 16.0, turn_rad=_LEFT),
    Leg("sideways", 10.0, turn_rad=_RIGHT, direction="left"),
    Leg("walking", 10.0, turn_rad=_LEFT),
    Leg("stationary", duration_s=4.5, action="opening_door"),
    Leg("walking", 10.9, turn_rad=_RIGHT),
    Leg("downstairs", 36 * _DOWN_M),
    Leg("walking", 3.0, turn_rad=_RIGHT, pace=0.8),
    Leg("downstairs", 35 * _DOWN_M),
    Leg("walking", 20.0, turn_rad=_LEFT),
    Leg("stationary", duration_s=12.0, action="lacing_shoes"),
    Leg("walking", 10.0, turn_rad=_RIGHT),
    Leg("running", 50.0),
    Leg("walking", 20.0, turn_rad=_RIGHT),
    Leg("sideways", 10.0, turn_rad=_LEFT, direction="right"),
    Leg("walking", 20.0, turn_rad=_RIGHT),
    Leg("stationary", duration_s=13.0, action="vending_machine"),
    Leg("walking", 20.0, turn_rad=_RIGHT),
    Leg("stationary", duration_s=5.0),
)
"""The distances and actions of Martinelli et al. Their order and the corners are ours."""

PRACTICE: tuple[Leg, ...] = (
    Leg("stationary", duration_s=3.0),
    Leg("walking", 50.0),
    Leg("upstairs", 12 * _UP_M),
    Leg("downstairs", 12 * _DOWN_M),
    Leg("sideways", 20.0),
    Leg("running", 30.0),
    Leg("stationary", duration_s=3.0),
)
"""A short walk through every context, to calibrate on without touching the scored ``COURSE``."""


def simulate_course(
    n_people: int = 15, *, seed: int = 0, rate_hz: float = 100.0, noise: bool = True
) -> list[Recording]:
    """Each person follows the 331 m ``COURSE`` with a phone on the belt."""
    check_whole("n_people", n_people, 1)
    walks = (
        simulate_walk(COURSE, person=person, seed=seed, rate_hz=rate_hz, noise=noise)
        for person in range(n_people)
    )
    return [replace(walk, name=f"{walk.subject}-course") for walk in walks]


def simulate_contexts(
    n_people: int = 15,
    *,
    seed: int = 0,
    duration_s: float = 45.0,
    rate_hz: float = 100.0,
    noise: bool = True,
) -> list[Recording]:
    """One steady bout of each context from the people of ``simulate_course``, person by person.

    The stationary bout is standing, fidgeting and sitting, a third each. Every bout has a random
    place and heading, so the magnetic field says nothing about its label.
    """
    check_whole("n_people", n_people, 1)
    check_whole("seed", seed, 0)
    if not duration_s >= 9:
        raise ValueError(f"duration_s must be at least 9, not {duration_s}.")
    bouts = []
    for person in range(n_people):
        places = stream("places", seed, person).uniform(-1, 1, (len(CONTEXTS), 3))
        for context, (east, north, heading) in zip(CONTEXTS, places, strict=True):
            bout = simulate_walk(
                _bout(context, duration_s),
                person=person,
                seed=seed,
                rate_hz=rate_hz,
                noise=noise,
                start_m=(50 * east, 50 * north),
                heading_rad=math.pi * heading,
            )
            bouts.append(replace(bout, name=f"{bout.subject}-{context}"))
    return bouts


def _bout(context: str, duration_s: float) -> list[Leg]:
    if context == "stationary":
        actions = (None, "fidgeting", "sitting")
        return [Leg(context, duration_s=duration_s / 3, action=action) for action in actions]
    if context == "sideways":
        return [Leg(context, duration_s=duration_s / 2, direction=way) for way in ("left", "right")]
    return [Leg(context, duration_s=duration_s)]
