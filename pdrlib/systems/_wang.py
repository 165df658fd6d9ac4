"""The system of Wang et al. (2019): walk detection, carrying modes, and a stack for each mode."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.dummy import DummyClassifier
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._checks import check_positive, check_whole
from pdrlib._support._spans import MAX_SCORED_STEP_S, checked_step_times
from pdrlib._support._types import FloatArray
from pdrlib.context import StackedClassifier, WalkDetector
from pdrlib.features import detected_strides, sample_rows, stride_features, walk_features
from pdrlib.length import PerModeLength, StackedLength
from pdrlib.recording import Recording
from pdrlib.steps import detect_steps_cwt
from pdrlib.systems._labels import (
    covered_m,
    groups_for,
    has_timed_distance,
    modes_at,
    usable_rows,
)
from pdrlib.systems._signals import Sensor, shared_sensors, signals_of
from pdrlib.systems._system import System, Walk, listed, walk_of_strides

_SENSORS: tuple[Sensor, ...] = ("acc", "gyr", "mag")
_LEAST_HZ = 11.0  # the step detector's filter reaches up to 5 Hz
# Without labelled contexts, a window is standing below the one speed, and walking above the other.
_STANDING_M_S, _WALKING_M_S = 0.1, 0.4


class WangPDR(System):
    """The system of Wang et al. (2019), from a phone that is carried in any way to distance.

    A walk detector decides when the person is walking, and only strides at those times count. A
    classifier recognises each stride's carrying mode, and that mode's regressor gives its length.

    It departs from the paper in these ways, which ``docs/carrying-modes.md`` explains:

    - The paper does not say how the phone finds strides. Here they are detected steps, two at a
      time, in training too. The odd step that may end a bout is lost.
    - The paper works in real time, and this needs the whole recording. Its filters run forwards
      and backwards, and the walk detector's window reaches past the stride.
    - The walk detector's thresholds are fitted, and the settings of the stacks are our own.

    Args:
        gate: Whether the walk detector is used. Without it, every detected stride counts.
        walk_detector: A classifier for ``walk_features``. By default, a ``WalkDetector``.
        step_detector: A function from a recording to step times in seconds.
        classifier: Gives the mode from ``stride_features``. By default, a ``StackedClassifier``.
        regressor: Gives the length from ``stride_features``; each mode has a copy. By default, a
            ``StackedLength``.
        window_s: The length of the walk detector's windows, which overlap by half.
        strides_each: Train on at most this many strides from each recording and mode. ``None``
            takes all.
        sensors: The sensors to use, of those that all the training recordings have. Only the walk
            detector reads the magnetometer, which is of no use to it in the open air.
        seed: Chooses the training strides, and fixes the default classifier and regressor.

    Attributes:
        sensors_: The sensors that it was trained on, all of which ``predict`` needs.
        modes_: The carrying modes that it can recognise.
        walk_detector_: The fitted walk detector, or ``None`` without the gate.
        classifier_: The fitted classifier.
        lengths_: The fitted ``PerModeLength``.
    """

    def __init__(
        self,
        *,
        gate: bool = True,
        walk_detector: Any = None,
        step_detector: Callable[[Recording], ArrayLike] = detect_steps_cwt,
        classifier: Any = None,
        regressor: Any = None,
        window_s: float = 2.0,
        strides_each: int | None = None,
        sensors: Sequence[str] = _SENSORS,
        seed: int = 0,
    ) -> None:
        self.gate = gate
        self.walk_detector = walk_detector
        self.step_detector = step_detector
        self.classifier = classifier
        self.regressor = regressor
        self.window_s = window_s
        self.strides_each = strides_each
        self.sensors = sensors
        self.seed = seed

    def fit(self, recordings: Iterable[Recording], y: None = None) -> Self:
        """Learn to detect walking, to recognise the modes, and each mode's stride lengths.

        The walk detector needs some standing, in ``truth.contexts`` or in a truth that says when
        the distance was covered. Modes come from ``truth.modes``, or else the ``placement``. A
        stride's length is the true distance covered during it, or else an equal share of a
        measured distance.
        """
        check_positive("window_s", self.window_s)
        if self.strides_each is not None:
            check_whole("strides_each", self.strides_each, 1)
        given = listed(recordings)
        self.sensors_ = shared_sensors(self.sensors, _SENSORS, given)
        if not self.gate:
            self.sensors_ = tuple(sensor for sensor in self.sensors_ if sensor != "mag")
        features, labels = self._training_strides(given)
        self.walk_detector_ = self._fitted_gate(given) if self.gate else None

        modes = labels["mode"].to_numpy(dtype=str)
        self.modes_ = tuple(np.unique(modes).tolist())
        model = StackedClassifier(seed=self.seed) if self.classifier is None else self.classifier
        model = clone(model) if len(self.modes_) > 1 else DummyClassifier()
        self.classifier_ = model.fit(features, modes, **groups_for(model, labels))
        model = StackedLength(seed=self.seed) if self.regressor is None else self.regressor
        self.lengths_ = PerModeLength(model).fit(
            features, labels["length_m"], modes, **groups_for(model, labels)
        )
        return self

    def predict(self, recording: Recording) -> Walk:
        """The steps and the distance of one recording. Its truth and placement are not read.

        Each stride is two rows of the step table, which share a ``stride`` number and a ``mode``.
        """
        check_is_fitted(self, "lengths_")
        signals = self._signals(recording)
        steps_s, spans_s, features = self._strides(signals)
        if self.walk_detector_ is not None and len(spans_s):
            windows = self._windows(signals)
            starts_s = spans_s.mean(axis=1) - self.window_s / 2
            nearest = windows.index.get_indexer(starts_s, method="nearest")
            walking = np.asarray(self.walk_detector_.predict(windows), dtype=bool)[nearest]
            spans_s, features = spans_s[walking], features[walking]
        modes, lengths_m = np.empty(0, dtype=str), np.empty(0)
        if len(spans_s):
            modes = self.classifier_.predict(features)
            lengths_m = np.maximum(self.lengths_.predict(features, modes), 0)
        found = pd.DataFrame({"context": "walking", "length_m": lengths_m, "mode": modes})
        ends_s = spans_s[:, 1]
        return walk_of_strides(found, ends_s, steps_s[np.searchsorted(steps_s, ends_s) - 1])

    def _signals(self, recording: Recording) -> Recording:
        return signals_of(recording, self.sensors_, least_hz=_LEAST_HZ, least_s=self.window_s)

    def _strides(self, signals: Recording) -> tuple[FloatArray, FloatArray, pd.DataFrame]:
        """The times of the steps, and the span and the features of each stride."""
        steps_s = checked_step_times(self.step_detector(signals), signals.duration_s)
        if not (np.diff(steps_s) <= MAX_SCORED_STEP_S).any():
            return steps_s, np.empty((0, 2)), pd.DataFrame()
        table = detected_strides(
            [signals], stride_features, detect=lambda _: steps_s, max_step_s=MAX_SCORED_STEP_S
        )
        spans_s = table.index.to_frame()[["start_s", "end_s"]].to_numpy()
        return steps_s, spans_s, table.reset_index(drop=True)

    def _windows(self, signals: Recording) -> pd.DataFrame:
        """``walk_features`` of the sensors that there are."""
        blank = np.zeros_like(signals.acc)
        absent: dict[str, Any] = {s: blank for s in _SENSORS if s not in self.sensors_}
        table = walk_features(replace(signals, **absent), window_s=self.window_s)
        return table[[name for name in table if name.startswith(self.sensors_)]]

    def _training_strides(self, given: Sequence[Recording]) -> tuple[pd.DataFrame, pd.DataFrame]:
        tables, parts = [], []
        for number, recording in enumerate(given):
            _, spans_s, table = self._strides(self._signals(recording))
            middle_s = spans_s.mean(axis=1)
            # Strides that are found while the person stands are for the gate to remove.
            moving = recording.truth.context_at(middle_s) != "stationary"
            spans_s, middle_s = spans_s[moving], middle_s[moving]
            about = {
                "length_m": covered_m(recording, spans_s, spans_s),
                "mode": modes_at(recording, middle_s),
                "subject": recording.subject,
                "recording": f"Recording {number + 1}, {recording!r},",
            }
            tables.append(table.loc[moving])
            parts.append(pd.DataFrame(about))
        labels = usable_rows(pd.concat(parts, ignore_index=True), "stride")
        at_most = self.strides_each or len(labels)
        labels = sample_rows(labels, at_most, by=["recording", "mode"], seed=self.seed)
        labels = usable_rows(labels, "stride")
        return pd.concat(filter(len, tables), ignore_index=True).loc[labels.index], labels

    def _fitted_gate(self, given: Sequence[Recording]) -> Any:
        tables = [self._windows(self._signals(recording)) for recording in given]
        states = [
            _true_walking(recording, table.index.to_numpy(), self.window_s)
            for recording, table in zip(given, tables, strict=True)
        ]
        walking = np.concatenate(states)
        for state, name in enumerate(("standing", "walking")):
            if state not in walking:
                raise ValueError(
                    f"The walk detector learns from both standing and walking, but no window of "
                    f"{self.window_s:g} s is known to be {name}. Label both in truth.contexts, or "
                    "pass gate=False to count every stride."
                )
        known = ~np.isnan(walking)
        model = WalkDetector() if self.walk_detector is None else clone(self.walk_detector)
        return model.fit(pd.concat(tables)[known], walking[known] == 1)


def _true_walking(recording: Recording, starts_s: FloatArray, window_s: float) -> FloatArray:
    """1 for each window of walking, 0 for standing, and NaN where it is mixed or unknown."""
    truth = recording.truth
    if truth.contexts:
        contexts = truth.context_at(starts_s[:, None] + window_s * np.linspace(0, 0.999, 9))
        still = contexts == "stationary"
        return np.select(
            [still.all(axis=1), (~still & (contexts != "")).all(axis=1)], [0, 1], np.nan
        )
    if not has_timed_distance(truth):
        return np.full(len(starts_s), np.nan)
    spans_s = np.column_stack([starts_s, starts_s + window_s])
    speeds_m_s = covered_m(recording, spans_s, spans_s) / window_s
    return np.select([speeds_m_s < _STANDING_M_S, speeds_m_s > _WALKING_M_S], [0, 1], np.nan)
