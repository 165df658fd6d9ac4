"""The system of Anacleto et al.: a foot's integrated strides, characterised with a waist sensor."""

import warnings
from collections.abc import Callable, Iterable
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.dummy import DummyClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._types import FloatArray
from pdrlib.features import along_gravity, force_features, part_features, pelvis_features
from pdrlib.length import LengthClassifier
from pdrlib.recording import Recording, labels_at
from pdrlib.systems._labels import LEAST_ROWS, foot_lengths_m
from pdrlib.systems._signals import on_clock, signals_of
from pdrlib.systems._system import System, Walk, listed, walk_of_strides
from pdrlib.track import FootTrack, align_foot, track_foot

_LEAST_HZ = 48.0  # the briefest swing must have two samples in each of its six parts
_CLOCK_SLACK_S = 0.6
_FEET = ("", "foot", "left_foot", "right_foot")
_WAISTS = ("waist", "lower_back", "pelvis")
# The columns that each task reads, and the hidden units and epochs of its network.
_TASKS = {
    "terrain": ("^(foot_up|foot_pitch|waist_up)_", 144, 36),
    "direction": ("^(foot_forward_|waist_turns_left)", 10, 31),
    "length": ("^(foot_forward_|foot_impact|foot_push|foot_air|waist_amplitude|swing_s)", 60, 25),
}


class AnacletoPDR(System):
    """The system of Anacleto et al., from sensors on one foot and at the waist to distance.

    The foot's motion is integrated into strides. Three classifiers then give each stride a
    terrain, a direction and a length class, and the class limits the integrated length.

    The two sensors are two recordings that start together. ``fit`` and ``score`` take them in one
    list, and pair each foot with the waist of the same ``trial``. The waist is optional.

    It departs from the paper in these ways, which ``docs/foot-sensors.md`` explains:

    - The paper's integrator is published elsewhere, so zero-velocity integration stands in.
    - The paper navigates as the person walks, and this needs the whole recording: the integrator
      solves for all samples at once, and the sensors' axes are found from all of them.
    - Strides are found without the force sensors, which only add features if they are there.
    - The length classes are thirds of the training strides, and are not set for each person.

    Args:
        terrain_classifier: A scikit-learn classifier, which is given standardised features. By
            default, the paper's network.
        direction_classifier: The same, for forward and backward.
        length_classifier: The same, for short, normal and long.
        integrator: A function from the foot's recording to its ``FootTrack``.
        seed: Fixes the first weights of the default networks.

    Attributes:
        strides_: The features of the training strides, whose columns show which sensors it uses.
        labels_: Their ``terrain``, ``direction`` and ``length`` in metres, where known.
        models_: The fitted model of each of those three. A task with one class always gives it.
    """

    def __init__(
        self,
        *,
        terrain_classifier: Any = None,
        direction_classifier: Any = None,
        length_classifier: Any = None,
        integrator: Callable[[Recording], FootTrack] = track_foot,
        seed: int = 0,
    ) -> None:
        self.terrain_classifier = terrain_classifier
        self.direction_classifier = direction_classifier
        self.length_classifier = length_classifier
        self.integrator = integrator
        self.seed = seed

    def fit(self, recordings: Iterable[Recording], y: None = None) -> Self:
        """Learn the three classifiers from the truth of each foot's recording.

        A stride is on level ground unless ``truth.contexts`` has it on stairs. It is forward
        unless it lies in one of ``truth.actions`` labelled ``"backward"``, or the simulator says
        so. Its length is that of the true stride, or else its part of a measured distance.
        """
        walks = self._walks(recordings)
        if (alone := [walk[0] for walk in walks if len(walk) == 1]) and len(alone) < len(walks):
            raise ValueError(
                f"No waist recording has the trial of {alone[0]!r}, though other feet have one. "
                "Give every foot its waist, or none."
            )
        tables, labels = [], []
        for foot, *waist in walks:
            track, table = self._strides(foot, *waist)
            if len(table):
                tables.append(table)
                labels.append(_labels(foot, track))
        if (count := sum(table["length"].count() for table in labels)) < LEAST_ROWS:
            raise ValueError(
                f"Fitting takes {LEAST_ROWS} strides of known length or more, but only {count} "
                "were found. The truth must have stride lengths with their times, or a distance_m."
            )
        self.strides_ = pd.concat(tables, join="inner", ignore_index=True)
        self.labels_ = pd.concat(labels, ignore_index=True)
        self._models: dict[tuple[str, ...], dict[str, Any]] = {}
        self.models_ = self._models_for(tuple(self.strides_.columns))
        return self

    def predict(self, recording: Recording, waist: Recording | None = None) -> Walk:
        """The steps and the distance of one foot's recording. Of its truth, nothing is read.

        Each stride is two rows of the step table, which share a ``stride`` number. ``context`` is
        the terrain, and ``integrated_m`` the length before its ``length_class`` limits it. A step
        adds to the distance whatever its ``direction``. If a sensor of the training recordings is
        absent, classifiers are fitted without it, once, and a warning says so.
        """
        check_is_fitted(self, "models_")
        track, table = self._strides(recording, waist)
        names = ["context", "length_m", "direction", "length_class", "integrated_m"]
        found = pd.DataFrame({n: pd.Series(dtype=float if "_m" in n else str) for n in names})
        if len(table):
            table = table[[name for name in self.strides_ if name in table]]
            if absent := [name for name in self.strides_ if name not in table]:
                sensor = "the waist's recording" if "waist" in absent[0] else "force in the sole"
                message = f"The system was fitted with {sensor}, and {recording!r} came without it."
                warnings.warn(f"{message} The other sensors are used alone.", stacklevel=2)
            models = self._models_for(tuple(table.columns))
            inputs = {task: table.filter(regex=columns) for task, (columns, *_) in _TASKS.items()}
            found = found.assign(
                context=models["terrain"].predict(inputs["terrain"]),
                length_m=models["length"].limit_m(inputs["length"], track.lengths_m),
                direction=models["direction"].predict(inputs["direction"]),
                length_class=models["length"].predict(inputs["length"]),
                integrated_m=track.lengths_m,
            )
        return walk_of_strides(found, track.contacts_s)

    def _walks(self, recordings: Iterable[Recording]) -> list[tuple[Recording, ...]]:
        given, waists = listed(recordings), {}
        for each in given:
            if each.placement not in (*_FEET, *_WAISTS):
                raise ValueError(
                    f"{each!r} has the placement {each.placement!r}, but this system takes "
                    f"{', '.join(_FEET[1:])}, and for the second sensor {', '.join(_WAISTS)}."
                )
            if each.placement in _WAISTS:
                if not each.trial or each.trial in waists:
                    raise ValueError(
                        f"{each!r} needs a trial that it shares with its foot and no other waist."
                    )
                waists[each.trial] = each
        feet = [each for each in given if each.placement in _FEET]
        if unpaired := sorted(set(waists) - {foot.trial for foot in feet}):
            raise ValueError(f"No foot recording has the trial of {waists[unpaired[0]]!r}.")
        return [(foot, waists[foot.trial]) if foot.trial in waists else (foot,) for foot in feet]

    def _strides(
        self, foot: Recording, waist: Recording | None = None
    ) -> tuple[FootTrack, pd.DataFrame]:
        """The foot's track, and the features of all three tasks for each of its strides."""
        foot = signals_of(foot, ["acc", "gyr"], least_hz=_LEAST_HZ, least_s=1.0)
        track = self.integrator(foot)
        spans_s = track.strides_s
        if not len(spans_s):
            return track, pd.DataFrame()
        axes = align_foot(foot, track)
        signals: dict[str, FloatArray] = {
            "foot_up": axes.acc[:, 2],
            "foot_pitch": axes.signal("gyr")[:, 1],
            "foot_forward": axes.acc[:, 0],
        }
        # The paper counts the swing's duration among the waist's features, but the foot gives it.
        others = [pd.DataFrame({"swing_s": spans_s[:, 1] - spans_s[:, 0]})]
        if waist is not None:
            waist = signals_of(waist, ["acc", "gyr"], least_hz=_LEAST_HZ / 2, least_s=1.0)
            if abs(waist.duration_s - foot.duration_s) > _CLOCK_SLACK_S:
                raise ValueError(f"{foot!r} and {waist!r} must start and end together.")
            waist = on_clock(waist, foot.rate_hz, foot.duration_s)
            signals["waist_up"] = along_gravity(waist)
            others.append(pelvis_features(waist, spans_s).drop(columns="waist_duration_s"))
        if "toe_force_n" in foot.meta:
            others.append(force_features(foot, spans_s))
        parts = [part_features(v, foot.rate_hz, spans_s, name=name) for name, v in signals.items()]
        return track, pd.concat([*parts, *others], axis=1)

    def _models_for(self, columns: tuple[str, ...]) -> dict[str, Any]:
        if columns not in self._models:
            table = self.strides_[list(columns)]
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ConvergenceWarning)  # the paper fixes the epochs
                self._models[columns] = {task: self._fitted(task, table) for task in _TASKS}
        return self._models[columns]

    def _fitted(self, task: str, table: pd.DataFrame) -> Any:
        columns, units, epochs = _TASKS[task]
        if (classifier := getattr(self, f"{task}_classifier")) is None:
            classifier = MLPClassifier(
                (units,), "tanh", learning_rate_init=0.01, max_iter=epochs, random_state=self.seed
            )
        model = make_pipeline(StandardScaler(), clone(classifier))
        labels = self.labels_[task].dropna()
        if task == "length":
            model = LengthClassifier(model)
        elif labels.nunique() == 1:
            model = DummyClassifier()
        return model.fit(table.filter(regex=columns).loc[labels.index], labels.to_numpy())


def _labels(foot: Recording, track: FootTrack) -> pd.DataFrame:
    truth, in_air_s = foot.truth, track.strides_s.mean(axis=1)
    context = truth.context_at(in_air_s)
    backward = labels_at([a for a in truth.actions if a.label == "backward"], in_air_s) != ""
    if "step_directions" in foot.meta and truth.step_times_s is not None:
        nearest = np.abs(track.contacts_s[:, None] - truth.step_times_s).argmin(axis=1)
        backward |= np.asarray(foot.meta["step_directions"])[nearest] == "backward"
    return pd.DataFrame(
        {
            "terrain": np.where(np.isin(context, ["upstairs", "downstairs"]), context, "walking"),
            "direction": np.where(backward, "backward", "forward"),
            "length": foot_lengths_m(foot, track.contacts_s, track.strides_s, track.lengths_m),
        }
    )
