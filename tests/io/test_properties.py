"""However a table is saved it reads the same, and however it is damaged it fails cleanly."""

import json

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from pdrlib import read
from pdrlib.io import ReadError

G = 9.80665
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)


def layouts(walk):
    """Header and columns of each one-table format, all holding the same acceleration and rate."""

    def names(pattern):
        return [pattern.format(axis) for axis in "XYZ"]

    clock = [f"9:05:{t:06.3f}" for t in walk.t]
    return [
        (["time_s", *names("acc_{}"), *names("gyr_{}")], walk.t, walk.acc, walk.gyr),
        (["time", *names("gF{}"), *names("w{} (rad/s)")], clock, walk.acc / G, walk.gyr),
        (
            ["Time (s)", *names("Acceleration {} (m/s^2)"), *names("Gyroscope {} (rad/s)")],
            *(walk.t, walk.acc, walk.gyr),
        ),
        (
            [
                "Time since start in ms ",
                *names("ACCELEROMETER {} (m/s²)"),
                *names("GYROSCOPE {} (°/s)"),
            ],
            *(1000 * walk.t, walk.acc, np.degrees(walk.gyr)),
        ),
    ]


@seeded
@given(
    layout=st.integers(0, 3),
    order=st.permutations(range(7)),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,"]),
    case=st.sampled_from([str, str.upper, str.lower]),
    cell=st.sampled_from(["{}", " {} ", '"{}"']),
    title=st.sampled_from([[], [""], ["My walk, x and y", ""], ["# exported 2024-03-01"]]),
    blank=st.sampled_from([None, "", "  ", "separators"]),
    trailing=st.booleans(),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    packed=st.booleans(),
)
def test_the_way_of_saving_changes_nothing(
    kit, layout, order, marks, case, cell, title, blank, trailing, newline, encoding, packed
):
    walk = kit.walk(4, 25)
    header, *blocks = layouts(walk)[layout]
    sep, decimal = marks
    rows = [line.split(",") for line in kit.table(",".join(header), *blocks).splitlines()]
    lines = [
        sep.join(cell.format(case(row[c]).replace(".", decimal)) for c in order) + sep * trailing
        for row in rows
    ]
    if blank is not None:
        lines[1:1] = lines[40:40] = [sep * 6 if blank == "separators" else blank]
    content = newline.join(title + lines).encode(encoding)
    recording = read(kit.save(kit.zipped({"in/walk.csv": content}) if packed else content))
    kit.check(recording, walk, sensors=("acc", "gyr"))
    assert recording.meta["warnings"] == []


def reads_or_refuses(path):
    try:
        recording = read(path)
    except ReadError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert 0 < recording.duration_s < 2 * 24 * 3600
        json.dumps(dict(recording.meta), allow_nan=False)


@settings(seeded, max_examples=150)
@given(
    form=st.sampled_from(["csv", "zip", "workbook", "json", "log", "printed"]),
    layout=st.integers(0, 3),
    edits=st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 3), st.binary(max_size=3)), max_size=4
    ),
    keep=st.just(1.0) | st.floats(0, 1),
)
def test_damage_never_raises_anything_but_read_error(kit, form, layout, edits, keep):
    walk = kit.walk(1, 12)
    header, *blocks = layouts(walk)[layout]
    text = kit.table(",".join(header), *blocks)
    keys = ["time", "x", "y", "z"]
    rows = np.column_stack([walk.t, walk.acc]).astype(str)
    records = [{"sensor": "TotalAcceleration", **dict(zip(keys, r, strict=True))} for r in rows]
    content = bytearray(
        {
            "csv": text.encode(),
            "zip": kit.zipped({"walk.csv": text}),
            "workbook": kit.workbook({"Raw Data": text}),
            "json": json.dumps(records).encode(),
            "log": "".join(f"ACCE;{r[0]};{';'.join(r)};3\n" for r in rows).encode(),
            "printed": "".join("t:{} ax:{} ay:{} az:{}\n".format(*r) for r in rows).encode(),
        }[form]
    )
    for where, removed, added in edits:
        at = int(where * len(content))
        content[at : at + removed] = added
    reads_or_refuses(kit.save(bytes(content[: int(keep * len(content))])))


@settings(seeded, max_examples=150)
@given(
    steps=st.lists(
        st.sampled_from([0.02, 0.02, 0.02, 0.0, 1e-9, -0.02, 0.4, -3.0, 50.0, 1e300, np.nan]),
        min_size=2,
        max_size=40,
    ),
    name=st.sampled_from(["time_s", "time"]),
)
def test_any_stamps_read_or_are_refused(kit, steps, name):
    walk = kit.walk(len(steps) / 50)
    stamps = np.where(np.isnan(steps), np.nan, np.nancumsum(steps))
    header = f"{name},acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z"
    reads_or_refuses(kit.save(kit.table(header, stamps, walk.acc, walk.gyr)))


@seeded
@given(
    words=st.sampled_from([("acc", "gyr"), ("accel", "gyro"), ("acceleration", "gyroscope")]),
    others=st.lists(st.sampled_from(["imu", "2", "left", "cal", "lsm6dsox", "body"]), max_size=2),
    order=st.permutations(range(4)),
    joint=st.sampled_from(["_", ".", " ", "-", ""]),
    units_below=st.booleans(),
    padding=st.integers(0, 300),
)
def test_the_order_of_the_words_in_a_name_changes_nothing(
    kit, words, others, order, joint, units_below, padding
):
    walk = kit.walk(4, 25)
    names = [
        joint.join(parts[at].title() for at in order if at < len(parts))
        for word in words
        for parts in ([word, axis, *others] for axis in "xyz")
    ]
    header = "Notes:" + "\0" * padding + "\n" + ",".join(["Time", *names])
    header += ("\ns" + ",g" * 3 + ",deg/s" * 3) * units_below
    text = kit.table(header, walk.t, walk.acc / G, np.degrees(walk.gyr))
    recording = read(kit.save(text + "\0" * padding))
    kit.check(recording, walk, sensors=("acc", "gyr"))
    assert recording.meta["warnings"] == []


@seeded
@given(
    counts=st.floats(60, 20_000),
    up=st.tuples(*[st.floats(-1, 1)] * 3).filter(lambda up: np.linalg.norm(up) > 0.1),
    header=st.sampled_from(["", "t,x,y,z", "millis,ax,ay,az"]),
)
def test_gravity_gives_the_scale_of_any_counts_however_the_sensor_is_held(kit, counts, up, header):
    time_s = np.arange(200) / 25
    bounce = 1 + 0.3 * np.sin(4 * np.pi * time_s) * (time_s > 2)
    in_g = np.outer(bounce, up) / np.linalg.norm(up)
    stamps = np.round(time_s * 1000).astype(int)
    recording = read(kit.save(kit.table(header, stamps, np.round(in_g * counts).astype(int))))
    np.testing.assert_allclose(recording.acc / G, in_g, atol=0.06)


@seeded
@given(order=st.permutations(range(7)), by_name=st.booleans())
def test_columns_named_by_hand_may_stand_anywhere(kit, order, by_name):
    walk = kit.walk(4, 25)
    values = np.column_stack([walk.t, walk.acc, walk.gyr])[:, order]
    path = kit.save(kit.table(",".join(f"ch{c}" for c in order), values))
    t, *axes = [f"ch{c}" if by_name else str(order.index(c) + 1) for c in range(7)]
    columns = f"time={t},acc={','.join(axes[:3])},gyr={','.join(axes[3:])}"
    kit.check(read(path, columns=columns), walk, sensors=("acc", "gyr"))


@settings(seeded, max_examples=25)
@given(gaps_s=st.lists(st.integers(1, 400), min_size=1, max_size=3))
def test_cutting_the_gaps_keeps_every_other_sample_and_its_time(kit, gaps_s):
    walk = kit.walk(8, 25)
    stamps = walk.t + sum(gap_s * (walk.t >= 2 * at) for at, gap_s in enumerate(gaps_s, 1))
    path = kit.save(kit.table("time_s,acc_x,acc_y,acc_z", stamps, walk.acc))
    whole, cut = read(path), read(path, cut_gaps=True)
    rows = np.round(cut.meta.get("sample_times_s", cut.time_s) * 25).astype(int)
    np.testing.assert_allclose(cut.acc, whole.acc[rows], atol=1e-6)
    assert set(np.round(stamps * 25)) <= set(rows) and cut.duration_s < 8 + 61 * len(gaps_s)


@seeded
@given(
    order=st.permutations(range(3)),
    first=st.integers(0, 1),
    name=st.sampled_from(["{}{}", "{}_{}", "{}[{}]"]),
)
def test_numbered_axes_go_by_their_numbers(kit, order, first, name):
    walk = kit.walk(4, 25)
    names = [name.format(sensor, first + axis) for sensor in ("gyro", "accel") for axis in order]
    text = kit.table(",".join(["time", *names]), walk.t, walk.gyr[:, order], walk.acc[:, order])
    kit.check(read(kit.save(text)), walk, sensors=("acc", "gyr"))


@seeded
@given(
    order=st.permutations(range(7)),
    equals=st.sampled_from([":", ": ", "=", " = "]),
    between=st.sampled_from([",", ", ", " ", "\t", " | ", ";"]),
    message=st.sampled_from(["", "Starting at 115200 baud", "offsets x:1 y:2 z:3"]),
)
def test_labelled_values_read_as_their_table(kit, order, equals, between, message):
    walk = kit.walk(4, 25)
    names = ["time", "ax", "ay", "az", "gx", "gy", "gz"]
    lines = [
        between.join(f"{names[c]}{equals}{row[c]:.5f}" for c in order)
        for row in np.column_stack([walk.t, walk.acc, walk.gyr])
    ]
    kit.check(read(kit.save("\n".join([message, *lines]))), walk, sensors=("acc", "gyr"))


@seeded
@given(
    tags=st.sampled_from([("ACC", "GYR"), ("accel", "gyro"), ("TYPE_ACCELEROMETER", "gyroscope")]),
    header=st.sampled_from(["", "time,sensor,x,y,z"]),
    seed=st.integers(0, 99),
)
def test_rows_go_to_their_sensor_however_they_take_turns(kit, tags, header, seed):
    walk, rng = kit.walk(4, 25), np.random.default_rng(seed)
    times = np.tile(walk.t, 2)
    order = np.lexsort([rng.random(len(times)), times])
    names = [rng.choice([tag, tag.title(), f" {tag}"]) for tag in np.repeat(tags, len(walk.t))]
    blocks = (times, np.array(names), np.vstack([walk.acc, walk.gyr]))
    text = kit.table(header, *(block[order] for block in blocks))
    kit.check(read(kit.save(text)), walk, sensors=("acc", "gyr"))
