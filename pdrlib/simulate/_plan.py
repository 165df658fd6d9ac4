"""What a simulated person is asked to do."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from pdrlib._support._checks import check_choice
from pdrlib.recording import CONTEXTS

MODES = ("hand", "calling", "pocket", "swinging", "arm", "bag")
"""The ways in which a simulated person can carry a phone."""
PLACEMENTS = ("waist", "foot", *MODES)
"""Where a simulated sensor can be: the waist, a foot, or one of ``MODES``."""
ACTIONS = (
    "notice_board",
    "sitting",
    "opening_door",
    "lacing_shoes",
    "vending_machine",
    "fidgeting",
    "irregular",
    "shaking",
)
"""What a simulated person can do while standing, such as sitting down or opening a door."""
BEARING_RAD = {"forward": 0.0, "backward": math.pi, "left": math.pi / 2, "right": -math.pi / 2}
TREAD_M = {"upstairs": 0.29, "downstairs": 0.43}
RISER_M = 0.17

_DIRECTIONS = {"walking": ("forward", "backward"), "sideways": ("left", "right")}


@dataclass(frozen=True)
class Leg:
    """One stretch of a walk. Give its distance or its duration; either is met exactly.

    Attributes:
        context: One of ``pdrlib.recording.CONTEXTS``.
        distance_m: Horizontal length.
        duration_s: At least 1 s, or 3 s with an action. A stationary leg needs it.
        turn_rad: A corner taken in the leg's first steps; left is positive.
        pace: Speed as a multiple of the person's own, 0.4 to 1.8. Length and cadence both follow.
        step_scale: Deliberately short or long steps at the same cadence, 0.25 to 1.5.
        direction: ``"backward"`` for walking, ``"left"`` (the default) or ``"right"`` for
            sideways. The person keeps facing the same way.
        action: One of ``ACTIONS``, done during a stationary leg.
        mode: One of ``MODES``: move the phone there as this leg begins, and leave it there.
    """

    context: str
    distance_m: float | None = None
    _: KW_ONLY
    duration_s: float | None = None
    turn_rad: float = 0.0
    pace: float = 1.0
    step_scale: float = 1.0
    direction: str | None = None
    action: str | None = None
    mode: str | None = None

    def __post_init__(self) -> None:
        check_choice("context", self.context, CONTEXTS)
        if (self.distance_m is None) == (self.duration_s is None):
            raise ValueError("A leg needs either distance_m or duration_s, and not both.")
        if self.distance_m is not None:
            _check_range("distance_m", self.distance_m, 0.2)
        if self.duration_s is not None:
            _check_range("duration_s", self.duration_s, 3.0 if self.action else 1.0)
        _check_range("turn_rad", self.turn_rad, -2 * math.pi, 2 * math.pi)
        _check_range("pace", self.pace, 0.4, 1.8)
        _check_range("step_scale", self.step_scale, 0.25, 1.5)
        if self.direction is not None:
            allowed = _DIRECTIONS.get(self.context, ("forward",))
            check_choice(f"direction for {self.context}", self.direction, allowed)
        if self.mode is not None:
            check_choice("mode", self.mode, MODES)
        if self.action is not None:
            check_choice("action", self.action, ACTIONS)
            if self.moving:
                raise ValueError(f"An action needs a stationary leg, not {self.context}.")
        if not self.moving and (self.distance_m or self.turn_rad):
            raise ValueError("A stationary leg takes duration_s, and no distance_m or turn_rad.")
        if self.context in TREAD_M and self.step_scale != 1:
            raise ValueError("The treads set the step length on stairs: leave out step_scale.")

    @property
    def moving(self) -> bool:
        """Whether the person takes steps."""
        return self.context != "stationary"


def direction_of(leg: Leg) -> str:
    """The leg's direction of travel, with the default filled in."""
    return leg.direction or ("left" if leg.context == "sideways" else "forward")


def fingerprint(plan: Sequence[Leg]) -> int:
    """A number that stands for what the body does, the same on every machine."""
    text = ";".join(
        f"{leg.context},{direction_of(leg)},{leg.action},{leg.distance_m or 0:.6f},"
        f"{leg.duration_s or 0:.6f},{leg.turn_rad + 0.0:.6f},{leg.pace:.6f},{leg.step_scale:.6f}"
        for leg in plan
    )
    return int.from_bytes(hashlib.sha256(text.encode("ascii")).digest()[:4], "big")


def _check_range(name: str, value: float, low: float, high: float = math.inf) -> None:
    if not (math.isfinite(value) and low <= value <= high):
        span = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise ValueError(f"{name} must be finite and {span}, not {value}.")
