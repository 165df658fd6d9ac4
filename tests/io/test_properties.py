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
    form=st.sampled_from(["csv", "zip", "workbook", "json", "log"]),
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
