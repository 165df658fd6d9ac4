"""Real files from the apps read as their recorders describe them."""

import shutil

import numpy as np
import pytest

from pdrlib import read
from pdrlib.io import ReadError

A, AG, AGM = ("acc",), ("acc", "gyr"), ("acc", "gyr", "mag")
FILES = [
    ("androsensor_2hz.csv", "AndroSensor", 377.5, 2, A, True),
    ("getsensordata.txt", "GetSensorData", 17.3, 51, AGM, True),
    ("matlab_100steps.csv", "MATLAB Mobile", 50.8, 52.6, A, True),
    ("phyphox_linear_84steps", "phyphox", 61.0, 100, A, False),
    ("phyphox_multisensor", "phyphox", 60.4, 49.7, AGM, True),
    ("phyphox_tabs_too_short.csv", "phyphox", 0.6, 100, A, False),
    ("phyphox_with_g_hand.csv", "phyphox", 60.0, 100, A, True),
    ("sensorlogger_android_27steps", "Sensor Logger", 21.5, 100, AGM, True),
    ("sensorlogger_android_no_gravity_file", "Sensor Logger", 8.7, 56, AG, True),
    ("sensorlogger_ios_28steps", "Sensor Logger", 17.4, 100, AG, True),
    ("sensorlogger_ios_no_gravity_file", "Sensor Logger", 9.3, 100, AG, True),
    ("toolbox_114steps.csv", "Physics Toolbox", 71.5, 201, A, False),
    ("toolbox_broken_clock.csv", "Physics Toolbox", 82.3, 100, AG, False),
    ("toolbox_gforce_clock.csv", "Physics Toolbox", 61.9, 100, A, True),
    ("toolbox_repeated_rows.csv", "Physics Toolbox", 41.1, 120, AGM, True),
    ("xio_foot_loop_25m.csv", "x-io", 41.6, 398, AG, True),
]


@pytest.mark.parametrize(("name", "app", "duration_s", "rate_hz", "sensors", "gravity"), FILES)
def test_each_export_reads(exports, name, app, duration_s, rate_hz, sensors, gravity):
    recording = read(exports / name)
    assert recording.meta["app"] == app
    assert recording.duration_s == pytest.approx(duration_s, abs=0.1)
    assert recording.rate_hz == pytest.approx(rate_hz, rel=0.01)
    assert (recording.sensors, recording.has_gravity) == (sensors, gravity)
    assert recording.meta["gaps_s"] == []
    if gravity:
        assert 9 < np.median(recording.magnitude()) < 15


@pytest.mark.parametrize("name", [row[0] for row in FILES if row[0].startswith("sensorlogger")])
def test_a_phone_held_screen_up_reads_up_on_both_platforms(exports, name):
    _, y, z = read(exports / name).acc.mean(axis=0)
    assert z > 8 and y > 3


def test_toolbox_on_ios_is_turned_to_androids_signs(exports):
    assert read(exports / "toolbox_gforce_clock.csv").acc[0, 2] == pytest.approx(0.887 * 9.80665)


def test_bad_rows_are_counted(exports):
    warnings = " ".join(read(exports / "toolbox_broken_clock.csv").meta["warnings"])
    assert "13 rows" in warnings and "2 backward" in warnings


def test_repeats_and_leading_zeros_are_dropped(exports):
    recording = read(exports / "toolbox_repeated_rows.csv")
    warnings = " ".join(recording.meta["warnings"])
    assert "repeated" in warnings and "zeros" in warnings
    assert recording.magnitude()[0] > 9.5 and recording.magnitude("mag")[0] > 20


def test_a_matlab_timetable_is_refused_with_the_line_to_run(exports):
    with pytest.raises(ReadError, match=r"writetimetable\(Acceleration"):
        read(exports / "matlab_timetable.mat")


def test_a_zip_reads_like_its_folder(exports, tmp_path):
    packed = shutil.make_archive(tmp_path / "walk", "zip", exports, "sensorlogger_ios_28steps")
    np.testing.assert_array_equal(read(packed).acc, read(exports / "sensorlogger_ios_28steps").acc)


def test_a_folder_of_many_recordings_is_refused(exports):
    with pytest.raises(ReadError, match="more than one recording"):
        read(exports)
