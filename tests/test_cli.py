"""The command line, but for running notebooks: tests/compendium/test_runner.py has that."""

import ast
import json
import os
import re
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from pdrlib import datasets
from pdrlib.cli import app
from pdrlib.compendium._locations import notebook_dir
from pdrlib.compendium._running import _runner
from pdrlib.compendium._running._cache import cache_dir
from pdrlib.compendium._running._catalogue import notebook_paths, read_notebook


@pytest.fixture(autouse=True)
def empty_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PDRLIB_DATA", str(tmp_path / "data"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def asked(monkeypatch):
    """What the command passes to the runner."""
    call = {}

    def reproduce(wanted, **options):
        call.update(options, wanted=list(wanted))
        return {}

    monkeypatch.setattr(_runner, "reproduce", reproduce)
    return call


@pytest.fixture
def fetched(monkeypatch):
    calls = []
    monkeypatch.setattr(datasets, "fetch", lambda name, source: calls.append((name, source)))
    return calls


def pdrlib(*arguments):
    return CliRunner().invoke(app, list(arguments), catch_exceptions=False)


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "pdrlib", "reproduce", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "NAME VALUE" in done.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "matplotlib", "papermill", "nbformat", "requests"}


def test_version():
    assert re.fullmatch(r"pdrlib \d+\.\d+\.\d+\n", pdrlib("--version").stdout)


def test_reproduce_defaults(asked):
    assert pdrlib("reproduce").exit_code == 0
    assert str(asked.pop("out_dir")) == "build"
    assert asked.pop("cache_dir") == cache_dir()
    assert asked.pop("scheduler") is None
    assert asked == {"wanted": [], "data": "auto", "profile": "quick", "parameters": {}, "jobs": 1}


def test_the_cache_can_be_bypassed(asked):
    assert pdrlib("reproduce", "--no-cache").exit_code == 0
    assert asked["cache_dir"] is None


def test_parameters_come_in_pairs_among_the_other_arguments(asked):
    line = "reproduce 02 -p seed 1 -p shift -0.5 04 -p scales [8,16] --jobs 2 -p tol=1e-3 06"
    assert pdrlib(*line.split()).exit_code == 0
    assert asked["wanted"] == ["02", "04", "06"]
    assert asked["parameters"] == {"seed": 1, "shift": -0.5, "scales": [8, 16], "tol": 0.001}
    assert asked["jobs"] == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-p seed", "needs a value"),
        ("-p seed --jobs 2", "needs a value"),
        ("-p seed 1 -p seed 2", "twice"),
        ("-p scales [8,", "Cannot read"),
        ("--data real", "simulated"),
        ("--profile full", "paper"),
    ],
)
def test_bad_options_stop_before_the_runner(asked, line, message):
    result = pdrlib("reproduce", *line.split())
    assert result.exit_code != 0
    assert message in result.stderr
    assert not asked


def test_data_list_fits_a_narrow_terminal_and_says_what_is_on_disk(monkeypatch):
    monkeypatch.setattr(datasets, "is_available", lambda name: name == "oxford")
    text = pdrlib("data", "list").stdout
    assert "oxford: 13 MB, on disk" in text
    assert text.count("not on disk") == len(datasets.NAMES) - 1
    assert max(map(len, text.splitlines()[1:])) <= 80
    for entry in map(datasets.info, datasets.NAMES):
        assert entry.credit in " ".join(text.split())
        assert entry.terms in " ".join(text.split())


def test_data_list_survives_an_ascii_terminal():
    command = [sys.executable, "-m", "pdrlib", "data", "list"]
    done = subprocess.run(
        command, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "cp1252"}
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"sle_paths" in done.stdout


def test_fetch_takes_all_sets_or_those_named(fetched, tmp_path):
    assert pdrlib("data", "fetch").exit_code == 0
    assert fetched == [(name, None) for name in datasets.NAMES]
    fetched.clear()
    assert pdrlib("data", "fetch", "ipol", "ipol", "--from", str(tmp_path)).exit_code == 0
    assert fetched == [("ipol", tmp_path)]


@pytest.mark.parametrize(
    ("words", "sets"),
    [
        ("--for 20 52", "dsads ilc"),
        ("--for 0 --for 20_terrain", "dsads"),
        ("wde --for 20", "wde dsads"),
        ("--for 42", "ilc sle_treadmill ridi_sample ridi_thinned"),
        ("--for 53", ""),
    ],
)
def test_fetch_for_notebooks_takes_just_their_sets(fetched, words, sets):
    assert pdrlib("data", "fetch", *words.split()).exit_code == 0
    assert [name for name, _ in fetched] == sets.split()


def test_fetch_for_an_unknown_notebook_fetches_nothing(fetched):
    result = pdrlib("data", "fetch", "--for", "04", "99")
    assert (result.exit_code, fetched) == (1, [])
    assert "no notebook '99'" in result.stderr


@pytest.mark.parametrize("name", notebook_paths(notebook_dir()))
def test_fetch_for_a_notebook_is_true_to_its_code(fetched, name):
    """It covers each set that the code asks its Run for, and is what the reference run used."""
    pdrlib("data", "fetch", "--for", name)
    sets = {each for each, _ in fetched}
    notebook = read_notebook(notebook_dir() / f"{name}.ipynb")
    code = "\n".join(cell.source for cell in notebook.node.cells if cell.cell_type == "code")
    asked_for = {
        argument.value
        for call in ast.walk(ast.parse(re.sub(r"(?m)^%.*", "", code)))
        if isinstance(call, ast.Call) and ast.unparse(call.func) in ("run.load", "run.sources")
        for argument in call.args
        if isinstance(argument, ast.Constant)
    }
    assert asked_for - {"ridi"} <= sets
    runs = json.loads((notebook_dir().parent / "figures" / "run.json").read_bytes())["notebooks"]
    if runs.get(name, {}).get("code_hash") == notebook.code_hash:
        assert sets == set(runs[name]["data_hashes"])


def test_one_set_that_fails_does_not_stop_the_others(monkeypatch):
    def fetch(name, source):
        if name == "ipol":
            raise datasets.DatasetError("ipol is gone.")

    monkeypatch.setattr(datasets, "fetch", fetch)
    result = pdrlib("data", "fetch", "ipol", "wde")
    assert (result.exit_code, result.stderr) == (1, "Error: ipol is gone.\nNot fetched: ipol\n")
    assert "wde is on disk" in result.stdout


def test_one_archive_needs_the_name_of_its_set(fetched, tmp_path):
    (archive := tmp_path / "a.zip").touch()
    result = pdrlib("data", "fetch", "--from", str(archive))
    assert (result.exit_code, fetched) == (1, [])
    assert "Name the set" in result.stderr


def test_a_misspelt_set_stops_fetch_before_any_download(fetched):
    result = pdrlib("data", "fetch", "oxford", "hatp")
    assert (result.exit_code, fetched) == (1, [])
    assert result.stderr.startswith("Error: ")
    assert "'hatp'" in result.stderr


def test_a_folder_without_the_archive_is_a_plain_error(tmp_path):
    result = pdrlib("data", "fetch", "oxford", "--from", str(tmp_path))
    assert result.exit_code == 1
    assert "oxford.tar" in result.stderr
    assert not datasets.is_available("oxford")


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [(OSError(28, "No space left"), 1, "No space left"), (KeyboardInterrupt(), 130, "Interrupted")],
)
def test_system_errors_and_ctrl_c_print_one_line(monkeypatch, error, code, message):
    def fail(name, source):
        raise error

    monkeypatch.setattr(datasets, "fetch", fail)
    result = pdrlib("data", "fetch")
    assert result.exit_code == code
    assert message in result.stderr
    assert len(result.stderr.splitlines()) == 1
