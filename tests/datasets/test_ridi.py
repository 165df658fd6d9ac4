"""The RIDI reader, on invented tables in the documented format."""

import numpy as np
import pandas as pd
import pytest

from pdrlib import datasets
from pdrlib.datasets import DatasetError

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
        (lambda t: t.assign(time=t.time + 5e9 * (t.index > 9)), "after sample 10"),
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
