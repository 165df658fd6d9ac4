"""Martinelli's system on samples that are still arriving."""

import math
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._types import FloatArray
from pdrlib.features import magnitude_features
from pdrlib.length import DistanceTracker, context_weights
from pdrlib.recording import Recording

if TYPE_CHECKING:
    from pdrlib.systems._martinelli import MartinelliPDR

# The filters run both ways and the wavelet is a second wide, so an epoch is computed with this
# much signal after its end, and before its window's start.
_AHEAD_S = 1.5
_BEHIND_S = 3.0
# Two epochs may place one step this far apart.
_SAME_STEP_S = 0.1


class LiveWalk:
    """A walk in progress, which takes raw samples. ``MartinelliPDR.stream`` starts one.

    Time is cut into epochs of half a window. The work for an epoch is done on a fixed stretch of
    samples around it, so the result does not depend on how the samples were divided into chunks.
    Only the last few seconds of signal are kept.

    Attributes:
        provisional_m: The distance up to ``epoch_s``. The newest epoch has had one window's vote.
        final_m: The distance up to the epoch before, which no later sample will change.
        epoch_s: The end of the newest epoch, in seconds from the first sample.
        context: The most probable context of the newest window, or ``None`` before the first.
        steps: The number of steps so far.
        delay_s: How long after its end an epoch enters ``provisional_m``. It enters ``final_m``
            one epoch later.
    """

    def __init__(self, system: "MartinelliPDR", rate_hz: float, subject: str) -> None:
        self.provisional_m = self.final_m = self.epoch_s = 0.0
        self.context: str | None = None
        self.steps = 0
        self.delay_s = _AHEAD_S
        self._system, self._rate_hz, self._subject = system, rate_hz, subject
        self._tracker = DistanceTracker(threshold=system.threshold)
        self._hop_s = system.window_s / 2
        self._sensors: tuple[str, ...] = ()
        self._kept: list[FloatArray] = []  # chunks of shape (samples, sensors, 3)
        self._dropped = self._pushed = self._epochs = 0
        self._last_step_s = -math.inf
        self._chances: FloatArray | None = None
        self._closed = False

    def __repr__(self) -> str:
        return f"<LiveWalk at {self.epoch_s:g} s: {self.steps} steps, {self.provisional_m:.1f} m>"

    def push(
        self, acc: ArrayLike, gyr: ArrayLike | None = None, mag: ArrayLike | None = None
    ) -> float:
        """Add samples, and return ``provisional_m``.

        Each argument has the shape ``(samples, 3)``, or ``(3,)`` for one sample, in the units of a
        ``Recording``. Every push must give the same sensors. One that is refused changes nothing.
        """
        if self._closed:
            raise ValueError("This walk is closed. Start another with system.stream(rate_hz).")
        given = {"acc": acc, "gyr": gyr, "mag": mag}
        arrays = {s: np.atleast_2d(values) for s, values in given.items() if values is not None}
        if not any(values.size for values in arrays.values()):
            return self.provisional_m
        chunk = Recording(
            arrays["acc"], self._rate_hz, gyr=arrays.get("gyr"), mag=arrays.get("mag")
        )
        if self._sensors not in ((), chunk.sensors):
            raise ValueError(
                f"Every push must give the same sensors: the first gave "
                f"{', '.join(self._sensors)}, and this one {', '.join(chunk.sensors)}."
            )
        if not self._epochs and self._pushed + len(chunk) >= self._needed():
            # The unit is judged once, on the first seconds, so that a jolt cannot end a walk.
            start = np.concatenate([*(kept[:, 0] for kept in self._kept), chunk.acc])
            self._system._prepared(Recording(start[: self._needed()], self._rate_hz))
        self._sensors = chunk.sensors
        self._kept.append(np.stack([getattr(chunk, sensor) for sensor in self._sensors], axis=1))
        self._pushed += len(chunk)
        if self._pushed >= self._needed():
            self._kept = [np.concatenate(self._kept)]
            while self._pushed >= self._needed():
                self._advance()
            self._kept = [self._kept[0].copy()]  # a view would keep all of a long chunk alive
        return self.provisional_m

    def close(self) -> float:
        """End the walk, count what is left, and return the whole distance.

        After this, ``provisional_m`` and ``final_m`` are equal.
        """
        duration_s = self._pushed / self._rate_hz
        if not self._closed and duration_s >= self._system.window_s:
            self._kept = [np.concatenate(self._kept)]
            while (self._epochs + 1) * self._hop_s <= duration_s + 1e-9:
                self._advance()
            assert self._chances is not None  # a whole window has ended
            weights = context_weights(self._chances, threshold=self._system.threshold)
            self.provisional_m += float(self._new_distances_m(*self._stretch(), math.inf) @ weights)
            self.final_m, self.epoch_s = self.provisional_m, duration_s
        elif not self._closed and self._pushed:
            message = f"The walk is shorter than one window of {self._system.window_s:g} s."
            warnings.warn(f"{message} No distance was counted.", stacklevel=2)
        self._closed, self._kept = True, []
        return self.final_m

    def _needed(self) -> int:
        """How many samples must have arrived before the next epoch can be computed."""
        return math.ceil(((self._epochs + 1) * self._hop_s + _AHEAD_S) * self._rate_hz - 1e-6)

    def _advance(self) -> None:
        signals, start_s = self._stretch()
        end_s = (self._epochs + 1) * self._hop_s
        distances_m = self._new_distances_m(signals, start_s, end_s)
        if self._epochs:
            self._chances = self._window_chances(signals, end_s - start_s)
            self.context = self._system.contexts_[int(self._chances.argmax())]
        self.provisional_m = self._tracker.update(distances_m, self._chances)
        self.final_m, self.epoch_s = self._tracker.final_m, end_s
        self._epochs += 1

    def _stretch(self) -> tuple[Recording, float]:
        """The signal around the next epoch, and the time at which it starts. Older samples go."""
        # Starting on one of the wavelet's half windows makes it cut the signal as predict does.
        grid_s = round(self._system.rate_hz_ / 2) / self._system.rate_hz_
        start_s = max(0.0, ((self._epochs - 1) * self._hop_s - _BEHIND_S) // grid_s * grid_s)
        first = math.floor(start_s * self._rate_hz + 1e-6)
        self._kept, self._dropped = [self._kept[0][first - self._dropped :]], first
        samples = self._kept[0][: self._needed() - first]
        signals = dict(zip(self._sensors, samples.swapaxes(0, 1), strict=True))
        raw = Recording(rate_hz=self._rate_hz, subject=self._subject, **signals)
        return self._system._resampled(raw, start_s - first / self._rate_hz), start_s

    def _new_distances_m(self, signals: Recording, start_s: float, end_s: float) -> FloatArray:
        """The distance in each context, over the steps up to ``end_s`` that are not counted yet."""
        steps = self._system._steps(signals)
        times_s = start_s + steps.index.to_numpy()
        after_s = max(self._last_step_s + _SAME_STEP_S, self.epoch_s - _SAME_STEP_S)
        new = (times_s > after_s) & (times_s <= end_s)
        if not new.any():
            return np.zeros(len(self._system.contexts_))
        self.steps += int(new.sum())
        self._last_step_s = times_s[new][-1]
        lengths_m = self._system.lengths_.predict_by_context(steps)
        order = [lengths_m.columns.get_loc(context) for context in self._system.contexts_]
        return lengths_m.to_numpy()[new].sum(axis=0)[order]

    def _window_chances(self, signals: Recording, end_s: float) -> FloatArray:
        """The probabilities of the window that ends at ``end_s`` of the stretch."""
        # One window earlier too, if there is one, so that the low-pass filter has settled.
        row = int(self._epochs > 1)
        first = max(0, round((end_s - (2 + row) * self._hop_s) * signals.rate_hz))
        tail = {sensor: getattr(signals, sensor)[first:] for sensor in signals.sensors}
        features = magnitude_features(replace(signals, **tail), window_s=self._system.window_s)
        chances = self._system._probabilities(features)
        return chances[min(row, len(chances) - 1)]
