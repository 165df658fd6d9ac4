"""What cannot be read gets one line with the cause and the cure, and quickly."""

import struct
import zipfile

import numpy as np
import pytest

from pdrlib import read
from pdrlib.errors import PdrError
from pdrlib.io import ReadError, _delimited_text, _limits

PLAIN = "time_s,acc_x,acc_y,acc_z"


def refusal(path, **options):
    with pytest.raises(ReadError) as caught:
        read(path, **options)
    message = str(caught.value)
    assert isinstance(caught.value, PdrError)
    assert message.startswith(f"{path}: ") and len(message.splitlines()) == 1
    return message.removeprefix(f"{path}: ")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("\ufeff\r\n\r\n", "empty"),
        ({}, "no files"),
        (f"{PLAIN}\n", "no readings"),
        (f"{PLAIN}\n0,0,0,9.8\n", "too short"),
        (f"{PLAIN}\n0,0,0,0\n1,0,0,0\n", "zero"),
        ("0,0,0,9.8\n0.02,0,0,9.8\n", "no names"),
        (f"{PLAIN}\n0,0,0,\n1,0,0,\n2,0,1,\n", "'acc_z' is empty"),
        (f"{PLAIN}\n0,,,\n1,,,\n2,,,\n", "'acc_x' is empty"),
        ("t,up,fore,side,gyro_1,gyro_2\n0,1,0,0,0,0\n1,1,0,0,0,0\n", "among 't', 'up'"),
        ("name,age\nwalk,3\n", "x, y and z"),
        ("acc_x,acc_y,acc_z\n0,0,9.8\n0,0,9.8\n", "--rate"),
        ("time,wx,wy,wz\n0,0,0,1\n0.02,0,0,1\n", "only gyroscope"),
        (f"{PLAIN}\n0,00,0,1,0,2,9,8\n0,02,0,1,0,2,9,8\n", "semicolons"),
        (f'{PLAIN}\n0,0,0,9.8\n"0.02,0,0,9.8\n0.04,0,0,9.8\n', "quote"),
        ('[{"sensor": "Accelerometer", "time": "1', "cut off"),
        ("[" + '{"a":[' * 50_000, "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"\x1f\x8b\x08\0", "Unpack"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "workbook"),
        (b"MATLAB 5.0 MAT-file, Platform: any", "writetimetable"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_the_cause_is_named(kit, content, cause):
    assert cause in refusal(kit.save(content))


def test_a_missing_file(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    "options",
    [
        {"acc_unit": "rad/s"},
        {"gyr_unit": "rpm"},
        {"time_unit": ""},
        {"rate_hz": 0},
        {"gravity": "no"},
    ],
)
def test_a_bad_option(kit, walk, options):
    assert "must be" in refusal(kit.save(kit.table(PLAIN, walk.t, walk.acc)), **options)


def test_a_cut_off_table_and_its_cure(kit, walk):
    text = kit.table(PLAIN, walk.t, walk.acc)[:-20]
    assert "cut off" in refusal(kit.save(text))
    assert len(read(kit.save(text.rpartition("\n")[0]))) == 299


def test_a_cut_off_zip(kit, walk):
    content = kit.zipped({"walk.csv": kit.table(PLAIN, walk.t, walk.acc)})
    assert "cut off" in refusal(kit.save(content[: len(content) // 2]))


def test_two_recordings_in_one_folder(kit, walk):
    text = kit.table(PLAIN, walk.t, walk.acc)
    assert "more than one recording" in refusal(kit.save({"a.csv": text, "b.csv": text}))


@pytest.mark.parametrize(
    "stamps",
    [("1,68235E+18",) * 2, ("1,68235E+18", "1,68236E+18"), ("8/12/22 18:22", "8/12/22 18:23")],
)
def test_time_that_a_spreadsheet_has_rounded_is_lost(kit, walk, stamps):
    values = np.char.replace(walk.acc[:, ::-1].astype(str), ".", ",")
    text = kit.table("time;z;y;x", np.repeat(stamps, 150), values, sep=";")
    path = kit.save(text, "TotalAcceleration.csv")
    assert "time is lost" in refusal(path) and "original file" in refusal(path)
    kit.check(read(path, rate_hz=50), walk)


def test_numbers_in_another_notation_are_not_dropped(kit, walk):
    cells = [[f"({-v:.3f})" if v < 0 else f"{v:.3f}" for v in row] for row in walk.acc]
    assert "no plain numbers" in refusal(kit.save(kit.table(PLAIN, walk.t, cells)))


def test_more_than_a_day(kit, walk):
    assert "24 hours" in refusal(kit.save(kit.table(PLAIN, walk.t * 15_000, walk.acc)))


def test_a_large_file_is_refused_by_its_ends_without_being_read_through(kit, monkeypatch):
    walk = kit.walk(100)
    path = kit.save(kit.table(PLAIN, walk.t * 1000, walk.acc))
    monkeypatch.setattr(_delimited_text, "_LARGE_BYTES", 200_000)
    monkeypatch.setattr(_delimited_text._Delimited, "load", lambda *_: pytest.fail("read through"))
    assert "24 hours" in refusal(path)


def test_a_few_rows_cannot_ask_for_a_huge_recording(kit, walk):
    stamps = walk.t / 20 + np.where(walk.t > 3, 80_000, 0)
    assert "mostly gaps" in refusal(kit.save(kit.table(PLAIN, stamps, walk.acc)))


def declaring(content, size):
    """A zip whose directory gives every entry this unpacked size."""
    head, *entries = content.split(b"PK\x01\x02")
    return b"PK\x01\x02".join([head, *(e[:20] + struct.pack("<I", size) + e[24:] for e in entries)])


def test_zip_bombs_are_refused_unopened(kit):
    small = kit.zipped({"a.csv": f"{PLAIN}\n" + "0,0,0,9.8\n" * 1000, "b.csv": "0" * 1000})
    assert "4 GB" in refusal(kit.save(declaring(small, 3 * 10**9)))
    assert "zip bomb" in refusal(kit.save(declaring(small, 10**8)))
    assert "zip bomb" in refusal(kit.save(kit.zipped({"in.zip": declaring(small, 10**8)})))
    assert "damaged" in refusal(kit.save(declaring(small, 100)))
    assert "zips within" in refusal(kit.save(kit.zipped({"a": kit.zipped({"b": small})})))
    assert "unusual" in refusal(kit.save(kit.zipped({"a.csv": PLAIN}, zipfile.ZIP_BZIP2)))


def test_too_many_files_or_bytes(kit, monkeypatch):
    files = dict.fromkeys("abcd", "x" * 100)
    monkeypatch.setattr(_limits, "MAX_BYTES", 399)
    assert "unpacked" in refusal(kit.save(files))
    monkeypatch.setattr(_limits, "MAX_FILES", 3)
    assert "3 files" in refusal(kit.save(files)) and "3 files" in refusal(
        kit.save(kit.zipped(files))
    )


def test_a_workbook_with_one_far_cell(kit):
    far = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    assert "16384 columns" in refusal(kit.save(kit.workbook({"Sheet": PLAIN}, far)))
