"""How the body oscillates about its path: a person's mean stride, varied at every step."""

from functools import cache

import numpy as np

from pdrlib._support._types import FloatArray
from pdrlib.recording import GRAVITY_M_S2
from pdrlib.simulate._curves import smoothstep
from pdrlib.simulate._footfalls import Footfalls, usual_length_m
from pdrlib.simulate._measure import HARMONICS, SYMMETRIC, UP, Series
from pdrlib.simulate._person import Person, deviates
from pdrlib.simulate._population import GAITS, MOVING

_CYCLES = HARMONICS / 2  # in a step
_DERIVATIVES = np.array([2, 2, 2, 1, 1, 1])[:, None]  # from a channel's motion to its reading
_AHEAD, _LEFT, _ROLL, _PITCH = 0, 1, 3, 4

# The fitted sets do not mark foot contacts, so these two are assumed: the steps from a contact to
# the peak of the bounce, and the jolt (m/s²) that a contact sends to a carried phone.
_CONTACTS = {
    "walking": (0.12, 3.0),
    "upstairs": (0.18, 1.8),
    "downstairs": (0.18, 4.0),
    "sideways": (0.12, 2.2),
    "running": (0.28, 8.0),
    "backward": (0.12, 2.0),
}
_LAG, _SHOCK_M_S2 = np.array([_CONTACTS[gait] for gait in MOVING]).T
# The measured sideways walk is oblique, and a sidestep is this much of one of its steps.
_SIDESTEP = 0.56
# A belt sits on one hip and rattles. The trunk moves alike on both feet, and more smoothly.
_TRUNK = SYMMETRIC / (1 + (_CYCLES / 3) ** 4)
_TREMOR = np.array([2e-4, 4e-4, 1.2e-4, 3e-3, 2e-3, 3e-3])[:, None] * SYMMETRIC
_TREMOR /= (1 + _CYCLES**2) * _CYCLES ** (_DERIVATIVES - 1)


def oscillation(
    falls: Footfalls, person: Person, rng: np.random.Generator, phase: FloatArray, *, belt: bool
) -> FloatArray:
    """Surge, sway, heave, roll, pitch and yaw at each ``phase`` (0 to 1) of each beat.

    They are those of a phone on the ``belt``, or else those of the middle of the trunk.
    """
    series = _series(falls, person, rng)
    if not belt:
        series *= _TRUNK[:, None]
    # In sidestepping the hips sink when the feet are apart, which is at every second contact.
    apart_m = _vault_m(2 * falls.length_m, person) * falls.gait[GAITS.index("sideways")]
    series[UP, :, 0] -= 0.25 * apart_m * np.sin(falls.bearing_rad)
    series *= falls.side[:, None] ** HARMONICS
    series += person.unsteadiness * _TREMOR[:, None] * _complex_noise(rng, series.shape)
    fade = smoothstep(phase)
    leaving = np.exp(2j * np.pi * np.outer(_CYCLES, phase)) * (1 - fade)
    arriving = np.exp(2j * np.pi * np.outer(_CYCLES, phase - 1)) * fade
    return (series[:, :-1] @ leaving + series[:, 1:] @ arriving).real.reshape(6, -1)


def shock_m_s2(falls: Footfalls, person: Person, rng: np.random.Generator) -> FloatArray:
    """Peak acceleration of the jolt that each contact sends up the body."""
    usual = _SHOCK_M_S2 @ falls.gait[1:]
    variation = np.exp(0.2 * deviates(rng, len(usual))) * (1 + falls.side * person.asymmetry[2])
    return usual * person.sharpness * falls.vigour * variation


def _series(falls: Footfalls, person: Person, rng: np.random.Generator) -> Series:
    """Displacements and angles after a left contact, of shape (channel, beat, harmonic)."""
    strides = [person.strides[gait] for gait in MOVING]
    cadence_hz = np.array([stride.cadence_hz for stride in strides])[:, None, None]
    # Integrating a harmonic divides it by i times its angular frequency.
    integral = (2j * np.pi * cadence_hz * _CYCLES) ** -_DERIVATIVES
    mean = np.array([stride.harmonics for stride in strides]) * integral
    mean *= np.exp(-2j * np.pi * _LAG[:, None, None] * _CYCLES)
    scatter = np.sqrt([stride.variance for stride in strides] / _fade_gain()) * abs(integral)

    size = _sizes(falls, person)
    series = size @ mean.swapaxes(0, 1)
    series += size @ scatter.swapaxes(0, 1) * _complex_noise(rng, series.shape)
    # An accelerometer that tilts takes part of gravity for level motion, so that part comes off.
    omega = 2 * np.pi * _CYCLES / falls.span_s[:, None]
    series[_AHEAD] -= GRAVITY_M_S2 * series[_PITCH] / omega**2
    series[_LEFT] += GRAVITY_M_S2 * series[_ROLL] / omega**2
    return series


def _sizes(falls: Footfalls, person: Person) -> FloatArray:
    """How much of each gait's usual motion a beat has, of shape (channel, beat, gait)."""
    size = np.tile(falls.vigour[:, None], (6, 1, len(MOVING)))
    for i, gait in enumerate(MOVING):
        slowness = falls.span_s * person.strides[gait].cadence_hz
        if gait in ("walking", "backward"):
            usual_m = _vault_m(np.array(usual_length_m(person, gait)), person)
            size[UP, :, i] = _vault_m(falls.length_m, person) / usual_m
        elif gait == "running":
            size[UP, :, i] = slowness**2 * np.minimum(falls.vigour, 1)  # gravity sets the flight
        else:
            size[UP, :, i] *= np.minimum(slowness, 1.1) ** 1.3  # hurrying smooths the ride
    size[..., MOVING.index("sideways")] *= _SIDESTEP
    return size * falls.gait[1:].T


def _vault_m(step_m: FloatArray, person: Person) -> FloatArray:
    """How far the hip would rise and fall in vaulting over a stiff leg."""
    half_step_m = np.minimum(step_m / 2, 0.7 * person.leg_m)
    return person.leg_m - np.sqrt(person.leg_m**2 - half_step_m**2)


@cache
def _fade_gain() -> FloatArray:
    """The factor by which fading a harmonic in and out over two steps changes its power."""
    steps, interval = np.linspace(-1, 1, 801, retstep=True)
    omega = 2 * np.pi * _CYCLES[:, None]
    wave = (1 - smoothstep(abs(steps))) * np.exp(1j * omega * steps)
    readings = [np.diff(wave, n) / (omega * interval) ** n for n in _DERIVATIVES.ravel()]
    return np.array([(abs(reading) ** 2).sum(axis=1) * interval for reading in readings])


def _complex_noise(rng: np.random.Generator, shape: tuple[int, ...]) -> Series:
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)
