"""From a whole recording to what the person was doing when."""

from collections.abc import Mapping
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter
from scipy.special import expit
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._resample import interpolate
from pdrlib._support._spans import MAX_LABELLED_STEP_S, checked_step_times, timeline_of
from pdrlib._support._types import FloatArray, StrArray
from pdrlib.context._filter import filter_contexts
from pdrlib.context._network import SmallNetworkClassifier
from pdrlib.features import gravity_features, step_spans_s
from pdrlib.recording import CONTEXTS, Recording, Segment
from pdrlib.steps import BodyMotion, body_motion, estimate_up

__all__ = ["ContextRecogniser"]

WINDOW_S = 2.0
_OVERLAP = 0.75
_AFTER_CONTACT_S = 0.1
_SLOWEST_RUN_HZ, _QUICKEST_WALK_HZ = 2.15, 2.55
_FACE_UP = 0.6  # cosine of the screen's tilt
_FACE_UP_ODDS = 0.1
_MOVING = list(CONTEXTS[1:])
_ODDS = {"walking": 1.0, "upstairs": 0.3, "downstairs": 0.15, "sideways": 0.2, "running": 0.5}
_FITTED = (
    *("classes_", "feature_names_in_", "mean_", "scale_"),
    *("hidden_weights_", "hidden_biases_", "output_weights_", "output_biases_"),
)


class ContextRecogniser(BaseEstimator):
    """``gravity_features``, a ``SmallNetworkClassifier`` and ``filter_contexts`` in a row.

    It is fitted on a table of windows, such as ``context_examples`` gives, and then applied to
    whole recordings, with or without gravity and gyroscope.

    Args:
        hidden, members, updates, random_state: As for ``SmallNetworkClassifier``.
    """

    def __init__(
        self, *, hidden: int = 96, members: int = 5, updates: int = 2000, random_state: int = 0
    ) -> None:
        self.hidden = hidden
        self.members = members
        self.updates = updates
        self.random_state = random_state

    def fit(self, X: pd.DataFrame, y: ArrayLike) -> Self:
        """Fit on ``gravity_features`` of 2 s windows and their contexts."""
        labels = np.asarray(y, dtype=str)
        if unknown := set(labels.tolist()) - set(CONTEXTS):
            raise ValueError(f"Unknown contexts {sorted(unknown)}: choose from {CONTEXTS}.")
        if not isinstance(X, pd.DataFrame):
            raise ValueError("X must be a DataFrame of gravity_features, with its column names.")
        self.network_ = SmallNetworkClassifier(**self.get_params()).fit(X, labels)
        return self

    def predict_proba(
        self, recording: Recording, *, filtered: bool = True, motion: BodyMotion | None = None
    ) -> pd.DataFrame:
        """A column for each of ``CONTEXTS`` under equal priors, a row every 0.5 s.

        The index is the middle of each window. There are no rows for under 2 s of signal.
        ``motion`` is the recording's ``body_motion``, if it is already at hand.
        """
        check_is_fitted(self)
        features = gravity_features(recording, window_s=WINDOW_S, overlap=_OVERLAP, motion=motion)
        names = self.network_.feature_names_in_
        if absent := [n for n in names if n not in features and not n.startswith("gyr_")]:
            raise ValueError(f"This model was fitted on {absent[0]!r}, which is not a feature.")
        time_s = pd.Index(features.index + WINDOW_S / 2, name="time_s")
        table = pd.DataFrame(np.nan, time_s, self.network_.classes_.tolist())
        if len(table):
            table[:] = self.network_.predict_proba(features.reindex(columns=names))
        table = filter_contexts(table) if filtered else table
        return table.reindex(columns=list(CONTEXTS), fill_value=0.0)

    def label(
        self, recording: Recording, step_times_s: ArrayLike, *, motion: BodyMotion | None = None
    ) -> tuple[Segment, ...]:
        """A timeline without gaps, which is stationary exactly where there are no steps.

        Each step gets the most probable moving context, given the windows before and after it.
        The odds lean toward level walking, so that what is unfamiliar is called that, and lean
        further while the screen faces up: no training set has stairs with a phone held so. A
        cadence under about 2.15 Hz speaks against running, and one over 2.55 Hz against walking.
        ``motion`` is the recording's ``body_motion``, if it is already at hand.
        """
        end_s = recording.duration_s
        times_s = checked_step_times(step_times_s, end_s)
        spans_s = step_spans_s(times_s, max_step_s=MAX_LABELLED_STEP_S)
        if not len(spans_s):
            return (Segment(0.0, end_s, "stationary"),)
        contexts = self._of_steps(recording, spans_s, motion or body_motion(recording))
        # A boundary comes just after a contact, so that each step lies inside its own context.
        slack_s = min(_AFTER_CONTACT_S, np.diff(spans_s[:, 1]).min(initial=np.inf) / 2)
        edges_s = (spans_s + slack_s).clip(0, end_s)
        # A recording that begins or ends less than a step away was cut in mid-walk.
        first_s, last_s = np.diff(spans_s)[[0, -1], 0]
        if edges_s[0, 0] <= first_s / 2:
            edges_s[0, 0] = 0.0
        if end_s - edges_s[-1, 1] < last_s:
            edges_s[-1, 1] = end_s
        return tuple(Segment(*span) for span in timeline_of(edges_s, contexts, end_s))

    def to_arrays(self) -> dict[str, np.ndarray]:
        """The fitted state as arrays of numbers and text, which ``numpy.savez`` stores as is."""
        check_is_fitted(self)
        arrays = {name.rstrip("_"): getattr(self.network_, name) for name in _FITTED}
        return {name: a.astype(str) if a.dtype == object else a for name, a in arrays.items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        """The recogniser that ``to_arrays`` described."""
        if absent := [name.rstrip("_") for name in _FITTED if name.rstrip("_") not in arrays]:
            raise ValueError(f"These arrays are not a context model: {absent[0]!r} is missing.")
        members, n_features, hidden = arrays["hidden_weights"].shape
        model = cls(hidden=hidden, members=members)
        model.network_ = SmallNetworkClassifier(**model.get_params())
        for name in _FITTED:
            setattr(model.network_, name, np.asarray(arrays[name.rstrip("_")]))
        model.network_.feature_names_in_ = model.network_.feature_names_in_.astype(object)
        model.network_.n_features_in_ = n_features
        return model

    def _of_steps(self, recording: Recording, spans_s: FloatArray, motion: BodyMotion) -> StrArray:
        windows = self.predict_proba(recording, filtered=False, motion=motion)
        if not len(windows):
            return np.full(len(spans_s), "walking")
        time_s = windows.index.to_numpy()
        # A window that is partly standing is unlike any in training, and its word counts for less.
        walked_s = np.cumsum(np.diff(spans_s) * [0, 1]).ravel()
        before, after = (
            np.interp(
                time_s + side * WINDOW_S / 2, np.maximum.accumulate(spans_s.ravel()), walked_s
            )
            for side in (-1, 1)
        )
        trust = ((after - before) / WINDOW_S).clip(0, 1)[:, None] ** 4
        moving = windows[_MOVING].assign(walking=windows["walking"] + windows["stationary"])
        odds = (moving + 1e-3) ** trust * [_ODDS[name] for name in _MOVING]
        durations_s = median_filter(np.diff(spans_s)[:, 0], 5, mode="mirror")
        cadence_hz = np.interp(time_s, spans_s.mean(axis=1), 1 / durations_s)
        odds["running"] *= expit((cadence_hz - _SLOWEST_RUN_HZ) / 0.05)
        odds["walking"] *= expit((_QUICKEST_WALK_HZ - cadence_hz) / 0.1)
        facing = np.interp(time_s, recording.time_s, estimate_up(recording, motion=motion)[:, 2])
        odds.loc[facing > _FACE_UP, ["upstairs", "downstairs", "sideways"]] *= _FACE_UP_ODDS
        beliefs = filter_contexts(odds.div(odds.sum(axis=1), axis=0), look_ahead=True)
        at_steps = interpolate(spans_s.mean(axis=1), time_s, beliefs[_MOVING].to_numpy())
        return np.array(_MOVING)[at_steps.argmax(axis=1)]
