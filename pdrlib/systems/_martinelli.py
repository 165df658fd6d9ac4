"""The system of Martinelli et al. (2018): steps, contexts, and lengths weighted by context."""

import copy
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._checks import check_positive, check_whole
from pdrlib._support._resample import interpolate, resample
from pdrlib._support._types import FloatArray
from pdrlib.context import RelevanceVectorClassifier
from pdrlib.features import labelled_windows, magnitude_features, sample_rows, step_features
from pdrlib.length import (
    ContextStepLength,
    context_weights,
    measured_stretches,
    weighted_step_lengths,
)
from pdrlib.recording import Recording, require_gravity, require_rate
from pdrlib.steps import detect_steps_cwt
from pdrlib.systems._live import LiveWalk
from pdrlib.systems._measured import segment_table, unmeasured_rows, without_free_slopes
from pdrlib.systems._signals import Sensor, shared_sensors
from pdrlib.systems._system import System, Walk, checked, listed

_SENSORS: tuple[Sensor, ...] = ("acc", "gyr", "mag")
_LEAST_HZ = 11.0  # the filters reach up to 5 Hz


class MartinelliPDR(System):
    """The system of Martinelli et al. (2018), from raw signal to distance, recorded or live.

    A wavelet transform finds the steps. A classifier gives each window of the signal a probability
    for each context, such as walking or going upstairs. Each context has its own formula for the
    length of a step, and the probabilities choose among those lengths or blend them.
    ``docs/martinelli.md`` describes the method and where it departs from the paper.

    Args:
        threshold: Lengths are blended where the second most probable context has at least this
            share of the top probability. 0.8 is the paper's weighted-context method (WC), and 1
            its highest-context method (HC). It can be changed without fitting again.
        classifier: A scikit-learn classifier with ``predict_proba``, which is given standardised
            features. By default, a ``RelevanceVectorClassifier``.
        step_detector: A function from a recording to step times in seconds.
        window_s: The length of a context window. Windows overlap by half.
        windows_each: The classifier is trained on at most this many windows from each person and
            context. ``None`` takes all.
        sensors: The sensors to use, of those that all the training recordings have.
        personal: Whether each training person has a constant ``k0`` of their own. A stranger gets
            the mean.
        fixed_lengths_m: The length of a step, by context, for contexts that have no measured
            distance in the training recordings.
        seed: Chooses the training windows.

    Attributes:
        contexts_: The contexts that it can recognise, which are those of the training labels.
        sensors_: The sensors that it was trained on.
        rate_hz_: The lowest rate among the training recordings. Any signal is resampled to it,
            since the paper's features depend on the rate.
        windows_: The features that the classifier was trained on.
        classifier_: The scaler and the classifier, fitted.
        segments_: The stretches of known length that the lengths were fitted on.
        lengths_: The fitted ``ContextStepLength``.
    """

    def __init__(
        self,
        *,
        threshold: float = 0.8,
        classifier: Any = None,
        step_detector: Callable[[Recording], ArrayLike] = detect_steps_cwt,
        window_s: float = 2.0,
        windows_each: int | None = 40,
        sensors: Sequence[str] = _SENSORS,
        personal: bool = True,
        fixed_lengths_m: Mapping[str, float] | None = None,
        seed: int = 0,
    ) -> None:
        self.threshold = threshold
        self.classifier = classifier
        self.step_detector = step_detector
        self.window_s = window_s
        self.windows_each = windows_each
        self.sensors = sensors
        self.personal = personal
        self.fixed_lengths_m = fixed_lengths_m
        self.seed = seed

    def fit(self, recordings: Iterable[Recording], y: None = None) -> Self:
        """Learn the contexts from ``truth.contexts``, and lengths from the measured stretches.

        A stretch is measured if it is in ``truth.marked`` or ``truth.contexts`` with a
        ``distance_m``. A total ``truth.distance_m`` is shared among the labelled stretches that
        have none, in proportion to their steps and to the usual length of a step there.
        """
        self._check_settings()
        given = listed(recordings)
        known = [each for each in given if each.truth.contexts or measured_stretches(each)]
        if not any(each.truth.contexts for each in known):
            raise ValueError("No recording has truth.contexts, so there is nothing to learn from.")
        if len(known) < len(given):
            unused = [each for each in given if each not in known]
            message = f"{len(unused)} recordings have no labels and are not used: {unused[0]!r}."
            warnings.warn(message, stacklevel=2)
        self.sensors_ = shared_sensors(self.sensors, _SENSORS, known)
        self.rate_hz_ = float(round(min(each.rate_hz for each in known)))
        known = [self._prepared(each) for each in known]

        self.windows_ = self._training_windows([each for each in known if each.truth.contexts])
        self.contexts_ = tuple(sorted(self.windows_.index.unique("context")))
        # The lengths come first, so that a context without one is refused before the slow fit.
        segments = segment_table(known, self._steps)
        fixed = unmeasured_rows(self.contexts_, segments, known, self.fixed_lengths_m or {})
        self._fit_lengths(segments, fixed)
        self._classifiers: dict[tuple[str, ...], Pipeline] = {}
        self.classifier_ = self._classifier_for(tuple(self.windows_.columns))
        return self

    def calibrated(self, recordings: Iterable[Recording], *, refit_slopes: bool = False) -> Self:
        """A copy that has a personal ``k0`` for each ``subject`` and context in these recordings.

        They need stretches of known length, as in ``fit``. The classifier stays as it is. So do
        ``k1`` and ``k2``, unless ``refit_slopes`` fits them again on these recordings together
        with the training ones, which is what the paper does. Stretches in a context that the
        system cannot recognise have no ``k0`` to set, and are passed over.
        """
        check_is_fitted(self, "classifier_")
        segments = segment_table(map(self._prepared, listed(recordings)), self._steps)
        if segments.empty:
            raise ValueError(
                "There is nothing to calibrate on: no step lies in a stretch of known length. "
                'Give the truth one, as in Truth(marked=(Segment(2, 30, "walking", 40),)).'
            )
        fitted = segments["context"].isin(list(self.lengths_.models_))
        if not fitted.any():
            raise ValueError(
                f"The system cannot be calibrated for {segments['context'].iloc[0]!r}: it was "
                f"fitted for {', '.join(self.contexts_)}."
            )
        segments = segments[fitted]
        system = copy.copy(self)
        if refit_slopes:
            system._fit_lengths(self.segments_, segments)
        else:
            system.lengths_ = self.lengths_.calibrated(segments, segments["distance_m"])
        return system

    def predict(self, recording: Recording) -> Walk:
        """The steps and the distance of one recording. Of its truth, nothing is read.

        If the system knows the recording's ``subject``, it uses that person's ``k0``. If the
        recording lacks one of ``sensors_``, a classifier is fitted, once, without that sensor.
        """
        check_is_fitted(self, "classifier_")
        self._warn_if_slower(checked(recording).rate_hz)
        signals = self._prepared(recording)
        if signals.duration_s < self.window_s:
            raise ValueError(f"{recording!r} is shorter than one window of {self.window_s:g} s.")
        features = magnitude_features(signals, window_s=self.window_s)
        chances = pd.DataFrame(self._probabilities(features), features.index, list(self.contexts_))
        by_context = self.lengths_.predict_by_context(self._steps(signals))[chances.columns]
        lengths_m = weighted_step_lengths(
            by_context, chances, threshold=self.threshold, window_s=self.window_s
        )
        at_steps = interpolate(
            by_context.index, chances.index + self.window_s / 2, chances.to_numpy()
        )
        contexts = chances.columns[at_steps.argmax(axis=1)].to_numpy()
        return Walk(pd.DataFrame({"context": contexts, "length_m": lengths_m}), chances, by_context)

    def stream(self, rate_hz: float, *, subject: str = "") -> LiveWalk:
        """Start a live walk, to push samples into at this rate. ``subject`` chooses the ``k0``."""
        check_is_fitted(self, "classifier_")
        check_positive("rate_hz", rate_hz)
        if rate_hz < _LEAST_HZ:
            raise ValueError(f"rate_hz must be at least {_LEAST_HZ:g}, not {rate_hz:g}.")
        self._warn_if_slower(rate_hz)
        return LiveWalk(copy.copy(self), rate_hz, subject)

    def _prepared(self, recording: Recording) -> Recording:
        """The recording as the system takes it, or an error if it cannot be a walker's."""
        require_gravity(recording)
        require_rate(recording, _LEAST_HZ, "Following steps")
        if not 4 < (mean := recording.magnitude().mean()) < 30:
            raise ValueError(
                f"The acceleration must be in m/s² and include gravity, so its magnitude should "
                f"average about 10, but in {recording!r} it averages {mean:.3g}."
            )
        return self._resampled(recording)

    def _resampled(self, recording: Recording, first_s: float = 0.0) -> Recording:
        """The recording from ``first_s`` on, with the system's sensors only, at its rate."""
        used = {s: getattr(recording, s) for s in self.sensors_ if s in recording.sensors}
        if recording.rate_hz != self.rate_hz_ and len(recording) > 1:
            samples = int((recording.duration_s - first_s) * self.rate_hz_ + 1e-6)
            clock_s = first_s + np.arange(max(samples, 1)) / self.rate_hz_
            used = {s: resample(recording.time_s, values, clock_s) for s, values in used.items()}
        return replace(
            recording,
            acc=used["acc"],
            rate_hz=self.rate_hz_,
            gyr=used.get("gyr"),
            mag=used.get("mag"),
        )

    def _steps(self, signals: Recording) -> pd.DataFrame:
        return step_features(signals, self.step_detector(signals))

    def _probabilities(self, features: pd.DataFrame) -> FloatArray:
        model = self._classifier_for(tuple(features.columns.tolist()))
        return model.predict_proba(features.to_numpy())

    def _classifier_for(self, columns: tuple[str, ...]) -> Pipeline:
        if columns not in self._classifiers:
            model = RelevanceVectorClassifier() if self.classifier is None else self.classifier
            # Numbers for labels, since not every classifier takes words.
            labels = pd.Index(self.contexts_).get_indexer(
                self.windows_.index.get_level_values("context")
            )
            self._classifiers[columns] = make_pipeline(StandardScaler(), clone(model)).fit(
                self.windows_[list(columns)].to_numpy(), labels
            )
        return self._classifiers[columns]

    def _training_windows(self, recordings: Sequence[Recording]) -> pd.DataFrame:
        windows = labelled_windows(recordings, magnitude_features, window_s=self.window_s)
        found = set(windows.index.unique("context"))
        labelled = {each.label for recording in recordings for each in recording.truth.contexts}
        if len(found) < 2:
            raise ValueError(
                f"Recognising contexts takes two or more, but only {found.pop()!r} is labelled for "
                f"a whole window of {self.window_s:g} s. Label some standing as 'stationary' too."
            )
        for context in sorted(labelled - found):
            warnings.warn(
                f"No stretch of {context!r} holds a whole window of {self.window_s:g} s, so that "
                "context will never be recognised.",
                stacklevel=3,
            )
        return sample_rows(windows, self.windows_each or len(windows), seed=self.seed)

    def _fit_lengths(self, *tables: pd.DataFrame) -> None:
        self.segments_ = pd.concat([table for table in tables if len(table)], ignore_index=True)
        table = without_free_slopes(self.segments_, personal=self.personal)
        self.lengths_ = ContextStepLength(personal=self.personal).fit(table, table["distance_m"])

    def _warn_if_slower(self, rate_hz: float) -> None:
        if rate_hz < 0.75 * self.rate_hz_:
            warnings.warn(
                f"The signal has {rate_hz:g} Hz, but the system was fitted at {self.rate_hz_:g} "
                "Hz. Detail that the classifier relies on is missing, so contexts may be wrong.",
                stacklevel=3,
            )

    def _check_settings(self) -> None:
        context_weights([1, 0], threshold=self.threshold)
        check_positive("window_s", self.window_s)
        if self.windows_each is not None:
            check_whole("windows_each", self.windows_each, 1)
        if self.classifier is not None and not hasattr(self.classifier, "predict_proba"):
            raise ValueError(f"classifier must have predict_proba, and {self.classifier} has not.")
        for context, length_m in (self.fixed_lengths_m or {}).items():
            if not 0 <= length_m < np.inf:
                raise ValueError(f"fixed_lengths_m[{context!r}] must be 0 or more, not {length_m}.")
