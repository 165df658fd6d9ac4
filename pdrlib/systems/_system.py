"""What all systems share: the answer that they give, their score, and checks on their input."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

from pdrlib._support._spans import LONE_STEP_S, MAX_STRIDE_S, durations_s
from pdrlib._support._types import FloatArray
from pdrlib.recording import Recording


@dataclass(frozen=True, eq=False, repr=False)
class Walk:
    """What a system found in one recording. Times are seconds from the first sample.

    Attributes:
        step_table: One row per step, indexed by ``time_s``, with its ``context`` and ``length_m``.
            A system that measures strides gives each two rows, of half its length.
        probabilities: One row per window, indexed by its start, and one column per context.
            ``None`` if the system has no such windows.
        lengths_by_context_m: The length that each step would have in each context, or ``None``.
        unit: What a row of ``step_table`` is: ``"step"``, or ``"window"`` from a system that
            measures distance without finding steps.
    """

    step_table: pd.DataFrame
    probabilities: pd.DataFrame | None = None
    lengths_by_context_m: pd.DataFrame | None = None
    unit: str = "step"

    def __repr__(self) -> str:
        return f"<Walk: {self.steps} {self.unit}s, {self.distance_m:.1f} m>"

    @property
    def distance_m(self) -> float:
        """The horizontal distance, which is the sum of the steps' lengths."""
        return float(self.step_table["length_m"].sum())

    @property
    def steps(self) -> int:
        """The number of rows of ``step_table``."""
        return len(self.step_table)

    @property
    def step_times_s(self) -> FloatArray:
        """The time of each step."""
        return self.step_table.index.to_numpy(dtype=float)


class System(BaseEstimator):
    """An estimator that is fitted on recordings with their truth, and predicts a ``Walk``."""

    def predict(self, recording: Recording) -> Walk:
        """The steps and the distance of one recording."""
        raise NotImplementedError

    def score(self, recordings: Iterable[Recording], y: None = None) -> float:
        """Minus the %RMSE of the distance, over the recordings that have a true distance.

        The sign makes a higher score better, as scikit-learn's searches expect. Where the truth
        covers only ``annotated_s``, only the steps that end in that span count.
        """
        ratios = [
            _scored_m(self.predict(*sensors), sensors[0]) / true_m
            for sensors in self._walks(recordings)
            if (true_m := sensors[0].truth.distance_m)
        ]
        if not ratios:
            raise ValueError("There is nothing to score: no recording has a truth.distance_m.")
        return -100 * float(np.sqrt(np.mean((np.array(ratios) - 1) ** 2)))

    def _walks(self, recordings: Iterable[Recording]) -> list[tuple[Recording, ...]]:
        """The arguments of ``predict`` for each walk. The first holds the truth."""
        return [(recording,) for recording in listed(recordings)]


def _scored_m(walk: Walk, recording: Recording) -> float:
    first_s, last_s = recording.truth.annotated_s or (-np.inf, np.inf)
    inside = (walk.step_times_s > first_s) & (walk.step_times_s <= last_s)
    return float(walk.step_table.loc[inside, "length_m"].sum())


def walk_of_strides(
    strides: pd.DataFrame, ends_s: FloatArray, middles_s: FloatArray | None = None
) -> Walk:
    """Two steps for each row of ``strides``, each with half of every length.

    The first step ends at ``middles_s``. A sensor on one foot does not feel the other foot land,
    so by default that is taken to happen halfway through the stride.
    """
    if middles_s is None:
        lasts_s = durations_s(ends_s, MAX_STRIDE_S, lone_s=2 * LONE_STEP_S)
        middles_s = ends_s - np.minimum(lasts_s, ends_s) / 2
    numbers = np.arange(len(strides)).repeat(2)
    steps = strides.iloc[numbers].assign(stride=numbers)
    steps[[name for name in steps if name.endswith("_m")]] /= 2
    times_s = np.column_stack([middles_s, ends_s]).ravel()
    return Walk(steps.set_axis(pd.Index(times_s, name="time_s")))


def listed(recordings: Iterable[Recording] | Recording) -> list[Recording]:
    """One or more recordings as a list, or an error that says what was given instead."""
    found = [recordings] if isinstance(recordings, Recording) else list(recordings)
    if not found:
        raise ValueError("There are no recordings.")
    return [checked(recording) for recording in found]


def checked(recording: object) -> Recording:
    """The argument, which must be one recording."""
    if not isinstance(recording, Recording):
        raise TypeError(
            f"Expected a Recording, such as pdrlib.read(path) gives, not a "
            f"{type(recording).__name__}."
        )
    return recording
