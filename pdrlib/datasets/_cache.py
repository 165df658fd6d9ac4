"""Parsed recordings as one ``.npz`` file: a JSON index and the bytes of every array. No pickle."""

import dataclasses
import json
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from pdrlib._support._drafts import draft_of
from pdrlib.recording import Recording, Segment, Truth

_CLASSES = {cls.__name__: cls for cls in (Recording, Segment, Truth)}


def write(path: Path, recordings: Sequence[Recording]) -> None:
    """Write the file in one step, or leave none if its folder is read-only or full."""
    content = bytearray()
    index = json.dumps([_encode(recording, content) for recording in recordings]).encode()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft_of(path) as draft, draft.open("wb") as file:
            np.savez(
                file, index=np.frombuffer(index, np.uint8), content=np.frombuffer(content, np.uint8)
            )


def read(path: Path) -> list[Recording] | None:
    """The recordings, or ``None`` if the file is absent or fails the zip format's checksums."""
    try:
        with zipfile.ZipFile(path) as archive:
            index, content = (_member(archive, name) for name in ("index.npy", "content.npy"))
        return [_decode(item, content) for item in json.loads(index.tobytes())]
    except Exception:  # a damaged zip file fails in many ways, and the remedy is always to rebuild
        return None


def _member(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    with archive.open(name) as file:
        array = np.lib.format.read_array(file, allow_pickle=False)
        file.read()  # the checksum is compared only at the end of a member
    return array


def _encode(value: Any, content: bytearray) -> Any:
    """``value`` as JSON, with the bytes of its arrays appended to ``content``."""
    if isinstance(value, np.ndarray):
        start = len(content)
        content += value.tobytes()
        return {"array": [start, value.dtype.str, value.shape]}
    if isinstance(value, Recording | Segment | Truth):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return {type(value).__name__: {key: _encode(v, content) for key, v in fields.items()}}
    if isinstance(value, Mapping):
        return {"dict": {key: _encode(item, content) for key, item in value.items()}}
    if isinstance(value, tuple):
        return [_encode(item, content) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _decode(value: Any, content: np.ndarray) -> Any:
    if isinstance(value, list):
        return tuple(_decode(item, content) for item in value)
    if not isinstance(value, dict):
        return value
    ((kind, body),) = value.items()
    if kind == "array":
        start, dtype, shape = body
        return np.ndarray(shape, dtype, buffer=content.data, offset=start).copy()
    fields = {key: _decode(item, content) for key, item in body.items()}
    return fields if kind == "dict" else _CLASSES[kind](**fields)
