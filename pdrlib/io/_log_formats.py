"""Logs that are no plain table: tagged records, a board's printed lines, and JSON."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import pandas as pd

from pdrlib.io._apps import SENSOR_FILES
from pdrlib.io._delimited_text import open_text, text_table
from pdrlib.io._headers import find_triples, is_header, squeeze
from pdrlib.io._list_files import File
from pdrlib.io._problems import ReadError
from pdrlib.io._table import Table

_TAGGED = re.compile(r"""(?i)[\s"]*(ACCE|GYRO|MAGN|PRES|GNSS)[ "]*([;,\t|])[\s"]*[-\d]""")
_SENSOR_COLUMN = r"(?:sensor|device|imu|node)(?:type|name|id)?|type|tag|id"
_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_LABELLED = re.compile(
    rf"\b([A-Za-z][\w.\[\]()/^°]{{0,40}}(?: [xyzXYZ])?) ?[:=]\s*({_NUMBER}[\d:.]*)"
)
_VECTOR = re.compile(rf'"?[(\[]({_NUMBER}(?:, ?{_NUMBER}){{2,}})[)\]]"?')
_MONITOR_STAMP = re.compile(r"(?m)^(?:\[(?:[-\d]{10} )?)?(\d\d:\d\d:[\d.]+)(?: ->|\]) ")
# "Accel: 1, 2, 3" or "Accel (g): X=1 Y=2 Z=3".
_GROUP = re.compile(
    r"(?i)\b(?![xyz]\b)([a-z]\w{0,40}) ?([(\[]\S{1,8}[)\]])? ?[:=]\s*"
    + r"[,\s]+".join(rf"(?:{axis} ?[:=]\s*)?({_NUMBER})" for axis in "xyz")
    + r"(?![\d.:]|[,\s]+[-\d])"
)
_FIX = "Lat;Long;Altitude;Bearing;Accuracy;Speed"
_TAGGED_COLUMNS = {"PRES": "Pressure;Status", "GNSS": f"{_FIX};InView;InUse"}
_squeezed = lru_cache(maxsize=256)(squeeze)
_key = lru_cache(maxsize=256)(lambda key: "sensor" if squeeze(key) == "sensor" else key.strip())


def is_tagged(lines: Sequence[str]) -> bool:
    """GetSensorData's log. Its opening comments, or other sensors, may fill the first page."""
    named = any("getsensordata" in line.lower() and "%" in line[:3] for line in lines[:5])
    return named or any(found[1].upper() == "ACCE" for found in map(_TAGGED.match, lines) if found)


def tagged_tables(file: File) -> Iterator[Table]:
    records: dict[str, list[str]] = defaultdict(list)
    with open_text(file) as text:
        for line in text:
            if found := _TAGGED.match(line.lstrip("\ufeff")):
                tag, delimiter = found[1].upper(), found[2]
                if tag not in records:
                    records[tag].append(_tagged_header(tag, line.split(delimiter)))
                records[tag].append(line.partition(delimiter)[2])
    for tag, lines in records.items():
        yield from text_table(f"{file.name}/{tag}", "".join(lines))


def _tagged_header(tag: str, cells: Sequence[str]) -> str:
    # Early versions stamp a fix after its speed, in Unix milliseconds.
    if tag == "GNSS" and len(cells) > 8 and re.match(r"\s*\d{13}", cells[8]):
        return f"AppTimestamp(s);{_FIX};UTC;InView;InUse\n"
    values = _TAGGED_COLUMNS.get(tag, f"{tag}X;{tag}Y;{tag}Z;Status")
    return f"AppTimestamp(s);SensorTimestamp(s);{values}\n"


def is_printed(lines: Sequence[str]) -> bool:
    """What a board prints: ``ax: 0.1 ay: 0.2``, vectors in brackets, or a serial monitor's time."""
    last = [line[:1000] for line in lines if line.strip()][-20:]
    if sum(bool(_MONITOR_STAMP.match(line)) for line in last) > len(last) / 2:
        return True
    if any(is_header(re.split(r"[,;\t]", line)) for line in lines[:9] if not _has_labels([line])):
        return False
    return sum(bool(_VECTOR.search(line)) for line in last) > len(last) / 2 or _has_labels(last)


def _has_labels(lines: Sequence[str]) -> bool:
    return sum(len(_labelled(line)) > 2 for line in lines) > len(lines) / 4


def _labelled(line: str) -> list[tuple[str, str]]:
    return _LABELLED.findall(_GROUP.sub(r"\1_x\2=\3 \1_y\2=\4 \1_z\2=\5", line))


def printed_tables(file: File) -> Iterator[Table]:
    with open_text(file) as stream:
        text = _VECTOR.sub(r"\1", stream.read().lstrip("\ufeff"))
    if not _has_labels(last := text[-2000:].strip().splitlines()):
        delimiter = next((mark for mark in "\t;," if mark in "".join(last[1:])), " ")
        yield from text_table(file.name, _MONITOR_STAMP.sub(rf"\1{delimiter}", text))
        return
    records: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for line in _MONITOR_STAMP.sub(r"arrival_ts=\1 ", text).splitlines():
        if len(pairs := _labelled(line)) > 2:
            pairs += [("stamp", lead) for lead in re.findall(r"^([\d.:]+)[\s,;|]", line)]
            labels, values = zip(*pairs, strict=True)
            records[labels].append(",".join(values) + "\n")
    most = max(map(len, records.values()), default=0)
    for labels, rows in records.items():
        # In "Rotation X: 1, Y: 2, Z: 3" the sensor is named once.
        header = re.sub(r"(?i)([^,]+ )x,y,z\b", r"\1x,\1y,\1z", ",".join(labels))
        if len(rows) > most / 20:  # The others are messages, or lines that were garbled.
            yield from text_table(file.name, "".join([header, "\n", *rows]))


def split_by_sensor(table: Table) -> list[Table]:
    """A table a sensor, if a column says for each row which sensor its x, y and z are from."""
    tags = [c for c, label in enumerate(table.labels) if re.fullmatch(_SENSOR_COLUMN, label)]
    if not tags or len(find_triples(table.headings)) != 1:
        return [table]
    cells = table.load(tags[:1])[tags[0]]
    cells = cells.map({name: squeeze(str(name)) for name in cells.dropna().unique()[:200]})
    names = cells.dropna().unique()
    # A column that seldom changes, and names no sensor, labels the activity.
    is_label = (cells != cells.shift()).mean() < 0.1 and not any(
        re.search(SENSOR_FILES, name) for name in names[:50]
    )
    if is_label or not 1 < len(names) < 50:
        return [table]

    def load(name: object, columns: list[int]) -> pd.DataFrame:
        return table.load(columns)[(cells == name).to_numpy()]

    return [
        replace(table, name=f"{table.name}/{name}", load=partial(load, name), load_ends=None)
        for name in names
    ]


def is_json(head: str) -> bool:
    return re.match(r"\s*\[\s*(\{|\]\s*$|$)|\s*\{\s*\"", head) is not None


def json_tables(file: File) -> Iterator[Table]:
    """A list of records, or one a line. Sensor Logger's have a ``sensor`` key to sort them by."""
    records: dict[str, list[dict[str, Any]]] = defaultdict(list)
    names: dict[str, str] = {}

    def keep(record: dict[str, Any]) -> dict[str, Any] | None:
        record = {_key(key): _with_axes(value) for key, value in record.items()}
        if not isinstance(sensor := record.get("sensor"), str):
            return record
        records[names.setdefault(_squeezed(sensor), sensor.strip())].append(record)
        return None

    with open_text(file) as stream:
        text = stream.read().strip("\ufeff\0")
    if re.match(r"\s*\{.*\}\s*\n\{", text):
        text = f"[{','.join(filter(str.strip, text.splitlines()))}]"
    try:
        frames = dict(_frames(json.loads(text, object_hook=keep, parse_int=float), ""))
        long = [key for key, frame in frames.items() if len(frame) > 9]
        if len(long) == 1 and not re.search(SENSOR_FILES, squeeze(long[0])):
            frames = {
                "": frames[long[0]]
            }  # Under a key such as "data", the file's name tells more.
        frames = {sensor: pd.DataFrame(own) for sensor, own in records.items()} or frames
    except (ValueError, RecursionError) as error:
        raise ReadError(
            "the JSON is cut off or damaged. Export or copy the recording again."
        ) from error
    for sensor, frame in frames.items():
        if header := list(frame.columns):
            frame.columns = range(len(header))
            name = f"{file.name}/{sensor}".rstrip("/")
            yield Table(name, header, frame.__getitem__, list(map(str, frame.iloc[0])))


def _with_axes(value: Any) -> Any:
    is_vector = type(value) is list and len(value) == 3 and type(value[0]) is float
    return dict(zip("xyz", value, strict=True)) if is_vector else value


def _frames(value: Any, name: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each list of records and each set of columns, at any depth, named by the keys above it."""
    if isinstance(value, dict):
        lists = {key: v for key, v in value.items() if type(v) is list and v}
        columns = {key: pd.Series(v) for key, v in lists.items() if type(v[0]) in (float, str)}
        if len(columns) > 2:
            yield name, pd.DataFrame(columns)
        for key, inner in value.items():
            yield from _frames(inner, f"{name} {key}".strip())
    elif isinstance(value, list) and (rows := [row for row in value if isinstance(row, dict)]):
        # Sensors may take turns, each record under its sensor's name.
        kinds = dict.fromkeys(key for row in rows for key in row)
        if 1 < len(kinds) < 50 and all(len(row) == 1 for row in rows):
            for key in kinds:
                yield from _frames([row[key] for row in rows if key in row], key)
            return
        frame = pd.json_normalize(rows)
        # A record may hold a batch of samples under one time stamp.
        if batches := [key for key, cell in frame.iloc[0].items() if type(cell) is list and cell]:
            with suppress(ValueError):
                frame = pd.json_normalize(frame.explode(batches).to_dict("records"))
        yield name, frame
