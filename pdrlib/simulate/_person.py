"""The people: each is drawn from a random stream of their own."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pdrlib.simulate._measure import MeanStride
from pdrlib.simulate._population import shipped_population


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
        step_m: Step length at the preferred walking speed.
        lengthening: Exponent of step length against speed; the rest of a change is cadence.
        sharpness: Size of the heel-strike shock, relative to the average person.
        unsteadiness: Size of step-to-step variation and of fidgeting, likewise.
        ring_hz: Frequency at which soft tissue rings after a heel strike.
        asymmetry: Fraction by which left steps exceed the mean in length, time and force.
        running_stance: Time on the ground as a fraction of a running step.
        strides: Cadence and waveform in each moving gait, as a sensor on the belt would show them.
    """

    seed: int
    index: int
    height_m: float
    leg_m: float
    mass_kg: float
    step_m: float
    lengthening: float
    sharpness: float
    unsteadiness: float
    ring_hz: float
    asymmetry: tuple[float, float, float]
    running_stance: float
    strides: Mapping[str, MeanStride]

    def habits(self, purpose: str) -> np.random.Generator:
        """Random numbers that are the same in every walk of this person."""
        return stream(purpose, self.seed, self.index)


def draw_person(seed: int, index: int) -> Person:
    """Person number ``index`` of the population ``seed``; men and women alternate."""
    z = iter(deviates(stream("person", seed, index), 14).tolist())
    height_m = (1.64 if index % 2 else 1.77) + 0.065 * next(z)
    leg_m = height_m * (0.53 + 0.012 * next(z))
    haste = 1 + 0.09 * next(z)
    lengthening = 0.45 + 0.05 * next(z)
    mass_kg = (23.5 + 2.8 * next(z)) * height_m**2
    step_m = leg_m * (0.78 + 0.035 * next(z)) * haste**lengthening
    # The fitted sets give no step lengths, so geometry ranks a body among the fitted people. Speed
    # grows with the root of the leg, and the hip's rise with the square of the step over the leg.
    # Each logarithm is about zero for the average body, and is divided by its spread.
    quick = np.log(haste * np.sqrt(leg_m) / step_m / 1.35) / 0.073
    bouncy = np.log(step_m**2 / leg_m * (1 + 0.14 * next(z)) / 0.54) / 0.197
    return Person(
        seed=seed,
        index=index,
        height_m=height_m,
        leg_m=leg_m,
        mass_kg=mass_kg,
        step_m=step_m,
        lengthening=lengthening,
        sharpness=float(np.exp(0.35 * next(z))),
        unsteadiness=float(np.exp(0.25 * next(z))),
        ring_hz=11 + 1.5 * next(z),
        asymmetry=(0.015 * next(z), 0.012 * next(z), 0.07 * next(z)),
        running_stance=0.70 + 0.04 * next(z),
        strides=shipped_population().draw(stream("strides", seed, index), quick, bouncy),
    )
