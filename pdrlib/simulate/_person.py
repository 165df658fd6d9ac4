"""The people: each is drawn from a random stream of their own."""

import zlib
from dataclasses import dataclass

import numpy as np

from pdrlib.recording import GRAVITY_M_S2


def stream(purpose: str, *keys: int) -> np.random.Generator:
    """Random numbers for one purpose, so that drawing more for one leaves the others alone."""
    return np.random.default_rng([zlib.crc32(purpose.encode("ascii")), *keys])


def deviates(rng: np.random.Generator, shape: int | tuple[int, ...]) -> np.ndarray:
    """Standard normal values, cut at 2.2 so that nobody is a freak."""
    return np.clip(rng.standard_normal(shape), -2.2, 2.2)


@dataclass(frozen=True)
class Person:
    """A body and its habits.

    Attributes:
        speed_m_s: Preferred walking speed.
        step_m: Step length at that speed.
        lengthening: Exponent of step length against speed; the rest of a change is cadence.
        bounce: Vertical motion, relative to the average person.
        sharpness: Size of the heel-strike shock, likewise.
        unsteadiness: Size of step-to-step variation and of fidgeting, likewise.
        ring_hz: Frequency at which soft tissue rings after a heel strike.
        asymmetry: Fraction by which left steps exceed the mean in length, time and force.
        running_stance: Time on the ground as a fraction of a running step.
    """

    seed: int
    index: int
    height_m: float
    leg_m: float
    mass_kg: float
    speed_m_s: float
    step_m: float
    lengthening: float
    bounce: float
    sharpness: float
    unsteadiness: float
    ring_hz: float
    asymmetry: tuple[float, float, float]
    running_stance: float

    def habits(self, purpose: str) -> np.random.Generator:
        """Random numbers that are the same in every walk of this person."""
        return stream(purpose, self.seed, self.index)


def draw_person(seed: int, index: int) -> Person:
    """Person number ``index`` of the population ``seed``; men and women alternate."""
    z = iter(deviates(stream("person", seed, index), 14).tolist())
    height_m = (1.64 if index % 2 else 1.77) + 0.065 * next(z)
    leg_m = height_m * (0.53 + 0.012 * next(z))
    froude = 0.44 + 0.04 * next(z)
    lengthening = 0.45 + 0.05 * next(z)
    return Person(
        seed=seed,
        index=index,
        height_m=height_m,
        leg_m=leg_m,
        mass_kg=(23.5 + 2.8 * next(z)) * height_m**2,
        speed_m_s=froude * (GRAVITY_M_S2 * leg_m) ** 0.5,
        step_m=leg_m * (0.78 + 0.035 * next(z)) * (froude / 0.44) ** lengthening,
        lengthening=lengthening,
        bounce=1 + 0.14 * next(z),
        sharpness=float(np.exp(0.35 * next(z))),
        unsteadiness=float(np.exp(0.25 * next(z))),
        ring_hz=11 + 1.5 * next(z),
        asymmetry=(0.015 * next(z), 0.012 * next(z), 0.07 * next(z)),
        running_stance=0.70 + 0.04 * next(z),
    )
