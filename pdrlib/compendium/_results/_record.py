"""The format of ``run.json``: one record for each notebook in an output folder."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._settings import DATA_MODES, FILE_STEM, NOTEBOOK_NAME, OWN_NAME

RECORD_FILE = "run.json"
FORMAT = 1
# In the notes of a run on a study that the simulator wrote.
SIMULATED_STUDY = "simulated_study"


@dataclass(frozen=True, kw_only=True)
class Record:
    """How one notebook was run and what it wrote. docs/reproducing.md describes the fields."""

    title: str
    own_file: str = ""
    paper: str = ""
    status: Literal["passed", "failed", "skipped"]
    reason: str = ""
    profile: str
    data: str
    seed: int
    parameters: dict[str, Any]
    overridden: list[str]
    notes: dict[str, Any] = field(default_factory=dict)
    data_hashes: dict[str, str] = field(default_factory=dict)
    code_hash: str
    versions: dict[str, str]
    wall_s: float = 0.0
    cpu_s: float | None = None
    cached: bool = False
    rows: int = 0
    files: list[str] = field(default_factory=list)

    @property
    def study(self) -> str:
        """The name of the user's study that it ran on, or ``""``."""
        return "" if self.data in DATA_MODES else self.data

    def label(self, dataset: str) -> str:
        """A data set's name for a reader, who must be told if a study is simulated."""
        simulated = dataset == self.study and self.notes.get(SIMULATED_STUDY)
        return f"{dataset} (simulated)" if simulated else dataset


def format_records(records: Mapping[str, Record], *, reference: bool) -> str:
    """The text of a run record."""
    notebooks = {name: asdict(records[name]) for name in sorted(records)}
    for fields in notebooks.values():
        if not fields["own_file"]:
            del fields["own_file"]
    document = {"format": FORMAT, "reference": reference, "notebooks": notebooks}
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def read_records(path: Path) -> tuple[dict[str, Record], bool]:
    """The records by notebook, and whether the folder is a published reference run."""
    try:
        document = json.loads(path.read_text(encoding="utf-8"))
        if document["format"] != FORMAT:
            raise ValueError(f"its format is {document['format']!r}, and this one reads {FORMAT}")
        records = {}
        for name, fields in document["notebooks"].items():
            fields.pop("cached_stages", None)  # Version 0.2.0 wrote it.
            records[name] = Record(**fields)
            _check_files(name, records[name].files)
        return records, bool(document["reference"])
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise CompendiumError(
            f"{path} is not a run record that this version of pdrlib can use ({error}). "
            "Choose another folder, or delete this one."
        ) from error


def _check_files(name: str, files: list[str]) -> None:
    """The next run deletes the listed files, so each must be one that a run could write."""
    if not (NOTEBOOK_NAME.fullmatch(name) or OWN_NAME.fullmatch(name)):
        raise ValueError(f"{name!r} is not a notebook's name")
    own = rf"{name}(\.ipynb|\.html|/{FILE_STEM.pattern}\.(png|pdf|csv|tex))"
    for file in files:
        if not re.fullmatch(own, file):
            raise ValueError(f"{file!r} is not a file of {name}")
