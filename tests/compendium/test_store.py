"""The cache's folder."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from pdrlib.compendium._running._store import Store

A, B, C = (letter * 64 for letter in "abc")

CONTENDER = """import pathlib, sys
from pdrlib.compendium._running._store import Store
store, mine = Store(pathlib.Path(sys.argv[1])), sys.argv[2].encode() * 200_000
for turn in range(60):
    try:
        store.put("a" * 64, mine)
    except PermissionError:  # Windows, while the other one reads
        continue
    found = store.get("a" * 64)
    assert found in (b"x" * 200_000, b"y" * 200_000) or sys.platform == "win32"
"""


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-1], lambda b: b[:-1] + b"?", lambda b: b + b"\0"]
)
def test_a_damaged_entry_is_absent(tmp_path, damage):
    store, path = Store(tmp_path), tmp_path / f"{A}.entry"
    store.put(A, b"result")
    assert store.get(A) == b"result"
    path.write_bytes(damage(path.read_bytes()))
    assert store.get(A) is None


def test_an_entry_under_another_name_is_absent(tmp_path):
    Store(tmp_path).put(A, b"result")
    (tmp_path / f"{A}.entry").rename(tmp_path / f"{B}.entry")
    assert Store(tmp_path).get(B) is None


def test_two_processes_writing_one_key_always_read_a_whole_entry(tmp_path):
    def contend(letter):
        subprocess.run([sys.executable, "-c", CONTENDER, tmp_path, letter], check=True)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(contend, "xy"))
    assert [path.name for path in tmp_path.iterdir()] == [f"{A}.entry"]


def test_trimming_drops_the_longest_unused_and_nobody_elses_files(tmp_path):
    store = Store(tmp_path)
    for key in (A, B, C):
        store.put(key, bytes(968))
    abandoned, being_written = (tmp_path / f"{A}.{digit * 32}.part" for digit in "01")
    for path in (abandoned, being_written, tmp_path / "notes.entry"):
        path.write_bytes(bytes(5000))
    for age, path in enumerate([abandoned, *sorted(tmp_path.glob("*.entry"))]):
        os.utime(path, (age, age))
    store.get(A)
    store.trim(2500)
    assert store.sizes() == {A: 1000, C: 1000}
    store.trim(0)
    assert set(tmp_path.iterdir()) == {being_written, tmp_path / "notes.entry"}
