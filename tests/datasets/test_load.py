"""``load``, its cache, and the registry."""

import re
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

from pdrlib import datasets
from pdrlib.datasets import DatasetError, _cache, _load, _registry
from pdrlib.recording import Recording, Segment, Truth

HAND = "validation/user1_hand_1.csv"


@pytest.fixture
def parses(toy, monkeypatch):
    """Fetch the toy set, and list each time that its files are parsed."""
    datasets.fetch("oxford", source=toy.archive().parent, progress=False)
    calls, parse = [], _load._parse
    monkeypatch.setattr(_load, "_parse", lambda name: calls.append(name) or parse(name))
    return calls


def loaded():
    return [asdict(recording) for recording in datasets.load("oxford")]


def test_a_second_load_comes_from_the_cache_and_is_the_same(parses):
    first = loaded()
    np.testing.assert_equal(loaded(), first)
    assert len(parses) == 1
    assert [each["name"] for each in first] == ["user1_hand", "user2_bag"]
    assert first[0]["truth"]["step_times_s"].tolist() == [0.5, 1.0]


def test_a_changed_loader_makes_the_cache_stale(toy, parses, monkeypatch):
    loaded()
    old = set(toy.root.rglob("*.npz"))
    monkeypatch.setattr(_load, "_SHARED_CODE", (*_load._SHARED_CODE, "errors.py"))
    loaded()
    new = set(toy.root.rglob("*.npz"))
    assert (len(parses), len(new), new & old) == (2, len(old), set())


def test_a_new_version_of_a_set_must_be_fetched_and_is_then_parsed_again(toy, parses):
    loaded()
    toy.files[HAND] = toy.files[HAND].replace(b"9.8", b"9.5")
    with pytest.raises(DatasetError, match="Run: pdrlib data fetch oxford"):
        loaded()
    datasets.fetch("oxford", source=toy.archive().parent)
    assert loaded()[0]["acc"][:, 2] == pytest.approx(9.5)


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[:-40], lambda b: b[:-900] + bytes([b[-900] ^ 1]) + b[-899:]],
    ids=["empty", "cut", "one bit"],
)
def test_a_corrupt_cache_is_rebuilt(toy, parses, damage):
    first = loaded()
    (path,) = toy.root.rglob("hand-*.npz")
    path.write_bytes(damage(path.read_bytes()))
    np.testing.assert_equal(loaded(), first)
    loaded()
    assert len(parses) == 2


def test_a_cache_that_cannot_be_written_is_done_without(toy, parses):
    (toy.root / ".parsed").write_bytes(b"a file in the way")
    assert len(loaded()) == len(loaded()) == len(parses) == 2


def test_an_edited_file_is_named_and_never_parsed(toy, parses):
    (toy.root / "oxford" / HAND).write_bytes(toy.files[HAND].replace(b"9.8", b"9.5"))
    with pytest.raises(DatasetError, match=r"user1_hand_1\.csv.*pdrlib data fetch oxford"):
        loaded()


def test_a_stray_copy_is_not_a_recording(toy, parses):
    (toy.root / "oxford" / "validation" / "user1_hand_1 (copy).csv").write_bytes(toy.files[HAND])
    assert len(loaded()) == 2


@pytest.mark.usefixtures("parses")
def test_placements_come_in_the_order_asked_for():
    chosen = datasets.load("oxford", placement=["bag", "hand"])
    assert [recording.placement for recording in chosen] == ["bag", "hand"]
    with pytest.raises(DatasetError, match="no placement 'ear'"):
        datasets.load("oxford", placement="ear")


def test_load_never_downloads(toy):
    with pytest.raises(DatasetError, match="Run: pdrlib data fetch oxford"):
        datasets.load("oxford")
    assert toy.on_disk() == {}


def test_the_cache_keeps_every_kind_of_field(tmp_path):
    signals = np.arange(24.0).reshape(4, 6)
    recording = Recording(
        signals[:, :3],
        50.0,
        gyr=np.asfortranarray(signals[:, 3:]),
        subject="č",
        truth=Truth(contexts=(Segment(0, 1, "walking", 2.0),), step_times_s=np.empty(0)),
        meta={"flags": np.array([True, False, True]), "pair": (1, "a"), "n": np.int64(3)},
    )
    _cache.write(tmp_path / "a.npz", [recording])
    (back,) = _cache.read(tmp_path / "a.npz")
    np.testing.assert_equal(asdict(back), asdict(recording))
    assert (back.meta["flags"].dtype, back.meta["pair"]) == (bool, (1, "a"))


@pytest.mark.parametrize("name", datasets.NAMES)
def test_a_set_is_pinned_and_its_source_is_documented(name):
    entry, manifest = datasets.info(name), _registry.manifest(name)
    assert re.fullmatch(r"https://.+/[0-9a-f]{40}/", entry.source)
    assert all(re.fullmatch("[0-9a-f]{64}", digest) for digest in manifest.values())
    assert not any(re.search(r'^/|\.\./|[\\:*?"<>|]', path) for path in manifest)
    assert len({path.lower() for path in manifest}) == len(manifest)
    readme = Path(__file__).resolve().parents[2] / "data" / "README.md"
    assert entry.homepage in readme.read_text(encoding="utf-8")
