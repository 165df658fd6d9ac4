"""``pdrlib analyze`` and ``pdrlib calibrate``, and the files that they write."""

import copy
import json
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from pdrlib import pipeline
from pdrlib.cli import app
from pdrlib.io import write_csv
from pdrlib.recording import Recording
from pdrlib.simulate import Leg, simulate_walk

STAND = Leg("stationary", duration_s=2)
WALK = simulate_walk([STAND, Leg("walking", 20), STAND], placement="hand", rate_hz=50)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_csv(WALK, "walk.csv")
    write_csv(Recording(WALK.acc, 50), "no_gyro.csv")
    Path("empty.csv").touch()


def pdrlib(line):
    return CliRunner().invoke(app, line.split(), catch_exceptions=False)


def lines(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_a_batch_goes_on_after_bad_files_with_one_line_a_file():
    done = pdrlib("analyze empty.csv walk.csv absent.csv no_gyro.csv --json --steps-csv steps.csv")
    assert done.exit_code == 1
    empty, walk, absent, no_gyro = lines(done)
    assert (empty["file"], absent["file"]) == ("empty.csv", "absent.csv")
    assert done.stderr.splitlines()[:2] == [f"Error: {bad['error']}" for bad in (empty, absent)]
    assert len(walk["track_m"]) == len(walk["step_times_s"]) == walk["steps"] == no_gyro["steps"]
    assert no_gyro["track_m"] is None

    steps = pd.read_csv("steps.csv").groupby("file")
    assert steps["time_s"].agg(list)["walk.csv"] == walk["step_times_s"]
    assert steps["distance_m"].last()["walk.csv"] == walk["distance_m"]
    assert steps["x_m"].count().to_dict() == {"no_gyro.csv": 0, "walk.csv": walk["steps"]}


def test_even_a_fault_of_ours_does_not_stop_the_batch(monkeypatch):
    real = pipeline.analyze
    monkeypatch.setattr(pipeline, "analyze", lambda f, **_: real(f) if f == "walk.csv" else 1 / 0)
    first, second = lines(pdrlib("analyze no_gyro.csv walk.csv --json"))
    assert "ZeroDivisionError" in first["error"]
    assert second["steps"] > 0


def test_the_summary_is_for_people():
    done = pdrlib("analyze walk.csv --placement Bag --height 1.8")
    assert done.exit_code == 0
    assert "90% interval" in done.stdout
    assert "placement  bag" in done.stdout


def test_the_readers_options_are_passed_on():
    pd.read_csv("walk.csv").drop(columns="time_s").to_csv("untimed.csv", index=False)
    options = "--acc-unit m/s2 --gyr-unit rad/s --gravity --json"
    (untimed,) = lines(pdrlib(f"analyze untimed.csv --rate 50 {options}"))
    (timed,) = lines(pdrlib(f"analyze walk.csv --time-unit s {options}"))
    assert untimed["distance_m"] == pytest.approx(timed["distance_m"], abs=0.01)


@pytest.mark.parametrize("distances", ["22", "22 22", "22 --distance 22"])
def test_calibrate_then_analyze(distances):
    assert (
        pdrlib(f"calibrate walk.csv no_gyro.csv --distance {distances} --out me.json").exit_code
        == 0
    )
    (result,) = lines(pdrlib("analyze walk.csv --calibration me.json --json"))
    assert result["distance_m"] == pytest.approx(22, abs=0.01)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("analyze walk.csv no_gyro.csv --height 180", "in metres"),
        ("analyze walk.csv --calibration no_gyro.csv", "not a calibration"),
        ("analyze walk.csv --steps-csv ./walk.csv", "destroy"),
        ("analyze walk.csv --steps-csv out --report out", "destroy"),
        ("analyze walk.csv --report nowhere/page.html", "no folder"),
        ("analyze no_gyro.csv --placement foot", "gyroscope"),
        ("calibrate walk.csv --distance 20 30 --out me.json", "not 2 for 1"),
        ("calibrate walk.csv empty.csv --distance 20 --out me.json", "empty.csv"),
        ("calibrate walk.csv --distance 20 --out walk.csv", "destroy"),
        ("train --out model.npz", "pdrlib data fetch"),
    ],
)
def test_one_line_of_error_and_nothing_written(line, message, monkeypatch):
    monkeypatch.setenv("PDRLIB_DATA", "no_data")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = pdrlib(line)
    assert (done.exit_code, done.stdout) == (1, "")
    (error,) = done.stderr.splitlines()
    assert message in error
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_the_report_needs_no_other_file():
    done = pdrlib("analyze walk.csv no_gyro.csv empty.csv --report page.html --json")
    page = Page("page.html")
    assert page.tags.count("img") == 3 + 2
    assert all(link.startswith("data:") for link in page.links)
    assert f"{lines(done)[0]['distance_m']:.1f} m" in page.text
    for sentence in ("keeps its angle to the body", "takes a gyroscope", "empty.csv"):
        assert sentence in page.text


def test_a_name_stays_text():
    name = '=1+1 <b>$x_$</b> "a",b;{{ 2 }}'
    still = Recording(WALK.acc[:1].repeat(500, axis=0), 50, name=name, meta={"warnings": [name]})
    results = [pipeline.analyze(r) for r in (still, Recording(WALK.acc, 50, name=name))]
    pipeline.write_report(results[:1], "page.html", failures=[name])
    assert Page("page.html").text.count(name) == 3
    pipeline.write_steps_csv(results, "steps.csv")
    assert set(pd.read_csv("steps.csv")["file"]) == {f"'{name}"}


def test_analyze_needs_neither_torch_nor_matplotlib():
    command = [sys.executable, "-X", "importtime", "-m", "pdrlib", "analyze", "walk.csv"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert not imported & {"torch", "matplotlib", "lightgbm", "xgboost"}


def test_a_model_of_ones_own_replaces_the_built_in_one():
    pipeline.default_model().save("mine.npz")
    with np.load("mine.npz") as stored:
        wider = {k: 2 * v if k.startswith("margins.") else v for k, v in stored.items()}
    np.savez("mine.npz", **wider)
    (usual,), (own,) = (
        lines(pdrlib(f"analyze walk.csv --json {option}")) for option in ("", "--model mine.npz")
    )
    assert own["distance_m"] == usual["distance_m"]
    assert np.ptp(own["distance_interval_m"]) > 1.5 * np.ptp(usual["distance_interval_m"])


def test_a_calibration_belongs_to_the_model_that_was_named():
    mine = copy.deepcopy(pipeline.default_model())
    mine.running.gain_ *= 2
    mine.save("mine.npz")
    done = pdrlib("calibrate walk.csv --distance 20 --out me.json --model mine.npz")
    assert "--calibration me.json --model mine.npz" in done.stdout
    assert pipeline.Calibration.load("me.json").model == mine.fingerprint
    assert "another version" in pdrlib("analyze walk.csv --calibration me.json").stdout


@pytest.mark.parametrize("name", ["absent.npz", "walk.csv", "empty.csv", "half.npz", "bent.npz"])
def test_a_bad_model_file_gets_one_line(name):
    pipeline.default_model().save("whole.npz")
    whole = Path("whole.npz").read_bytes()
    Path("half.npz").write_bytes(whole[: len(whole) // 2])
    Path("bent.npz").write_bytes(whole[:400] + bytes(2000) + whole[2400:])
    done = pdrlib(f"analyze no_gyro.csv --json --model {name}")
    assert (done.exit_code, done.stdout) == (1, "")
    (line,) = done.stderr.splitlines()
    assert name in line
    assert "pdrlib train" in line
