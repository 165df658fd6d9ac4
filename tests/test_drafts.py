"""Every write is whole or leaves the old file."""

import gzip
import os
import stat
import subprocess
import sys
from contextlib import contextmanager

import pytest

from pdrlib import pipeline
from pdrlib._support._drafts import write_together, write_whole
from pdrlib.io import write_csv
from pdrlib.simulate import Leg, simulate_walk
from pdrlib.simulate._example import write_example

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


@contextmanager
def room_for(size):
    """The system itself refuses to make any file longer than ``size`` bytes."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.fixture(scope="module")
def walk():
    return simulate_walk([Leg("walking", 30)])


@pytest.fixture(scope="module")
def writers(walk):
    analysis = pipeline.analyze(walk)
    return {
        "report": lambda path: pipeline.write_report([analysis], path),
        "steps": lambda path: pipeline.write_steps_csv([analysis], path),
        "calibration": pipeline.calibrate([walk], [walk.truth.distance_m]).save,
        "model": pipeline.default_model().save,
        "recording": lambda path: write_csv(walk, path),
    }


@pytest.mark.parametrize("kind", ["report", "steps", "calibration", "model", "recording"])
def test_a_write_that_fails_leaves_the_old_file_and_names_it(writers, kind, tmp_path):
    (path := tmp_path / "earlier").write_bytes(b"earlier results")
    with pytest.raises(OSError, match="too large") as raised, room_for(50):
        writers[kind](path)
    assert raised.value.filename == str(path)
    assert [(p.name, p.read_bytes()) for p in tmp_path.iterdir()] == [
        ("earlier", b"earlier results")
    ]
    writers[kind](str(path))
    assert path.stat().st_size > 50


def test_an_example_study_that_does_not_fit_leaves_its_folder_empty(tmp_path):
    with pytest.raises(OSError, match=r"too large.*s0\d_\w+\.csv"), room_for(20_000):
        write_example(tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_missing_source_is_blamed_and_nothing_is_replaced(tmp_path):
    (first := tmp_path / "first").write_bytes(b"old")
    with pytest.raises(FileNotFoundError, match="absent"):
        write_together([(tmp_path / "second", tmp_path / "absent"), (first, "new")])
    assert [(p.name, p.read_bytes()) for p in tmp_path.iterdir()] == [("first", b"old")]


def test_a_name_that_asks_for_compression_gets_it(walk, tmp_path):
    write_csv(walk, tmp_path / "walk.csv.gz")
    assert gzip.decompress((tmp_path / "walk.csv.gz").read_bytes()).startswith(b"time_s,")


@posix_only
def test_links_permissions_and_the_longest_names_survive(tmp_path):
    (real := tmp_path / ("a" * 255)).write_bytes(b"old")
    real.chmod(0o640)
    (link := tmp_path / "link").symlink_to(real)
    write_whole(link, "né")
    assert (link.is_symlink(), real.read_bytes()) == (True, "né".encode())
    assert stat.S_IMODE(real.stat().st_mode) == 0o640


def test_a_read_only_file_is_refused(tmp_path, monkeypatch):
    (path := tmp_path / "kept").write_bytes(b"old")
    monkeypatch.setattr(os, "access", lambda *_: False)  # as root may write to any file
    with pytest.raises(PermissionError, match="kept"):
        write_whole(path, b"new")
    assert path.read_bytes() == b"old"


@posix_only
def test_a_pipe_is_written_directly(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_whole(pipe, b"through")
        assert (reader.read(), pipe.is_fifo()) == (b"through", True)


@posix_only
def test_standard_output_that_goes_to_a_file_stays_attached_to_it(tmp_path):
    code = "from pdrlib._support._drafts import *; write_whole('/dev/stdout', 'a'); print('b')"
    with (tmp_path / "out").open("ab") as out:
        subprocess.run([sys.executable, "-c", code], stdout=out, check=True)
    assert (tmp_path / "out").read_bytes() == b"ab\n"
