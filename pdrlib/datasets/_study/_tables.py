"""What a study's two tables say and which files they name, checked without opening a recording."""

import os
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from pathlib import Path, PurePosixPath
from typing import Any

from pdrlib._support._text import is_litter, one_line, readable
from pdrlib.datasets._registry import DatasetError
from pdrlib.datasets._study import _words as words
from pdrlib.datasets._study._sheet import Columns, Row, quoted, read_rows

_FILE = "file_name recording path file_path"
_DISTANCE = "distance dist_m distance_metres distance_meters length_m"
_RECORDINGS = Columns(
    {"file": _FILE, "subject": "subject_id participant participant_id person"},
    {
        "placement": "position phone_position sensor_position phone_placement sensor_placement",
        "height_m": "height",
        "distance_m": f"{_DISTANCE} total_distance total_distance_m total_m",
        "simulated": "",
        "acc_unit": "",
        "gyr_unit": "",
        "time_unit": "",
        "gravity": "",
        "rate_hz": "",
        "columns": "",
    },
)
_LABELS = Columns(
    {
        "file": _FILE,
        "start_s": "start start_time start_time_s start_sec start_seconds",
        "end_s": "end end_time end_time_s end_sec end_seconds stop stop_s",
        "context": "activity label",
    },
    {"distance_m": _DISTANCE},
)
_HEIGHTS_M = (0.8, 2.5)
_SAME_HEIGHT_M = 0.03
_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
_TABLES = {stem + suffix for stem in ("recordings", "labels") for suffix in _SUFFIXES}


@dataclass
class Label:
    """A row of the table of labels."""

    row: Row
    start_s: float
    end_s: float
    context: str
    distance_m: float | None


@dataclass
class Entry:
    """A row of the table of recordings. ``options`` are arguments of ``pdrlib.read``."""

    row: Row
    file: PurePosixPath
    name: str
    subject: str
    placement: str
    height_m: float | None
    distance_m: float | None
    simulated: bool
    options: dict[str, Any]
    rate_hz: float | None
    labels: list[Label] = field(default_factory=list)


def recordings_table(folder: Path) -> Path:
    if not folder.is_dir():
        problem = "is a file" if folder.exists() else "does not exist"
        raise DatasetError(
            f"{one_line(folder)} {problem}. A study is a folder with recordings.csv in it."
        )
    table = find_table(folder, "recordings")
    if table is None:
        raise DatasetError(
            f"{one_line(folder)} has no recordings.csv, the table of its files and subjects. "
            "For a study to copy from, run: pdrlib data example DIR"
        )
    return table


def read_entries(folder: Path, notes: list[str]) -> list[Entry]:
    """The rows of the table of recordings, in order, as yet without their labels."""
    table = recordings_table(folder)
    rows = read_rows(table, _RECORDINGS, notes)
    if not rows:
        raise DatasetError(f"{one_line(table)} lists no recording. Give it a row for each file.")
    entries: list[Entry] = []
    subjects: dict[str, str] = {}
    for row in rows:
        file, subject = find_file(folder, row), row.name("subject")
        _check_new(row, file, entries)
        texts = ("acc_unit", "gyr_unit", "time_unit", "columns")
        options = {option: row.text(option) or None for option in texts}
        entries.append(
            Entry(
                row,
                file,
                name=_name(file, (folder / file).is_dir(), {each.name for each in entries}),
                subject=subjects.setdefault(subject.casefold().replace(" ", ""), subject),
                placement=_placement(row),
                height_m=_height_m(row),
                distance_m=row.amount("distance_m"),
                simulated=bool(row.yes_or_no("simulated")),
                options={**options, "gravity": row.yes_or_no("gravity")},
                rate_hz=row.amount("rate_hz"),
            )
        )
    _share_heights(entries)
    if unplaced := sum(not row.text("placement") for row in rows):
        notes.append(
            f"No placement is given for {unplaced} of the {len(rows)} recordings, so the waist is "
            "assumed."
        )
    return entries


def add_labels(folder: Path, entries: Sequence[Entry], notes: list[str]) -> None:
    """Give each entry its rows of the table of labels, if there is one."""
    table = find_table(folder, "labels")
    renamed: dict[str, str] = {}
    owners: dict[PurePosixPath, Entry] = {}
    for row in [] if table is None else read_rows(table, _LABELS, notes):
        if (file := typed_path(row)) not in owners:
            owners[file] = _owner(row, entries)
        word = words.snake_case(row.name("context"))
        context = words.standard_context(word)
        if context is None and (meant := words.misspelt_context(word)):
            raise _misspelt(row, meant)
        if context not in (None, word):
            renamed[word] = f"{word} as {context}"
        times_s = row.seconds("start_s"), row.seconds("end_s")
        owners[file].labels.append(Label(row, *times_s, context or word, row.amount("distance_m")))
    own = _own_contexts(entries)
    if renamed:
        notes.append(
            f"Some contexts are read under a standard name: {', '.join(renamed.values())}."
        )
    if own:
        notes.append(f"The study has contexts of its own: {', '.join(own)}.")


def _check_new(row: Row, file: PurePosixPath, entries: Sequence[Entry]) -> None:
    for other in entries:
        if file == other.file:
            raise row.error(
                f"{row.typed('file')} is already listed in row {other.row.number}. List each "
                "recording once."
            )
        if file in other.file.parents or other.file in file.parents:
            raise row.error(
                f"{row.typed('file')} and {quoted(str(other.file))} in row {other.row.number} lie "
                "one inside the other. List either an export's folder or its file."
            )


def _name(file: PurePosixPath, is_folder: bool, taken: set[str]) -> str:
    """The path without its extension, in characters that stay text wherever they are shown."""
    path = readable(str(file if is_folder else file.with_suffix("")))
    name = stem = words.underscored(path, keep="/-_").lstrip("/-_") or "recording"
    count = 1
    while name in taken:
        count += 1
        name = f"{stem}_{count}"
    return name


def _placement(row: Row) -> str:
    word = words.snake_case(row.text("placement"))
    placement = words.standard_placement(word) if row.text("placement") else "waist"
    if placement is None:
        raise row.error(
            f"{row.typed('placement')} is not known. Choose from {', '.join(words.PLACEMENTS)}."
        )
    return placement


def _height_m(row: Row) -> float | None:
    height_m, (least_m, most_m) = row.amount("height_m"), _HEIGHTS_M
    if height_m is None or least_m <= height_m <= most_m:
        return height_m
    if least_m <= height_m / 100 <= most_m:
        raise row.error(
            f"{row.typed('height_m')} looks like centimetres. Type metres: {height_m / 100:g}."
        )
    raise row.error(
        f"{row.typed('height_m')} is no person's height in metres. Leave it empty if it is not "
        "known."
    )


def _share_heights(entries: Sequence[Entry]) -> None:
    """A person's height need be typed only once."""
    known: dict[str, tuple[float, Row]] = {}
    for entry in entries:
        if entry.height_m is not None:
            first_m, first = known.setdefault(entry.subject, (entry.height_m, entry.row))
            if abs(entry.height_m - first_m) > _SAME_HEIGHT_M:
                raise entry.row.error(
                    f"{entry.subject} is {entry.height_m:g} m tall here, and {first_m:g} m in row "
                    f"{first.number}. Correct one, or give two people different names."
                )
    for entry in entries:
        if entry.height_m is None and entry.subject in known:
            entry.height_m = known[entry.subject][0]


def _owner(row: Row, entries: Sequence[Entry]) -> Entry:
    """The recording that a label names. It may leave out what tells no two of them apart."""
    typed = typed_path(row)
    name = folded(str(typed))
    forms = [
        [folded(str(form)) for form in (file, file.with_suffix(""), file.name, file.stem)]
        for file in (entry.file for entry in entries)
    ]
    found = [entry for entry in entries if typed in (entry.file, typed_path(entry.row))]
    for kind in range(4):
        found = found or [e for e, own in zip(entries, forms, strict=True) if own[kind] == name]
    if len(found) > 1:
        both = " or ".join(quoted(str(entry.file)) for entry in found[:2])
        raise row.error(f"{row.typed('file')} could be {both}. Type its whole path.")
    if not found:
        raise row.error(
            f"{row.typed('file')} is not listed in {Path(entries[0].row.table).name}. Add it "
            "there, or type its name as it stands there."
        )
    return found[0]


def _own_contexts(entries: Sequence[Entry]) -> list[str]:
    """The contexts that are not standard, of which none may be a misspelling of another."""
    labels = sorted(
        (
            (label, entry.name)
            for entry in entries
            for label in entry.labels
            if words.standard_context(label.context) is None
        ),
        key=lambda each: each[0].row.number,
    )
    counts = Counter(label.context for label, _ in labels)
    first: Mapping[str, Row] = {label.context: label.row for label, _ in reversed(labels)}
    files = defaultdict(set)
    for label, name in labels:
        files[label.context].add(name)
    for rare, usual in permutations(counts, 2):
        is_rarer = (counts[rare], first[usual].number) < (counts[usual], first[rare].number)
        # Two names that stand side by side in several recordings are meant to differ.
        if is_rarer and len(files[rare] & files[usual]) < 2 and words.are_one_word(rare, usual):
            raise _misspelt(first[rare], usual, f", as in row {first[usual].number}")
    return list(counts)


def _misspelt(row: Row, meant: str, where: str = "") -> DatasetError:
    return row.error(
        f"{row.typed('context')} looks misspelt. Did you mean {meant}{where}? If it is another "
        "context, give it a name that differs more."
    )


def find_table(folder: Path, stem: str) -> Path | None:
    """The one table of this name, or ``None`` if there is none."""
    files = [path for path in _children(folder) if path.is_file()]
    found = [path for path in files if folded(path.name) in {stem + s for s in _SUFFIXES}]
    if len(found) > 1:
        raise DatasetError(
            f"{one_line(folder)} has both {found[0].name} and {found[1].name}, and they may "
            "differ. Keep one, and move the other out of the folder."
        )
    for path in [] if found else files:
        name = re.fullmatch(r"([a-z ]+)(\.(csv|tsv|txt|xlsx?|ods|numbers))+", folded(path.name))
        if name and words.nearest(name[1], [stem]):
            raise DatasetError(
                f"{one_line(path)} is not read under that name. Save it as {stem}.csv or "
                f"{stem}.xlsx."
            )
    return found[0] if found else None


def typed_path(row: Row) -> PurePosixPath:
    """The row's ``file``, with forward slashes."""
    parts = row.filled("file").strip('"').replace("\\", "/").split("/")
    return PurePosixPath("/".join(part.strip() for part in parts))


def find_file(folder: Path, row: Row) -> PurePosixPath:
    """The row's ``file`` as it is spelt on disk. Case and extension matter only if they must."""
    typed = typed_path(row)
    if typed.is_absolute() or not typed.parts or ".." in typed.parts or typed.parts[0][1:] == ":":
        raise row.error(
            f"{row.typed('file')} must be a path inside the study's folder, such as "
            "recordings/walk1.zip."
        )
    found = PurePosixPath()
    for part in typed.parts:
        paths = _children(folder / found)
        matches = (
            [path for path in paths if path.name == part]
            or [path for path in paths if folded(path.name) == folded(part)]
            or [path for path in paths if path.is_file() and folded(path.stem) == folded(part)]
        )
        if len(matches) > 1:
            both = " or ".join(quoted(path.name) for path in matches)
            raise row.error(f"{row.typed('file')} could be {both}. Type its exact name.")
        if not matches:
            raise row.error(f"{row.typed('file')} is not in the folder.{_hint(folder, typed)}")
        found /= matches[0].name
    if folded(str(found)) in _TABLES:
        raise row.error(f"{row.typed('file')} is one of the study's tables, and no recording.")
    return found


def files_in(path: Path) -> Iterator[Path]:
    """The file itself, or the files in the folder that ``pdrlib.read`` looks at, in order."""
    if path.is_file():
        yield path
    for parent, folders, names in os.walk(path):
        folders[:] = sorted(name for name in folders if not is_litter(name))
        paths = (Path(parent, name) for name in sorted(names) if not is_litter(name))
        yield from filter(Path.is_file, paths)


def unlisted(folder: Path, listed: Collection[PurePosixPath]) -> Iterator[str]:
    """Whatever else the folder holds, apart from its tables, read-me files and pdrlib's results."""
    above = {parent for file in listed for parent in file.parents}
    for parent in sorted(above):
        for path in _children(folder / parent):
            file, name = parent / path.name, folded(path.name)
            if file in listed or file in above or folded(str(file)) in _TABLES:
                continue
            if path.is_dir():
                if not any((path / own).exists() for own in ("results.csv", "sweep.csv")):
                    yield f"{file}/"
            elif not re.match(r"readme|licen[cs]e|thumbs\.db|desktop\.ini", name):
                yield str(file)


def folded(name: str) -> str:
    """A file's name as Windows and macOS compare it."""
    return unicodedata.normalize("NFC", readable(name)).casefold()


def _children(folder: Path) -> list[Path]:
    if not folder.is_dir():
        return []
    try:
        return sorted((p for p in folder.iterdir() if not is_litter(p.name)), key=lambda p: p.name)
    except OSError as error:
        raise DatasetError(f"{one_line(folder)} cannot be opened ({error.strerror}).") from error


def _hint(folder: Path, typed: PurePosixPath) -> str:
    """Files are numbered, so a name that is nearly the same is no hint; the same stem is."""
    for path in files_in(folder):
        if folded(path.stem) == folded(typed.stem):
            return f" Did you mean {quoted(path.relative_to(folder).as_posix())}?"
    return " Check its name, or delete the row."
