"""An output folder, updated one notebook at a time so that its files always agree."""

import os
import re
import tempfile
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from filelock import FileLock

from pdrlib._support._drafts import write_together, write_whole
from pdrlib.compendium._book._report import (
    INDEX_FILE,
    MANUAL_FILE,
    README_FILE,
    SCORECARD_FILE,
    Report,
    numbered,
    render,
)
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._results._record import RECORD_FILE, Record, format_records, read_records
from pdrlib.compendium._results._table import RESULTS_FILE, Row, format_rows, read_rows

# The list of the files that the book has put in a folder.
_BOOK_LIST = "_static/pdrlib_files.txt"
# The next build deletes the listed files, so each must be one that a build could write.
_BOOK_FILE = re.compile(
    r"(_static|_images|_downloads)(/\w[\w.@-]*)+|(manual/|api/)?\w[\w.-]*\.html|searchindex\.js"
)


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
            self.refuse_to_overwrite([README_FILE, RESULTS_FILE, INDEX_FILE, MANUAL_FILE])
            self.refuse_to_overwrite([SCORECARD_FILE] if reference else [])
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
        ours |= self._book_files()
        for file in files:
            if file not in ours and (self.path / file).exists():
                raise CompendiumError(
                    f"{self.path / file} was not written by a run and would be overwritten. "
                    "Choose another folder."
                )

    def put(
        self,
        name: str,
        record: Record,
        rows: list[Row],
        source: Path,
        texts: Mapping[str, str] | None = None,
    ) -> None:
        """Replace all that a notebook left here with this record, its rows, and its files.

        The files are copied from ``source``, unless ``texts`` has their content.
        """
        old = self.records[name].files if name in self.records else []
        # Should the renaming be cut short, the folder says so and still knows its own files.
        both = replace(record, files=list(dict.fromkeys(old + record.files)))
        self._withdraw(name, both, "Its files were only partly written.")
        meanwhile = [self._run_record(), self._results()]
        self.records[name], self.rows[name] = record, rows
        copies = {self.path / f: (texts or {}).get(f, source / f) for f in record.files}
        for folder in {self.path, *(path.parent for path in copies)}:
            folder.mkdir(parents=True, exist_ok=True)
        write_together([*meanwhile, *copies.items(), *self._summaries()])
        self._delete(name, set(old) - set(record.files))

    def put_book(self, built: Mapping[str, Path]) -> None:
        """Replace the book's files with these, which are given by their paths in this folder."""
        changed = {
            file: source
            for file, source in built.items()
            if not (self.path / file).is_file()
            or (self.path / file).read_bytes() != source.read_bytes()
        }
        self.refuse_to_overwrite(changed.keys() - {INDEX_FILE, MANUAL_FILE})
        old = self._book_files()
        for file in (_BOOK_LIST, *changed):
            (self.path / file).parent.mkdir(parents=True, exist_ok=True)
        # The list comes first, so that a build that is cut short still knows its own files.
        listed = self.path / _BOOK_LIST, "\n".join(sorted({*old, *built}))
        write_together([listed, *((self.path / file, path) for file, path in changed.items())])
        for file in old - built.keys():
            (self.path / file).unlink(missing_ok=True)
        write_whole(self.path / _BOOK_LIST, "\n".join(built))

    def _book_files(self) -> set[str]:
        with suppress(OSError, UnicodeError):
            lines = (self.path / _BOOK_LIST).read_text(encoding="utf-8").splitlines()
            return set(filter(_BOOK_FILE.fullmatch, lines))
        return set()

    def prune(self, existing: Container[str], *, numbered_like: Iterable[str] | None) -> None:
        """Remove notebooks that no longer exist: all, or those with the number of one of these.

        A user's own notebooks stay.
        """
        numbers = {name[:2] for name in (self.records if numbered_like is None else numbered_like)}
        for name in list(self.records):
            if name not in existing and name[:2] in numbers and not self.records[name].own_file:
                self._delete(name, self.records.pop(name).files)
                self.rows.pop(name, None)
        self.save()

    def save(self) -> None:
        """Write the run record, the results and the pages made from them."""
        self.path.mkdir(parents=True, exist_ok=True)
        write_together(self._summaries())

    def _summaries(self) -> Iterator[tuple[Path, str]]:
        """The run record comes last, since it vouches for the others."""
        yield self._results()
        report = Report(self.records, self.rows)
        scorecard = report.render("scorecard.md.jinja")
        if self.reference:
            titles = {
                name: numbered(name, record.title)
                for name, record in sorted(self.records.items())
                if f"{name}.ipynb" in record.files
            }
            first_page = report.render("first_page.md.jinja", book=False, titles=titles)
            yield from [
                (self.path / SCORECARD_FILE, scorecard),
                (self.path / README_FILE, first_page),
            ]
        else:
            yield self.path / README_FILE, scorecard
            # Until the book is built again, these pages would show results that are gone.
            for file in (INDEX_FILE, *self._book_files() & {"scorecard.html"}):
                yield self.path / file, render("stand_in.html.jinja")
        yield self._run_record()

    def _run_record(self) -> tuple[Path, str]:
        return self.path / RECORD_FILE, format_records(self.records, reference=self.reference)

    def _results(self) -> tuple[Path, str]:
        rows = (row for name in sorted(self.rows) for row in self.rows[name])
        return self.path / RESULTS_FILE, format_rows(rows)

    def _withdraw(self, name: str, record: Record, reason: str) -> None:
        self.records[name] = replace(record, status="failed", reason=reason, rows=0)
        self.rows.pop(name, None)

    def _delete(self, name: str, files: Iterable[str]) -> None:
        for file in files:
            (self.path / file).unlink(missing_ok=True)
        with suppress(OSError):  # It stays if someone else's files are in it.
            (self.path / name).rmdir()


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
