"""StepNet (Klein and Asraf, 2020): the phone's location, and a network that gives the distance."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.linear_model import RidgeCV
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._checks import check_choice, check_positive, check_whole
from pdrlib._support._spans import MAX_SCORED_STEP_S, checked_step_times
from pdrlib._support._types import FloatArray
from pdrlib.features import raw_windows, step_spans_s, step_statistics
from pdrlib.length import RegressedGainLength
from pdrlib.recording import Recording
from pdrlib.steps import detect_steps_peaks
from pdrlib.systems._labels import covered_m, groups_for, modes_at, usable_rows
from pdrlib.systems._signals import Sensor, on_clock, shared_sensors, signals_of
from pdrlib.systems._system import System, Walk, listed

_SENSORS: tuple[Sensor, ...] = ("acc", "gyr")
_LEAST_HZ = 11.0  # the step detector's filter reaches up to 5 Hz
_METHODS = ("distance", "step_length", "gain")
_FEATURE_SETS = {"fs1": "acc_norm_", "fs2": "acc_", "fs3": "", "selected": "acc_"}
_TRAINING_OVERLAP = 0.75  # so that the windows start at every phase of a step


class StepNetPDR(System):
    """StepNet (Klein and Asraf, 2020), from a phone to distance. It needs the ``deep`` extra.

    One network recognises the phone's location, such as a pocket. A second gives the distance, by
    one of the paper's three methods. The paper assumes that the person is walking, so the
    ``"distance"`` method gives nothing for standing only if it was trained on some.

    It departs from the paper in these ways, which ``docs/networks.md`` explains:

    - The paper does not say how the location enters the second network. The ``"distance"`` method
      reads its probabilities as extra channels, and the others have a network for each location.
    - The paper works step by step, and this takes a whole recording. The step detector's filter
      runs forwards and backwards, as does the one that lowers a higher sample rate.
    - Features are selected anew on the training steps, and the training settings are our own.

    Args:
        method: ``"distance"`` regresses the distance covered in each window of raw signal, and is
            the paper's best. ``"step_length"`` regresses the length of each step from its
            features, and ``"gain"`` the gain of Weinberg's formula.
        features: For the last two methods: ``"fs1"``, ``"fs2"``, ``"fs3"``, or ``"selected"`` for
            the few of FS2 that a ridge regression weights most. By default, as in the paper's
            Table 7: ``"selected"`` for the step length and ``"fs3"`` for the gain.
        classifier: Gives the location from a window. By default, a ``CnnLstmClassifier``.
        regressor: By default, a ``ResNetRegressor`` for windows, and CNN2 for steps.
        step_detector: A function from a recording to step times in seconds. By default, peaks
            over 0.5 m/s² that are 0.3 s apart or more.
        window_s: The length of a window.
        train_rows: Each network is trained on at most this many windows or steps. ``None`` takes
            all.
        sensors: The sensors to use, of those that all the training recordings have.
        seed: Chooses the training rows, and fixes the default networks.

    Attributes:
        sensors_: The sensors that it was trained on, all of which ``predict`` needs.
        rate_hz_: The lowest rate among the training recordings. Any signal is resampled to it.
        modes_: The locations that it can recognise.
        classifier_: The fitted classifier, or ``None`` if there is only one location.
        regressors_: The fitted regressor of each location. With ``"distance"`` they share one.
        features_: The columns of ``step_statistics`` that each location's regressor reads.
    """

    def __init__(
        self,
        *,
        method: str = "distance",
        features: str | None = None,
        classifier: Any = None,
        regressor: Any = None,
        step_detector: Callable[[Recording], ArrayLike] | None = None,
        window_s: float = 0.5,
        train_rows: int | None = 6000,
        sensors: Sequence[str] = _SENSORS,
        seed: int = 0,
    ) -> None:
        self.method = method
        self.features = features
        self.classifier = classifier
        self.regressor = regressor
        self.step_detector = step_detector
        self.window_s = window_s
        self.train_rows = train_rows
        self.sensors = sensors
        self.seed = seed

    def fit(self, recordings: Iterable[Recording], y: None = None) -> Self:
        """Learn the locations from ``truth.modes`` or the ``placement``, and then the distances.

        The label of a window or step is the true distance covered during it. If only totals were
        measured, each is first shared equally among the steps that are detected in it.
        """
        self._check_settings()
        classifier, regressor = self._networks()
        given = listed(recordings)
        self.sensors_ = shared_sensors(self.sensors, _SENSORS, given)
        self.rate_hz_ = float(round(min(each.rate_hz for each in given)))
        signals = [self._signals(each) for each in given]
        steps_s = [self._steps_s(each) for each in signals]

        cuts, spans_s = zip(*(self._windows(s, _TRAINING_OVERLAP) for s in signals), strict=True)
        labels = self._labels(given, spans_s, steps_s, "window")
        windows = np.concatenate(cuts)[labels.index]
        self.modes_ = tuple(sorted(set(labels["mode"])))
        self.classifier_ = None
        if len(self.modes_) > 1:
            modes = labels["mode"].to_numpy(dtype=str)
            self.classifier_ = classifier.fit(windows, modes, **groups_for(classifier, labels))

        self.features_: dict[str, list[str]] = {}
        if self.method == "distance":
            images = _with_location(windows, self._chances(windows))
            regressor.fit(images, labels["length_m"], **groups_for(regressor, labels))
            self.regressors_ = dict.fromkeys(self.modes_, regressor)
            return self
        labels = self._labels(given, steps_s, steps_s, "step")
        if absent := sorted(set(self.modes_) - set(labels["mode"])):
            raise ValueError(f"No step of known length was found for {absent[0]!r}.")
        table = pd.concat(map(step_statistics, signals, steps_s), ignore_index=True)
        self.regressors_ = {
            mode: self._step_model(mode, regressor, table.loc[own.index], own)
            for mode, own in labels.groupby("mode")
        }
        return self

    def predict(self, recording: Recording) -> Walk:
        """The distance of one recording. Its truth and placement are not read.

        The step table has the recognised location as ``mode``. The ``"distance"`` method finds no
        steps, so its rows are windows, each at the time when it ends.
        """
        check_is_fitted(self, "regressors_")
        signals = self._signals(recording)
        if recording.rate_hz < 0.75 * self.rate_hz_:
            warnings.warn(
                f"{recording!r} is slower than the {self.rate_hz_:g} Hz that the system was "
                "fitted at. Detail that the networks rely on is missing.",
                stacklevel=2,
            )
        windows, spans_s = self._windows(signals, 0.0)
        chances = self._chances(windows)
        modes = np.array(self.modes_)[chances.argmax(axis=1)]
        if not self.features_:
            lengths_m = self.regressors_[modes[0]].predict(_with_location(windows, chances))
            # The last window also stands for the fraction of one that is left over.
            lengths_m[-1] *= (signals.duration_s - spans_s[-1, 0]) / np.ptp(spans_s[-1])
            ends_s = np.append(spans_s[:-1, 1], signals.duration_s)
        else:
            steps_s = self._steps_s(signals)
            window = np.searchsorted(spans_s[1:, 0], steps_s.mean(axis=1), side="right")
            table, ends_s, modes = step_statistics(signals, steps_s), steps_s[:, 1], modes[window]
            lengths_m = np.zeros(len(table))
            for mode in np.unique(modes):
                model, own = self.regressors_[mode], table[modes == mode]
                whole = isinstance(model, RegressedGainLength)
                lengths_m[own.index] = model.predict(own if whole else own[self.features_[mode]])
        columns = {"context": "walking", "length_m": np.maximum(lengths_m, 0), "mode": modes}
        found = pd.DataFrame(columns, pd.Index(ends_s, name="time_s"))
        return Walk(found, unit="step" if self.features_ else "window")

    def _networks(self) -> tuple[Any, Any]:
        # Imported here, so that the other systems work without PyTorch.
        from pdrlib.nets import CnnLstmClassifier, FeatureCnnRegressor, ResNetRegressor

        seed = self.seed
        classifier = CnnLstmClassifier(epochs=10, learning_rate=0.005, patience=4, seed=seed)
        resnet = ResNetRegressor(epochs=3, learning_rate=0.0003, validation_share=0.1, seed=seed)
        cnn2 = FeatureCnnRegressor(
            filters=(32, 32, 64), dense_units=64, epochs=6, learning_rate=0.003, seed=seed
        )
        regressor = resnet if self.method == "distance" else cnn2
        return (
            classifier if self.classifier is None else clone(self.classifier),
            regressor if self.regressor is None else clone(self.regressor),
        )

    def _signals(self, recording: Recording) -> Recording:
        least_s = max(1.0, 2 * self.window_s)
        signals = signals_of(recording, self.sensors_, least_hz=_LEAST_HZ, least_s=least_s)
        return on_clock(signals, self.rate_hz_, signals.duration_s)

    def _steps_s(self, signals: Recording) -> FloatArray:
        times_s = (
            detect_steps_peaks(signals, threshold_m_s2=0.5, min_step_s=0.3)
            if self.step_detector is None
            else checked_step_times(self.step_detector(signals), signals.duration_s)
        )
        return step_spans_s(times_s, max_step_s=MAX_SCORED_STEP_S)

    def _windows(self, signals: Recording, overlap: float) -> tuple[FloatArray, FloatArray]:
        windows, about = raw_windows(
            [signals], window_s=self.window_s, overlap=overlap, sensors=self.sensors_
        )
        return windows, about[["start_s", "end_s"]].to_numpy()

    def _chances(self, windows: FloatArray) -> FloatArray:
        """The probability of each of ``modes_``, a row a window."""
        if self.classifier_ is None:
            return np.ones((len(windows), 1))
        return self.classifier_.predict_proba(windows)

    def _labels(
        self,
        given: Sequence[Recording],
        spans_s: Sequence[FloatArray],
        steps_s: Sequence[FloatArray],
        unit: str,
    ) -> pd.DataFrame:
        """The training sample of these spans, indexed by their places among them all."""
        parts = []
        for i, recording in enumerate(given):
            about = {
                "length_m": covered_m(recording, spans_s[i], steps_s[i]),
                "mode": modes_at(recording, spans_s[i].mean(axis=1)),
                "subject": recording.subject,
                "recording": f"Recording {i + 1}, {recording!r},",
            }
            parts.append(pd.DataFrame(about))
        labels = usable_rows(pd.concat(parts, ignore_index=True), unit)
        at_most = min(self.train_rows or len(labels), len(labels))
        return usable_rows(labels.sample(at_most, random_state=self.seed).sort_index(), unit)

    def _step_model(
        self, mode: str, regressor: Any, table: pd.DataFrame, labels: pd.DataFrame
    ) -> Any:
        """One location's fitted regressor. Its columns go into ``features_``."""
        chosen = self.features or ("fs3" if self.method == "gain" else "selected")
        columns = [name for name in table if name.startswith(_FEATURE_SETS[chosen])]
        if chosen == "selected":
            standard = StandardScaler().fit_transform(table[columns])
            weights = RidgeCV([1, 10, 100, 1000]).fit(standard, labels["length_m"]).coef_
            count = 6 if mode in ("pocket", "thigh") else 5  # the sizes of FS4 and FS5
            columns = [columns[i] for i in sorted(np.argsort(-np.abs(weights))[:count])]
        self.features_[mode] = columns
        groups = groups_for(regressor, labels)
        if self.method == "gain":
            gain = RegressedGainLength(regressor, features=columns)
            return gain.fit(table, labels["length_m"], **groups)
        return clone(regressor).fit(table[columns], labels["length_m"], **groups)

    def _check_settings(self) -> None:
        check_choice("method", self.method, _METHODS)
        if self.features is not None:
            check_choice("features", self.features, list(_FEATURE_SETS))
        check_positive("window_s", self.window_s)
        check_whole("seed", self.seed, 0)
        if self.train_rows is not None:
            check_whole("train_rows", self.train_rows, 1)
        if self.classifier is not None and not hasattr(self.classifier, "predict_proba"):
            raise ValueError(f"classifier must have predict_proba, and {self.classifier} has not.")


def _with_location(windows: FloatArray, chances: FloatArray) -> FloatArray:
    """The windows with a constant channel for each location but the first, which the rest imply."""
    return np.dstack([windows, chances[:, None, 1:].repeat(windows.shape[1], axis=1)])
