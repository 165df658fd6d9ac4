"""The tables in a JSON file: records, named columns or rows of numbers, at any depth."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import pandas as pd

from pdrlib.io._apps import SENSOR_FILES
from pdrlib.io._delimited_text import open_text
from pdrlib.io._headers import rate_in_title, squeeze
from pdrlib.io._list_files import File
from pdrlib.io._problems import ReadError
from pdrlib.io._table import SAMPLE_ROWS, Table, guessed_header

_squeezed = lru_cache(maxsize=256)(squeeze)
_key = lru_cache(maxsize=256)(lambda key: "sensor" if squeeze(key) == "sensor" else key.strip())


class _Block(NamedTuple):
    """Cells under the keys that lead to them. Columns that have no names are numbered."""

    name: str
    frame: pd.DataFrame
    rate_hz: float | None = None


def is_json(head: str) -> bool:
    return re.match(r"\s*\[\s*([{\[]|\]\s*$|$)|\s*\{\s*\"", head) is not None


def json_tables(file: File) -> Iterator[Table]:
    """Records may stand one a line. Sensor Logger's have a ``sensor`` key to sort them by."""
    records: dict[str, list[dict[str, Any]]] = defaultdict(list)
    names: dict[str, str] = {}

    def keep(record: dict[str, Any]) -> Any:
        if len(record) > 9 and all(map(str.isdecimal, record)):
            return list(record.values())  # pandas writes each row's number as a key.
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
        blocks = list(_blocks(json.loads(text, object_hook=keep, parse_int=float), "", None))
        long = [block for block in blocks if len(block.frame) > 9]
        if len(long) == 1 and not re.search(SENSOR_FILES, squeeze(long[0].name)):
            # Under a key such as "data", the file's name tells more.
            blocks = [long[0]._replace(name="")]
        blocks = [_Block(sensor, pd.DataFrame(own)) for sensor, own in records.items()] or blocks
    except (ValueError, RecursionError) as error:
        raise ReadError(
            "the JSON is cut off or damaged. Export or copy the recording again."
        ) from error
    for name, frame, rate_hz in blocks:
        if not frame.empty:
            rows = [list(map(str, row)) for row in frame.head(SAMPLE_ROWS).to_numpy(object)]
            has_names = isinstance(frame.columns[0], str)
            header = list(frame.columns) if has_names else guessed_header(rows)
            frame.columns = range(len(header))
            name = f"{file.name}/{name}".rstrip("/")
            yield Table(name, header, frame.__getitem__, rows[0], ".", None, rate_hz, has_names)


def _with_axes(value: Any) -> Any:
    is_vector = type(value) is list and len(value) == 3 and type(value[0]) is float
    return dict(zip("xyz", value, strict=True)) if is_vector else value


def _blocks(value: Any, name: str, rate_hz: float | None) -> Iterator[_Block]:
    if isinstance(value, dict):
        yield from _in_object(value, name, rate_hz)
    elif _is_rows(value):
        yield _Block(name, pd.DataFrame(value), rate_hz)
    elif isinstance(value, list) and (rows := [row for row in value if isinstance(row, dict)]):
        # Sensors may take turns, each record under its sensor's name.
        kinds = dict.fromkeys(key for row in rows for key in row)
        if 1 < len(kinds) < 50 and all(len(row) == 1 for row in rows):
            for key in kinds:
                yield from _blocks([row[key] for row in rows if key in row], key, rate_hz)
            return
        frame = pd.json_normalize(rows)
        # A record may hold a batch of samples under one time stamp.
        if batches := [key for key, cell in frame.iloc[0].items() if type(cell) is list and cell]:
            with suppress(ValueError):
                frame = pd.json_normalize(frame.explode(batches).to_dict("records"))
        yield _Block(name, frame, rate_hz)


def _in_object(value: Mapping[str, Any], name: str, rate_hz: float | None) -> Iterator[_Block]:
    """An object's lists are columns, rows, or the names for those rows. Its numbers are a title."""
    title = [f"{key}: {each}" for key, each in value.items() if type(each) in (float, str)]
    rate_hz = rate_in_title(title) or rate_hz
    lists = {key: each for key, each in value.items() if type(each) is list and each}
    columns = {
        key: pd.Series(each) for key, each in lists.items() if type(each[0]) not in (list, dict)
    }
    for key, inner in value.items():
        place = f"{name} {key}".strip()
        if not _is_rows(inner):
            yield from _blocks(inner, place, rate_hz)
        elif names := _names_for(frame := pd.DataFrame(inner), list(lists.values())):
            yield _Block(place, frame.set_axis(names, axis=1), rate_hz)
        elif frame.shape[1] == 3:
            columns |= {f"{key} {axis}": frame[at] for at, axis in enumerate("xyz")}
        else:
            yield _Block(place, frame, rate_hz)
    if len(columns) > 2:
        yield _Block(name, pd.DataFrame(columns), rate_hz)


def _is_rows(value: Any) -> bool:
    return type(value) is list and len(value) > 1 and all(type(row) is list for row in value)


def _names_for(frame: pd.DataFrame, lists: Sequence[Sequence[Any]]) -> list[str]:
    """A list that has a name for each column, as text or as ``{"name": ..., "unit": ...}``."""

    def heading(entry: Any) -> Any:
        if isinstance(entry, dict) and (unit := entry.get("unit") or entry.get("units")):
            return entry.get("name") and f"{entry['name']} ({unit})"
        return entry.get("name") if isinstance(entry, dict) else entry

    fitting = (list(map(heading, each)) for each in lists if len(each) == frame.shape[1])
    return next((names for names in fitting if all(type(each) is str for each in names)), [])
