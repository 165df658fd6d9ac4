"""Which sensors the tables hold, and in which columns: by their names, or as the user says."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from pdrlib.io import _apps
from pdrlib.io._apps import App, Kind, Sensor
from pdrlib.io._headers import Triple, find_triples, parse_heading, squeeze
from pdrlib.io._problems import Notes, ReadError, quoted
from pdrlib.io._table import Table
from pdrlib.io._units import kind_of_unit, scale_of

Columns = str | Mapping[str, str | int | Sequence[str | int]]
NOUNS = {"acc": "accelerometer", "gravity": "gravity", "gyr": "gyroscope", "mag": "magnetometer"}
NOUNS |= {"pressure": "barometer", "gps": "GPS", "orientation": "orientation"}
BY_HAND = "--columns, by name or number, as in --columns time=1,acc=2,3,4,gyr=5,6,7"
_BY_HAND_KINDS: tuple[Kind, ...] = ("acc", "gyr", "mag", "gravity")


@dataclass(frozen=True, eq=False)
class Channel:
    """One sensor in one table.

    Attributes:
        columns: Positions of x, y and z, or of the values of a sensor that has no axes.
        times: Positions of the columns that may hold its time, best first, each with its unit.
        named: False if nothing says what the columns hold, and acceleration is a guess.
    """

    table: Table
    app: App
    sensor: Sensor
    columns: tuple[int, ...]
    times: Mapping[int, str]
    named: bool = True

    @property
    def noun(self) -> str:
        return NOUNS[self.sensor.kind]

    @property
    def where(self) -> str:
        return f"{listed(self.table, self.columns[:1])} in {quoted(self.table.name)}"

    @property
    def is_high_range(self) -> bool:
        words = f"{self.table.title} {self.table.headings[self.columns[0]].words}"
        return self.sensor.kind == "acc" and bool(re.search(_apps.HIGH_RANGE, words))

    @property
    def units(self) -> list[str]:
        """What the header, or else the app, says that each axis is measured in."""
        units = [self.table.headings[column].unit for column in self.columns]
        return [unit or max(units) or self.sensor.unit for unit in units]


def find_channels(tables: Sequence[Table], columns: Columns | None, notes: Notes) -> list[Channel]:
    """The sensors of one recording."""
    channels = [channel for table in tables for channel in _channels(table, tables)]
    if len(channels) == 1 and channels[0].table.labels[channels[0].columns[0]] == "gx":
        channels = [replace(channels[0], sensor=_apps.ACC, named=False)]  # The g of g-force.
    if columns is not None:
        channels = _by_hand(_roles(columns), tables, channels)
    _warn_of_stray_axes(tables, channels, notes)
    phone = [c for c in channels if not re.fullmatch(_apps.OTHER_DEVICES, c.table.title)]
    if any(channel.sensor.kind == "acc" and channel.named for channel in phone):
        channels = phone
    accs = [channel for channel in channels if channel.sensor.kind == "acc"]
    accs = [channel for channel in accs if channel.named] or accs
    for first, second in combinations(accs, 2):
        if _are_rivals(first, second):
            raise ReadError(
                f"it holds more than one recording: {first.where} and {second.where}. "
                "Pass one at a time."
            )
    return channels


def listed(table: Table, columns: Sequence[int] = (), most: int = 24) -> str:
    """These columns of a table, or all, for a message."""
    columns = columns or range(len(table.header))
    names = [
        quoted(table.header[c], 40) if table.has_names and table.header[c] else f"column {c + 1}"
        for c in columns
    ]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


def _are_rivals(first: Channel, second: Channel) -> bool:
    """One recording may have a file of acceleration with gravity and one without, but not two."""
    if first.table is second.table:
        return False
    a, b = first.sensor, second.sensor
    alike = (a.with_gravity is False, a.spare) == (b.with_gravity is False, b.spare)
    apps = {first.app.name, second.app.name} - {_apps.UNKNOWN.name}
    return alike or len(apps) > 1 or first.table.folder != second.table.folder


def _channels(table: Table, export: Sequence[Table]) -> Iterator[Channel]:
    app = _apps.recognise(table, export) if table.has_names else _apps.UNKNOWN
    for triple in find_triples(table.headings):
        if found := _sensor_of(triple, table, app):
            sensor, named = found
            times = _times(table, app, sensor, triple)
            channel = Channel(table, app, sensor, triple.columns, times, named)
            spare = sensor.spare or channel.is_high_range
            yield replace(channel, sensor=replace(sensor, spare=spare))
    # phyphox on iOS calls the pressure "X (hPa)", and AndroSensor has "ORIENTATION X (pitch °)".
    names = [
        by_unit[0] if (by_unit := re.match("roll|pitch|hpa|mbar", h.unit)) else h.label
        for h in table.headings
    ]
    if {"p", "q", "r"} <= set(names):
        names[names.index("p")] = ""  # A rate of turn, and no pressure.
    for kind, patterns, needed in _apps.OTHER_SENSORS:
        places = [
            next((c for c, name in enumerate(names) if re.fullmatch(pattern, name)), None)
            for pattern in patterns
        ]
        if None not in places[:needed]:
            columns = tuple(column for column in places if column is not None)
            sensor = Sensor(kind, lacks=tuple(at for at, c in enumerate(places) if c is None))
            times = _times(table, app, sensor, Triple(kind, columns))
            yield Channel(table, app, sensor, columns, times)


def _sensor_of(triple: Triple, table: Table, app: App) -> tuple[Sensor, bool] | None:
    """By the columns' name, the file's name or the unit; and whether any of these tells."""
    unit, stem = table.headings[triple.columns[0]].unit, squeeze(triple.words)
    by_unit = kind_of_unit(unit)
    sensor = _look_up(stem, app.stems) or _apps.sensor_in(triple.words)
    if sensor is None:
        # MATLAB names the sensor in the time column: Acceleration_Timestamp.
        before = _time_before(table, triple)
        owner = table.labels[before].removesuffix("timestamp") if before is not None else ""
        name = owner if _look_up(owner, app.files, _apps.COMMON_FILES) else table.title
        sensor = _look_up(name, app.files, _apps.COMMON_FILES)
        is_angle = sensor is None and unit in ("°", "deg", "degrees", "rad")
        if is_angle or re.search(_apps.NO_SENSOR, triple.words):
            return None
        if sensor and sensor.kind == "orientation":
            return None
        # A file's name does not say which of several triples it means.
        if sensor is None or (name != owner and len(_raw_triples(table)) > 1):
            return Sensor(by_unit or "acc"), by_unit in ("gyr", "mag")
        sensor = replace(sensor, spare=sensor.spare or "uncal" in name)
    elif sensor.kind == "acc" and re.fullmatch(r"gravity\d*", table.title):
        sensor = _apps.GRAVITY  # phyphox on Android gives it the accelerometer's header.
    elif sensor.kind == "acc" and table.title.startswith("linearacceler"):
        sensor = replace(sensor, with_gravity=False)
    # A unit outranks a name, except that "G" is also the gauss.
    in_gauss = sensor.kind == "mag" and unit in ("g", "mg")
    if by_unit and by_unit != sensor.kind.replace("gravity", "acc") and not in_gauss:
        sensor = Sensor(by_unit)
    return sensor, True


def _raw_triples(table: Table) -> list[Triple]:
    return [t for t in find_triples(table.headings) if not re.search(_apps.NO_SENSOR, t.words)]


def _warn_of_stray_axes(tables: Sequence[Table], channels: Sequence[Channel], notes: Notes) -> None:
    """Columns that name a sensor which was not found, and what follows the axes without names."""
    kinds = {channel.sensor.kind for channel in channels if channel.named}
    for table in tables:
        own = [c for c in channels if c.table is table and c.sensor.kind in _BY_HAND_KINDS]
        used = {column for channel in own for column in (*channel.columns, *channel.times)}
        unknown = not (find_triples(table.headings) or any(c.table is table for c in channels))
        if unknown and re.search(_apps.SENSOR_FILES, table.title):
            notes.warn(
                f"{quoted(table.name)} was left out: no sensor was recognised among "
                f"{listed(table)}. Three axes can be named with --columns."
            )
            continue
        strays: dict[str, list[int]] = defaultdict(list)
        further = []
        for column, heading in enumerate(table.headings):
            sensor = _apps.sensor_in(re.sub(r"[xyz]\b", "", heading.words).strip())
            kind = sensor.kind if sensor else kind_of_unit(heading.unit)
            if column in used or "time" in heading.label:
                continue
            if kind and kind not in kinds:
                strays[NOUNS[kind]].append(column)
            elif own and "gyr" not in kinds and column > min(own[0].columns):
                further.append(column)
        if len(further) > 2:
            (notes.assume if table.has_names else notes.warn)(
                f"No gyroscope was recognised in {quoted(table.name)} among "
                f"{listed(table, further)}. If there is one, name it with --columns."
            )
        for noun, columns in strays.items():
            if len(columns) > 1:
                notes.warn(
                    f"The {noun}'s columns in {quoted(table.name)} do not name x, y and z, and "
                    f"were left out: {listed(table, columns)}. Name three axes with --columns."
                )


def _roles(columns: Columns) -> dict[str, list[str]]:
    """``"time=t,acc=2,3,4"``, or the same as a mapping, as the columns for each role."""
    roles: dict[str, list[str]] = defaultdict(list)
    if isinstance(columns, str):
        role = ""
        for word in re.split(r"[,;]|\s+(?=\w+=)", columns):
            given, equals, name = word.rpartition("=")
            role = given.strip().lower() if equals else role
            roles[role] += [name.strip()] if name.strip() else []
    elif isinstance(columns, Mapping):
        for role, names in columns.items():
            roles[role] = [str(n) for n in ([names] if isinstance(names, str | int) else names)]
    sizes = {role: 1 if role == "time" else 3 for role in ("time", *_BY_HAND_KINDS)}
    if not roles or any(len(set(names)) != sizes.get(role) for role, names in roles.items()):
        raise ReadError(
            f"{quoted(columns)} must be one column for time, or three for acc, gyr, mag or "
            f"gravity. Give them to {BY_HAND}."
        )
    return roles


def _by_hand(
    roles: Mapping[str, Sequence[str]], tables: Sequence[Table], channels: list[Channel]
) -> list[Channel]:
    """What the user names replaces what was found of that kind, or in those columns."""

    def holders(role: str) -> dict[Table, tuple[int, ...]]:
        found = {table: tuple(_column(table, name) for name in roles[role]) for table in tables}
        if not (whole := {table: places for table, places in found.items() if -1 not in places}):
            table = min(found, key=lambda table: found[table].count(-1))
            name = roles[role][found[table].index(-1)]
            raise ReadError(f"--columns names {quoted(name)}, but the columns are {listed(table)}.")
        return whole

    for kind in (kind for kind in _BY_HAND_KINDS if kind in roles):
        places, alike = holders(kind), [c for c in channels if c.sensor.kind == kind]
        table = next((c.table for c in alike if c.table in places), next(iter(places)))
        columns, app = places[table], _apps.recognise(table, tables)
        same = [c for c in alike if c.table is table and set(c.columns) == set(columns)]
        sensor = replace(same[0].sensor, spare=False) if same else Sensor(kind)
        times = _times(table, app, sensor, Triple(kind, columns))
        times = {column: unit for column, unit in times.items() if column not in columns}
        channels = [
            c
            for c in channels
            if not (c.table is table and set(c.columns) & set(columns))
            and not (c in alike and c.named)
        ] + [Channel(table, app, sensor, columns, times)]
    if "time" in roles:
        times_of = {t: {c: _time_unit(t, c)} for t, (c,) in holders("time").items()}
        channels = [replace(c, times=times_of.get(c.table, c.times)) for c in channels]
    return channels


def _column(table: Table, name: str) -> int:
    """The position of a column given by name, with or without its unit, or by number; else -1."""
    if table.has_names and name in table.header:
        return table.header.index(name)
    if name.isdecimal():
        return int(name) - 1 if int(name) <= len(table.header) else -1
    label = parse_heading(name).label
    return table.labels.index(label) if table.has_names and label in table.labels else -1


def _time_before(table: Table, triple: Triple) -> int | None:
    """Where sensors stand side by side, each follows its own time column."""
    columns = [
        c for c, label in enumerate(table.labels) if re.fullmatch(r"t|.*time(stamp)?", label)
    ]
    if len(columns) == 1:
        return columns[0]
    repeats = len({table.labels[c] for c in columns}) < len(columns)
    if repeats or (not triple.words and table.labels.count("x") > 1):
        return max((column for column in columns if column < min(triple.columns)), default=None)
    return None


def _times(table: Table, app: App, sensor: Sensor, triple: Triple) -> dict[int, str]:
    found: dict[int, str] = {}
    before = _time_before(table, triple)
    side_by_side = sum("time" in label or label == "t" for label in table.labels) > 1
    if before is not None and side_by_side and not app.times:
        found[before] = table.headings[before].unit
    patterns = [(sensor.time, "")] if sensor.time else []
    for pattern, unit in [*patterns, *app.times.items(), *_apps.COMMON_TIMES.items()]:
        for column, label in enumerate(table.labels):
            if re.fullmatch(pattern, label):
                found.setdefault(column, _time_unit(table, column) or unit)
    by_unit = {c: _time_unit(table, c) for c in range(len(table.header))}
    found = found or {c: u for c, u in by_unit.items() if u != "min" and scale_of(u, "time")}
    cells = enumerate(table.first_row[: len(table.header)])
    return found or {c: "" for c, cell in cells if re.search(r"\b\d\d?:\d\d:\d\d[.,:]\d", cell)}


def _time_unit(table: Table, column: int) -> str:
    """The unit may be a word of the name, as in ``millis`` or ``timeUs``."""
    heading = table.headings[column]
    words = re.findall(r"\b(?:[mun]s|millis|micros|nanos)\b", heading.words)
    return heading.unit or "".join(words[:1])


def _look_up(name: str, *maps: Mapping[str, Sensor]) -> Sensor | None:
    entries = (entry for patterns in maps for entry in patterns.items())
    return next((value for pattern, value in entries if re.fullmatch(pattern, name)), None)
