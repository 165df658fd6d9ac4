import shutil

import pytest
from typer.testing import CliRunner

from pdrlib import datasets
from pdrlib.cli import app
from pdrlib.compendium import _locations
from pdrlib.compendium._results._check import ReferenceCheck
from pdrlib.compendium._results._folder import opened
from pdrlib.errors import PdrError

PAPER = {"data": "public", "profile": "paper"}


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch, write_notebook, isolated):
    write_notebook(tmp_path / "notebooks", "01_a", 'record("a.simulated.x_pct", 50)')
    monkeypatch.setattr(_locations, "notebook_dir", lambda: tmp_path / "notebooks")
    monkeypatch.setattr(_locations, "reference_dir", lambda: tmp_path / "reference")


@pytest.fixture
def compare(tmp_path, put):
    def compare(then, now, wanted=(), **changes):
        put(tmp_path / "reference", "01_a", rows=then, versions={"numpy": "2.0"})
        put(tmp_path / "out", "01_a", rows=now, **changes)
        with opened(tmp_path / "out", reference=None) as folder:
            ran = {"01_a": folder.records["01_a"]}
        return ReferenceCheck(wanted, **PAPER).compare(tmp_path / "out", ran)

    return compare


@pytest.mark.parametrize(
    ("then", "now", "moved"),
    [
        ({"key": "a.x_pct", "value": "98.1"}, {"value": "98.2"}, False),
        ({"key": "a.x_pct", "value": "98.1"}, {"value": "98.21"}, True),
        ({"value": "-200"}, {"value": "-202"}, False),
        ({"value": "-200"}, {"value": "-197.9"}, True),
        ({"value": "0"}, {"value": "1e-05"}, True),
        ({"value": "5", "ci_low": "0", "ci_high": "10"}, {"value": "6"}, False),
        ({"value": "5", "ci_low": "0", "ci_high": "10"}, {"value": "6.1"}, True),
        ({"value": "5", "ci_low": "0", "ci_high": "10"}, {"ci_high": "12"}, True),
        ({"value": "5", "ci_low": "5", "ci_high": "5"}, {"ci_low": "", "ci_high": ""}, True),
        ({"n": "1000"}, {"n": "1001"}, True),
        ({}, {"protocol": "shuffled"}, True),
        ({}, {"method": "reworded"}, False),
    ],
)
def test_the_tolerances(compare, then, now, moved):
    result = compare([then], [then | now])
    assert (len(result.moved), result.agreed, result.differs) == (moved, not moved, moved)


def test_it_lists_what_moved_is_new_or_is_missing_and_why(compare):
    then = [{"key": "same"}, {"key": "moved"}, {"key": "gone"}]
    now = [{"key": "same"}, {"key": "moved", "value": "2"}, {"key": "added"}]
    *lists, _, summary = str(compare(then, now, versions={"numpy": "2.1"})).splitlines()
    assert lists == [
        "Moved:",
        "  moved: value 1 -> 2 (tolerance 0.01)",
        "New:",
        "  added: 1",
        "Missing:",
        "  gone: was 1",
        "Possible causes:",
        "  01_a: other versions: numpy 2.0 -> 2.1",
    ]
    assert summary == "Against the reference run: 1 agree, 1 moved, 1 new, 1 missing."


def test_a_skipped_notebook_does_not_pass(compare):
    result = compare([{}], [], status="skipped", reason="It needs an extra.")
    assert result.differs
    assert result.causes == ["01_a: skipped: It needs an extra."]


def test_rows_left_by_an_earlier_run_do_not_count(compare, tmp_path, put):
    for folder in ("reference", "out"):
        put(tmp_path / folder, "02_gone")
    assert compare([{}], [{}]).missing == ["02_gone.hapt.f1: was 1"]
    assert not compare([{}], [{}], wanted=["01"]).differs


@pytest.mark.parametrize(
    ("asked", "reference", "message"),
    [
        ({"profile": "quick"}, {}, "pdrlib reproduce --check --profile paper --data public"),
        ({"data": "simulated"}, {}, "cannot be compared"),
        ({"parameters": {"seed": 1}}, {}, "has seed = 0.*Leave out -p seed"),
        ({}, {"parameters": {"seed": 3}, "overridden": ["seed"]}, "has seed = 3"),
    ],
)
def test_other_settings_are_refused(tmp_path, put, asked, reference, message):
    put(tmp_path / "reference", "01_a", **reference)
    with pytest.raises(PdrError, match=message):
        ReferenceCheck(**PAPER | asked)


def test_absent_or_other_data_is_refused(tmp_path, put, write_notebook, monkeypatch):
    write_notebook(tmp_path / "notebooks", "01_a", needs={"datasets": ["hapt"]})
    put(tmp_path / "reference", "01_a", data_hashes={"hapt": "abc"})
    with pytest.raises(PdrError, match="pdrlib data fetch hapt"):
        ReferenceCheck(**PAPER)
    monkeypatch.setattr(datasets, "is_available", lambda name: True)
    monkeypatch.setattr(datasets, "fingerprint", lambda name: "xyz")
    with pytest.raises(PdrError, match="other files of hapt"):
        ReferenceCheck(**PAPER)


def test_the_copies_of_ridi_are_checked_under_their_own_names(
    tmp_path, put, write_notebook, monkeypatch
):
    hashes = {"ridi_sample": "abc", "ridi_thinned": "def"}
    write_notebook(tmp_path / "notebooks", "01_a", needs={"datasets": ["ridi"]})
    put(tmp_path / "reference", "01_a", data_hashes=hashes)
    monkeypatch.setattr(datasets, "is_available", hashes.__contains__)
    monkeypatch.setattr(datasets, "fingerprint", hashes.__getitem__)
    ReferenceCheck(**PAPER)
    hashes["ridi_thinned"] = "xyz"
    with pytest.raises(PdrError, match="other files of ridi_thinned"):
        ReferenceCheck(**PAPER)


def test_an_absent_or_damaged_reference_is_refused(tmp_path, put):
    with pytest.raises(PdrError, match="no reference run"):
        ReferenceCheck(**PAPER)
    put(tmp_path / "reference", "02_b")
    with pytest.raises(PdrError, match="has none of 01_a"):
        ReferenceCheck(**PAPER)
    (tmp_path / "reference" / "results.csv").unlink()
    with pytest.raises(PdrError, match="damaged"):
        ReferenceCheck(**PAPER)


def test_the_command_exits_by_the_comparison(tmp_path, put):
    def check(*options):
        line = ["reproduce", "--check", "--no-cache", "--out", str(tmp_path / "out"), *options]
        return CliRunner().invoke(app, line)

    put(tmp_path / "reference", "01_a", rows=[{"key": "a.simulated.x_pct"}])
    refused = check()
    assert (refused.exit_code, (tmp_path / "out").exists()) == (1, False)
    assert "Nothing was run" in refused.stderr

    moved = check("--profile", "paper", "--data", "public")
    assert moved.exit_code == 1
    assert "a.simulated.x_pct: value 1 -> 50" in moved.stdout

    shutil.copytree(tmp_path / "out", tmp_path / "reference", dirs_exist_ok=True)
    same = check("--profile", "paper", "--data", "public", "-p", "seed", "0")
    assert same.exit_code == 0
    assert "1 agree, 0 moved, 0 new, 0 missing" in same.stdout
