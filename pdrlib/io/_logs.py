"""Logs that mix the records of several sensors, split into one table a sensor."""

import io
import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

import pandas as pd

from pdrlib.io._files import File
from pdrlib.io._headers import is_header, squeeze
from pdrlib.io._problems import ReadError
from pdrlib.io._table import Table
from pdrlib.io._text import delimited_table, head_lines, open_text

_TAGGED = re.compile(r"""(?i)[\s"]*(ACCE|GYRO|MAGN)[ "]*([;,\t|])[\s"]*[-\d]""")
_TAGGED_COLUMNS = ("AppTimestamp(s)", "SensorTimestamp(s)", "{}X", "{}Y", "{}Z", "Accuracy")
_JSON_KEYS = {"time", "seconds_elapsed", "x", "y", "z", "version", "platform", "standardisation"}
_squeezed = lru_cache(maxsize=256)(squeeze)


def is_tagged(lines: Sequence[str]) -> bool:
    """GetSensorData's log. Its opening comments, or other sensors, may fill the first page."""
    named = any("getsensordata" in line.lower() and "%" in line[:3] for line in lines[:5])
    return named or any(map(_TAGGED.match, lines))


def tagged_tables(file: File) -> Iterator[Table]:
    records: dict[str, list[str]] = defaultdict(list)
    with open_text(file) as text:
        for line in text:
            if found := _TAGGED.match(line.lstrip("\ufeff")):
                tag, delimiter = found[1].upper(), found[2]
                if tag not in records:
                    records[tag].append(delimiter.join(_TAGGED_COLUMNS).replace("{}", tag) + "\n")
                records[tag].append(line.partition(delimiter)[2])
    for tag, lines in records.items():
        content = "".join(lines).encode()
        part = File(f"{file.name}/{tag}", len(content), partial(io.BytesIO, content))
        if table := delimited_table(part, head_lines(part)):
            yield table


def is_json(head: str) -> bool:
    return re.match(r"\s*\[\s*(\{|\]\s*$|$)|\s*\{\s*\"", head) is not None


def json_tables(file: File) -> Iterator[Table]:
    """Sensor Logger's JSON: objects with a ``sensor`` key, and numbers as strings."""
    records: dict[str, list[dict[str, Any]]] = defaultdict(list)
    names: dict[str, str] = {}

    def keep(record: dict[str, Any]) -> None:
        record = {key.strip().lower(): value for key, value in record.items()}
        if isinstance(sensor := record.get("sensor"), str):
            records[names.setdefault(_squeezed(sensor), sensor.strip())].append(
                {k: v for k, v in record.items() if k in _JSON_KEYS}
            )

    with open_text(file) as text:
        try:
            json.loads(text.read().lstrip("\ufeff"), object_hook=keep, parse_int=float)
        except (ValueError, RecursionError) as error:
            raise ReadError(
                "the JSON is cut off or damaged. Export or copy the recording again."
            ) from error
    for sensor, rows in records.items():
        frame = pd.DataFrame(rows)
        if is_header(header := list(frame.columns)) or "platform" in header:
            frame.columns = range(len(header))
            yield Table(
                f"{file.name}/{sensor}", header, frame.__getitem__, list(map(str, frame.iloc[0]))
            )
