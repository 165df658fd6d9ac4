"""One walk in the layouts of watches, research loggers and boards, written from memory of each."""

import json
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from pdrlib import read
from pdrlib.io import ReadError

G = 9.80665
BOTH = ("acc", "gyr")
UNIX_S = 1_709_632_800


@pytest.fixture
def rows(walk):
    """What a line may print of each sample. The walk turns fast enough to show degrees."""
    return [
        {
            "s": t,
            "ms": round(1000 * t),
            "ns": UNIX_S * 10**9 + round(1000 * t) * 10**6,
            "whole": UNIX_S + int(t),
            "part": round(1000 * t) % 1000,
            "clock": f"10:00:{t:06.3f}",
            "si": acc,
            "g": acc / G,
            "mg": acc / G * 1000,
            "rad": gyr,
            "deg": np.degrees(gyr),
        }
        for t, acc, gyr in zip(walk.t, walk.acc, walk.gyr, strict=True)
    ]


def printed(rows, header, line):
    """A field with three axes stands for all of them, with commas between."""
    for name in ("si", "g", "mg", "rad", "deg"):
        line = line.replace(f"{{{name}}}", ",".join(f"{{{name}[{axis}]}}" for axis in range(3)))
    return "\n".join([header, *(line.format(**row) for row in rows)]).lstrip() + "\n"


WITH_GYROSCOPE = {
    "OpenLog Artemis": ("rtcDate,rtcTime,aX,aY,aZ,gX,gY,gZ,", "03/05/2024,{clock},{mg},{deg},"),
    "PX4": (
        "timestamp,gyro_rad[0],gyro_rad[1],gyro_rad[2],"
        "accelerometer_m_s2[0],accelerometer_m_s2[1],accelerometer_m_s2[2]",
        "{ms}000,{rad},{si}",
    ),
    "EuRoC": (
        "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
        "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]",
        "{ns},{rad},{si}",
    ),
    "Delsys": (
        "".join(f"ACC {x} Time Series (s),ACC {x} (G)," for x in "XYZ") + "GYRO X,GYRO Y,GYRO Z",
        "{s},{g[0]},{s},{g[1]},{s},{g[2]},{deg}",
    ),
    "body axes": ("time,acc_is,acc_ml,acc_pa,gyr_is,gyr_ml,gyr_pa", "{s},{si},{deg}"),
    "Spanish": (
        "Tiempo,Aceleración X,Aceleración Y,Aceleración Z,Giroscopio X,Giroscopio Y,Giroscopio Z",
        "{s},{si},{rad}",
    ),
    "Android events": (
        "timestamp,sensorName,values_0,values_1,values_2",
        "{ns},Accelerometer,{si}\n{ns},Gyroscope,{rad}",
    ),
    "comments that name each tag's columns": (
        "# Fix,Provider,Quality\n# Accel,utcTimeMillis,AccelXMps2,AccelYMps2,AccelZMps2\n"
        "# Gyro,utcTimeMillis,GyroXRadPerSec,GyroYRadPerSec,GyroZRadPerSec",
        "Accel,{ms},{si}\nFix,GPS,1\nGyro,{ms},{rad}",
    ),
    "tags and no header": ("", "{ms},TYPE_ACCELEROMETER,{si},3\n{ms},TYPE_GYROSCOPE,{rad},3"),
    "serial plotter": (
        "MPU6050 found!",
        "t:{ms},ax:{g[0]},ay:{g[1]},az:{g[2]},gx:{deg[0]},gy:{deg[1]},gz:{deg[2]}",
    ),
    "serial monitor": ("10:00:00.000 -> aX,aY,aZ,gX,gY,gZ", "{clock} -> {g},{deg}"),
    "a line for each sensor": (
        "",
        "{clock} -> Acceleration X: {si[0]}, Y: {si[1]}, Z: {si[2]} m/s^2\n"
        "{clock} -> Gyro X: {rad[0]}, Y: {rad[1]}, Z: {rad[2]} rad/s\n{clock} -> Temp: 24.1 C",
    ),
    "a label for three values": ("", "{clock} -> Accel: {g} Gyro: {deg}"),
    "a label before the axes": (
        "",
        "[2024-03-05 {clock}] Accel (m/s^2): X={si[0]} Y={si[1]} Z={si[2]} | "
        "Gyro (°/s): X={deg[0]} Y={deg[1]} Z={deg[2]}",
    ),
    "a time without a label": (
        "",
        "{ms} Accel X: {si[0]} Y: {si[1]} Z: {si[2]} Gyro X: {rad[0]} Y: {rad[1]} Z: {rad[2]}",
    ),
    "Chinese": (
        "时间,加速度X(g),加速度Y(g),加速度Z(g),角速度X(°/s),角速度Y(°/s),角速度Z(°/s)",
        "{clock},{g},{deg}",
    ),
    "a board named after both sensors": (
        "time," + ",".join(f"AccelGyro.{name}.{x}" for name in ("accel", "gyro") for x in "xyz"),
        "{s},{si},{rad}",
    ),
    "JSON vectors": ("", '{{"t": {s}, "acc": [{si}], "gyro": [{rad}]}}'),
}
WITHOUT = {
    "Garmin": ("timestamp,timestamp_ms,accel_x,accel_y,accel_z", "{whole},{part},{mg}"),
    "Polar": ("sensor timestamp [ns],X [mg],Y [mg],Z [mg]", "{ns},{mg}"),
    "Zephyr": ("Time,Vertical,Lateral,Sagittal", "05/03/2024 {clock},{g}"),
    "GY-521": ("", "{clock} -> AcX = {mg[0]} | AcY = {mg[1]} | AcZ = {mg[2]} | Tmp = 24.5"),
    "MicroPython": ("", "{s},({si})"),
    "a status before the axes": ("", "{ms},1,{g}"),
    "a time in brackets": ("", "[{clock}] {g}"),
    "ticks": ("Ticks,Ax,Ay,Az", "{ms},{si}"),
}


@pytest.mark.parametrize("device", WITH_GYROSCOPE | WITHOUT)
def test_each_layout_gives_the_walk(kit, walk, rows, device):
    recording = read(kit.save(printed(rows, *(WITH_GYROSCOPE | WITHOUT)[device])))
    kit.check(recording, walk, sensors=("acc",) if device in WITHOUT else BOTH)
    assert "--columns" not in " ".join(recording.meta["warnings"])


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table"])
def test_json_as_pandas_writes_it(kit, walk, orient):
    names = ["time", *(f"{sensor}_{axis}" for sensor in BOTH for axis in "xyz")]
    frame = pd.DataFrame(np.c_[walk.t, walk.acc, walk.gyr], columns=names)
    kit.check(read(kit.save(frame.to_json(orient=orient), "walk.json")), walk, sensors=BOTH)


def test_json_rows_of_numbers(kit, walk):
    t, acc, gyr = walk.t.tolist(), walk.acc.tolist(), walk.gyr.tolist()
    timed_acc, timed_gyr = (np.c_[t, values].tolist() for values in (acc, gyr))
    described = [{"name": f"acc{axis}", "units": "mg"} for axis in "XYZ"]
    in_mg = (walk.acc / G * 1000).tolist()
    for content, sensors in (
        (timed_acc, ("acc",)),
        ({"acc": timed_acc, "gyro": timed_gyr}, BOTH),
        ({"t": t, "acc": acc, "gyro": gyr}, BOTH),
        ({"sample_rate": 50, "data": {"acc": acc, "gyro": gyr}}, BOTH),
        ({"fs": 50, "sensors": described, "values": in_mg}, ("acc",)),
    ):
        kit.check(read(kit.save(json.dumps(content), "walk.json")), walk, sensors=sensors)


@pytest.mark.parametrize("start", [f"{UNIX_S}.000000", "2024-03-05 10:00:00"])
def test_a_start_time_and_a_rate_above_each_column_are_no_samples(kit, walk, start):
    title = f"{start}, {start}, {start}\n\n50.000000, 50.000000, 50.000000"
    path = kit.save(kit.table(title, np.round(walk.acc / G * 64).astype(int)), "ACC.csv")
    kit.check(read(path), walk, atol=G / 128)
    kit.check(read(path, rate_hz=50), walk, atol=G / 128)


def test_a_number_for_the_sensor_before_each_three_axes(kit, walk, rows):
    recording = read(kit.save(printed(rows, "", "{s},3,{si},4,{rad}")))
    kit.check(recording, walk)
    assert "--columns" in recording.meta["warnings"][0]


@pytest.mark.parametrize(
    "layout", ["%Y%m%d%H%M%S%f", "%Y%m%d_%H%M%S.%f", "%Y-%m-%d_%H-%M-%S-%f", "%Y-%m-%dT%H.%M.%S.%f"]
)
def test_a_date_and_clock_without_colons_pass_midnight_without_a_gap(kit, walk, layout):
    start = datetime(2024, 3, 5, 23, 59, 57)
    stamps = [(start + timedelta(seconds=t)).strftime(layout)[:-3] for t in walk.t]
    kit.check(read(kit.save(kit.table("timestamp,acc_x,acc_y,acc_z", stamps, walk.acc))), walk)
    # An empty row makes pandas take whole numbers for floats, which are good to 4 ms.
    spaced = read(kit.save(kit.table("timestamp,acc_x,acc_y,acc_z\n,,,", stamps, walk.acc)))
    assert spaced.duration_s == pytest.approx(6, abs=0.03)


def test_nanoseconds_that_begin_like_a_date_are_still_nanoseconds(kit, walk):
    stamps = 20240305100000 + np.round(walk.t * 1e9).astype(int)
    kit.check(read(kit.save(kit.table("timestamp,acc_x,acc_y,acc_z", stamps, walk.acc))), walk)


def test_json_columns_lists_and_batches(kit, walk):
    def records(*blocks, keys="txyz"):
        return [dict(zip(keys, row, strict=True)) for row in np.column_stack(blocks).tolist()]

    acc, gyr = records(walk.acc, keys="xyz"), records(walk.gyr, keys="xyz")
    names = ["t", *(f"{sensor}_{axis}" for sensor in BOTH for axis in "xyz")]
    batches = [
        {"time": walk.t[at], "ArrayAcc": acc[at : at + 4], "ArrayGyro": gyr[at : at + 4]}
        for at in range(0, len(acc), 4)
    ]
    lists = {"accelerometer": records(walk.t, walk.acc), "gyroscope": records(walk.t, walk.gyr)}
    columns = dict(zip(names, np.c_[walk.t, walk.acc, walk.gyr].T.tolist(), strict=True))
    in_turns = [
        {f"Meas{name}": {"time": batch["time"], f"Array{name}": batch[f"Array{name}"]}}
        for batch in batches
        for name in ("Acc", "Gyro")
    ]
    for content in (columns, lists, {"data": batches}, {"Samples": in_turns}):
        kit.check(read(kit.save(json.dumps(content))), walk, sensors=BOTH)
    files = {f"{name}.json": json.dumps({"data": own}) for name, own in lists.items()}
    kit.check(read(kit.save(files)), walk, sensors=BOTH)


@pytest.mark.parametrize("names", ["p,q,r", "rollRate,pitchRate,yawRate", "one,two,three"])
def test_a_gyroscope_that_is_not_understood_is_listed(kit, rows, names):
    meta = read(kit.save(printed(rows, f"time,ax,ay,az,{names}", "{s},{si},{rad}"))).meta
    [note] = [note for note in (*meta["warnings"], *meta["assumptions"]) if "--columns" in note]
    assert all(repr(name) in note for name in names.split(","))
    assert "barometer" not in " ".join(meta["warnings"])


def test_two_devices_that_take_turns_are_not_mixed(kit, rows):
    with pytest.raises(ReadError, match="more than one recording"):
        read(kit.save(printed(rows, "time,id,ax,ay,az", "{s},1,{si}\n{s},2,{si}")))


def test_a_high_g_accelerometer_is_no_second_recording(kit, walk):
    files = {
        "HighGAccelerometer.csv": kit.table("Time (s),X (g),Y (g),Z (g)", walk.t, walk.acc / G + 1),
        "Inertial.csv": kit.table("Time (s),Accel X,Accel Y,Accel Z", walk.t, walk.acc),
        "unit_MAGN.csv": kit.table("Time (s),X (G),Y (G),Z (G)", walk.t, walk.mag / 100),
    }
    recording = read(kit.save(files))
    kit.check(recording, walk, sensors=("acc", "mag"))
    [warning] = recording.meta["warnings"]
    assert "HighGAccelerometer.csv" in warning


@pytest.mark.parametrize(
    ("title", "ticks"), [("", 10**4), ("", 10**7), ("", 32768), ("# Rate: 50 Hz\n", 32768)]
)
def test_ticks_that_are_no_usual_unit_do_not_slow_the_walk(kit, title, ticks):
    walk = kit.walk(12)
    files = {
        f"{name}.csv": kit.table(f"{title}timestamp,x,y,z", walk.t * ticks, getattr(walk, name))
        for name in BOTH
    }
    recording = read(kit.save(files))
    kit.check(recording, walk, sensors=BOTH)
    assert f"{ticks} ticks" in " ".join(recording.meta["warnings"] + recording.meta["assumptions"])


def test_other_ticks_get_a_warning_and_can_be_given(kit):
    walk = kit.walk(12)
    path = kit.save(kit.table("timestamp,ax,ay,az", walk.t * 4096, walk.acc))
    assert "give --time-unit" in read(path).meta["warnings"][0]
    kit.check(read(path, time_unit=4096), walk)


@pytest.mark.parametrize("rate_hz", [2.5, 5, 10, 25])
def test_a_walk_that_was_sampled_slowly_keeps_its_rate(kit, rate_hz):
    walk = kit.walk(300 / rate_hz, rate_hz)
    kit.check(read(kit.save(kit.table("timestamp,ax,ay,az", walk.t * 1000, walk.acc))), walk)


def test_the_step_between_rows_is_not_taken_for_a_clock(kit, walk):
    steps_ms = 19 + np.arange(len(walk.t)) % 3
    path = kit.save(kit.table("delta_time_ms,ax,ay,az", steps_ms, walk.acc))
    with pytest.raises(ReadError, match=r"'delta_time_ms' goes back and forth.*--rate"):
        read(path)
    kit.check(read(path, rate_hz=50), walk)


@pytest.mark.parametrize("remark", ['"[1,2,3]"', "a=1 b=2 c=3"])
def test_a_table_with_a_column_of_remarks_is_still_a_table(kit, walk, rows, remark):
    kit.check(read(kit.save(printed(rows, "time,note,ax,ay,az", f"{{s}},{remark},{{si}}"))), walk)


@pytest.mark.parametrize("kind", ["date", "time", "duration", "number"])
def test_a_sheet_with_typed_times_and_decimal_commas_held_as_text(kit, walk, monkeypatch, kind):
    def cells(t, acc):
        moment = datetime(2024, 3, 5, 10) + (duration := timedelta(seconds=t))
        stamps = {"date": moment, "time": moment.time(), "duration": duration, "number": t + 0.001}
        return [stamps[kind], *(f"{value:.6f}".replace(".", ",") for value in acc)]

    sheet = [["time", "ax", "ay", "az"], *map(cells, walk.t.round(2).tolist(), walk.acc)]
    monkeypatch.setattr("pdrlib.io._workbook.read_sheets", lambda _: {"Data": sheet})
    kit.check(read(kit.save(kit.workbook({"Data": "a"}))), walk)
