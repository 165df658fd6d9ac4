"""A person's walks of known length, and the JSON file that keeps them."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import MISSING, asdict, dataclass, fields
from pathlib import Path
from typing import Any, Self

import pandas as pd

from pdrlib._support._drafts import write_whole
from pdrlib.pipeline._errors import AnalysisError
from pdrlib.pipeline._placements import CARRIES

FORMAT = 1
_KIND = "pdrlib calibration"
_LARGEST_FILE_BYTES = 1_000_000
POSSIBLE_FACTORS = (0.4, 2.5)
_REDO = "Make one with: pdrlib calibrate FILE --distance M --out ME.json"


@dataclass(frozen=True, kw_only=True)
class CalibrationWalk:
    """One walk: what was measured, and what the model made of it without the person's height.

    ``by_gps`` tells that the distance is from the export's GPS, which is less exact than a tape.
    """

    file: str
    context: str
    placement: str
    distance_m: float
    estimated_m: float
    cadence_hz: float
    by_gps: bool = False

    def __post_init__(self) -> None:
        for name in ("distance_m", "estimated_m", "cadence_hz"):
            value = getattr(self, name)
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            if not (is_number and 0 < value < math.inf):
                raise AnalysisError(f"{name} must be a number above zero, not {value!r}.")
        for name, known in (("context", ("walking", "running")), ("placement", tuple(CARRIES))):
            if (value := getattr(self, name)) not in known:
                raise AnalysisError(f"{name} must be one of {', '.join(known)}, not {value!r}.")
        if not isinstance(self.by_gps, bool):
            raise AnalysisError(f"by_gps must be true or false, not {self.by_gps!r}.")
        if not POSSIBLE_FACTORS[0] <= self.factor <= POSSIBLE_FACTORS[1]:
            raise AnalysisError(
                f"{self.file}: its steps come to about {self.estimated_m:.0f} m, too far from "
                f"{self.distance_m:g} m. Is the distance in metres, and for this file?"
            )

    @property
    def factor(self) -> float:
        """Measured over estimated distance."""
        return self.distance_m / self.estimated_m


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """What ``calibrate`` gives and ``analyze`` takes.

    Attributes:
        walks: One or more.
        model: The ``fingerprint`` of the model that estimated them.
        notes: Advice from ``calibrate`` on these walks. It is not saved.
    """

    walks: tuple[CalibrationWalk, ...]
    model: str
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.walks:
            raise AnalysisError("A calibration needs at least one walk.")

    def of(self, context: str) -> dict[str, list[Any]]:
        """The walks in a context, as columns; empty if there are none."""
        walks = [walk for walk in self.walks if walk.context == context]
        names = [field.name for field in fields(CalibrationWalk)] if walks else []
        return {name: [getattr(walk, name) for walk in walks] for name in names}

    def warnings(self, fingerprint: str, placement: str, steps: pd.DataFrame) -> list[str]:
        """Where this calibration suits a model, a placement and a table of steps badly."""
        warnings = []
        if fingerprint != self.model:
            warnings.append(
                "The calibration was made with another version of the model, and may be a few "
                "percent off. Run pdrlib calibrate again on the same files."
            )
        if placement not in (placements := sorted({walk.placement for walk in self.walks})):
            warnings.append(
                f"The calibration is for the {' and '.join(placements)}, and this recording is "
                f"from the {placement}, so it helps less. If that is wrong, give --placement."
            )
        gait = gait_of(steps)
        if not self.of(gait):
            warnings.append(f"The calibration has no {gait}, so {gait} is not corrected.")
        elif steps["height_m"].notna().any():
            warnings.append(f"The height is not used for {gait}: the calibration says more.")
        return warnings

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as JSON."""
        walks = [
            {name: value for name, value in asdict(walk).items() if value is not False}
            for walk in self.walks
        ]
        content = {"kind": _KIND, "format": FORMAT, "model": self.model, "walks": walks}
        write_whole(path, json.dumps(content, indent=2) + "\n")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read what ``save`` wrote, in this or an earlier version."""
        content = _read_json(path)
        if not isinstance(content, dict) or content.get("kind") != _KIND:
            raise AnalysisError(
                f'{path} is not a calibration: its "kind" is not "{_KIND}". {_REDO}'
            )
        if not isinstance(found := content.get("format"), int | float):
            raise AnalysisError(f'{path} is damaged: "format" must be a number, not {found!r}.')
        if found != FORMAT:
            raise AnalysisError(
                f"{path} has calibration format {found!r}, and this pdrlib reads format {FORMAT}. "
                "Update pdrlib, or calibrate again."
            )
        try:
            if not isinstance(walks := content.get("walks"), list):
                raise AnalysisError('it has no list of "walks".')
            return cls(walks=tuple(map(_walk, walks)), model=str(content.get("model")))
        except AnalysisError as error:
            raise AnalysisError(f"{path} is damaged: {error}") from None


def gait_of(steps: pd.DataFrame) -> str:
    """The context that a walk calibrates: running if most of its steps are, else walking."""
    return "running" if (steps["context"] == "running").mean() > 0.5 else "walking"


def _read_json(path: str | os.PathLike[str]) -> Any:
    try:
        with Path(path).open("rb") as file:
            stored = file.read(_LARGEST_FILE_BYTES)
        try:
            return json.loads(stored)  # which knows UTF-8, -16 and -32, with or without a mark
        except UnicodeDecodeError:  # Only file names have accents, and nothing depends on them.
            return json.loads(stored.decode("latin-1"))
    except OSError as error:
        raise AnalysisError(f"{path} cannot be read: {error.strerror}. {_REDO}") from None
    except (ValueError, RecursionError) as error:
        raise AnalysisError(f"{path} is not a calibration in JSON ({error}). {_REDO}") from None


def _walk(stored: object) -> CalibrationWalk:
    names = [field.name for field in fields(CalibrationWalk) if field.default is MISSING]
    if not isinstance(stored, Mapping):
        raise AnalysisError(f"a walk must have {', '.join(names)}.")
    if missing := [name for name in names if name not in stored]:
        raise AnalysisError(f"a walk has no {', '.join(missing)}.")
    return CalibrationWalk(
        **{name: stored[name] for name in names}, by_gps=stored.get("by_gps", False)
    )
