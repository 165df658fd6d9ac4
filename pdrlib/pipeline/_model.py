"""Everything that ``analyze`` has learned, and its file."""

import hashlib
import os
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from functools import cache
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator

from pdrlib.context import CarryClassifier, ContextRecogniser
from pdrlib.length import PendulumStepLength, RunningStepLength
from pdrlib.pipeline._errors import AnalysisError
from pdrlib.pipeline._margins import Margins

__all__ = ["Model", "default_model"]

FORMAT = 1
_REDO = "pdrlib train writes one."
# RuntimeError is zipfile's for a damaged entry that seems to be locked or oddly packed.
_DAMAGED = (KeyError, TypeError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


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
        with Path(path).open("wb") as file:
            np.savez_compressed(file, format=FORMAT, **arrays)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read what ``save`` wrote."""
        try:
            with Path(path).open("rb") as file, np.load(file, allow_pickle=False) as stored:
                arrays = dict(stored)
            if (found := int(arrays["format"])) == FORMAT:
                return cls._from_arrays(arrays)
        except OSError as error:
            raise AnalysisError(f"{path} cannot be read: {error.strerror}. {_REDO}") from None
        except _DAMAGED:
            raise AnalysisError(f"{path} is not a whole pdrlib model file. {_REDO}") from None
        raise AnalysisError(f"{path} is a model of format {found}; this pdrlib reads {FORMAT}.")

    @classmethod
    def _from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        def part(name: str) -> dict[str, np.ndarray]:
            own = (key for key in arrays if key.startswith(f"{name}."))
            if not (found := {key.partition(".")[2]: arrays[key] for key in own}):
                raise KeyError(name)
            return found

        walking = _restored(PendulumStepLength(), part("walking"))
        walking.carry_ = _restored(CarryClassifier(), part("walking_carry"))
        return cls(
            contexts=ContextRecogniser.from_arrays(part("contexts")),
            walking=walking,
            running=_restored(RunningStepLength(), part("running")),
            running_carry=_restored(CarryClassifier(), part("running_carry")),
            margins=Margins(**{f.name: float(part("margins")[f.name]) for f in fields(Margins)}),
        )


@cache
def default_model() -> Model:
    """The model in the package, from ``pdrlib train``. It has seen most of the public sets."""
    with as_file(files("pdrlib.pipeline") / "model.npz") as path:
        return Model.load(path)


def _learned(estimator: BaseEstimator) -> dict[str, Any]:
    """Its settings and fitted values, without the estimators inside it."""
    state = vars(estimator).items()
    return {name: value for name, value in state if not isinstance(value, BaseEstimator)}


def _restored(estimator: Any, arrays: Mapping[str, np.ndarray]) -> Any:
    vars(estimator).update({name: a if a.ndim else a.item() for name, a in arrays.items()})
    return estimator
