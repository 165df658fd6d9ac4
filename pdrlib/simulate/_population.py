"""How people move in each gait: a normal distribution that is fitted to real mean strides."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import as_file, files
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pdrlib._support._drafts import draft_of
from pdrlib._support._types import FloatArray
from pdrlib.simulate._measure import HARMONICS, SYMMETRIC, UP, MeanStride, Series, agreeing_signs

GAITS = ("stationary", "walking", "upstairs", "downstairs", "sideways", "running", "backward")
MOVING = GAITS[1:]
BORROWED = ("sideways", "backward")
"""Gaits that one real person has shown. People differ in them as they do in walking."""

_FORMAT = 1
# The traits of a gait: the logarithms of the cadence, of each channel's size and of its scatter
# from stride to stride, and then each channel's harmonics at a size of one.
_CADENCE, _SIZE, _SCATTER, _SHAPE = 0, slice(1, 7), slice(7, 13), slice(13, None)
_TRAITS = 13 + 2 * SYMMETRIC.size
_BORROWED_CORRELATION = 0.7
_LEFT = 1


class Wearer(NamedTuple):
    """One real person with a sensor in one place, and their mean stride in each gait."""

    dataset: str
    subject: str
    strides: Mapping[str, MeanStride]


@dataclass(frozen=True, eq=False)
class Population:
    """A person's traits are ``mean`` plus the sum of ``factors``, each times a normal number.

    Attributes:
        mean: Shape ``(MOVING, traits)``.
        factors: Shape ``(factors, MOVING, traits)``. Only the first changes the cadence of
            walking, and only the first two its vertical size.
        spectrum: The share of each harmonic in the scatter, shape ``(MOVING, 6, 16)``.
    """

    mean: FloatArray
    factors: FloatArray
    spectrum: FloatArray

    def draw(self, rng: np.random.Generator, quick: float, bouncy: float) -> dict[str, MeanStride]:
        """A new person, whose standard scores on the first two factors are given."""
        scores, others = rng.standard_normal((2, len(self.factors)))
        scores[:2] = quick, bouncy
        own = np.where(np.isin(MOVING, BORROWED), _BORROWED_CORRELATION, 1.0)
        scores = np.outer(scores, own) + np.outer(others, np.sqrt(1 - own**2))
        limit = 2.2 * np.linalg.norm(self.factors, axis=0)  # so that nobody is a freak
        traits = self.mean + np.clip(np.einsum("fg,fgt->gt", scores, self.factors), -limit, limit)
        return dict(zip(MOVING, map(_stride, traits, self.spectrum), strict=True))

    def summary(self) -> pd.DataFrame:
        """Cadence and vertical size of the typical person, and how much people differ in them."""
        spread = 100 * np.linalg.norm(self.factors, axis=0)
        columns = {
            "cadence (Hz)": np.exp(self.mean[:, _CADENCE]),
            "cadence between people (%)": spread[:, _CADENCE],
            "vertical (m/s²)": np.exp(self.mean[:, _SIZE][:, UP]),
            "vertical between people (%)": spread[:, _SIZE][:, UP],
            "vertical between strides (m/s²)": np.exp(self.mean[:, _SCATTER][:, UP]),
        }
        return pd.DataFrame(columns, index=list(MOVING))

    def save(self, path: Path) -> None:
        """Write a NumPy archive. Three digits are more than the measurements support."""
        with draft_of(path) as draft, draft.open("wb") as file:
            arrays = {name: values.astype(np.float16) for name, values in vars(self).items()}
            np.savez_compressed(file, allow_pickle=False, format=_FORMAT, **arrays)

    @classmethod
    def load(cls, path: Path) -> "Population":
        """Read what ``save`` wrote."""
        with np.load(path) as stored:
            if stored.get("format") != _FORMAT:
                raise ValueError(f"{path} does not hold fitted gaits of format {_FORMAT}.")
            return cls(*(stored[name].astype(float) for name in ("mean", "factors", "spectrum")))


@cache
def shipped_population() -> Population:
    """The population that ``pdrlib fit-gaits`` wrote into the package."""
    with as_file(files("pdrlib.simulate") / "gaits.npz") as path:
        return Population.load(path)


def fit_population(people: Sequence[Wearer], turned: Sequence[Wearer]) -> Population:
    """The mean and covariance of the traits of ``people``; ``turned`` adds the ``BORROWED`` gaits.

    Each person counts once, however often they wore a sensor. People are compared within their own
    data set, so that another staircase or sensor is not taken for another person.
    """
    traits, spectra = _traits(people)
    who = pd.Series([(wearer.dataset, wearer.subject) for wearer in people])
    weight = 1 / who.map(who.value_counts()).to_numpy()
    mean, spectrum = _mean(traits, weight), _mean(spectra, weight)

    factors, freedom = np.zeros_like(traits), np.zeros_like(mean)
    sets = np.array([wearer.dataset for wearer in people])
    for name in np.unique(sets):
        rows = sets == name
        factors[rows] = np.nan_to_num(traits[rows] - _mean(traits[rows], weight[rows]))
        freedom += np.maximum(np.tensordot(weight[rows], np.isfinite(traits[rows]), 1) - 1, 0)
    factors *= np.sqrt(weight)[:, None, None] / np.sqrt(np.maximum(freedom, 1))

    walking = MOVING.index("walking")
    traits, spectra = _traits(turned)
    alike = np.ones(len(turned))
    for gait in map(MOVING.index, BORROWED):
        # Sizes and cadence are taken relative to the same person's walking with the same sensor.
        mean[gait] = mean[walking] + _mean(traits[:, gait] - traits[:, walking], alike)
        mean[gait, _SHAPE] = _mean(traits[:, gait, _SHAPE], alike)
        spectrum[gait] = _mean(spectra[:, gait], alike)
        factors[:, gait] = factors[:, walking]
    known = np.isfinite(mean[:, : _SHAPE.start]).all(axis=1)
    if not known.all():
        raise ValueError(f"Nobody was measured with a gyroscope in {MOVING[known.argmin()]!r}.")

    # Turning the factors among themselves leaves their covariance as it is.
    turn, leading = np.linalg.qr(factors[:, walking, [_CADENCE, _SIZE.start + UP]], "complete")
    turn[:, :2] *= np.sign(np.diag(leading))
    return Population(
        np.nan_to_num(mean), np.tensordot(turn.T, factors, 1), np.nan_to_num(spectrum)
    )


def _traits(people: Sequence[Wearer]) -> tuple[FloatArray, FloatArray]:
    """The traits and the spectrum of the scatter, by wearer and gait. What is unknown is NaN."""
    traits = np.full((len(people), len(MOVING), _TRAITS), np.nan)
    harmonics = np.full((*traits.shape[:2], *SYMMETRIC.shape), complex(np.nan, np.nan))
    variance = np.full(harmonics.shape, np.nan)
    for i, wearer in enumerate(people):
        for gait, stride in wearer.strides.items():
            at = i, MOVING.index(gait)
            traits[at][_CADENCE] = np.log(stride.cadence_hz)
            harmonics[at], variance[at] = stride.harmonics, stride.variance
    size, scatter = _rms(abs(harmonics) ** 2), _rms(variance)
    traits[..., _SIZE], traits[..., _SCATTER] = np.log(size), np.log(scatter)
    harmonics *= 1 / size[..., None]
    shapes = _aligned(harmonics)
    traits[..., _SHAPE] = shapes.reshape(*traits.shape[:2], -1).view(float)
    return traits, variance / (2 * scatter[..., None] ** 2)


def _stride(traits: FloatArray, spectrum: FloatArray) -> MeanStride:
    shape: Series = traits[_SHAPE].copy().view(complex).reshape(SYMMETRIC.shape)
    shape *= (np.exp(traits[_SIZE]) / _rms(shape.real**2 + shape.imag**2))[:, None]
    scatter = np.exp(traits[_SCATTER]) / _rms(spectrum)
    cadence_hz = float(np.exp(traits[_CADENCE]))
    return MeanStride(cadence_hz, shape, spectrum * scatter[:, None] ** 2)


def _aligned(shapes: Series) -> Series:
    """Begin every stride with the left foot, and mirror those whose sensor is on the other hip."""
    odd = HARMONICS % 2 == 1
    for gait in shapes.swapaxes(0, 1):
        signs = agreeing_signs(gait * (SYMMETRIC & odd))
        # On the left foot, the body is pushed to the right.
        signs *= np.copysign(1.0, np.nansum(signs * gait[:, _LEFT, 0].imag))
        gait[..., odd] *= signs[:, None, None]
    shapes[..., ~SYMMETRIC] *= agreeing_signs(shapes * ~SYMMETRIC)[:, None, None]
    return shapes


def _rms(squares: FloatArray) -> FloatArray:
    """The root mean square of a wave, from the squared amplitudes of its known harmonics."""
    return np.where(np.isnan(squares[..., 0]), np.nan, np.sqrt(np.nansum(squares, axis=-1) / 2))


def _mean(values: FloatArray, weight: FloatArray) -> FloatArray:
    """The weighted mean over the first axis of what is known, or NaN."""
    total = np.tensordot(weight, np.isfinite(values), 1)
    return np.tensordot(weight, np.nan_to_num(values), 1) / np.where(total > 0, total, np.nan)
