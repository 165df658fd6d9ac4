"""Real files from logging apps give the results that their recorders noted."""

import numpy as np
import pytest

from pdrlib import analyze
from pdrlib.errors import PdrError

COUNTED = {
    "phyphox_linear_84steps": 84,
    "sensorlogger_ios_28steps": 28,
    "sensorlogger_android_27steps": 27,
    "toolbox_114steps.csv": 114,
    "matlab_100steps.csv": 100,
}
REFUSED = {
    "phyphox_tabs_too_short.csv": r"too short, at 0\.6",
    "androsensor_2hz.csv": "too slow.* 2 Hz.* 10 Hz",
    "matlab_timetable.mat": "writetimetable",
}
WALKED = {"phyphox_with_g_hand.csv": False, "phyphox_multisensor": True}  # whether with a track
TIMED_S = {
    "sensorlogger_android_no_gravity_file": 9,
    "sensorlogger_ios_no_gravity_file": 9,
    "toolbox_gforce_clock.csv": 62,
    "getsensordata.txt": 17,
    "getsensordata_stairs.txt": 125,
}
MENDED = {"toolbox_broken_clock.csv": r"13 rows", "toolbox_repeated_rows.csv": "repeated"}
FOOT = "xio_foot_loop_25m.csv"
STAIRS = ("sensorlogger_upstairs_24steps.zip", "sensorlogger_downstairs_24steps.zip")
RIDES = ("ride_bicycle_pocket.csv", "ride_car_pocket.csv", "ride_train_bag.csv")
BRISK, SLOW = "phyphox_gps_brisk", "phyphox_gps_slow"


def test_no_export_is_left_out(exports):
    listed = {*COUNTED, *REFUSED, *WALKED, *TIMED_S, *MENDED, FOOT, "README.md"}
    assert {path.name for path in exports.iterdir()} == listed | {*STAIRS, *RIDES, BRISK, SLOW}


@pytest.mark.parametrize("name", STAIRS)
def test_steps_on_stairs(exports, name):
    assert analyze(exports / name).steps == pytest.approx(24, abs=2)


@pytest.mark.parametrize("name", RIDES)
def test_a_ride_has_no_steps(exports, name):
    result = analyze(exports / name)
    assert result.steps == 0
    assert result.context_s["stationary"] == pytest.approx(result.duration_s)
    assert any("vehicle" in warning for warning in result.warnings)


_TOO_LONG = pytest.mark.xfail(strict=True, reason="slow steps are given too much length")


@pytest.mark.parametrize(
    ("name", "gps_m"), [(BRISK, 285), pytest.param(SLOW, 120, marks=_TOO_LONG)]
)
def test_distance_against_gps(exports, name, gps_m):
    assert analyze(exports / name).distance_m == pytest.approx(gps_m, rel=0.1)


@pytest.mark.parametrize(("name", "steps"), COUNTED.items())
def test_counted_steps(exports, name, steps):
    result = analyze(exports / name)
    assert result.steps == pytest.approx(steps, rel=0.05)
    if name.startswith("sensorlogger"):
        assert result.distance_interval_m[0] < 20 < result.distance_interval_m[1]


@pytest.mark.parametrize(("name", "message"), REFUSED.items())
def test_refusals(exports, name, message):
    with pytest.raises(PdrError, match=message):
        analyze(exports / name)


@pytest.mark.parametrize(("name", "has_track"), WALKED.items())
def test_a_minute_of_walking(exports, name, has_track):
    result = analyze(exports / name)
    assert result.context_s["walking"] > 0.85 * 60
    assert (result.track_m is not None) == has_track


@pytest.mark.parametrize(("name", "duration_s"), TIMED_S.items())
def test_durations(exports, name, duration_s):
    assert analyze(exports / name).duration_s == pytest.approx(duration_s, abs=0.5)


@pytest.mark.parametrize(("name", "warning"), MENDED.items())
def test_what_was_mended_is_passed_on(exports, name, warning):
    assert warning in analyze(exports / name).warnings[0]


def test_a_foot_is_recognised_and_closes_its_loop(exports):
    result = analyze(exports / FOOT)
    assert result.placement == "foot"
    assert result.distance_m == pytest.approx(25, rel=0.1)
    assert np.linalg.norm(result.track_m[-1]) < 0.5
