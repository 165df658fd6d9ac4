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
from pdrlib._support._types import FloatArray
from pdrlib.context._barometer import with_barometer
from pdrlib.context._filter import filter_contexts
from pdrlib.context._network import SmallNetworkClassifier
from pdrlib.context._usual_gait import against_usual_gait
from pdrlib.features import gravity_features, step_spans_s
from pdrlib.recording import CONTEXTS, Recording, Segment
from pdrlib.steps import BodyMotion, body_motion

WINDOW_S = 2.0
_OVERLAP = 0.75
_HOP_S = 1.0  # between the windows that judge steps
_AFTER_CONTACT_S = 0.1
_SLOWEST_RUN_HZ, _QUICKEST_WALK_HZ = 2.15, 2.55
_MOVING = list(CONTEXTS[1:])
_ODDS = {"walking": 1.0, "upstairs": 0.5, "downstairs": 0.5, "sideways": 0.04, "running": 0.1}
_ONE_WALK_ODDS = dict(zip(_MOVING, (1.0, 0.3, 0.15, 0.2, 0.5), strict=True))  # if it is one class
_IN_THE_HAND = 0.25  # against other ways of carrying: stairs there have few real examples
_WITHOUT_GRAVITY = 0.6  # for stairs, whose mark is in the vertical, which is then only guessed
_LEAST_PROBABILITY = 1e-3
# Level walking is learned as one class for each of these, since it feels so different in each.
_WAYS_OF_CARRYING = {
    "trunk": ("waist", "torso", "pelvis", "lower_back"),
    "leg": ("pocket", "back_pocket", "thigh", "left_leg", "right_leg"),
    "hand": ("hand", "calling"),
    "loose": ("bag", "neck_pouch", "arm"),
    "swinging": ("swinging", "left_arm", "right_arm"),
}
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
        self, *, hidden: int = 96, members: int = 4, updates: int = 1000, random_state: int = 0
    ) -> None:
        self.hidden = hidden
        self.members = members
        self.updates = updates
        self.random_state = random_state

    def fit(self, X: pd.DataFrame, y: ArrayLike) -> Self:
        """Fit on ``gravity_features`` of 2 s windows and their contexts.

        If the index of ``X`` has a ``placement``, the network learns walking as a class for each
        way of carrying, and stairs and sidestepping in the hand as classes of their own.
        """
        labels = np.asarray(y, dtype=str)
        if unknown := set(labels.tolist()) - set(CONTEXTS):
            raise ValueError(f"Unknown contexts {sorted(unknown)}: choose from {CONTEXTS}.")
        if not isinstance(X, pd.DataFrame):
            raise ValueError("X must be a DataFrame of gravity_features, with its column names.")
        if "placement" in X.index.names:
            way_of = {p: f" {way}" for way, places in _WAYS_OF_CARRYING.items() for p in places}
            ways = np.array([way_of.get(p, "") for p in X.index.get_level_values("placement")])
            in_hand = np.isin(labels, ["upstairs", "downstairs", "sideways"]) & (ways == " hand")
            labels = np.char.add(labels, np.where((labels == "walking") | in_hand, ways, ""))
        self.network_ = SmallNetworkClassifier(**self.get_params()).fit(X, labels)
        return self

    def predict_proba(
        self, recording: Recording, *, filtered: bool = True, motion: BodyMotion | None = None
    ) -> pd.DataFrame:
        """A column for each of ``CONTEXTS`` under equal priors, a row every 0.5 s.

        The index is the middle of each window. There are no rows for under 2 s of signal.
        ``motion`` is the recording's ``body_motion``, if it is already at hand.
        """
        table = self._of_windows(recording, motion, _OVERLAP).drop(columns="in_hand")
        table = filter_contexts(table) if filtered else table
        return table.reindex(columns=list(CONTEXTS), fill_value=0.0)

    def step_proba(
        self, recording: Recording, step_times_s: ArrayLike, *, motion: BodyMotion | None = None
    ) -> pd.DataFrame:
        """How probable each moving context is: a row a step, indexed by ``time_s``.

        Each step is judged with the windows before and after it. The odds lean toward level
        walking, and the more so where the gait has looked like stairs for minutes. A cadence under
        about 2.15 Hz speaks against running, and one over 2.55 Hz against walking. Where
        ``recording.meta`` has a ``pressure``, the change of height decides what is stairs.
        ``motion`` is the recording's ``body_motion``, if it is already at hand.
        """
        times_s = checked_step_times(step_times_s, recording.duration_s)
        spans_s = step_spans_s(times_s, max_step_s=MAX_LABELLED_STEP_S)
        table = pd.DataFrame(0.0, pd.Index(times_s, name="time_s"), _MOVING)
        if len(table):
            table[:] = self._of_steps(recording, spans_s, motion or body_motion(recording))
            table = with_barometer(table, recording)
        return table

    def label(
        self,
        recording: Recording,
        step_times_s: ArrayLike,
        *,
        motion: BodyMotion | None = None,
        proba: pd.DataFrame | None = None,
    ) -> tuple[Segment, ...]:
        """A timeline without gaps, which is stationary exactly where there are no steps.

        Each step gets its most probable context. ``proba`` is the ``step_proba`` of these steps,
        and ``motion`` the recording's ``body_motion``, if either is already at hand.
        """
        end_s = recording.duration_s
        times_s = checked_step_times(step_times_s, end_s)
        spans_s = step_spans_s(times_s, max_step_s=MAX_LABELLED_STEP_S)
        if not len(spans_s):
            return (Segment(0.0, end_s, "stationary"),)
        if proba is None:
            proba = self.step_proba(recording, times_s, motion=motion)
        elif len(proba) != len(times_s):
            raise ValueError(f"proba has {len(proba)} rows for {len(times_s)} steps.")
        contexts = proba.idxmax(axis=1).to_numpy(dtype=str)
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

    def _of_windows(
        self, recording: Recording, motion: BodyMotion | None, overlap: float
    ) -> pd.DataFrame:
        """The network's answer for each window, with a column for each context that it knows.

        The column ``in_hand`` is the share of the moving classes that hold the phone in the hand.
        """
        check_is_fitted(self)
        features = gravity_features(recording, window_s=WINDOW_S, overlap=overlap, motion=motion)
        names = self.network_.feature_names_in_
        if absent := [n for n in names if n not in features and not n.startswith("gyr_")]:
            raise ValueError(f"This model was fitted on {absent[0]!r}, which is not a feature.")
        named, _, ways = np.char.partition(self.network_.classes_.astype(str), " ").T
        contexts = np.unique(named)
        weights = np.where((ways == "hand") & (named != "walking"), _IN_THE_HAND, 1.0)
        means = weights[:, None] * (named[:, None] == contexts)
        means /= means.sum(axis=0)
        time_s = pd.Index(features.index + WINDOW_S / 2, name="time_s")
        table = pd.DataFrame(np.nan, time_s, [*contexts.tolist(), "in_hand"])
        if len(table):
            classes = self.network_.predict_proba(features.reindex(columns=names))
            proba = classes @ means
            in_hand = classes @ (ways == "hand") / (classes @ (named != "stationary") + 1e-9)
            table[:] = np.column_stack([proba / proba.sum(axis=1, keepdims=True), in_hand])
        return table

    def _of_steps(
        self, recording: Recording, spans_s: FloatArray, motion: BodyMotion
    ) -> FloatArray:
        windows = self._of_windows(recording, motion, 1 - _HOP_S / WINDOW_S)
        in_hand = windows["in_hand"].to_numpy()
        windows = windows.reindex(columns=list(CONTEXTS), fill_value=0.0)
        if not len(windows):
            return np.eye(len(_MOVING))[[0] * len(spans_s)]
        time_s = windows.index.to_numpy()
        # A window that is partly standing is unlike any in training, and its word counts for less.
        walked_s = np.cumsum(np.diff(spans_s) * [0, 1]).ravel()
        before, after = (
            np.interp(
                time_s + side * WINDOW_S / 2, np.maximum.accumulate(spans_s.ravel()), walked_s
            )
            for side in (-1, 1)
        )
        walked = ((after - before) / WINDOW_S).clip(0, 1)[:, None]
        trust = walked**4
        moving = windows[_MOVING].assign(walking=windows["walking"] + windows["stationary"])
        durations_s = median_filter(np.diff(spans_s)[:, 0], 5, mode="mirror")
        cadence_hz = np.interp(time_s, spans_s.mean(axis=1), 1 / durations_s)
        steps = cadence_hz * _HOP_S * (trust[:, 0] > 0.5)
        moving = against_usual_gait(moving + _LEAST_PROBABILITY, steps, in_hand, motion)
        walks = sum(name.startswith("walking") for name in self.network_.classes_)
        lean = _ODDS if walks > 1 else _ONE_WALK_ODDS
        odds = moving**trust * np.array([lean[name] for name in _MOVING]) ** walked
        if walks > 1 and not recording.has_gravity:
            odds[["upstairs", "downstairs"]] *= _WITHOUT_GRAVITY**walked
        odds["running"] *= expit((cadence_hz - _SLOWEST_RUN_HZ) / 0.05)
        odds["walking"] *= expit((_QUICKEST_WALK_HZ - cadence_hz) / 0.1)
        beliefs = filter_contexts(odds.div(odds.sum(axis=1), axis=0), look_ahead=True)
        return interpolate(spans_s.mean(axis=1), time_s, beliefs[_MOVING].to_numpy())
