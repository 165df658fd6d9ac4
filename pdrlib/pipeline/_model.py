"""Everything that ``analyze`` has learned, and its file."""

import hashlib
import os
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from functools import cache
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator

from pdrlib._support._drafts import draft_of
from pdrlib.context import CarryClassifier, ContextRecogniser
from pdrlib.features import gait_features
from pdrlib.length import PendulumStepLength, RunningStepLength
from pdrlib.pipeline._errors import AnalysisError
from pdrlib.pipeline._margins import Margins
from pdrlib.recording import GRAVITY_M_S2, Recording

FORMAT = 2
# Format 1 did not store the shape of its length laws, which was always this.
_ADDED_TO_FORMAT_1 = {
    "walking.rise_floors_m_": np.array([0.02, 0.02]),
    "walking.rise_knee_m_": np.array(np.inf),
    "running.bounce_exponent_": np.array(0.5),
    "running.turning_": np.array(0.0),
}
_MAY_BE_INFINITE = ("walking.rise_knee_m_", "walking.pooling")
_FITTED = {
    PendulumStepLength: (
        *("coef_", "shortening_", "height_exponent_", "usual_height_m_"),
        *("rise_floors_m_", "rise_knee_m_"),
    ),
    RunningStepLength: ("gain_", "bounce_exponent_", "turning_"),
    CarryClassifier: (
        *("classes_", "mean_", "scale_", "coef_", "intercept_", "precision_", "familiar_"),
    ),
}
_REDO = "pdrlib train writes one."
# RuntimeError is zipfile's for a damaged entry that seems to be locked or oddly packed.
_DAMAGED = (
    LookupError,
    TypeError,
    ValueError,
    EOFError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """The fitted stages. ``default_model`` is the one shipped, and ``fit_model`` makes others.

    Attributes:
        contexts: Tells walking from stairs, sidestepping and running.
        walking: The length of a level step, and the way of carrying while walking.
        running: The length of a running step.
        running_carry: The way of carrying while running.
        margins: The width of the interval.
    """

    contexts: ContextRecogniser
    walking: PendulumStepLength
    running: RunningStepLength
    running_carry: CarryClassifier
    margins: Margins

    @property
    def fingerprint(self) -> str:
        """Names the length laws, so that a calibration can tell whether it was made with them."""
        laws = np.append(self.walking.coef_, [self.walking.shortening_, self.running.gain_])
        return hashlib.sha256(" ".join(f"{k:.3f}" for k in laws).encode()).hexdigest()[:12]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an ``.npz`` file of plain arrays, with a format version and no pickle."""
        parts = {
            "contexts": self.contexts.to_arrays(),
            "walking": _learned(self.walking),
            "walking_carry": _learned(self.walking.carry_),
            "running": _learned(self.running),
            "running_carry": _learned(self.running_carry),
            "margins": asdict(self.margins),
        }
        arrays: dict[str, Any] = {
            f"{part}.{name}": value
            for part, values in parts.items()
            for name, value in values.items()
        }
        with draft_of(path) as draft, draft.open("wb") as file:
            np.savez_compressed(file, format=FORMAT, **arrays)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read what ``save`` wrote, in this or an earlier version."""
        try:
            arrays = _read(path)
            if (found := int(arrays["format"])) in (1, FORMAT):
                return cls._from_arrays(arrays | _ADDED_TO_FORMAT_1 if found == 1 else arrays)
        except OSError as error:
            raise AnalysisError(f"{path} cannot be read: {error.strerror}. {_REDO}") from None
        except _DAMAGED as error:
            cause = f": {error}" if isinstance(error, AnalysisError) else ""
            raise AnalysisError(
                f"{path} is not a whole pdrlib model file{cause}. {_REDO}"
            ) from None
        raise AnalysisError(
            f"{path} is a model of format {found}; this pdrlib reads formats 1 to {FORMAT}."
        )

    @classmethod
    def _from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        for name, values in arrays.items():
            numbers = values if values.dtype.kind == "f" else 0.0
            if np.isnan(numbers).any() or (
                name not in _MAY_BE_INFINITE and np.isinf(numbers).any()
            ):
                raise AnalysisError(f"its array {name} has a value that is not a number")
        margins = _part(arrays, "margins", [field.name for field in fields(Margins)])
        model = cls(
            contexts=ContextRecogniser.from_arrays(_part(arrays, "contexts")),
            running_carry=_restored(CarryClassifier(), arrays, "running_carry"),
            margins=Margins(**{name: float(value) for name, value in margins.items()}),
            **_laws(arrays),
        )
        model._try_out()
        return model

    def _try_out(self) -> None:
        """Use each stage once, so that an array of the wrong shape is not blamed on a recording."""
        still = Recording(np.tile([0.0, 0.0, GRAVITY_M_S2], (200, 1)), 50.0)
        steps = gait_features(still, [1.5, 2.0])
        self.contexts.predict_proba(still)
        self.walking.carry_.novelty(steps)
        for stage in (self.walking, self.running, self.running_carry):
            stage.predict(steps)


@cache
def default_model() -> Model:
    """The model in the package, from ``pdrlib train``. It has seen most of the public sets."""
    with as_file(files("pdrlib.pipeline") / "model.npz") as path:
        return Model.load(path)


@cache
def first_laws() -> Model:
    """``default_model`` with the length laws of version 0.2.0, for calibrations made with them."""
    with as_file(files("pdrlib.pipeline") / "laws_0.2.0.npz") as path:
        return replace(default_model(), **_laws(_read(path) | _ADDED_TO_FORMAT_1))


def _read(path: str | os.PathLike[str]) -> dict[str, np.ndarray]:
    with Path(path).open("rb") as file, np.load(file, allow_pickle=False) as stored:
        return dict(stored)


def _laws(arrays: Mapping[str, np.ndarray]) -> dict[str, Any]:
    walking = _restored(PendulumStepLength(), arrays, "walking")
    walking.carry_ = _restored(CarryClassifier(), arrays, "walking_carry")
    return {"walking": walking, "running": _restored(RunningStepLength(), arrays, "running")}


def _part(
    arrays: Mapping[str, np.ndarray], name: str, needed: Iterable[str] = ()
) -> dict[str, np.ndarray]:
    own = {key.partition(".")[2]: a for key, a in arrays.items() if key.startswith(f"{name}.")}
    if missing := [key for key in needed if key not in own]:
        raise AnalysisError(f"it has no array {name}.{missing[0]}")
    return own


def _learned(estimator: BaseEstimator) -> dict[str, Any]:
    """Its settings and fitted values, without the estimators inside it."""
    state = vars(estimator).items()
    return {name: value for name, value in state if not isinstance(value, BaseEstimator)}


def _restored(estimator: Any, arrays: Mapping[str, np.ndarray], name: str) -> Any:
    own = _part(arrays, name, _FITTED[type(estimator)])
    vars(estimator).update({key: a if a.ndim else a.item() for key, a in own.items()})
    return estimator
