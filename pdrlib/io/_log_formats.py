"""Logs that are no plain table: tagged records, a board's printed lines, sensors in turns."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from pdrlib.io._apps import SENSOR_FILES
from pdrlib.io._delimited_text import open_text, text_table
from pdrlib.io._headers import find_triples, is_header, squeeze
from pdrlib.io._list_files import File
from pdrlib.io._table import Table

_TAGGED = re.compile(r"""(?i)[\s"]*(ACCE|GYRO|MAGN|PRES|GNSS)[ "]*([;,\t|])[\s"]*[-\d]""")
_DECLARED = re.compile(r"(?:[#%]|//) *(([A-Za-z]\w*) *,.*)")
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


def declared_headers(lines: Sequence[str]) -> dict[str, str]:
    """By tag, if comments such as ``# Accel,time,x,y,z`` name the columns of each kind of row."""
    headers = {found[2]: found[1] for found in map(_DECLARED.match, lines) if found}
    tags = [line.partition(",")[0].strip() for line in lines if line.lstrip()[:1].isalnum()]
    return headers if sum(tag in headers for tag in tags) > len(tags) / 2 > 1 else {}


def declared_tables(file: File, headers: Mapping[str, str]) -> Iterator[Table]:
    rows: dict[str, list[str]] = defaultdict(list)
    with open_text(file) as text:
        for line in text:
            if (tag := line.partition(",")[0].strip()) in headers:
                rows[tag].append(line)
    for tag, own in rows.items():
        tables = text_table(f"{file.name}/{tag}", "".join([headers[tag], "\n", *own]))
        yield from (table for table in tables if table.has_names)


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
