"""The RIDI readers, on invented tables and on the two public copies."""

import numpy as np
import pandas as pd
import pytest

from pdrlib import datasets
from pdrlib.datasets import DatasetError
from pdrlib.datasets._loaders import ridi_thinned
from pdrlib.recording import GRAVITY_M_S2

GROUPS = ("gyro", "acce", "linacce", "grav", "magnet", "pos")


def table(samples=41):
    """At 200 Hz. Each column rises by 1 a second, from a level that tells which it is."""
    time_s = np.arange(samples) / 200
    columns = {"time": 86_400e9 + np.arange(samples) * 5e6}
    for number, group in enumerate(GROUPS):
        columns |= {f"{group}_{axis}": 10 * number + i + time_s for i, axis in enumerate("xyz")}
    return pd.DataFrame(columns | {f"{q}_{axis}": 0.5 for q in ("ori", "rv") for axis in "wxyz"})


def write(folder, name="dan_leg1", frame=None, **options):
    path = folder / name / "processed" / "data.csv"
    path.parent.mkdir(parents=True)
    (table() if frame is None else frame).to_csv(path, **options)
    return path


def test_columns_land_in_their_fields(tmp_path):
    write(tmp_path)
    (recording,) = datasets.load_ridi(tmp_path)
    assert (len(recording), recording.rate_hz) == (41, pytest.approx(200))
    assert recording.gyr[-1] == pytest.approx([0.2, 1.2, 2.2])
    assert recording.acc[0] == pytest.approx([10, 11, 12])
    assert recording.meta["linear_acc"][0] == pytest.approx([20, 21, 22])
    assert recording.meta["gravity"][0] == pytest.approx([30, 31, 32])
    assert recording.mag[0] == pytest.approx([40, 41, 42])
    assert recording.truth.position_m[20] == pytest.approx([50.1, 51.1, 52.1])


def test_names_give_person_and_placement_and_none_is_left_out(tmp_path, monkeypatch):
    monkeypatch.setenv("PDRLIB_DATA", str(tmp_path))
    with pytest.raises(DatasetError, match="downloaded by hand"):
        datasets.load("ridi")
    for name in ("dan_leg1", "dan_body2", "hang_handheld_normal1", "hang_bag_low1", "x_test3"):
        write(tmp_path / "ridi" / "data_publish_v2", name)
    assert [(r.subject, r.placement) for r in datasets.load("ridi")] == [
        ("ridi_dan", "torso"),
        ("ridi_dan", "pocket"),
        ("ridi_hang", "bag"),
        ("ridi_hang", "hand"),
        ("ridi_x", ""),
    ]
    assert [r.name for r in datasets.load("ridi", placement="bag")] == ["hang_bag_low1"]
    before = datasets.fingerprint("ridi")
    write(tmp_path / "ridi", "dan_leg2")
    assert datasets.fingerprint("ridi") != before


def test_lost_samples_do_not_shift_time(tmp_path):
    write(tmp_path, frame=table().drop(range(5, 15)))
    (recording,) = datasets.load_ridi(tmp_path)
    assert recording.acc[:, 0] == pytest.approx(10 + recording.time_s)


@pytest.mark.parametrize(
    "options", [{"encoding": "utf-8-sig"}, {"lineterminator": "\r\n"}, {"index": False}]
)
def test_a_table_that_was_saved_again_reads_the_same(tmp_path, options):
    write(tmp_path, "a_leg1")
    write(tmp_path, "a_leg2", table().iloc[:, ::-1], **options)
    first, second = datasets.load_ridi(tmp_path)
    np.testing.assert_array_equal(first.acc, second.acc)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(columns="pos_y"), "must name.*pos_y"),
        (lambda t: t.assign(acce_z=t.acce_z.where(t.index != 3)), "line 5: acce_z"),
        (lambda t: t.assign(gyro_x="n.a."), "line 2: gyro_x is n.a."),
        (lambda t: t.assign(time=t.time / 1e9), "nanoseconds"),
        (lambda t: t.assign(time=t.time + 5e9 * (t.index > 9)), "no 1 s of samples without a gap"),
        (lambda t: t.iloc[::-1], "must rise"),
        (lambda t: t.iloc[:1], "fewer than two"),
    ],
)
def test_a_bad_table_is_named_with_its_fault(tmp_path, change, message):
    write(tmp_path, frame=change(table()))
    with pytest.raises(DatasetError, match=f"dan_leg1.*{message}"):
        datasets.load_ridi(tmp_path)


def test_a_cut_or_empty_file(tmp_path):
    path = write(tmp_path)
    path.write_bytes(path.read_bytes()[:-80])
    with pytest.raises(DatasetError, match="line 42"):
        datasets.load_ridi(tmp_path)
    path.write_bytes(b"")
    with pytest.raises(DatasetError, match="cannot be read"):
        datasets.load_ridi(tmp_path)


def test_a_wrong_folder(tmp_path):
    with pytest.raises(DatasetError, match="not a folder"):
        datasets.load_ridi(tmp_path / "absent")
    with pytest.raises(DatasetError, match="no RIDI sequence"):
        datasets.load_ridi(tmp_path)
    write(tmp_path)
    write(tmp_path / "copy")
    with pytest.raises(DatasetError, match="there twice"):
        datasets.load_ridi(tmp_path)


def test_a_sequence_is_split_at_its_gaps_and_a_scrap_is_left_out(tmp_path):
    # Samples from 0 to 2 s, from 6 to 6.1 s and from 8 to 11 s.
    write(tmp_path, frame=table(2201).iloc[np.r_[0:401, 1200:1221, 1600:2201]])
    first, second = datasets.load_ridi(tmp_path)
    assert (first.name, second.name) == ("dan_leg1_part1", "dan_leg1_part2")
    assert first.meta["sequence"] == second.meta["sequence"] == "dan_leg1"
    assert first.trial != second.trial
    assert first.acc[:, 0] == pytest.approx(10 + np.arange(401) / 200)
    assert second.acc[:, 0] == pytest.approx(18 + np.arange(601) / 200)
    # x and y each rise by 1 m a second, and the 6 m of the gap belong to neither piece.
    assert first.truth.distance_m == pytest.approx(2 * np.sqrt(2))
    assert second.truth.distance_m == pytest.approx(3 * np.sqrt(2))


def test_the_distance_leaves_out_sway_and_height(tmp_path):
    time_s = np.arange(701) / 200
    path = {"pos_x": 1.2 * time_s, "pos_y": 0.1 * np.sin(2 * np.pi * time_s), "pos_z": time_s}
    write(tmp_path, frame=table(701).assign(**path))
    assert datasets.load_ridi(tmp_path)[0].truth.distance_m == pytest.approx(1.2 * 3.5)


@pytest.mark.parametrize(
    ("name", "direction"),
    [
        ("hang_body_backward3", "backward"),
        ("hang_handheld_side_test2", "sideways"),
        ("hang_bag_speed1", "forward"),
    ],
)
def test_names_give_the_direction(tmp_path, name, direction):
    write(tmp_path, name)
    assert datasets.load_ridi(tmp_path)[0].meta["direction"] == direction


def test_the_thinned_copy_gets_gravity_and_its_true_clock_back(tmp_path):
    half = np.sqrt(0.5)  # a quarter turn about x, which points the phone's y axis up
    claimed = {"ts": np.arange(100) / 100}
    imu = pd.DataFrame(claimed | {"ax": 1.0, "ay": 2.0, "az": 3.0, "wx": 4.0, "wy": 5.0, "wz": 6.0})
    pose = {"px": 7.0, "py": 8.0, "pz": 9.0, "rw": half, "rx": half, "ry": 0.0, "rz": 0.0}
    for name in ("ma_body1", "dan_body1"):  # ridi_sample has the original of the second
        (tmp_path / name).mkdir()
        imu.to_csv(tmp_path / name / "imu.csv")
        pd.DataFrame(claimed | pose).to_csv(tmp_path / name / "gt.csv")
    (recording,) = ridi_thinned.read(sorted(tmp_path.glob("*/*.csv")))
    assert (recording.subject, recording.placement) == ("ridi_ma", "torso")
    assert recording.duration_s == pytest.approx(0.993)
    assert recording.acc[0] == pytest.approx([1, 2 + GRAVITY_M_S2, 3])
    assert recording.gyr[0] == pytest.approx([4, 5, 6])
    assert recording.truth.position_m[0] == pytest.approx([7, 8, 9])


@pytest.mark.public_data("ridi_sample", "ridi_thinned")
def test_the_two_copies_hold_forty_distinct_sequences():
    walks = datasets.load("ridi_sample") + datasets.load("ridi_thinned")
    assert len(walks) == len({r.name for r in walks}) == 41
    assert len({r.meta["sequence"] for r in walks}) == 40
    assert len({r.subject for r in walks}) == 9
    assert {r.placement for r in walks} == set(datasets.info("ridi_sample").placements)
    directions = [r.meta["direction"] for r in walks]
    assert (directions.count("backward"), directions.count("sideways")) == (4, 4)
    assert sum(r.subject == "ridi_hang" for r in walks) == 19
    assert all(0.6 < r.truth.distance_m / r.duration_s < 1.5 for r in walks)


@pytest.mark.public_data("ridi_sample")
def test_real_sequences_read_as_a_folder_of_ones_own_despite_a_gap():
    folder = datasets.data_dir() / "ridi_sample"
    walks = {r.name: r for r in datasets.load_ridi(folder)}
    assert set(walks) == {r.name for r in datasets.load("ridi_sample")}
    assert all(200 < r.rate_hz < 203 for r in walks.values())
    time_s = pd.read_csv(next(folder.glob("*/huayi_bag2/*/data.csv")))["time"].to_numpy() / 1e9
    before, after = walks["huayi_bag2_part1"], walks["huayi_bag2_part2"]
    assert len(before) == 3151
    assert np.ptp(time_s) - before.duration_s - after.duration_s == pytest.approx(4.4, abs=0.02)


@pytest.mark.public_data("ridi_sample", "ridi_thinned")
def test_the_restored_copies_agree_with_their_seven_originals():
    root = datasets.data_dir()
    pairs = [
        (ridi_thinned.sequence(folder), pd.read_csv(path))
        for path in root.glob("ridi_sample/*/*/processed/data.csv")
        for folder in root.glob(f"ridi_thinned/*/{path.parent.parent.name}")
    ]
    assert len(pairs) == 7
    for copy, original in pairs:
        acc = original[["acce_x", "acce_y", "acce_z"]].to_numpy()[::2]
        assert np.corrcoef(copy.magnitude(), np.linalg.norm(acc, axis=1))[0, 1] > 0.99
        assert copy.acc.mean(axis=0) == pytest.approx(acc.mean(axis=0), abs=0.5)
        assert copy.duration_s == pytest.approx(np.ptp(original["time"]) / 1e9, rel=0.003)
