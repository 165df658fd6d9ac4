"""results.csv, run.json and the values of -p."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from pdrlib.compendium import read_results
from pdrlib.compendium._results._table import format_number, format_rows
from pdrlib.compendium._running._parameters import parse_value, with_full_paths
from pdrlib.errors import PdrError

# Never edit these files: whatever has been written in format 1 must keep opening.
FORMAT_1 = Path(__file__).parent / "format1"


def test_format_1_results_open():
    results = read_results(FORMAT_1 / "results.csv")
    assert ",".join(results.columns) == (
        "key,notebook,paper,item,method,dataset,protocol,metric,value,ci_low,ci_high,n,published"
    )
    assert results.iloc[0, 4] == "CWT, scale 16"
    assert results.iloc[0, 8:].tolist() == [0.75, 0.5, 0.875, 1200, 0.9]
    assert results.loc[1, ["item", "method", "protocol"]].tolist() == ["4", "None", "NA"]
    assert results.loc[1, "value"] == -1.5e-5
    assert results.iloc[1, 9:].isna().all()
    pd.testing.assert_frame_equal(read_results(str(FORMAT_1)), results)


def test_a_format_1_folder_can_be_added_to(tmp_path, put):
    out = shutil.copytree(FORMAT_1, tmp_path / "out")
    put(out, "03_more")
    assert read_results(out).notebook.tolist() == ["02_steps", "02_steps", "03_more"]


def test_a_run_record_that_counts_cached_stages_can_be_added_to(tmp_path, put):
    record = shutil.copytree(FORMAT_1, tmp_path / "out") / "run.json"
    record.write_bytes(record.read_bytes().replace(b'"rows":', b'"cached_stages": 1, "rows":'))
    assert b"cached_stages" in record.read_bytes()
    put(record.parent, "03_more")
    assert b"02_steps" in record.read_bytes()


def test_results_without_rows_keep_their_types(tmp_path):
    (tmp_path / "results.csv").write_text(format_rows([]), encoding="utf-8")
    assert read_results(tmp_path).dtypes.equals(read_results(FORMAT_1).dtypes)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"protocol,", b"split,", "lacks protocol"),
        (b"0.75", b"high", "line 2: value is 'high'"),
        (b"0.75", b"", "line 2: value"),
        (b"0.75", b"nan", "line 2: value"),
        (b"e-05,,,,", b"", "line 3: wrong number of fields"),
        (b"Table", b"\xff", "not a results file"),
    ],
)
def test_damaged_results_are_refused(tmp_path, old, new, message):
    path = tmp_path / "results.csv"
    path.write_bytes((FORMAT_1 / "results.csv").read_bytes().replace(old, new))
    with pytest.raises(PdrError, match=message):
        read_results(path)


def test_numbers_have_six_digits_and_counts_are_whole():
    numbers = [1 / 3, 91.1, 3.0, -0.0, 1234567.0, 1.2345678e-7]
    expected = ["0.333333", "91.1", "3", "0", "1234567", "1.23457e-07"]
    assert list(map(format_number, numbers)) == expected


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1", 1),
        ("-2", -2),
        ("1e-3", 0.001),
        ("[0.5, -1, 2e2]", [0.5, -1, 200.0]),
        ("(1, 2)", [1, 2]),
        ("[hapt, 'a b']", ["hapt", "a b"]),
        ("{folds: 3}", {"folds": 3}),
        ("true", True),
        ("False", False),
        ("None", None),
        ("null", None),
        ("mexh", "mexh"),
        ("'7'", "7"),
        ("cmor1.5-1.0", "cmor1.5-1.0"),
        ("lower-back", "lower-back"),
        ("", ""),
    ],
)
def test_parameter_values(text, value):
    assert repr(parse_value(text)) == repr(value)


@pytest.mark.parametrize("text", ["[1, 2", "[1 2]", "{1: 2}"])
def test_a_broken_list_or_mapping_is_not_taken_for_text(text):
    with pytest.raises(PdrError, match="Cannot read"):
        parse_value(text)


def test_a_path_parameter_is_taken_from_where_the_command_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    given = {"path": "a.zip", "calibration_path": "b.zip", "other_path": None, "footpath": "c"}
    full = {"path": str(Path.cwd() / "a.zip"), "calibration_path": str(Path.cwd() / "b.zip")}
    assert with_full_paths(given) == given | full
