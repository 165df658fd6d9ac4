"""The folder of files that imitate other devices gives its right results with no option."""

import numpy as np
import pytest

from pdrlib import analyze, read

# Each file, and the walk of which it is a copy.
WALK32 = """names/axis_then_sensor_number.csv names/hyperimu.csv names/shimmer.csv
names/witmotion.txt gravity_columns/WristMotion.csv gravity_columns/coremotion_in_g.csv
controls/xsens_dot_acc_gyr.csv"""
WALK32_ACC = """names/val_xyz names/x_value.csv counts/adxl345_256_per_g.csv
counts/logger_64_per_g.csv counts/mpu6050_16384_per_g.csv counts/watch_8192_per_g.csv
loggers/actigraph_rate_in_title.csv loggers/axivity_no_header.csv loggers/geneactiv.csv
controls/actigraph_with_timestamp.csv"""
WALK36 = "apps/sl_combined_ios.csv apps/sl_combined_with_time_column.csv apps/sl_watch_only.zip"
WALK36_ACC = "apps/phyphox_ios_sv.csv apps/phyphox_ios_uk.csv apps/sensorlog.json"
COPIES = [
    (name, original, sensors)
    for names, original, sensors in (
        (WALK32, "controls/walk32.csv", ("acc", "gyr")),
        (WALK32_ACC, "controls/walk32.csv", ("acc",)),
        (WALK36, "apps/reference.csv", ("acc", "gyr")),
        (WALK36_ACC, "apps/reference.csv", ("acc",)),
    )
    for name in names.split()
]


@pytest.mark.parametrize(("name", "original", "sensors"), COPIES)
def test_each_copy_gives_the_signals_of_its_original(cases, name, original, sensors):
    copy, walk = read(cases / name), read(cases / original)
    assert (copy.sensors, copy.has_gravity, copy.meta["gaps_s"]) == (sensors, True, [])
    assert copy.rate_hz == pytest.approx(walk.rate_hz)
    for sensor in sensors:
        tolerance = 0.08 if sensor == "acc" else 0.001
        expected = walk.signal(sensor)[: len(copy)]
        np.testing.assert_allclose(copy.signal(sensor), expected, atol=tolerance)


@pytest.mark.parametrize(
    ("name", "steps", "end_m", "note"),
    [
        ("names/xsens_dot_freeacc.csv", 33, None, "orientation"),
        ("gravity_columns/WristMotion.csv", 33, (12, 12.6), "iOS"),
        ("apps/sl_watch_only.zip", 36, (13, 13), "iOS"),
        ("counts/mpu6050_16384_per_g.csv", 33, None, "For a track, give --gyr-unit"),
        ("rate/ten_hz_setting_9p96.csv", 33, None, "50 Hz"),
        ("rate/ten_hz_setting_9p999.csv", 33, None, "50 Hz"),
        ("controls/walk32_10p01hz.csv", 33, None, "50 Hz"),
        ("apps/23h_gap_100hz.csv", 35, None, "1 gap"),
    ],
)
def test_steps_track_and_note(cases, name, steps, end_m, note):
    result = analyze(cases / name)
    assert result.steps == pytest.approx(steps, abs=1) and note in " ".join(result.warnings)
    if end_m:
        assert result.track_m[-1] == pytest.approx(end_m, rel=0.2)
    else:
        assert result.track_m is None


def test_radians_under_a_header_of_degrees(cases):
    assert "--gyr-unit" in read(cases / "units/rad_s_under_deg_s_header.csv").meta["warnings"][0]
