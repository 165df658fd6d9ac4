"""The system of Zhou et al. (2019): a foot's behaviour, its strides, and a formula for each."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._behaviours import behaviours_in
from pdrlib._support._checks import check_positive
from pdrlib._support._types import StrArray
from pdrlib.context import BehaviourMachine
from pdrlib.features import behaviour_features, stride_terms
from pdrlib.length import BehaviourLength, KimLength, TermLength
from pdrlib.recording import Recording
from pdrlib.steps import FootCycles, detect_strides_bctfd
from pdrlib.systems._labels import LEAST_ROWS, foot_lengths_m
from pdrlib.systems._signals import signals_of
from pdrlib.systems._system import System, Walk, listed, walk_of_strides

_LEAST_HZ = 22.0  # the filter for running stops at 10.5 Hz
# Far above the noise of a foot at rest, and far below the gentlest stride.
_CHANGE_M_S2 = 1.0


class ZhouPDR(System):
    """The system of Zhou et al. (2019), from an accelerometer on one foot to distance.

    A state machine decides whether the foot is still, walking, running or swinging irregularly.
    Strides are counted while it walks or runs, and each of those two has its own length formula.

    It departs from the paper in these ways, which ``docs/foot-sensors.md`` explains:

    - The paper works in real time, and this needs the whole recording. Its filters look 3.3 s
      ahead, and the sensor's bias comes from the quietest second, wherever that lies.
    - The paper gives no thresholds. Those of the state machine's rules are fitted, and the others
      are our own choice.
    - The counter has two added rules: see ``detect_strides_bctfd``.
    - The running formula takes the mean of the absolute acceleration.

    Args:
        classifier: Gives a behaviour for each row of ``behaviour_features``. By default,
            ``BehaviourMachine(change_m_s2=1)``.
        stride_detector: Called as ``detect_strides_bctfd`` is. To change its thresholds, pass
            ``functools.partial(detect_strides_bctfd, large_m_s2=6)``.
        length_model: A regressor that picks its columns from ``stride_terms`` and ``behaviour``,
            such as ``WeinbergLength()``. By default, the paper's model M7.
        window_s: The length of a behaviour window.

    Attributes:
        classifier_: The fitted classifier.
        behaviours_: Which of walking and running it has learned a length for.
        length_model_: The fitted length model.
    """

    def __init__(
        self,
        *,
        classifier: Any = None,
        stride_detector: Callable[..., FootCycles] = detect_strides_bctfd,
        length_model: Any = None,
        window_s: float = 2.0,
    ) -> None:
        self.classifier = classifier
        self.stride_detector = stride_detector
        self.length_model = length_model
        self.window_s = window_s

    def fit(self, recordings: Iterable[Recording], y: None = None) -> Self:
        """Learn the behaviours, and then the lengths of the strides that the system finds.

        Behaviours come from ``truth.contexts``, with an action ``"irregular"`` for a swinging
        leg, or else are derived from the true strides. Lengths come from the true strides, or
        else from a measured distance that is shared equally among the strides.
        """
        check_positive("window_s", self.window_s)
        given = listed(recordings)
        # The state machine restarts where the name changes, so each needs a name of its own.
        signals = [replace(self._signals(each), name=str(i)) for i, each in enumerate(given)]
        windows = [behaviour_features(each, window_s=self.window_s) for each in signals]
        labels = [
            behaviours_in(each.truth, table.index.get_level_values("start_s"), self.window_s)
            for each, table in zip(given, windows, strict=True)
        ]
        self._fit_classifier(pd.concat(windows), np.concatenate(labels))

        tables = []
        for recording, own, table in zip(given, signals, windows, strict=True):
            cycles, strides = self._strides(own, table)
            strides["length_m"] = foot_lengths_m(recording, cycles.times_s, cycles.spans_s, None)
            level = np.isin(recording.truth.context_at(cycles.times_s), ["", "walking", "running"])
            tables.append(strides[level & (strides["length_m"] > 0)])
        known = pd.concat(tables, ignore_index=True)
        if len(known) < LEAST_ROWS:
            raise ValueError(
                f"Fitting takes {LEAST_ROWS} strides of known length or more, but only "
                f"{len(known)} were found. It needs a sensor on the foot, and a truth that has "
                "stride lengths with their times, or a distance_m."
            )
        walking = TermLength(["duration_s", "root_duration", "max_m_s2"])
        m7 = BehaviourLength({"walking": walking, "running": KimLength()})
        self.behaviours_ = tuple(sorted(set(known["behaviour"])))
        self.length_model_ = clone(m7 if self.length_model is None else self.length_model).fit(
            known.drop(columns="length_m"), known["length_m"]
        )
        return self

    def predict(self, recording: Recording) -> Walk:
        """The steps and the distance of one foot's recording. Of its truth, nothing is read.

        Each stride is two rows of the step table, which share a ``stride`` number.
        """
        check_is_fitted(self, "length_model_")
        signals = self._signals(recording)
        cycles, strides = self._strides(
            signals, behaviour_features(signals, window_s=self.window_s)
        )
        found = pd.DataFrame({"context": strides["behaviour"], "length_m": 0.0})
        if len(self.behaviours_) == 1:
            strides["behaviour"] = self.behaviours_[0]
        if len(strides):
            found["length_m"] = self.length_model_.predict(strides)
        return walk_of_strides(found, cycles.times_s)

    def _signals(self, recording: Recording) -> Recording:
        return signals_of(recording, ["acc"], least_hz=_LEAST_HZ, least_s=self.window_s)

    def _fit_classifier(self, windows: pd.DataFrame, labels: StrArray) -> None:
        if len(found := sorted(set(labels.tolist()) - {""})) < 2:
            raise ValueError(
                f"Recognising behaviours takes two or more, but whole windows of "
                f"{self.window_s:g} s are labelled for {found or 'none'}. Give the recordings "
                "truth.contexts or true strides, and include some standing."
            )
        machine = BehaviourMachine(change_m_s2=_CHANGE_M_S2)
        model = machine if self.classifier is None else clone(self.classifier)
        # Only the state machine knows what to do with a window that has no label.
        kept = (labels != "") | isinstance(model, BehaviourMachine)
        self.classifier_ = model.fit(windows[kept], labels[kept])

    def _strides(
        self, signals: Recording, windows: pd.DataFrame
    ) -> tuple[FootCycles, pd.DataFrame]:
        behaviours = self.classifier_.predict(windows)
        cycles = self.stride_detector(signals, behaviours, behaviour_s=self.window_s)
        terms = stride_terms(
            cycles.signal_m_s2, signals.rate_hz, cycles.spans_s, height_m=signals.height_m
        )
        return cycles, terms.assign(behaviour=cycles.strides["behaviour"])
