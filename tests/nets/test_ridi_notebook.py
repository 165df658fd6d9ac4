"""Notebooks 41 and 42 take up a RIDI folder, here one that the simulator wrote in RIDI's format."""

import numpy as np
import pandas as pd
import pytest

from pdrlib.compendium import read_results
from pdrlib.compendium._running._runner import reproduce
from pdrlib.simulate import Leg, simulate_walk

pytest.importorskip("torch")


def write_sequence(folder, walk, clock_error):
    table = pd.DataFrame({"time": np.round(1e9 * (100 + walk.time_s * clock_error))})
    for group, values in {"gyro": walk.gyr, "acce": walk.acc, "pos": walk.truth.position_m}.items():
        table[[f"{group}_{axis}" for axis in "xyz"]] = values
    (folder / "processed").mkdir(parents=True)
    table.to_csv(folder / "processed" / "data.csv")


@pytest.mark.notebooks
def test_ridi_is_scored_when_it_is_there(tmp_path, monkeypatch):
    for person, name in enumerate(["ann", "bob", "cat"]):
        for word, placement in {"leg": "pocket", "handheld": "hand", "bag": "bag"}.items():
            for number, pace in enumerate([0.8, 1.2]):
                plan = [Leg("walking", 8, pace=pace), Leg("walking", 8, pace=pace, turn_rad=1.5)]
                walk = simulate_walk(plan, person=person, placement=placement, rate_hz=200)
                folder = tmp_path / "data" / "ridi" / f"{name}_{word}{number}"
                write_sequence(folder, walk, clock_error=1 + 0.004 * person)
    monkeypatch.setenv("PDRLIB_DATA", str(tmp_path / "data"))

    brief = {"epochs": 1, "ridi_epochs": 1, "trial_s": 8, "train_steps": 100, "ridi_steps": 100}
    brief |= dict.fromkeys(["train_windows", "ridi_windows", "side_windows"], 200)
    for record in reproduce(["41", "42"], out_dir=tmp_path / "out", parameters=brief).values():
        assert record.status == "passed", record.reason
        assert list(record.data_hashes) == ["ridi"]
    rows = read_results(tmp_path / "out").set_index("key")
    for protocol in ("by_recording", "by_subject"):
        assert rows.n[f"distance.resnet.ridi.{protocol}.error_pct"] == 3
        assert rows.n[f"stepnet.cnn2_fs5_minus_cnn2_fs2.ridi.{protocol}.error_pct"] == 3
        counting, guessing = (
            rows.value[f"distance_rival.{method}.ridi.{protocol}.error_pct"]
            for method in ("mean_step", "mean_speed")
        )
        assert counting < guessing < 30
