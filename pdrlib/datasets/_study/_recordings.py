"""A study's recordings: their signals made comparable, and their labels and distances checked."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from pdrlib._support._resample import resample
from pdrlib._support._text import one_line
from pdrlib.datasets._study._sheet import Row, quoted
from pdrlib.datasets._study._tables import Entry, Label, add_labels, read_entries, unlisted
from pdrlib.io import ReadError, read
from pdrlib.recording import CONTEXTS, Recording, Segment, Truth

_SLOWEST_HZ, _FASTEST_HZ = 10.0, 100.0
_FILTERS_NEED_HZ = 20.0
_NOUNS = {"gyr": "gyroscope", "mag": "magnetometer"}
_MOST_NAMED = 10
_STILL = "stationary"
_MOVING = set(CONTEXTS) - {_STILL}
_LATE_END_S = 1.5
_ROUNDING_S = 0.015
_SHORT_GAP_S = 3.0
_MOST_UNLABELLED = 0.2
_WALKING_M_S = 1.5
_FASTEST_M_S = 12.0
_SAME_M, _SAME_SHARE = 0.5, 0.02
_WHOLE_MINUTES = re.compile(r"\d+:\d\d:00")


def read_study(folder: Path, name: str, *, harmonise: bool) -> list[Recording]:
    """The recordings that ``load_folder`` describes, as the data set ``name``."""
    notes: list[str] = []
    entries = read_entries(folder, notes)
    add_labels(folder, entries, notes)
    recordings = [_read_entry(folder, entry) for entry in entries]
    notes += _remarks(entries, recordings)
    if harmonise:
        recordings = _harmonised(entries, recordings, notes)
    _mend_minutes(entries, [each.duration_s for each in recordings], notes)
    if others := list(unlisted(folder, {entry.file for entry in entries})):
        table = Path(entries[0].row.table).name
        notes.append(f"These are not used, as {table} does not list them: {_listed(others)}.")
    return [
        replace(
            recording,
            name=entry.name,
            trial=entry.name,
            dataset=name,
            subject=entry.subject,
            placement=entry.placement,
            height_m=entry.height_m,
            truth=_truth_of(entry, recording.duration_s),
            meta={
                **recording.meta,
                "file": str(entry.file),
                "simulated": entry.simulated,
                "study_notes": tuple(notes),
            },
        )
        for entry, recording in zip(entries, recordings, strict=True)
    ]


def _read_entry(folder: Path, entry: Entry) -> Recording:
    """The entry's signals. Its ``rate_hz`` may be nominal, so it replaces no usable time stamps."""
    path = folder / entry.file
    try:
        return read(path, **entry.options)
    except ReadError as error:
        failure = error
    if entry.rate_hz is not None and "--rate" in str(failure):
        with suppress(ReadError):
            return read(path, **entry.options, rate_hz=entry.rate_hz)
    problem = _with_columns(str(failure).removeprefix(f"{one_line(path)}: "))
    raise entry.row.error(f"{entry.row.typed('file')} cannot be read: {problem}") from failure


def _harmonised(
    entries: Sequence[Entry], recordings: Sequence[Recording], notes: list[str]
) -> list[Recording]:
    """The recordings at one rate, with the sensors that all of them have."""
    pairs = list(zip(entries, recordings, strict=True))
    slowest, slow = min(pairs, key=lambda pair: pair[1].rate_hz)
    rate_hz = min(slow.rate_hz, _FASTEST_HZ)
    if abs(rate_hz - round(rate_hz)) < 1e-3 * rate_hz:
        rate_hz = float(round(rate_hz))
    if rate_hz < 0.9 * _SLOWEST_HZ:  # An app that is set to this rate may run a little slow.
        raise slowest.row.error(
            f"{slowest.row.typed('file')} has {rate_hz:.3g} samples a second, and finding steps "
            f"takes {_SLOWEST_HZ:g} or more. Record it again, or delete the row."
        )
    if any(abs(each.rate_hz - rate_hz) > 1e-3 * rate_hz for each in recordings):
        why = f"the rate of {quoted(str(slowest.file))}, which is the slowest"
        why = why if rate_hz < _FASTEST_HZ else "the highest rate that is used"
        notes.append(f"All recordings are resampled to {rate_hz:.4g} Hz, {why}.")
    dropped: dict[str, Any] = {}
    for sensor, noun in _NOUNS.items():
        lacking = [entry.file for entry, each in pairs if sensor not in each.sensors]
        if 0 < len(lacking) < len(pairs):
            dropped[sensor] = None
            notes.append(
                f"The {noun} is left out of all recordings, because it is missing from "
                f"{_listed(lacking)}."
            )
    if rate_hz < _FILTERS_NEED_HZ:
        notes.append(
            f"{quoted(str(slowest.file))} has only {rate_hz:.3g} samples a second, so the whole "
            f"study lacks fine detail and its contexts are harder to recognise. The signals are "
            f"interpolated to {_FILTERS_NEED_HZ:g} Hz, which the papers' filters need."
        )
    # Everything goes through the slowest rate, so that none keeps detail that another lacks.
    alike = [_at_rate(replace(each, **dropped), rate_hz) for each in recordings]
    return [_at_rate(each, max(rate_hz, _FILTERS_NEED_HZ)) for each in alike]


def _remarks(entries: Sequence[Entry], recordings: Sequence[Recording]) -> Iterator[str]:
    """What a user should know about the signals before trusting a result."""
    pairs = list(zip(entries, recordings, strict=True))
    if files := [entry.file for entry in entries if entry.simulated]:
        which = "All recordings" if len(files) == len(entries) else f"The files {_listed(files)}"
        yield f"{which} are simulated."
    if files := [entry.file for entry, each in pairs if not each.has_gravity]:
        yield (
            f"The acceleration has no gravity in {_listed(files)}. Many methods need gravity, and "
            "features with and without it cannot be compared."
        )
    if files := [entry.file for entry, each in pairs if each.meta["gaps_s"]]:
        yield (
            f"There are gaps or pauses in {_listed(files)}. Steps in them are lost. Label times "
            "must count the time of a gap, but not the time for which the app was paused."
        )
    # A warning that names an option is a doubt which only the user can settle.
    doubts: dict[str, list[object]] = {}
    for entry, each in pairs:
        for warning in each.meta["warnings"]:
            if re.search(r"[ (]--[a-z]", warning):
                doubt = _with_columns(warning.replace(f" in {entry.file.name!r}", ""))
                doubts.setdefault(doubt, []).append(entry.file)
    for doubt, where in list(doubts.items())[:_MOST_NAMED]:
        yield f"In {_listed(where)}: {doubt}"
    if len(doubts) > _MOST_NAMED:
        yield "There are more such warnings. To see a file's, run pdrlib analyze on it."
    copies: dict[bytes, list[object]] = {}
    for entry, each in pairs:
        copies.setdefault(hashlib.sha256(each.acc.tobytes()).digest(), []).append(entry.file)
    for same in copies.values():
        if len(same) > 1:
            yield f"The files {_listed(same)} hold the same signals, which can inflate a score."


def _listed(files: Iterable[object]) -> str:
    names = [quoted(str(file)) for file in files]
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _at_rate(recording: Recording, rate_hz: float) -> Recording:
    if recording.rate_hz == rate_hz or len(recording) < 2:
        return replace(recording, rate_hz=rate_hz)
    clock_s = np.arange(max(1, round(recording.duration_s * rate_hz))) / rate_hz
    signals: dict[str, Any] = {
        sensor: resample(recording.time_s, getattr(recording, sensor), clock_s)
        for sensor in recording.sensors
    }
    return replace(recording, rate_hz=rate_hz, **signals)


def _with_columns(problem: str) -> str:
    """The reader's advice, with the table's columns in place of the command's options."""
    problem = re.sub(r"--(acc|gyr|time)-unit", r"the column \1_unit", problem)
    problem = re.sub("--columns (?=time=)", "", problem).replace("--columns", "the column columns")
    problem = problem.replace("--rate", "the column rate_hz")
    problem = problem.replace("--gravity or --no-gravity", "yes or no in the column gravity")
    return re.sub("--(no-)?gravity", "the column gravity", problem)


def _mend_minutes(entries: Sequence[Entry], durations_s: Sequence[float], notes: list[str]) -> None:
    """A spreadsheet stores 1:30 as 1:30:00. Undo that where the hours cannot have been meant."""
    labels = [label for entry in entries for label in entry.labels]
    recorded_s = sum(s for entry, s in zip(entries, durations_s, strict=True) if entry.labels)
    if sum(abs(label.end_s - label.start_s) for label in labels) <= 5 * recorded_s:
        return
    cells = [
        (label, column)
        for label in labels
        for column in ("start_s", "end_s")
        if _WHOLE_MINUTES.fullmatch(label.row.text(column))
    ]
    for label, column in cells:
        setattr(label, column, getattr(label, column) / 60)
    if cells:
        notes.append(
            "Label times such as 1:30:00 are read as minutes and seconds (1:30), because the "
            "recordings are far too short for hours."
        )


def _truth_of(entry: Entry, duration_s: float) -> Truth:
    """The entry's contexts in order, and its total distance if that is known."""
    for label in entry.labels:
        _check(label, entry, duration_s)
    labels = sorted(entry.labels, key=lambda label: label.start_s)
    for early, late in pairwise(labels):
        if late.start_s < early.end_s - _ROUNDING_S or late.start_s == early.start_s:
            first, second = sorted((early, late), key=lambda label: label.row.number)
            raise second.row.error(
                f"{_span(second)} overlaps {_span(first)} in row {first.row.number}. A moment of "
                f"{quoted(str(entry.file))} can have one context only."
            )
    limits_s = [*(label.start_s for label in labels), duration_s][1:]
    contexts = tuple(
        Segment(label.start_s, min(label.end_s, limit_s), label.context, label.distance_m)
        for label, limit_s in zip(labels, limits_s, strict=True)
    )
    return Truth(contexts=contexts, distance_m=_total_m(entry, contexts, duration_s))


def _check(label: Label, entry: Entry, duration_s: float) -> None:
    row = label.row
    if label.end_s <= label.start_s:
        raise row.error(f"{row.typed('end_s')} must be later than {row.typed('start_s')}.")
    if label.end_s > duration_s + _LATE_END_S or label.start_s >= duration_s:
        raise row.error(
            f"{_span(label)} goes past the end of {quoted(str(entry.file))}, which lasts "
            f"{duration_s:.1f} s. Times are seconds since the recording's first sample."
        )
    if label.distance_m and label.context == _STILL:
        raise row.error(
            f"{row.typed('distance_m')} is given for a stationary stretch. Give each row the "
            "distance of that stretch alone: here 0, or nothing."
        )
    _check_distance(row, label.distance_m, label.end_s - label.start_s, label.context in _MOVING)


def _check_distance(row: Row, distance_m: float | None, duration_s: float, moves: bool) -> None:
    if distance_m == 0 and moves:
        raise row.error("distance_m is 0, but the person moves. Leave it empty if it is not known.")
    if distance_m and distance_m > _FASTEST_M_S * duration_s:
        raise row.error(
            f"{row.typed('distance_m')} in {duration_s:.1f} s is faster than anyone runs. Check "
            "the times, and that the distance is in metres and of this row alone."
        )


def _total_m(entry: Entry, contexts: Sequence[Segment], duration_s: float) -> float | None:
    total_m = entry.distance_m
    _check_distance(entry.row, total_m, duration_s, any(s.label in _MOVING for s in contexts))
    if all(s.distance_m is None for s in contexts):
        return total_m
    sum_m = round(sum(s.distance_m or 0.0 for s in contexts), 9)
    unmeasured = {s.label for s in contexts if s.distance_m is None} - {_STILL}
    edges_s = [0.0, *(edge for s in contexts for edge in (s.start_s, s.end_s)), duration_s]
    gaps_s = [end - start for start, end in zip(edges_s[::2], edges_s[1::2], strict=True)]
    covered = max(gaps_s) <= _SHORT_GAP_S and sum(gaps_s) <= _MOST_UNLABELLED * duration_s
    whole = covered and not unmeasured
    if total_m is None:
        return sum_m if whole else None
    left_m, slack_m = total_m - sum_m, max(_SAME_M, _SAME_SHARE * total_m)
    too_long = whole and left_m > slack_m + _WALKING_M_S * sum(gaps_s)
    nothing_left = left_m <= 0 and bool(unmeasured & _MOVING)
    if left_m < -slack_m or too_long or nothing_left:
        numbers = [label.row.number for label in entry.labels]
        rest = ", before those that have no distance" if nothing_left else ""
        raise entry.row.error(
            f"distance_m is {total_m:g}, but the labels of {quoted(str(entry.file))} add up to "
            f"{sum_m:g} m{rest} ({entry.labels[0].row.table}, rows {min(numbers)} to "
            f"{max(numbers)}). Correct one of them, or leave the total empty."
        )
    return total_m


def _span(label: Label) -> str:
    return f"{label.context} from {label.start_s:g} to {label.end_s:g} s"
