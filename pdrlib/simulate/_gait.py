"""How the pelvis oscillates about its path: a Fourier series that changes with every step."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pdrlib._support._types import FloatArray
from pdrlib.recording import GRAVITY_M_S2
from pdrlib.simulate._curves import smoothstep
from pdrlib.simulate._footfalls import GAITS, Footfalls
from pdrlib.simulate._person import Person, deviates
from pdrlib.simulate._plan import RISER_M

_Series = NDArray[np.complex128]


class _Style(NamedTuple):
    """Amplitudes of the fundamentals (m, rad), and the size of overtones and of the shock."""

    surge: float
    sway: float
    heave: float
    roll: float
    pitch: float
    yaw: float
    overtones: float
    shock_m_s2: float


# Heave here is added to what the legs' geometry gives in walking, and flight in running.
_STYLES = {
    "stationary": _Style(0, 0, 0, 0, 0, 0, 0, 0),
    "walking": _Style(0.012, 0.020, 0.002, 0.060, 0.028, 0.080, 0.50, 3.0),
    "upstairs": _Style(0.012, 0.030, 0.175 * RISER_M, 0.085, 0.032, 0.100, 0.38, 1.8),
    "downstairs": _Style(0.010, 0.027, 0.23 * RISER_M, 0.060, 0.030, 0.095, 0.60, 4.0),
    "sideways": _Style(0.005, 0.045, 0.016, 0.075, 0.020, 0.055, 0.50, 2.2),
    "running": _Style(0.009, 0.011, 0, 0.075, 0.045, 0.135, 0.50, 8.0),
    "backward": _Style(-0.009, 0.024, 0.005, 0.050, 0.024, -0.060, 0.45, 2.0),
}
_HARMONICS = 8
# Surge, heave and pitch repeat every step; sway, roll and yaw every second step.
_ALTERNATES = np.array([False, True, False, True, False, True])
_CYCLES = np.arange(1, _HARMONICS + 1) - 0.5 * _ALTERNATES[:, None]
# When each fundamental peaks after a left contact, in steps.
_PEAK = np.array([0.30, 0.55, 0.62, 0.25, 0.35, 1.05])
_LOADING = 0.12
_HEAVE = 2


def oscillation(
    falls: Footfalls, person: Person, rng: np.random.Generator, phase: FloatArray
) -> FloatArray:
    """Surge, sway, heave, roll, pitch and yaw at each ``phase`` (0 to 1) of each beat."""
    series = _series(falls, person, rng)
    series[_ALTERNATES] *= falls.side[:, None]
    fade = smoothstep(phase)
    leaving = np.exp(2j * np.pi * _CYCLES[..., None] * phase) * (1 - fade)
    arriving = np.exp(2j * np.pi * _CYCLES[..., None] * (phase - 1)) * fade
    return (series[:, :-1] @ leaving + series[:, 1:] @ arriving).real.reshape(6, -1)


def shock_m_s2(falls: Footfalls, person: Person, rng: np.random.Generator) -> FloatArray:
    """Peak acceleration of the jolt that each contact sends to the pelvis."""
    usual = np.array([_STYLES[gait].shock_m_s2 for gait in GAITS]) @ falls.gait
    variation = np.exp(0.2 * deviates(rng, len(usual))) * (1 + falls.side * person.asymmetry[2])
    return usual * person.sharpness * falls.vigour * variation


def _series(falls: Footfalls, person: Person, rng: np.random.Generator) -> _Series:
    """Coefficients of shape (channel, beat, harmonic)."""
    habits = person.habits("oscillation")
    weight = dict(zip(GAITS, falls.gait, strict=True))
    size = np.array([_STYLES[gait][:6] for gait in GAITS]).T
    personal = 0.2 * deviates(habits, (6, 1)) + 0.13 * deviates(habits, size.shape)
    personal[_HEAVE] *= 0.3  # most of that is in person.bounce
    amplitude = (size * np.exp(personal))[..., None] * falls.gait * falls.vigour
    amplitude[_HEAVE] *= np.minimum(falls.span_s / 0.58, 1.1) ** 1.3  # hurrying smooths the ride

    # Vaulting over a stiff leg would lift the hip by the sagitta of its arc; knees and ankles
    # absorb about half of that.
    half_step_m = np.minimum(falls.length_m / 2, 0.7 * person.leg_m)
    vault_m = person.leg_m - np.sqrt(person.leg_m**2 - half_step_m**2)
    for gait in ("walking", "backward"):
        amplitude[_HEAVE, GAITS.index(gait)] += 0.25 * vault_m * weight[gait]
    amplitude[_HEAVE] *= person.bounce * (1 + falls.side * person.asymmetry[2])

    series = amplitude.transpose(0, 2, 1) @ _shapes(habits)
    scatter = person.unsteadiness * np.where(np.arange(_HARMONICS), 0.3, 0.08)
    series *= 1 + scatter * _complex_noise(rng, series.shape)
    span_s = (falls.span_s + np.roll(falls.span_s, -1)) / 2
    flying = weight["running"] * np.roll(falls.stepping, 1) * np.roll(falls.stepping, -1)
    flying = np.maximum(flying, 0.35 * weight["running"])
    series[_HEAVE] += np.outer(flying * span_s**2, _ballistic(person.running_stance))
    tremor = np.array([1e-4, 2e-4, 6e-5, 1.5e-3, 1e-3, 1.5e-3])[:, None] / (1 + _CYCLES**2) * 2
    tremor[:3] /= _CYCLES[:3]
    return series + person.unsteadiness * tremor[:, None] * _complex_noise(rng, series.shape)


def _shapes(habits: np.random.Generator) -> _Series:
    """A person's waveforms, of shape (channel, gait, harmonic), with fundamentals of size one.

    Overtones line up where the leg takes the body's weight, plus a personal signature that is
    partly shared between gaits.
    """
    shape = (6, len(GAITS), _HARMONICS)
    signature = 0.55 * _complex_noise(habits, (6, 1, _HARMONICS))
    signature = signature + 0.4 * _complex_noise(habits, shape)
    overtones = np.array([_STYLES[gait].overtones for gait in GAITS])[:, None]
    ratio = (_CYCLES / _CYCLES[:, :1])[:, None]
    # Overtones are sized in what a sensor feels: acceleration, or angular rate.
    felt = np.concatenate([ratio[:3] ** 2, ratio[3:]])
    richness = np.array([1.3, 2.2, 0.8, 1.6, 1.6, 1.2])[:, None, None]
    shapes = richness * overtones * (signature - 0.7) / felt / np.arange(0.0, _HARMONICS).clip(1)
    shapes *= np.exp(-2j * np.pi * _CYCLES * _LOADING)[:, None] / (1 + (_CYCLES[:, None] / 6) ** 4)
    peak = _PEAK[:, None] + 0.03 * deviates(habits, (6, 1)) + 0.02 * deviates(habits, shape[:2])
    shapes[..., 0] = np.exp(-2j * np.pi * _CYCLES[:, :1] * peak)
    return shapes


def _ballistic(stance: float) -> _Series:
    """Heave of a one-second step: a half-sine push from the ground, then free fall."""
    phase = (np.arange(256) + 0.5) / 256
    push = np.sin(np.pi * np.minimum(phase / stance, 1.0))
    omega = 2 * np.pi * _CYCLES[_HEAVE]
    force = 2 * (np.exp(-1j * np.outer(omega, phase)) @ push) / push.sum()
    return -GRAVITY_M_S2 * force / omega**2


def _complex_noise(rng: np.random.Generator, shape: tuple[int, ...]) -> _Series:
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)
