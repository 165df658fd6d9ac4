"""Calibration on an export's own GPS, and the note that sets the two distances side by side."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

from pdrlib import analyze
from pdrlib.cli import app
from pdrlib.pipeline import AnalysisError, Calibration, calibrate
from pdrlib.simulate import Leg, simulate_walk

STAND = Leg("stationary", duration_s=3)


def outdoors(*legs, accuracy_m=8.0, speed=True):
    """A short stepper, with a fix each second: noisy, and with a first one that is far off."""
    walk = simulate_walk([STAND, *legs, STAND], placement="pocket", rate_hz=50)
    rng, position_m = np.random.default_rng(0), walk.truth.position_m[::50, :2]
    speed_m_s = np.hypot(*np.gradient(position_m, axis=0).T) + rng.normal(0, 0.1, len(position_m))
    position_m = position_m + rng.normal(0, 1.0, position_m.shape)
    position_m[0] += 30
    same = np.ones(len(position_m))
    columns = [position_m, np.abs(speed_m_s) if speed else np.nan * same, accuracy_m * same]
    return replace(walk, meta={"gps": np.column_stack([walk.time_s[::50], *columns])})


def level(distance_m):
    return Leg("walking", distance_m, step_scale=0.7)


@pytest.fixture(scope="module")
def walk():
    return outdoors(level(80))


@pytest.mark.parametrize("speed", [True, False])
def test_eighty_metres_are_enough_with_or_without_the_speed(speed):
    walk = outdoors(level(80), accuracy_m=15.0, speed=speed)
    assert analyze(walk, calibration=calibrate(walk)).distance_m == pytest.approx(80, rel=0.05)


def test_stairs_stops_and_running_do_not_move_the_factor_of_walking(walk):
    mixed = outdoors(
        level(60), Leg("running", 60), STAND, Leg("upstairs", 8), level(40), STAND, level(5)
    )
    both = calibrate(mixed)
    assert {each.context for each in both.walks} == {"walking", "running"}
    assert analyze(walk, calibration=both).distance_m == pytest.approx(80, rel=0.05)


def test_a_steep_slope_is_left_out(walk):
    time_s = walk.time_s[::25]
    pressure = np.column_stack([time_s, 1000 - 0.15 * time_s / 8.4])
    with pytest.raises(AnalysisError, match="is level"):
        calibrate(replace(walk, meta={**walk.meta, "pressure": pressure}))


def test_the_gps_only_adds_a_note(walk):
    with_gps, without = analyze(walk), analyze(replace(walk, meta={}))
    assert with_gps.to_dict() | {"warnings": []} == without.to_dict() | {"warnings": []}
    (note,) = set(with_gps.warnings) - set(without.warnings)
    by_gps, by_steps = map(int, re.findall(r"(\d+) m", note))
    assert (by_gps, by_steps) == (pytest.approx(80, abs=3), round(without.distance_m))


def test_a_gps_is_trusted_less_than_a_tape(walk, tmp_path):
    calibrate(walk).save(tmp_path / "me.json")
    by_gps, by_tape = (
        np.ptp(analyze(walk, calibration=each).distance_interval_m)
        for each in (Calibration.load(tmp_path / "me.json"), calibrate(walk, 80))
    )
    assert by_gps > 1.15 * by_tape


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda walk: replace(walk, meta={}), "no GPS.*--distance"),
        (lambda walk: outdoors(level(60)), r"only [56]\d m.*needs 80 m"),
        (lambda walk: outdoors(level(90), accuracy_m=30.0), "good to 15 m"),
        (lambda w: replace(w, meta={"gps": w.meta["gps"][:30]}), "needs 80 m"),
        (lambda w: replace(w, meta={"gps": w.meta["gps"] * [1, 4, 4, 4, 1]}), "no walk over"),
    ],
)
def test_refusals_name_the_cause(walk, make, message):
    with pytest.raises(AnalysisError, match=message):
        calibrate(make(walk))


@pytest.mark.parametrize(("name", "gps_m"), [("phyphox_gps_slow", 120), ("phyphox_gps_brisk", 285)])
def test_real_exports_from_the_command_line(exports, name, gps_m, tmp_path):
    out = tmp_path / "me.json"
    done = CliRunner().invoke(app, ["calibrate", str(exports / name), "--out", str(out)])
    assert done.exit_code == 0
    assert "by GPS" in done.stdout
    assert {key for each in json.loads(out.read_bytes())["walks"] for key in each} == {
        *("file", "context", "placement", "distance_m", "estimated_m", "cadence_hz", "by_gps")
    }
    found = analyze(exports / name, calibration=out)
    assert found.distance_m == pytest.approx(gps_m, rel=0.1)
    (note,) = (warning for warning in found.warnings if "GPS" in warning)
    assert int(re.search(r"(\d+) m", note)[1]) == pytest.approx(gps_m, rel=0.05)
