import json
from pathlib import Path

import numpy as np
import pytest

from pdrlib.pipeline import AnalysisError, Calibration, analyze, calibrate
from pdrlib.simulate import Leg, simulate_walk

FORMAT_1 = Path(__file__).with_name("calibration_format1.json")
STAND = Leg("stationary", duration_s=2)


def short_stepper(distance_m, context="walking", placement="hand"):
    plan = [STAND, Leg(context, distance_m, step_scale=0.7), STAND]
    return simulate_walk(plan, placement=placement, rate_hz=50)


@pytest.fixture(scope="module")
def walk():
    return short_stepper(50)


@pytest.fixture(scope="module")
def mine(walk):
    return calibrate(walk, 50)


def test_the_calibration_walk_comes_out_as_measured_whatever_the_height(walk, mine):
    assert analyze(walk, calibration=mine).distance_m == pytest.approx(50, abs=0.01)
    tall = analyze(walk, calibration=mine, height_m=1.95)
    assert tall.distance_m == pytest.approx(50, abs=0.01)
    assert "height is not used" in tall.warnings[-1]


def test_another_walk_gets_closer_and_its_interval_narrower(mine):
    other = short_stepper(100)
    before, after = analyze(other), analyze(other, calibration=mine)
    assert abs(after.distance_m - 100) < 3 < abs(before.distance_m - 100)
    assert np.ptp(after.distance_interval_m) < 0.75 * np.ptp(before.distance_interval_m)


def test_another_placement_is_pointed_out_and_keeps_a_wider_interval(walk, mine):
    same, other = (analyze(walk, calibration=mine, placement=p) for p in ("auto", "pocket"))
    assert "from the pocket" in other.warnings[-1]
    widths = [np.ptp(each.distance_interval_m) / each.distance_m for each in (same, other)]
    assert widths[0] < widths[1]


def test_a_run_calibrates_running_and_leaves_walking_alone(walk):
    run = short_stepper(60, "running", "waist")
    running = calibrate([run], [60])
    assert analyze(run, calibration=running).distance_m == pytest.approx(60, rel=0.03)
    walked = analyze(walk, calibration=running)
    assert walked.distance_m == pytest.approx(analyze(walk).distance_m)
    assert "has no walking" in walked.warnings[-1]


def test_a_saved_calibration_reads_back(mine, tmp_path):
    mine.save(tmp_path / "me.json")
    assert Calibration.load(tmp_path / "me.json") == mine


def test_format_1_still_works_and_says_that_the_model_has_changed(walk):
    found = analyze(walk, calibration=FORMAT_1)
    assert found.distance_m == pytest.approx(1.1 * analyze(walk).distance_m)
    assert any("another version of the model" in warning for warning in found.warnings)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_editors_encoding_does_not_matter(encoding, tmp_path):
    text = FORMAT_1.read_text(encoding="utf-8").replace("corridor", "allée")
    (tmp_path / "me.json").write_text(text, encoding=encoding, newline="\r\n")
    (stored,) = Calibration.load(tmp_path / "me.json").walks
    assert (stored.file, stored.factor) == ("allée.zip", 1.1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "format 2.*Update"),
        ('"format": 1', '"format": "1"', "must be a number"),
        ("pdrlib calibration", "shopping", "not a calibration"),
        ("44.0", "44,0", "line 10"),
        ("44.0", '"44"', "distance_m must be a number"),
        ("44.0", "NaN", "distance_m must be a number"),
        ("44.0", "144", "in metres"),
        ("40.0", "0", "estimated_m must be"),
        ('"hand"', '["hand"]', "placement must be"),
        ('"cadence_hz"', '"cadence"', "no cadence_hz"),
        ('"walks"', '"runs"', "no list"),
    ],
)
def test_a_damaged_file_is_refused_with_the_cause(old, new, message, tmp_path):
    (tmp_path / "me.json").write_text(FORMAT_1.read_text(encoding="utf-8").replace(old, new))
    with pytest.raises(AnalysisError, match=message):
        Calibration.load(tmp_path / "me.json")


def test_no_walks_and_no_file(tmp_path):
    with pytest.raises(AnalysisError, match="cannot be read"):
        Calibration.load(tmp_path / "me.json")
    (tmp_path / "me.json").write_text(
        json.dumps({**json.loads(FORMAT_1.read_bytes()), "walks": []})
    )
    with pytest.raises(AnalysisError, match="at least one walk"):
        Calibration.load(tmp_path / "me.json")


@pytest.mark.parametrize(
    ("distances", "message"),
    [([50, 50], "not 2 for 1"), (0, "above zero"), (np.inf, "above zero"), (164, "in metres")],
)
def test_wrong_distances(walk, distances, message):
    with pytest.raises(AnalysisError, match=message):
        calibrate(walk, distances)


def test_walks_that_cannot_calibrate():
    with pytest.raises(AnalysisError, match="0 steps were found"):
        calibrate(simulate_walk([Leg("stationary", duration_s=9)]), 10)
    with pytest.raises(AnalysisError, match="needs no calibration"):
        calibrate(short_stepper(15, placement="foot"), 15)
    assert "little to calibrate on" in calibrate(short_stepper(12), 12).notes[-1]
