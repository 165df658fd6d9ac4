"""Tables from watches, loggers and boards are read by rules, without a description of each."""

import json
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from typer.testing import CliRunner

from pdrlib import Recording, analyze, read
from pdrlib.cli import app
from pdrlib.io import ReadError
from pdrlib.pipeline import plot_steps

G = 9.80665
BOTH = ("acc", "gyr")
PLAIN = "time_s,acc_x,acc_y,acc_z"


def said(recording):
    return " ".join([*recording.meta["warnings"], *recording.meta["assumptions"]])


def xyz(*patterns):
    return ",".join(p.format(x=axis, X=axis.upper()) for p in patterns for axis in "xyz")


def clock(walk, mark="."):
    return [f"2024-03-05 10:00:{t:06.3f}".replace(".", mark) for t in walk.t]


@pytest.mark.parametrize(
    ("time", "acc", "gyr"),
    [
        ("time", " Accel{X}_2", " Gyro{X}_2"),
        ("timestamp", "icm4x_accelerometer.{x}", "icm4x_gyroscope.{x}"),
        ("timestamp", "K6DS3TR_Acceleration_Sensor.{x}", "K6DS3TR_Gyroscope_Sensor.{x}"),
        ("Shimmer_1_Timestamp_CAL", "Shimmer_1_Accel_WR_{X}_CAL", "Shimmer_1_Gyro_{X}_CAL"),
        ("time", "Acc{X}(m/s²)", "As{X}(rad/s)"),
        ("Time", "Ac{X}", "Gy{X}"),
        ("rtcTime", "a{X}", "g{X}"),
        ("ts", "{x}_accel", "{x}_gyro"),
        ("t", "{X}-Axis Acceleration", "{X}-Axis Angular Rate"),
        ("sec", "imu_a{x}", "imu_w{x}"),
        ("unit_timestamp[s]", "bmi160.a.{x}", "bmi160.g.{x}"),
        ("time_stamp", "imu_acc{X}_right", "imu_angular{X}_right"),
        ("%time", "field.linear_acceleration.{x}", "field.angular_velocity.{x}"),
        ("Time", "Trigno sensor 1: Acc 1.{X}", "Trigno sensor 1: Gyro 1.{X}"),
        ("Zeit", "Beschleunigung {X} [m/s²] links", "Drehrate {X} [rad/s] links"),
        ("TIME", "ACC{X}1", "GYR{X}1"),
        ("time", "LeftFootAcc{X}", "LeftFootGyr{X}"),
        ("time", "accelerationIncludingGravity.{x}", "rotationRate.{x}"),
        ("time", "Accel ({X})", "Gyro ({X})"),
        ("time", "acc_{x}_raw", "gyro_{x}_raw"),
        ("time", "a{x}_ms2", "g{x}_rad_s"),
        ("time", "Acceleration (m/s^2) {X}", "Rotation (rad/s) {X}"),
        ("时间(s)", "加速度{X}(m/s2)", "角速度{X}(rad/s)"),
    ],
)
def test_the_sensor_and_axis_are_found_anywhere_in_a_name(kit, walk, time, acc, gyr):
    text = kit.table(f"{time},{xyz(acc, gyr)}", walk.t, walk.acc, walk.gyr)
    kit.check(read(kit.save(text)), walk, sensors=BOTH)


@pytest.mark.parametrize("name", ["val_{x}", "{X}_value", "{x}-axis (m/s2)", "ch_{x}"])
def test_axes_without_a_sensor_are_acceleration_if_they_show_gravity(kit, walk, name):
    header = f"arrival_ts,event_ts,{xyz(name)}"
    late = np.round(walk.t * 1e9, -8)
    kit.check(read(kit.save(kit.table(header, late, walk.t * 1e9, walk.acc))), walk)


def test_a_sep_line_and_a_row_of_units(kit, walk):
    header = f"Stamp,{xyz('Accel_{X}', 'Gyro_{X}')}\nms" + ",m/(s^2)" * 3 + ",deg/s" * 3
    text = kit.table(header, walk.t * 1000, walk.acc, walk.gyr)  # Too slow to look like degrees.
    for content in ('"sep=!"\n' + text.replace(",", "!"), kit.workbook({"Data": text})):
        np.testing.assert_allclose(read(kit.save(content)).gyr, np.radians(walk.gyr), atol=1e-6)


def test_a_row_of_sensors_above_the_axes(kit, walk):
    header = ",Gyroscope,,,Accelerometer,,\nTime,X,Y,Z,X,Y,Z"
    kit.check(read(kit.save(kit.table(header, walk.t, walk.gyr, walk.acc))), walk, sensors=BOTH)


@pytest.mark.parametrize(
    "title",
    [
        "--- Created By Logger GT3X+ v6.13.3 date format dd/MM/yyyy at 50 Hz  Filter Normal ---",
        "// Update Rate: 50.0Hz",
        "Filter,20 Hz\nSample rate (Hz),50",
        "# fs = 50",
        "@ Date: Tue Mar 05, Sampling Time: 20ms",
    ],
)
def test_a_rate_in_the_title_stands_in_for_time(kit, walk, title):
    recording = read(kit.save(kit.table(f"{title}\n{xyz('Accelerometer {X}')}", walk.acc / G)))
    kit.check(recording, walk)
    assert "50 Hz" in said(recording)


def test_a_rate_in_the_title_gives_the_ticks_of_a_counter_that_runs_over(kit, walk):
    ticks = (2**32 - 30_001 + 200 * np.arange(len(walk.t))) % 2**32
    header = f"// Update Rate: 50Hz\nSampleTimeFine,{xyz('Acc_{X}')}"
    recording = read(kit.save(kit.table(header, ticks, walk.acc)))
    kit.check(recording, walk)
    assert recording.meta["warnings"] == []


def test_no_header_under_a_long_title_that_is_padded_with_nuls(kit, walk):
    title = "Device Type,Watch\nNotes," + "\0" * 900 + "\nRange,-8 to 8\nx gain,25548\n" * 45
    rest = np.zeros((len(walk.t), 3))
    text = kit.table(title, clock(walk, ":"), walk.acc / G, rest) + "\0" * 200_000
    recording = read(kit.save(text))
    kit.check(recording, walk)
    assert "column 2, column 3, column 4" in said(recording) and "column 7" in said(recording)


@pytest.mark.parametrize("sep", [",", ";", "\t", " "])
def test_no_header(kit, walk, sep):
    rows = np.arange(len(walk.t))
    kit.check(read(kit.save(kit.table("", rows, walk.t, walk.acc, sep=sep).lstrip())), walk)


def test_no_header_and_no_gravity_is_refused_with_the_cure(kit, walk):
    path = kit.save(kit.table("", walk.t, walk.gyr, walk.acc).lstrip())
    with pytest.raises(ReadError, match=r"no names.*do not show gravity.*--columns"):
        read(path)
    kit.check(read(path, columns="time=1,acc=5,6,7,gyr=2,3,4"), walk, sensors=BOTH)


def test_columns_that_are_not_understood_are_listed_and_can_be_named(kit, walk):
    path = kit.save(kit.table("when,AP,ML,V,r1,r2,r3", walk.t, walk.acc, walk.gyr))
    with pytest.raises(ReadError, match=r"'when', 'AP', 'ML', 'V', 'r1'.*--columns"):
        read(path)
    by_hand = {"time": "when", "acc": ["ap", "ML", "V"], "gyr": [5, 6, 7]}
    kit.check(read(path, columns=by_hand), walk, sensors=BOTH)
    for wrong, cause in (("acc=AP,ML,W", "names 'W'"), ("acc=AP,ML", "three"), ("AP", "three")):
        with pytest.raises(ReadError, match=cause):
            read(path, columns=wrong)
    result = CliRunner().invoke(app, ["analyze", str(path), "--columns", "time=1,acc=2,3,4"])
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("names", ["gyro_1,gyro_2,gyro_3", "foo_x,foo_y,foo_z"])
def test_no_sensor_is_dropped_silently(kit, walk, names):
    recording = read(kit.save(kit.table(f"{PLAIN},{names}", walk.t, walk.acc, walk.gyr)))
    [warning] = recording.meta["warnings"]
    assert names.split(",")[2] in warning and "--columns" in warning


def test_of_two_accelerometers_the_first_is_taken_with_its_own_gyroscope(kit, walk):
    header = "time," + xyz("hip_acc_{x}", "foot_acc_{x}", "foot_gyr_{x}", "hip_gyr_{x}")
    path = kit.save(kit.table(header, walk.t, walk.acc, -walk.acc, -walk.gyr, walk.gyr))
    kit.check(read(path), walk, sensors=BOTH)
    assert "another in 'foot_acc_x'" in said(read(path))
    other = read(path, columns="acc=foot_acc_x,foot_acc_y,foot_acc_z")
    np.testing.assert_allclose([other.acc, other.gyr], [-walk.acc, -walk.gyr], atol=1e-6)


@pytest.mark.parametrize("names", [("a{x}", "a{x}2"), ("acc_{x}", "acc2_{x}"), ("{x}", "{x}")])
def test_the_second_accelerometer_is_named(kit, walk, names):
    recording = read(kit.save(kit.table(f"time,{xyz(*names)}", walk.t, walk.acc, -walk.acc)))
    kit.check(recording, walk)
    assert xyz(names[1]).split(",")[2] in recording.meta["warnings"][0]


def test_rows_of_several_sensors_are_not_mixed(kit, walk):
    def saved(*tags):
        values = np.hstack([walk.acc, walk.gyr if "gyro" in tags else walk.acc]).reshape(-1, 3)
        blocks = np.tile(tags, len(walk.t)), np.repeat(walk.t, 2), values
        return kit.save(kit.table("sensor,timestamp,x,y,z", *blocks))

    kit.check(read(saved("android.sensor.accelerometer", "gyro")), walk, sensors=BOTH)
    with pytest.raises(ReadError, match=r"more than one recording.*left.*right"):
        read(saved("left", "right"))
    labels = np.where(walk.t < 3, "walk", "run")
    kit.check(read(kit.save(kit.table("type,time,x,y,z", labels, walk.t, walk.acc))), walk)


@pytest.mark.parametrize(
    ("header", "start", "per_s"),
    [
        (";Title, logger\n;Headers, time,Ax,Ay,Az", 0, 1),
        ("time,Gx,Gy,Gz", 0, 1),
        ("timeUs,x_g,y_g,z_g", 0, 1e6),
        ("Time,X,Y,Z", 45_000, 1 / 86_400),
    ],
)
def test_other_habits_of_loggers(kit, walk, header, start, per_s):
    stamps = [repr(float(t)) for t in start + walk.t * per_s]
    kit.check(read(kit.save(kit.table(header, stamps, walk.acc / G))), walk)


def test_a_gyroscope_in_counts_gives_no_track_until_its_scale_is_given(kit, walk):
    counts = np.round([walk.acc / G * 16384, np.degrees(walk.gyr) * 131]).astype(int)
    path = kit.save(kit.table("millis," + xyz("a{x}", "g{x}"), walk.t * 1000, *counts))
    kit.check(read(path), walk)
    assert "--gyr-unit" in read(path).meta["warnings"][0]
    kit.check(read(path, acc_unit=16384, gyr_unit="131"), walk, sensors=BOTH)


@pytest.mark.parametrize("counts", [16.384, 100.0])
def test_gravity_that_turns_gives_the_gyroscopes_scale(kit, counts):
    walk = kit.walk(20)
    tilt, rate = np.sin(0.7 * walk.t), 0.7 * np.cos(0.7 * walk.t)
    up = np.column_stack([0 * tilt, np.sin(tilt), np.cos(tilt)])
    gyr = np.outer(rate, [1, 0, 0])
    acc = up * (1 + 0.3 * np.sin(4 * np.pi * walk.t))[:, None]
    raw = np.round([acc * 4096, np.degrees(gyr) * counts + [0, 20, -10]]).astype(int)
    recording = read(kit.save(kit.table("t," + xyz("a{x}", "g{x}"), walk.t, *raw)))
    np.testing.assert_allclose(recording.gyr[:, 0], rate, atol=0.02)


@pytest.mark.parametrize(("unit", "factor"), [("deg/s", 1), ("rad/s", 57.3), ("rad/s", 10)])
def test_rotation_that_no_walk_has_gets_a_warning(kit, walk, unit, factor):
    header = f"{PLAIN},{xyz(f'gyr_{{x}} ({unit})')}"
    recording = read(kit.save(kit.table(header, walk.t, walk.acc, walk.gyr * factor)))
    assert "--gyr-unit" in recording.meta["warnings"][0]


@pytest.mark.parametrize("name", ["acceleration{X}", "userAcceleration.{x}", "user_acc_{x}"])
def test_gravity_columns_in_g_give_the_unit_and_apples_signs(kit, walk, name):
    header = "timestamp," + xyz("rotationRate{X}", "gravity{X}", name)
    text = kit.table(header, walk.t, walk.gyr, -walk.gravity / G, -walk.linear / G)
    kit.check(read(kit.save(text)), walk, sensors=BOTH)


@pytest.mark.parametrize("ios", [False, True])
def test_sensor_loggers_combined_table(kit, walk, ios):
    names = ("accelerometer", "gravity", "gyroscope", "accelerometerUncalibrated")
    header = "time,seconds_elapsed," + xyz(*(name + "_{x}" for name in names))
    sign, raw = (-1, -walk.acc / G) if ios else (1, walk.acc)
    blocks = (walk.t * 1e9, walk.t, sign * walk.linear, sign * walk.gravity, walk.gyr, raw)
    recording = read(kit.save(kit.table(header, *blocks)))
    kit.check(recording, walk, sensors=BOTH)
    assert (recording.meta["app"], recording.meta["warnings"]) == ("Sensor Logger", [])


def test_free_acceleration_is_turned_back_into_the_sensors_axes(kit, walk):
    half = np.arcsin(0.6) / 2
    turn = np.tile([np.cos(half), np.sin(half), 0, 0], (len(walk.t), 1))
    level = walk.linear @ np.array([[1, 0, 0], [0, 0.8, 0.6], [0, -0.6, 0.8]])
    header = f"time,Quat_W,{xyz('Quat_{X}', 'FreeAcc_{X}')}"
    kit.check(read(kit.save(kit.table(header, walk.t, turn, level))), walk)


@pytest.mark.parametrize("exponent", ["\u00d710^", "\u0415"])
@pytest.mark.parametrize("marks", [",.", ";,"])
def test_exponents_in_the_phones_locale(kit, walk, exponent, marks):
    cells = [[f"{v:.9E}" for v in row] for row in np.column_stack([walk.t, walk.acc])]
    text = kit.table(PLAIN, cells).translate(str.maketrans(",.-", marks + "\u2212"))
    kit.check(read(kit.save(text.replace("E", exponent))), walk)


def test_json_records_flat_nested_or_one_a_line(kit, walk):
    names = ["accelerometerTimestamp_sinceReboot", *xyz("accelerometerAcceleration{X}").split(",")]
    rows = np.column_stack([walk.t, -walk.acc / G]).astype(str)
    kit.check(read(kit.save(json.dumps([dict(zip(names, r, strict=True)) for r in rows]))), walk)
    nested = [
        {"t": t, "accel": dict(zip("xyz", row, strict=True))}
        for t, row in zip(walk.t, walk.acc, strict=True)
    ]
    kit.check(read(kit.save(json.dumps({"device": "a", "samples": nested}))), walk)
    kit.check(read(kit.save("\n".join(map(json.dumps, nested)))), walk)


@pytest.mark.parametrize("rate_hz", [9.6, 9.999])
def test_an_apps_10_hz_setting_is_accepted(kit, rate_hz):
    walk = kit.walk(15, rate_hz)
    assert analyze(Recording(walk.acc, rate_hz, gyr=walk.gyr)).steps == pytest.approx(30, abs=2)


def test_a_long_gap_costs_nothing_and_keeps_its_time(kit):
    walk = kit.walk(20)

    def saved(gap_s):
        stamps = walk.t + np.where(walk.t >= 10, gap_s, 0)
        header = f"{PLAIN},{xyz('gyr_{x}')},pressure"
        return kit.save(kit.table(header, stamps, walk.acc, walk.gyr, 1000 + 0 * stamps))

    short = analyze(saved(10))
    tracemalloc.start()
    long = analyze(saved(80_010))
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 30e6
    for result, more_s in ((long, 80_000), (analyze(read(saved(110))), 100)):
        assert result.duration_s == pytest.approx(30 + more_s)
        assert sum(result.context_s.values()) == pytest.approx(30 + more_s)
        expected_s = short.step_times_s + np.where(short.step_times_s > 15, more_s, 0)
        np.testing.assert_allclose(result.step_times_s, expected_s, atol=0.05)
        assert result.distance_m == pytest.approx(short.distance_m, rel=0.02)
    assert long.recording.meta["pressure"][-1, 0] == pytest.approx(80_029.98)
    assert plot_steps(long).axes[0].lines[0].get_xdata()[-1] == pytest.approx(80_029.98)


def test_reading_needs_only_a_bare_import_and_no_scipy(kit, walk):
    path = kit.save(kit.table(f"{PLAIN},{xyz('gyr_{x}')}", walk.t, walk.acc, walk.gyr))
    code = "import sys, pdrlib; pdrlib.io.read(sys.argv[1]); assert 'scipy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code, path], check=True)
