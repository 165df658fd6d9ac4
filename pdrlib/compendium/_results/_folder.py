"""An output folder, updated one notebook at a time so that its files always agree."""

import os
import shutil
import tempfile
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from filelock import FileLock

from pdrlib._support._drafts import draft_of
from pdrlib.compendium._book._manual import manual_page
from pdrlib.compendium._book._report import (
    INDEX_FILE,
    MANUAL_FILE,
    SCORECARD_FILE,
    index_page,
    scorecard,
)
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._results._record import RECORD_FILE, Record, format_records, read_records
from pdrlib.compendium._results._table import RESULTS_FILE, Row, format_rows, read_rows


class OutputFolder:
    """The records and rows in a folder. Get one from ``opened``, which holds its lock."""

    def __init__(self, path: Path, *, reference: bool | None) -> None:
        self.path = path
        self.reference = bool(reference)
        self.records: dict[str, Record] = {}
        self.rows: dict[str, list[Row]] = {}
        if path.exists() and not path.is_dir():
            raise CompendiumError(f"{path} is a file, not a folder.")
        if not (path / RECORD_FILE).exists():
            if reference is None:
                raise CompendiumError(f"{path} holds no run: it has no {RECORD_FILE}.")
            self.refuse_to_overwrite([SCORECARD_FILE, RESULTS_FILE, INDEX_FILE, MANUAL_FILE])
            return
        self.records, self.reference = read_records(path / RECORD_FILE)
        if reference is not None and reference != self.reference:
            raise CompendiumError(
                f"{path} holds the reference run, which only `make figures` writes."
                if self.reference
                else f"{path} holds an ordinary run; publish to a folder of its own."
            )
        rows = read_rows(path / RESULTS_FILE) if (path / RESULTS_FILE).exists() else []
        for name, record in self.records.items():
            own = [row for row in rows if row["notebook"] == name]
            if record.status == "passed" and len(own) == record.rows:
                self.rows[name] = own
            elif record.status == "passed":
                self._withdraw(
                    name, record, f"Its rows in {RESULTS_FILE} were removed or added to."
                )

    def refuse_to_overwrite(self, files: Iterable[str]) -> None:
        """Raise if any of these files exists and no run wrote it."""
        ours = {file for record in self.records.values() for file in record.files}
        for file in files:
            if file not in ours and (self.path / file).exists():
                raise CompendiumError(
                    f"{self.path / file} was not written by a run and would be overwritten. "
                    "Choose another folder."
                )

    def put(self, name: str, record: Record, rows: list[Row], source: Path) -> None:
        """Replace all that a notebook left here with this record, its rows, and its files."""
        old = self.records[name].files if name in self.records else []
        # Should the copying be cut short, the folder says so and still knows its own files.
        both = replace(record, files=list(dict.fromkeys(old + record.files)))
        self._withdraw(name, both, "Its files were only partly written.")
        self.save()
        self._delete(name, old)
        for file in record.files:
            (self.path / file).parent.mkdir(exist_ok=True)
            shutil.copyfile(source / file, self.path / file)
        self.records[name], self.rows[name] = record, rows
        self._write(RESULTS_FILE, self._results())
        self.save()

    def prune(self, existing: Container[str], *, numbered_like: Iterable[str] | None) -> None:
        """Remove notebooks that no longer exist: all, or those with the number of one of these."""
        numbers = {name[:2] for name in (self.records if numbered_like is None else numbered_like)}
        for name in list(self.records):
            if name not in existing and name[:2] in numbers:
                self._delete(name, self.records.pop(name).files)
                self.rows.pop(name, None)
        self.save()

    def save(self) -> None:
        """Write the run record, the results and the pages made from them."""
        self.path.mkdir(parents=True, exist_ok=True)
        self._write(RECORD_FILE, format_records(self.records, reference=self.reference))
        self._write(RESULTS_FILE, self._results())
        self._write(SCORECARD_FILE, scorecard(self.records, self.rows))
        if not self.reference:
            self._write(INDEX_FILE, index_page(self.records, self.rows))
            self._write(MANUAL_FILE, manual_page())

    def _withdraw(self, name: str, record: Record, reason: str) -> None:
        self.records[name] = replace(record, status="failed", reason=reason, rows=0)
        self.rows.pop(name, None)

    def _results(self) -> str:
        return format_rows(row for name in sorted(self.rows) for row in self.rows[name])

    def _delete(self, name: str, files: Iterable[str]) -> None:
        for file in files:
            (self.path / file).unlink(missing_ok=True)
        with suppress(OSError):  # It stays if someone else's files are in it.
            (self.path / name).rmdir()

    def _write(self, file: str, text: str) -> None:
        with draft_of(self.path / file) as draft:
            draft.write_bytes(text.encode("utf-8", "replace"))


@contextmanager
def opened(path: Path, *, reference: bool | None) -> Iterator[OutputFolder]:
    """Read a folder and keep this user's other runs out of it meanwhile.

    ``reference`` is the kind of run that will be written there; ``None`` only reads.
    """
    user = getattr(os, "getuid", str)()  # Windows gives each user a temporary folder.
    with _lock(Path(tempfile.gettempdir()) / f"pdrlib{user}.lock"):
        yield OutputFolder(path, reference=reference)


@cache
def _lock(file: Path) -> FileLock:
    """One for all of a user's folders, since a lock's file can never safely be deleted.

    It is held only while files are copied, and a thread that has it may take it again.
    """
    return FileLock(file)
