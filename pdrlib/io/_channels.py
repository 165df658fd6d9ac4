"""Which sensors the tables hold, and in which columns, by their names alone."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from pdrlib.io import _apps
from pdrlib.io._apps import App, Sensor
from pdrlib.io._headers import Triple, find_triples, incomplete_stems
from pdrlib.io._problems import Notes, ReadError, quoted
from pdrlib.io._table import Table
from pdrlib.io._unit_names import kind_of_unit

_T = TypeVar("_T")
NOUNS = {"acc": "accelerometer", "gravity": "gravity", "gyr": "gyroscope", "mag": "magnetometer"}


@dataclass(frozen=True, eq=False)
class Channel:
    """One sensor in one table.

    Attributes:
        columns: Positions of x, y and z.
        times: Positions of the columns that may hold its time, best first, each with its unit.
        named: False if nothing says what the columns hold, and acceleration is a guess.
    """

    table: Table
    app: App
    sensor: Sensor
    columns: tuple[int, int, int]
    times: Mapping[int, str]
    named: bool = True

    @property
    def noun(self) -> str:
        return NOUNS[self.sensor.kind]

    @property
    def where(self) -> str:
        return f"{quoted(self.table.header[self.columns[0]].strip())} in {quoted(self.table.name)}"

    @property
    def units(self) -> list[str]:
        """What the header, or else the app, says that each axis is measured in."""
        units = [self.table.headings[column].unit for column in self.columns]
        return [unit or max(units) or self.sensor.unit for unit in units]


def find_channels(tables: Sequence[Table], notes: Notes) -> list[Channel]:
    """The sensors of one recording."""
    channels = [channel for table in tables for channel in _channels(table, tables, notes)]
    phone = [c for c in channels if not re.fullmatch(_apps.OTHER_DEVICES, c.table.title)]
    if any(channel.sensor.kind == "acc" for channel in phone):
        channels = phone
    if any(channel.named and channel.sensor.kind == "acc" for channel in channels):
        channels = [channel for channel in channels if channel.named]
    accs = [channel for channel in channels if channel.sensor.kind == "acc"]
    for index, first in enumerate(accs):
        for second in accs[index + 1 :]:
            if _are_rivals(first, second):
                raise ReadError(
                    f"it holds more than one recording: {first.where} and {second.where}. "
                    "Pass one at a time."
                )
    return channels


def _are_rivals(first: Channel, second: Channel) -> bool:
    """One recording may have acceleration with and without gravity, but each only once."""
    if first.table is second.table:
        return first.table.header[first.columns[0]] == second.table.header[second.columns[0]]
    a, b = first.sensor, second.sensor
    alike = (a.with_gravity is False, a.spare) == (b.with_gravity is False, b.spare)
    apps = {first.app.name, second.app.name} - {_apps.UNKNOWN.name}
    return alike or len(apps) > 1 or first.table.folder != second.table.folder


def _channels(table: Table, export: Sequence[Table], notes: Notes) -> Iterator[Channel]:
    app = _apps.recognise(table, export)
    triples = find_triples(table.headings)
    for stem in incomplete_stems(table.headings):
        if stem and (partial := _look_up(stem, app.stems, _apps.COMMON_STEMS)):
            notes.warn(
                f"The {NOUNS[partial.kind]} in {quoted(table.name)} lacks an axis: left out."
            )
    for triple in triples:
        unit = table.headings[triple.columns[0]].unit
        by_unit, before = kind_of_unit(unit), _time_before(table, triple)
        sensor, named = _by_stem(triple.stem, table, app), True
        # A stem that is not known, such as a translated one, still counts if it has a unit.
        if sensor is None and (not triple.stem or (by_unit and len(triples) == 1)):
            # MATLAB names the sensor in the time column: Acceleration_Timestamp.
            owner = table.labels[before].removesuffix("timestamp") if before is not None else ""
            names = [n for n in (owner, table.title) if _matches(n, app.files, _apps.COMMON_FILES)]
            if names:
                sensor = _look_up(names[0], app.files, _apps.COMMON_FILES)
            else:
                sensor, named = Sensor(by_unit or "acc"), by_unit in ("gyr", "mag")
        if sensor is None:
            continue
        # A unit outranks a name, except that "G" is also the gauss.
        in_gauss = sensor.kind == "mag" and unit in ("g", "mg")
        if by_unit and by_unit != sensor.kind.replace("gravity", "acc") and not in_gauss:
            sensor = Sensor(by_unit)
        yield Channel(table, app, sensor, triple.columns, _times(table, app, sensor, before), named)


def _by_stem(stem: str, table: Table, app: App) -> Sensor | None:
    sensor = _look_up(stem, app.stems, _apps.COMMON_STEMS)
    # phyphox on Android gives Gravity.csv the accelerometer's header.
    if sensor and sensor.kind == "acc":
        if re.fullmatch(r"gravity\d*", table.title):
            return _apps.GRAVITY
        if table.title.startswith("linearacceler"):
            return replace(sensor, with_gravity=False)
    return sensor


def _time_before(table: Table, triple: Triple) -> int | None:
    """Where sensors stand side by side, each follows its own time column."""
    columns = [
        c for c, label in enumerate(table.labels) if re.fullmatch(r"t|.*time(stamp)?", label)
    ]
    if len(columns) == 1:
        return columns[0]
    repeats = len({table.labels[c] for c in columns}) < len(columns)
    if repeats or (not triple.stem and table.labels.count("x") > 1):
        return max((column for column in columns if column < min(triple.columns)), default=None)
    return None


def _times(table: Table, app: App, sensor: Sensor, before: int | None) -> dict[int, str]:
    found: dict[int, str] = {}
    side_by_side = sum("time" in label or label == "t" for label in table.labels) > 1
    if before is not None and side_by_side and not app.times:
        found[before] = table.headings[before].unit
    patterns = [(sensor.time, "")] if sensor.time else []
    for pattern, unit in [*patterns, *app.times.items(), *_apps.COMMON_TIMES.items()]:
        for column, heading in enumerate(table.headings):
            if re.fullmatch(pattern, heading.label):
                found.setdefault(column, heading.unit or unit)
    in_seconds = {c: h.unit for c, h in enumerate(table.headings) if h.unit in ("s", "ms")}
    return found or in_seconds


def _matches(name: str, *maps: Mapping[str, object]) -> bool:
    return any(re.fullmatch(pattern, name) for patterns in maps for pattern in patterns)


def _look_up(name: str, *maps: Mapping[str, _T]) -> _T | None:
    entries = (entry for patterns in maps for entry in patterns.items())
    return next((value for pattern, value in entries if re.fullmatch(pattern, name)), None)
