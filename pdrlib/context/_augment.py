"""An excerpt as other people and other phones might have given it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pdrlib._support._resample import to_uniform
from pdrlib._support._types import FloatArray
from pdrlib._support._vqf import orientation
from pdrlib.recording import GRAVITY_M_S2, Recording
from pdrlib.steps import estimate_up

_PACE = (0.85, 1.25)
_VIGOUR = (0.75, 1.3)
_SPRING = ((2.5, 9.0), (0.2, 0.7), (0.6, 1.3))  # resonance in Hz, damping ratio, gain
_SLOW_RATES_HZ = (15.0, 20.0, 25.0)


def copies(excerpt: Recording, context: str, rng: np.random.Generator) -> Iterator[Recording]:
    """The excerpt and two changed copies; for walking, two more on springs."""
    yield excerpt
    gravity = _gravity(excerpt)
    for loose in [False, False] + [True, True] * (context == "walking"):
        pace, vigour = _factor(_PACE, rng), _factor(_VIGOUR, rng)
        acc = vigour * (excerpt.acc - gravity)
        gyr = None if excerpt.gyr is None or rng.random() < 0.5 else vigour * excerpt.gyr
        if loose:
            acc = _on_a_spring(acc, excerpt.rate_hz, rng)
            gyr = None if gyr is None else _on_a_spring(gyr, excerpt.rate_hz, rng)
        has_gravity = excerpt.has_gravity and rng.random() < 0.7
        rate_hz = excerpt.rate_hz * pace
        copy = Recording(acc + has_gravity * gravity, rate_hz, gyr=gyr, has_gravity=has_gravity)
        if gyr is None and rng.random() < 0.2:
            acc, rate_hz = to_uniform(copy.time_s, copy.acc, rate_hz=rng.choice(_SLOW_RATES_HZ))
            copy = replace(copy, acc=acc, rate_hz=rate_hz)
        yield copy


def _factor(span: tuple[float, float], rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(*np.log(span))))


def _on_a_spring(values: FloatArray, rate_hz: float, rng: np.random.Generator) -> FloatArray:
    """As felt through an arm, a strap or loose cloth: each axis has its own gain and resonance."""
    frequency_hz = np.fft.rfftfreq(2 * len(values), 1 / rate_hz)[:, None]
    resonance_hz, damping, gain = (
        np.array([_factor(span, rng) for _ in range(3)]) for span in _SPRING
    )
    ratio = frequency_hz / resonance_hz
    response = gain * (1 + 2j * damping * ratio) / (1 - ratio**2 + 2j * damping * ratio)
    spectrum = np.fft.rfft(np.vstack([values, values[::-1]]), axis=0)
    return np.fft.irfft(response * spectrum, axis=0)[: len(values)]


def _gravity(excerpt: Recording) -> FloatArray:
    """The part of the acceleration that a phone would call gravity."""
    if not excerpt.has_gravity:
        return np.zeros(3)
    if "up" in excerpt.meta:
        return GRAVITY_M_S2 * excerpt.meta["up"]
    if excerpt.gyr is None:
        return GRAVITY_M_S2 * estimate_up(excerpt)
    return orientation(excerpt.gyr, excerpt.acc, excerpt.rate_hz).inv().apply([0, 0, GRAVITY_M_S2])
