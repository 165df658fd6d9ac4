"""Units are worked out, stamps are mended, and nothing is invented."""

import numpy as np
import pytest

from pdrlib import read
from pdrlib.io import ReadError
from pdrlib.steps import detect_steps_peaks

G = 9.80665
PLAIN = "time_s,acc_x,acc_y,acc_z"
WITH_GYR = f"{PLAIN},gyr_x,gyr_y,gyr_z"


def said(recording, key="warnings"):
    return " ".join(recording.meta[key])


@pytest.mark.parametrize(
    ("scale", "start_s", "word"),
    [(1, -2, "seconds"), (1e3, 1.7e9, "milli"), (1e6, 0, "micro"), (1e9, 1700, "nano")],
)
def test_the_time_unit_is_found_from_the_values(kit, walk, scale, start_s, word):
    recording = read(kit.save(kit.table("t,accX,accY,accZ", (walk.t + start_s) * scale, walk.acc)))
    kit.check(recording, walk)
    assert word in said(recording, "assumptions")


def test_a_row_counter_is_not_taken_for_time(kit, walk):
    path = kit.save(kit.table("time,accX,accY,accZ", np.arange(len(walk.t)), walk.acc))
    with pytest.raises(ReadError, match=r"--time-unit.*--rate"):
        read(path)
    kit.check(read(path, rate_hz=50), walk)
    assert read(path, time_unit="ms").rate_hz == 1000


def test_g_and_degrees_are_found_from_the_values(kit, walk):
    recording = read(kit.save(kit.table(WITH_GYR, walk.t, walk.acc / G, np.degrees(walk.gyr))))
    kit.check(recording, walk, sensors=("acc", "gyr"))
    assert "in g," in said(recording, "assumptions") and "deg/s" in said(recording, "assumptions")


def test_an_offset_of_one_is_not_taken_for_gravity_in_g(kit, walk):
    recording = read(kit.save(kit.table(PLAIN, walk.t, walk.linear + np.array([0, 0, 1.0]))))
    assert not recording.has_gravity and np.abs(recording.acc).max() < 5


def test_what_the_values_leave_open_is_settled_by_an_option(kit, walk):
    path = kit.save(kit.table("t,accel x,accel y,accel z", walk.t, walk.linear / G))
    with pytest.raises(ReadError, match="--acc-unit"):
        read(path)
    kit.check(read(path, acc_unit="g"), walk, gravity=False)

    path = kit.save(kit.table(PLAIN, walk.t, walk.linear + 0.6 * walk.gravity))
    with pytest.raises(ReadError, match="--gravity"):
        read(path)
    assert read(path, gravity=True).has_gravity and not read(path, gravity=False).has_gravity

    gyr = walk.gyr * np.where(walk.t > 4, 15, 1)[:, None]
    path = kit.save(kit.table("t,accX,accY,accZ,gyroX,gyroY,gyroZ", walk.t, walk.acc, gyr))
    with pytest.raises(ReadError, match="--gyr-unit"):
        read(path)
    np.testing.assert_allclose(read(path, gyr_unit="deg/s").gyr, np.radians(gyr), atol=1e-6)


def test_a_header_that_the_values_contradict_is_not_believed_silently(kit, walk):
    path = kit.save(kit.table("time,gFx,gFy,gFz", walk.t, walk.acc))
    with pytest.raises(ReadError, match="--acc-unit"):
        read(path)
    kit.check(read(path, acc_unit="m/s²"), walk)

    header = "Time (s)," + ",".join(f"Acceleration {axis} (m/s^2)" for axis in "xyz")
    recording = read(kit.save(kit.table(header, walk.t, walk.linear)))
    assert not recording.has_gravity and "--gravity" in said(recording)


def test_missing_cells_are_bridged_and_counted(kit, walk):
    cells = walk.acc.astype(str)
    cells[[10, 50, 90, 130], [0, 1, 2, 0]] = ["", "NaN", "#N/A", "-∞"]
    recording = read(kit.save(kit.table(PLAIN, walk.t, cells)))
    kit.check(recording, walk, atol=0.12)
    assert "4 accelerometer rows with a missing" in said(recording)


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (np.r_[0:20, 19, 19, 20:300], "2 repeated accelerometer rows"),
        (np.r_[0:20, 21, 20, 22:300], "1 backward"),
        (np.r_[0:200, 100:300], "100 accelerometer rows written twice"),
        (np.r_[150:300, 0:150], "1 backward"),
        (np.r_[299:-1:-1], "299 backward"),
    ],
)
def test_rows_out_of_place_are_put_right_and_counted(kit, walk, rows, warning):
    recording = read(kit.save(kit.table(PLAIN, walk.t[rows], walk.acc[rows])))
    kit.check(recording, walk)
    assert warning in said(recording)


@pytest.mark.parametrize(("row", "stamp"), [(100, 0.0), (100, 9e9), (0, 0.0), (-1, 9e9), (-1, 0.0)])
def test_one_wild_stamp_does_not_stretch_the_recording(kit, walk, row, stamp):
    stamps = walk.t + 1.7e9
    stamps[row] = stamp
    recording = read(kit.save(kit.table(PLAIN, stamps, walk.acc)))
    assert recording.duration_s == pytest.approx(6, abs=0.05)
    assert said(recording).startswith("1 ")


def test_a_clock_that_restarts_does_not_mix_two_walks(kit, walk):
    values = np.vstack([walk.acc, walk.acc[:, ::-1]])
    recording = read(kit.save(kit.table(PLAIN, np.tile(walk.t, 2), values)))
    np.testing.assert_allclose(recording.acc, values, atol=0.05)
    assert len(recording.meta["gaps_s"]) == 1 and "1 backward jump" in said(recording)


@pytest.mark.parametrize("jitter_s", [0.0, 1e-5])
@pytest.mark.parametrize("rows", [5, 25, 50])
def test_rows_stamped_in_batches_are_spaced_out(kit, rows, jitter_s):
    walk = kit.walk(20)
    index = np.arange(len(walk.t))
    stamps = index // rows * rows / 50 + index % rows * jitter_s
    recording = read(kit.save(kit.table(PLAIN, stamps, walk.acc)))
    assert recording.rate_hz == pytest.approx(50, rel=0.01)
    assert recording.meta["gaps_s"] == []
    assert len(detect_steps_peaks(recording)) == pytest.approx(40, abs=1)


@pytest.mark.parametrize("gap_s", [0.5, 7.0, 600.0])
def test_a_gap_holds_no_steps_and_no_turning(kit, walk, gap_s):
    stamps = walk.t + np.where(walk.t > 3.01, gap_s, 0)
    recording = read(kit.save(kit.table(WITH_GYR, stamps, walk.acc, walk.gyr)))
    [(start_s, end_s)] = recording.meta["gaps_s"]
    assert (start_s, end_s) == pytest.approx((3.0, 3.02 + gap_s))
    assert recording.rate_hz == 50 and "1 gap" in said(recording)
    inside = (recording.time_s > start_s + 0.01) & (recording.time_s < end_s - 0.01)
    assert np.ptp(recording.acc[inside], axis=0).max() == 0 and not recording.gyr[inside].any()
    steps_s = detect_steps_peaks(recording)
    assert len(steps_s) <= 13 and not ((steps_s > start_s + 0.1) & (steps_s < end_s - 0.1)).any()
    np.testing.assert_allclose(recording.acc[-100:], walk.acc[-100:], atol=1e-3)


def test_a_faster_gyroscope_is_filtered_before_it_is_thinned(kit, walk):
    fast = kit.walk(rate_hz=500)
    hum = np.sin(2 * np.pi * 49 * fast.t)[:, None]  # It would fold down to 1 Hz.
    files = {
        "acc.csv": kit.table(PLAIN, walk.t, walk.acc),
        "gyr.csv": kit.table("time_s,gyr_x,gyr_y,gyr_z", fast.t, fast.gyr + hum),
    }
    np.testing.assert_allclose(read(kit.save(files)).gyr[20:-20], walk.gyr[20:-20], atol=0.01)


def test_a_gyroscope_that_stops_is_not_continued(kit, walk):
    def until(rows):
        gyr = kit.table("time_s,gyr_x,gyr_y,gyr_z", walk.t[:rows], walk.gyr[:rows])
        return read(kit.save({"a.csv": kit.table(PLAIN, walk.t, walk.acc), "g.csv": gyr}))

    assert not until(200).gyr[220:].any() and "missing for 2.0 s" in said(until(200))
    assert until(50).gyr is None and "covers 1.0 s of 6.0 s" in said(until(50))


def test_a_sensor_without_its_third_axis_is_not_dropped_silently(kit, walk):
    recording = read(kit.save(kit.table(f"{PLAIN},gyr_x,gyr_y", walk.t, walk.acc, walk.gyr[:, :2])))
    assert recording.gyr is None and "gyroscope" in said(recording)


def test_readings_that_are_only_repeated_are_pointed_out(kit, walk):
    recording = read(kit.save(kit.table(PLAIN, walk.t, np.repeat(walk.acc[::10], 10, axis=0))))
    assert "only 5 times a second" in said(recording)


def test_a_stretch_at_a_low_rate_is_pointed_out(kit, walk):
    rows = np.r_[0:150, 150:300:10]
    assert "For 3 s" in said(read(kit.save(kit.table(PLAIN, walk.t[rows], walk.acc[rows]))))


def test_a_swung_limb_does_not_put_gravity_into_toolbox_linear_acceleration(kit, walk):
    pulled = walk.linear + 0.7 * walk.gravity
    assert not read(kit.save(kit.table("time,ax,ay,az", walk.t, pulled))).has_gravity
    kit.check(read(kit.save(kit.table("time,ax,ay,az", walk.t, walk.acc))), walk)


def test_seconds_elapsed_survives_a_spreadsheet(kit, walk):
    lost = ["1.68235E+18"] * len(walk.t)
    text = kit.table("time,seconds_elapsed,z,y,x", lost, walk.t, walk.acc[:, ::-1])
    kit.check(read(kit.save(text, "TotalAcceleration.csv")), walk)
