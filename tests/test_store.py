"""The cache's folder, and the stages that are kept in it."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from sklearn.dummy import DummyClassifier

from pdrlib import Recording
from pdrlib._support._stages import STAGES_VARIABLE, remembered
from pdrlib._support._store import Store
from pdrlib.evaluate import held_out_probabilities

A, B, C = (letter * 64 for letter in "abc")

CONTENDER = """import pathlib, sys
from pdrlib._support._store import Store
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


def draw(*_):
    """Equal answers can only come from the cache."""
    return os.urandom(16)


@pytest.fixture
def scope(tmp_path, monkeypatch):
    """Turn stages on, as the runner does for code with this hash."""

    def use(code):
        settings = {"cache": str(tmp_path), "new": str(tmp_path), "scope": code}
        monkeypatch.setenv(STAGES_VARIABLE, json.dumps(settings))

    use("first")
    return use


def test_outside_the_runner_nothing_is_remembered():
    assert remembered(draw, 1) != remembered(draw, 1)


def test_a_stage_is_recomputed_after_any_change_of_data_parameters_or_code(scope):
    def table():
        return pd.DataFrame({"x": np.arange(5000.0)})

    model = DummyClassifier(random_state=0)
    first = remembered(draw, table(), model)
    assert remembered(draw, table(), DummyClassifier(random_state=0)) == first
    nudged = table()
    nudged.loc[2500, "x"] += 1e-9
    others = [nudged, table().set_axis(["y"], axis=1), table().set_axis(range(1, 5001))]
    answers = [remembered(draw, other, model) for other in others]
    answers.append(remembered(draw, table(), DummyClassifier(random_state=1)))
    scope("second")
    answers.append(remembered(draw, table(), model))
    assert len({first, *answers}) == 6


@pytest.mark.usefixtures("scope")
def test_what_a_notebook_defines_is_never_taken_for_unchanged(monkeypatch):
    own = type("Own", (), {"__module__": "__main__"})
    monkeypatch.setattr(sys.modules["__main__"], "Own", own, raising=False)
    for argument in (own, [own()], lambda: 0):
        assert remembered(draw, argument) != remembered(draw, argument)


@pytest.mark.usefixtures("scope")
@pytest.mark.parametrize(("random_state", "entries"), [(0, 1), (None, 0)])
def test_only_a_seeded_model_is_remembered(tmp_path, random_state, entries):
    index = pd.MultiIndex.from_product([["a", "b"], ["up", "down"]], names=["subject", "context"])
    windows = pd.DataFrame({"x": 0.0}, index)
    walks = [Recording(np.ones((4, 3)), 1.0, subject=person) for person in "ab"]
    model = DummyClassifier(strategy="stratified", random_state=random_state)
    held_out_probabilities(model, windows, walks, lambda walk: pd.DataFrame({"x": [0.0]}))
    assert len(Store(tmp_path).sizes()) == entries
