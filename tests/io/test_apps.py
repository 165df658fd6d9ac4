"""Each app's layout, filled with one known walk, gives that walk back."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest

from pdrlib import Recording, read
from pdrlib.io import ReadError, write_csv

G = 9.80665
ALL = ("acc", "gyr", "mag")


def phyphox(stem, unit):
    return ",".join(['"Time (s)"', *(f'"{stem}{axis} ({unit})"' for axis in "xyz")])


def moments(walk, start):
    return [start + timedelta(seconds=t) for t in walk.t]


def phyphox_android(kit, walk):
    return {
        "Gravity": kit.table(phyphox("Acceleration ", "m/s^2"), walk.t, walk.gravity),
        "Linear Acceleration": kit.table(
            phyphox("Linear Acceleration ", "m/s^2"), walk.t, walk.linear
        ),
        "Gyroscope": kit.table(phyphox("Gyroscope ", "rad/s"), walk.t, walk.gyr),
        "Magnetometer": kit.table(phyphox("Magnetic field ", "µT"), walk.t, walk.mag),
    }


@pytest.mark.parametrize("form", ["folder", "zip", "mac zip", "zip in zip", "workbook"])
def test_phyphox_in_every_container(kit, walk, form):
    sheets = phyphox_android(kit, walk)
    files = {f"{name}.csv": text for name, text in sheets.items()}
    inside = {f"My walk/{name}": text for name, text in files.items()}
    litter = {f"__MACOSX/My walk/._{name}": b"\0\5\x16\7" for name in files}
    content = {
        "folder": files,
        "zip": kit.zipped(files),
        "mac zip": kit.zipped({**inside, **litter, "My walk/.DS_Store": b"\0"}),
        "zip in zip": kit.zipped({"walk.zip": kit.zipped(files)}),
        "workbook": kit.workbook({"Metadata Device": "property,value\nversion,1.2", **sheets}),
    }[form]
    recording = read(kit.save(content, "misleading.txt"))
    kit.check(recording, walk, sensors=ALL)
    assert (recording.meta["app"], recording.meta["warnings"]) == ("phyphox", [])


@pytest.mark.parametrize("unit", [" (m/s^2)", ""])
def test_phyphox_on_ios_is_told_apart_by_file_name(kit, walk, unit):
    header = f"Time (s),X{unit},Y{unit},Z{unit}"
    linear = {"Linear Accelerometer.csv": kit.table(header, walk.t, walk.linear)}
    both = {**linear, "Accelerometer.csv": kit.table(header, walk.t, walk.acc)}
    kit.check(read(kit.save(both)), walk)
    kit.check(read(kit.save(linear)), walk, gravity=False)


def test_phyphox_custom_experiment_without_units(kit, walk):
    text = kit.table(
        "acc_time,accX,accY,accZ,gyr_time,gyrX,gyrY,gyrZ",
        *(walk.t - 0.5, walk.acc, walk.t[::-1] - 0.5, walk.gyr[::-1]),
    )
    kit.check(read(kit.save(text)), walk, sensors=("acc", "gyr"))


def test_translated_column_names(kit, walk):
    def sheet(stem, values):
        return kit.table(phyphox(stem, "m/s²").replace("Time", "Czas"), walk.t, values)

    files = {
        "Accelerometer.csv": sheet("Przyspieszenie ", walk.acc),
        "Linear Acceleration.csv": sheet("Przyspieszenie liniowe ", walk.linear),
    }
    kit.check(read(kit.save(files)), walk)


def test_phyphox_pauses_are_reported_and_take_no_time(kit, walk):
    events = "event,experiment time\nSTART,0\nPAUSE,2.51\nSTART,2.51\nPAUSE,6\n"
    data = kit.table(phyphox("Acceleration ", "m/s^2"), walk.t, walk.acc)
    recording = read(kit.save({"Raw Data.csv": data, "meta/time.csv": events}))
    kit.check(recording, walk)
    np.testing.assert_allclose(recording.meta["gaps_s"], [(2.5, 2.52)])
    assert "1 pause" in recording.meta["warnings"][0]


def sensor_logger(walk, platform, standardised, names):
    raw_ios = platform == "ios" and standardised != "true"
    sign = -1 if raw_ios else 1
    signals = {
        "Accelerometer": sign * walk.linear,
        "Gravity": sign * walk.gravity,
        "TotalAcceleration": walk.acc,
        "AccelerometerUncalibrated": sign * walk.acc / (G if raw_ios else 1),
        "WatchAccelerometer": 2 * walk.linear,
        "Gyroscope": walk.gyr,
        "GyroscopeUncalibrated": walk.gyr + 0.3,
    }
    stamps = [1_700_000_000 * 10**9 + round(t * 1e9) for t in walk.t]
    records = {
        name: [
            {"time": str(stamp), "z": str(z), "y": str(y), "x": str(x)}
            for stamp, (x, y, z) in zip(stamps, signals[name], strict=True)
        ]
        for name in (*names, "WatchAccelerometer", "Gyroscope", "GyroscopeUncalibrated")
    }
    records["Metadata"] = [{"version": "3", "platform": platform, "standardisation": standardised}]
    return records


def as_csvs(records):
    return {
        f"{name}.csv": "\n".join([",".join(rows[0]), *(",".join(row.values()) for row in rows)])
        for name, rows in records.items()
    }


@pytest.mark.parametrize("form", ["zip", "json"])
@pytest.mark.parametrize(
    ("platform", "standardised", "other"),
    [
        ("android", "false", "Gravity"),
        ("android", "false", "TotalAcceleration"),
        ("android", "false", "AccelerometerUncalibrated"),
        ("ios", "false", "Gravity"),
        ("ios", "true", "Gravity"),
        ("ios", "false", "AccelerometerUncalibrated"),
        ("ios", "true", "AccelerometerUncalibrated"),
    ],
)
def test_sensor_logger(kit, walk, form, platform, standardised, other):
    records = sensor_logger(walk, platform, standardised, ["Accelerometer", other])
    if form == "zip":
        content = kit.zipped({**as_csvs(records), "Annotation.csv": "", "Magnetometer.csv": ""})
    else:
        content = json.dumps([{"sensor": s, **row} for s, rows in records.items() for row in rows])
    recording = read(kit.save(content))
    kit.check(recording, walk, sensors=("acc", "gyr"))
    assert (recording.meta["app"], recording.meta["warnings"]) == ("Sensor Logger", [])


def test_sensor_logger_falls_back_when_a_file_has_only_its_header(kit, walk):
    files = as_csvs(sensor_logger(walk, "android", "false", ["Accelerometer"]))
    files["TotalAcceleration.csv"] = files["Gravity.csv"] = "time,z,y,x\n"
    kit.check(read(kit.save(files)), walk, sensors=("acc", "gyr"), gravity=False)


def test_sensor_logger_without_metadata_warns_of_a_mirrored_track(kit, walk):
    files = as_csvs(sensor_logger(walk, "ios", "false", ["Accelerometer", "Gravity"]))
    del files["Metadata.csv"]
    assert "mirrored" in read(kit.save(files)).meta["warnings"][0]


def test_a_renamed_sensor_logger_file_could_be_a_gyroscope(kit, walk):
    files = as_csvs(sensor_logger(walk, "android", "false", ["Accelerometer"]))
    path = kit.save(files["Accelerometer.csv"], "monday.csv")
    with pytest.raises(ReadError, match="--acc-unit"):
        read(path)
    kit.check(read(path, acc_unit="m/s2"), walk, gravity=False)


def test_a_home_made_file_is_not_taken_for_sensor_loggers(kit, walk):
    recording = read(kit.save(kit.table("time,x,y,z", walk.t, walk.acc / G), "accelerometer.csv"))
    kit.check(recording, walk)
    assert recording.meta["app"] == "unknown"


@pytest.mark.parametrize("first_line", ["", "\n", "# sensor: multi record\n"])
@pytest.mark.parametrize("clock", ["elapsed", "unpadded", "padded"])
def test_toolbox_on_android(kit, walk, first_line, clock):
    times = moments(walk, datetime(2024, 1, 1, 23, 59, 57))
    stamps = {
        "elapsed": walk.t,
        "unpadded": [f"{m.hour}:{m.minute}:{m.second}:{m.microsecond // 1000}" for m in times],
        "padded": [f"{m:%H:%M:%S}:{m.microsecond // 1000:03}" for m in times],
    }[clock]
    text = kit.table(
        "time;gFx;gFy;gFz;ax;ay;az;wx;wy;wz;Bx;By;Bz;Gain;",
        *(stamps, walk.acc / G, walk.linear, walk.gyr, walk.mag, ["-∞;"] * len(walk.t)),
        sep=";",
    )
    recording = read(kit.save(first_line + text.replace(".", ",").replace("-", "\u2212")))
    kit.check(recording, walk, sensors=ALL)
    assert (recording.meta["app"], recording.meta["warnings"]) == ("Physics Toolbox", [])


@pytest.mark.parametrize("with_linear", [False, True])
def test_toolbox_on_ios_has_its_g_force_negated(kit, walk, with_linear):
    times = moments(walk, datetime(2024, 1, 31, 23, 59, 57))
    dated = [f"{m:%Y-%m-%d} {m.hour}:{m.minute}:{m:%S.%f}"[:-2] for m in times]
    if with_linear:
        text = kit.table("time,gFx,gFy,gFz,ax,ay,az", walk.t, -walk.acc / G, walk.linear)
    else:
        text = kit.table("time,gFx,gFy,gFz", dated, -walk.acc / G)
    kit.check(read(kit.save(text)), walk)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "cp1251", "cp932"])
def test_androsensor(kit, walk, encoding):
    names = [("ACCELEROMETER", "m/s²"), ("GYROSCOPE", "°/s"), ("MAGNETIC FIELD", "μT")]
    header = [f"{name} {axis} ({unit})" for name, unit in names for axis in "XYZ"]
    text = kit.table(
        ";".join([*header, "Time since start in ms "]),
        *(walk.acc, np.degrees(walk.gyr), walk.mag, np.round(walk.t * 1000).astype(int)),
        sep=";",
    )
    recording = read(kit.save(f"sep=;\n{text}".encode(encoding, "replace")))
    kit.check(recording, walk, sensors=ALL)
    assert recording.meta["app"] == "AndroSensor"


@pytest.mark.parametrize(
    ("gyro", "clock"), [("gyroRotation", "gyro"), ("motionRotationRate", "motion")]
)
def test_sensorlog(kit, walk, gyro, clock):
    header = [
        "loggingTime(txt)",
        "accelerometerTimestamp_sinceReboot(s)",
        *(f"accelerometerAcceleration{axis}(G)" for axis in "XYZ"),
        f"{clock}Timestamp_sinceReboot(s)",
        *(f"{gyro}{axis}(rad/s)" for axis in "XYZ"),
    ]
    logged = ["2024-03-01T10:00:00.000+01:00"] * len(walk.t)
    text = kit.table(",".join(header), logged, walk.t + 5e4, -walk.acc / G, walk.t + 5e4, walk.gyr)
    recording = read(kit.save(text))
    kit.check(recording, walk, sensors=("acc", "gyr"))
    assert recording.meta["app"] == "SensorLog"


def test_getsensordata_uses_the_sensors_clock(kit, walk):
    lines = ["% ACCE;AppTimestamp(s);SensorTimestamp(s);Acc_X;Acc_Y;Acc_Z", "WIFI;0.1;7;café;-60"]
    for row, t in enumerate(walk.t):
        for tag, values in (("GYRO", walk.gyr), ("ACCE", walk.acc), ("MAGN", walk.mag)):
            lines.append(";".join(map(str, [tag, round(t), 8000 + t, *values[row], 3])))
        lines.append(f"AHRS;{t};{t};1;2;3;4;5;6;3")
    recording = read(kit.save("\r\n".join(lines).encode("cp1252")))
    kit.check(recording, walk, sensors=ALL)
    assert recording.meta["app"] == "GetSensorData"


@pytest.mark.parametrize("name", ["Acceleration_Timestamp", "Timestamp"])
def test_matlab(kit, walk, name):
    stamps = [f"{m:%d-%b-%Y %H:%M:%S.%f}"[:-3] for m in moments(walk, datetime(2023, 3, 16, 9))]
    files = {
        "walk.csv": kit.table(f"{name},X,Y,Z", stamps, walk.acc),
        "AngularVelocity.csv": kit.table("Timestamp,X,Y,Z", stamps, walk.gyr),
        "Orientation.csv": kit.table("Timestamp,X,Y,Z", stamps, 50 * walk.gyr),
    }
    recording = read(kit.save(files))
    kit.check(recording, walk, sensors=("acc", "gyr"))
    assert recording.meta["app"] == "MATLAB Mobile"


def test_xio(kit, walk):
    names = [
        f"{n} {a} ({u})" for n, u in (("Gyroscope", "deg/s"), ("Accelerometer", "g")) for a in "XYZ"
    ]
    text = kit.table(",".join(["Time (s)", *names]), walk.t, np.degrees(walk.gyr), walk.acc / G)
    kit.check(read(kit.save(text)), walk, sensors=("acc", "gyr"))


@pytest.mark.parametrize("gravity", [True, False])
def test_the_plain_csv_is_read_back_as_written(kit, walk, tmp_path, gravity):
    acc = walk.acc if gravity else walk.linear
    original = Recording(acc, 50.0, gyr=walk.gyr, mag=walk.mag, has_gravity=gravity)
    write_csv(original, tmp_path / "walk.csv")
    recording = read(tmp_path / "walk.csv")
    kit.check(recording, walk, sensors=ALL, gravity=gravity, atol=1e-5)
    assert (recording.name, recording.rate_hz, recording.meta["app"]) == ("walk", 50, "plain CSV")
    first_line = (tmp_path / "walk.csv").read_text(encoding="utf-8").splitlines()[0]
    assert first_line == "time_s,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z,mag_x,mag_y,mag_z"
