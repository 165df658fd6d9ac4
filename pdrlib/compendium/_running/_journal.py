"""All that a notebook has handed in so far. Its ``Run`` writes it, and the runner reads it."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pdrlib._support._drafts import write_whole
from pdrlib.compendium._results._table import Row

_FILE = "journal.json"


@dataclass(frozen=True)
class Journal:
    """Empty for a notebook that never made its ``Run``."""

    settings: dict[str, Any] = field(default_factory=dict)
    paper: str = ""
    rows: list[Row] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    notes: dict[str, Any] = field(default_factory=dict)
    data_hashes: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> "Journal":
        path = folder / _FILE
        return cls(**json.loads(path.read_bytes())) if path.exists() else cls()

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        write_whole(folder / _FILE, json.dumps(vars(self)))
