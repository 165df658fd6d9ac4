"""Under the name ``ridi``, a run reads the whole set if it is there, and else its two copies."""

import json

import numpy as np
import pytest

from pdrlib import datasets
from pdrlib.compendium import Run
from pdrlib.compendium._running._sources import RIDI_COPIES, usable_sets
from pdrlib.datasets._loaders import ridi
from pdrlib.errors import PdrError
from pdrlib.evaluate import trajectory_table

ROW = {"item": "Table 7", "method": "ResNet", "dataset": "ridi", "protocol": "by_subject"}


def sequence(name, rate_hz, dataset):
    ramp = np.arange(4 * rate_hz)[:, None] / rate_hz * [1.0, 0, 0]
    signals = {"acce": ramp + np.array([0, 0, 9.8]), "gyro": ramp, "pos": ramp, "grav": ramp}
    return ridi.recording(signals, rate_hz, name, dataset)


@pytest.fixture
def start(isolated, monkeypatch, tmp_path):
    """Start a run with these sets on disk."""
    stored = {
        "ridi": [sequence("ann_leg1", 200, "ridi")],
        "ridi_sample": [sequence("bob_handheld1", 200, "ridi_sample")],
        "ridi_thinned": [sequence(n, 100, "ridi_thinned") for n in ("ann_bag1", "ann_handheld1")],
    }
    monkeypatch.setattr(datasets, "load", lambda name, placement=None: stored[name])
    monkeypatch.setattr(datasets, "fingerprint", str.upper)

    def started(*on_disk, data="public"):
        monkeypatch.setattr(datasets, "is_available", on_disk.__contains__)
        return Run("42_nets", paper="stepnet2020", data=data, out_dir=tmp_path)

    return started


def hashes(tmp_path):
    return json.loads((tmp_path / "42_nets" / "journal.json").read_bytes())["data_hashes"]


def test_the_copies_stand_in_at_one_rate(start, tmp_path):
    run = start(*RIDI_COPIES)
    ((name, walks),) = run.sources("ridi", simulate=pytest.fail).items()
    run.record("distance.ridi.error_pct", 1, **ROW)
    assert name == "ridi"
    assert [walk.name for walk in walks] == ["ann_handheld1", "bob_handheld1", "ann_bag1"]
    for walk in walks:
        assert walk.rate_hz == 100
        for values in (walk.acc, walk.gyr, walk.truth.position_m, walk.meta["gravity"]):
            np.testing.assert_allclose(values[:, 0], walk.time_s)
    assert hashes(tmp_path) == {name: name.upper() for name in RIDI_COPIES}
    assert usable_sets(["ridi", "ridi_sample"], "public") == list(RIDI_COPIES)


def test_the_copies_take_the_placements_of_the_whole_set(start):
    run = start(*RIDI_COPIES)
    assert [walk.name for walk in run.load("ridi", placement=("pocket", "bag"))] == ["ann_bag1"]
    with pytest.raises(PdrError, match="no placement 'leg'"):
        run.load("ridi", placement="leg")


def test_the_whole_set_comes_first(start, tmp_path):
    run = start("ridi", *RIDI_COPIES)
    assert [(walk.name, walk.rate_hz) for walk in run.load("ridi")] == [("ann_leg1", 200)]
    run.record("distance.ridi.error_pct", 1, **ROW)
    assert hashes(tmp_path) == {"ridi": "RIDI"}


@pytest.mark.parametrize(
    ("on_disk", "data"), [(RIDI_COPIES[:1], "public"), (RIDI_COPIES, "simulated")]
)
def test_one_copy_or_a_simulated_run_has_no_ridi(start, on_disk, data):
    run = start(*on_disk, data=data)
    assert not run.uses("ridi")
    with pytest.raises(PdrError, match="does not use ridi"):
        run.record("distance.ridi.error_pct", 1, **ROW)


@pytest.mark.public_data(*RIDI_COPIES)
def test_the_real_copies_hold_forty_sequences_once_each(monkeypatch):
    monkeypatch.setattr(datasets, "is_available", RIDI_COPIES.__contains__)
    walks = Run("42_nets", paper="stepnet2020", data="public").load("ridi")
    table = trajectory_table(walks)
    assert (len(table), table.trial.nunique(), table.subject.nunique()) == (41, 40, 9)
    assert all(100 < walk.rate_hz < 102 for walk in walks)
