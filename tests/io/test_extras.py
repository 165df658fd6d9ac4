"""The barometer, the GPS and the orientation, as each app writes them."""

import json

import numpy as np
import pytest

from pdrlib import read

G = 9.80665
SECONDS = np.arange(-1.0, 7.0)
# At 60° north a degree is 111,412 m of latitude and 55,800 m of longitude.
LATITUDE, LONGITUDE = 60 + (SECONDS + 1) / 111_412, 5 + 2 * (SECONDS + 1) / 55_800
HPA = 1000 + SECONDS / 10
ONES = np.ones(len(SECONDS))
PHYPHOX = "Time (s),Acceleration x (m/s^2),Acceleration y (m/s^2),Acceleration z (m/s^2)"
LOCATION = (
    "Time (s),Latitude (°),Longitude (°),Height (m),Velocity (m/s),Direction (°),"
    "Horizontal Accuracy (m),Vertical Accuracy (m)"
)


def check(recording, seconds=SECONDS, speed=1.5, accuracy=4.0):
    assert recording.meta["warnings"] == []
    moved = seconds - seconds[0]
    expected = np.broadcast_arrays(seconds, 2 * moved, moved, speed, accuracy)
    np.testing.assert_allclose(recording.meta["gps"], np.transpose(expected), atol=2e-3)
    time_s, hpa = recording.meta["pressure"].T
    np.testing.assert_allclose(np.interp(seconds + 1e-6, time_s, hpa), 1000 + seconds / 10, 1e-6)


def phyphox(kit, walk):
    time_s = SECONDS + 30
    place = (LATITUDE, LONGITUDE, 9 * ONES, 1.5 * ONES, ONES, 4 * ONES, 7 * ONES)
    return {
        "Accelerometer.csv": kit.table(PHYPHOX, walk.t + 30, walk.acc),
        "Barometer.csv": kit.table("Time (s),X (hPa)", time_s, HPA),
        "Location.csv": kit.table(LOCATION, time_s, *place),
    }


def test_phyphox_as_files_in_any_locale_and_as_a_workbook(kit, walk):
    files = phyphox(kit, walk)
    check(read(kit.save(files, "export")))
    german = {n: text.replace(",", ";").replace(".", ",") for n, text in files.items()}
    check(read(kit.save(kit.zipped(german), "export.zip")))
    check(read(kit.save(kit.workbook({n[:-4]: text for n, text in files.items()}), "a.xlsx")))


def test_sensor_logger_as_files_and_as_json(kit, walk):
    def stamps(time_s):
        return 1_700_000_000 * 10**9 + np.round(time_s * 1e9).astype(np.int64)

    files = {
        "TotalAcceleration": kit.table("time,z,y,x", stamps(walk.t), walk.acc[:, ::-1]),
        "Barometer": kit.table("time,relativeAltitude,pressure", stamps(SECONDS), ONES, HPA),
        "Location": kit.table(
            "time,speedAccuracy,verticalAccuracy,horizontalAccuracy,speed,longitude,latitude",
            *(stamps(SECONDS), ONES, ONES, 4 * ONES, -ONES, LONGITUDE, LATITUDE),
        ),
    }
    check(read(kit.save({f"{n}.csv": text for n, text in files.items()}, "a")), speed=np.nan)
    records = [
        {"sensor": name, **dict(zip(text.split()[0].split(","), row.split(","), strict=True))}
        for name, text in files.items()
        for row in text.split()[1:]
    ]
    check(read(kit.save(json.dumps(records), "a.json")), speed=np.nan)


@pytest.mark.parametrize(
    ("header", "per_hpa", "per_m_s"),
    [
        ("time_s,acc_x,acc_y,acc_z,pressure_pa,lat,lon,speed_m_s,accuracy_m", 100, 1),
        ("time,gFx,gFy,gFz,p,Latitude,Longitude,Speed (m/s),Accuracy", 1, 1),
        ("t,ax,ay,az,baro (inHg),gps_lat,gps_lng,gps_speed (mph),hAcc", 0.02952998, 2.236936),
        (
            "Time since start in ms ,ACCELEROMETER X (m/s²),ACCELEROMETER Y (m/s²),"
            "ACCELEROMETER Z (m/s²),ATMOSPHERIC PRESSURE (hPa),LOCATION Latitude : ,"
            "LOCATION Longitude : ,LOCATION Speed ( Kmh),LOCATION Accuracy ( m)",
            1,
            3.6,
        ),
        (
            "accelerometerTimestamp_sinceReboot(s),accelerometerAccelerationX(G),"
            "accelerometerAccelerationY(G),accelerometerAccelerationZ(G),altimeterPressure(kPa),"
            "locationLatitude(WGS84),locationLongitude(WGS84),locationSpeed(m/s),"
            "locationHorizontalAccuracy(m)",
            0.1,
            1,
        ),
    ],
)
def test_a_wide_table_repeats_each_fix_until_the_next(kit, walk, header, per_hpa, per_m_s):
    held = np.floor(walk.t).astype(int) + 1
    slow = np.column_stack([HPA * per_hpa, LATITUDE, LONGITUDE, 1.5 * per_m_s * ONES, 4 * ONES])
    time = walk.t * (1000 if " ms " in header else 1) + 500
    acc = walk.acc / (G if "gFx" in header or "(G)" in header else 1)
    check(read(kit.save(kit.table(header, time, acc, slow[held]))), SECONDS[1:-1])


@pytest.mark.parametrize("early", [False, True])
def test_getsensordata_stamps_its_fixes_on_another_clock(kit, walk, early):
    rows = zip(walk.t, *walk.acc.T, strict=True)
    lines = [f"ACCE;{t + 2:.3f};{t + 900:.3f};{x};{y};{z};3" for t, x, y, z in rows]
    for t, hpa, lat, lon in zip(SECONDS, HPA, LATITUDE, LONGITUDE, strict=True):
        fix, unix = f"{lat};{lon};50;0;4;1.5", 1.7e9 + t
        fix = f"{fix};{unix * 1000:.0f}" if early else f"{unix};{fix}"
        lines += [f"PRES;{t + 2};{t + 900};{hpa};3", f"GNSS;{t + 2};{fix};9;7"]
    check(read(kit.save("\n".join(lines) + "\n", "log.txt")))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Time (s),Pressure (hPa)\n30,1000\n31,1000\n32", "cut off"),
        ("Time (s),Pressure (hPa)\n30,3\n31,4\n32,3\n", "not the pressure of the air"),
        ("Time (s),Pressure (hPa)\n9030,1000\n9031,1000\n", "time stamps"),
        ("Time (s),Druck\n30,1000\n31,1000\n", "'Druck'"),
        (b"\1\2\3\xff", "not text"),
    ],
)
def test_a_damaged_barometer_is_only_a_warning(kit, walk, text, cause):
    recording = read(kit.save({**phyphox(kit, walk), "Barometer.csv": text}, "export"))
    assert "pressure" not in recording.meta and "gps" in recording.meta
    assert cause in " ".join(recording.meta["warnings"])


def test_a_sensor_without_readings_has_no_key(kit, walk):
    files = {**phyphox(kit, walk), "Location.csv": LOCATION + "\n"}
    del files["Barometer.csv"]
    meta = read(kit.save(files, "export")).meta
    assert not {"gps", "pressure"} & set(meta) and meta["warnings"] == []


def test_a_quaternion_gives_the_vertical(kit, walk):
    half = np.arcsin(0.6) / 2  # The top is raised until y carries 0.6 of gravity.
    turn = np.tile([np.cos(half), np.sin(half), 0, 0], (len(walk.t), 1))
    header = "time_s,lin_acc_x (m/s2),lin_acc_y,lin_acc_z,qw,qx,qy,qz"
    recording = read(kit.save(kit.table(header, walk.t, walk.linear, turn)))
    kit.check(recording, walk)
    assert "orientation" in " ".join(recording.meta["assumptions"])


@pytest.mark.parametrize("name", ["sensorlogger_android_27steps", "sensorlogger_ios_28steps"])
@pytest.mark.parametrize("hidden", ["q", "roll"])
def test_the_orientation_agrees_with_the_phones_own_gravity(kit, exports, name, hidden):
    files = {n: (exports / name / n).read_text() for n in ("Accelerometer.csv", "Metadata.csv")}
    files["Orientation.csv"] = (exports / name / "Orientation.csv").read_text().replace(hidden, "u")
    np.testing.assert_allclose(read(kit.save(files, "a")).acc, read(exports / name).acc, atol=0.05)


def test_real_exports_have_their_extra_sensors(exports):
    assert read(exports / "sensorlogger_upstairs_24steps.zip").has_gravity
    gps = read(exports / "phyphox_gps_brisk").meta["gps"]
    assert gps[0, :3] == pytest.approx([-14.28, 0, 0], abs=0.01)
    pressure = read(exports / "getsensordata_stairs.txt").meta["pressure"]
    assert pressure[0] == pytest.approx([0.05, 976.81], abs=0.01)
