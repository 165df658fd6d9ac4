"""Stairs and level walks are told apart: in hard cases, in real exports, and however turned."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pdrlib import analyze, read
from pdrlib.simulate import Leg, simulate_walk

REST = Leg("stationary", duration_s=2)


def share(result, context):
    return (result.step_table["context"] == context).mean()


@pytest.mark.parametrize(
    ("name", "context", "distance_m"),
    [
        ("contexts/slow_level_walk_35m.csv", "walking", 35),
        ("contexts/upstairs_7m_hand.csv", "upstairs", 7),
        ("controls/usual_level_walk_35m.csv", "walking", 35),
        ("controls/upstairs_7m_pocket.csv", "upstairs", 7),
    ],
)
def test_hard_cases_and_their_controls(cases, name, context, distance_m):
    result = analyze(cases / name)
    assert share(result, context) > 0.85
    assert result.distance_m == pytest.approx(distance_m, rel=0.25)


@pytest.mark.parametrize("context", ["upstairs", "downstairs"])
def test_a_real_flight_without_a_barometer(exports, context):
    result = analyze(exports / f"sensorlogger_{context}_24steps.zip")
    assert share(result, context) > 0.85
    assert result.distance_m == pytest.approx(7, rel=0.2)


def test_two_floors_down_and_up_again_with_a_barometer(exports):
    context = analyze(exports / "getsensordata_stairs.txt").step_table["context"]
    down_s, up_s = (context.index[context == name] for name in ("downstairs", "upstairs"))
    assert down_s.max() < 60 < up_s.min()
    # The pressure changes by about 6 m each way, which is some 36 stairs.
    assert (len(down_s), len(up_s)) == pytest.approx((36, 36), abs=9)


@pytest.mark.parametrize(
    "name",
    [
        "phyphox_gps_slow",
        "phyphox_gps_brisk",
        "phyphox_linear_84steps",
        "toolbox_114steps.csv",
        "matlab_100steps.csv",
        "sensorlogger_android_27steps",
    ],
)
def test_real_level_walks_need_no_barometer(exports, name):
    result = analyze(replace(read(exports / name), meta={}))
    assert share(result, "walking") + share(result, "running") > 0.97


def test_a_walk_that_bounces_as_if_on_stairs_keeps_its_length(exports):
    walk = read(exports / "sensorlogger_ios_28steps")
    assert share(analyze(walk), "walking") == 1
    assert analyze(replace(walk, meta={})).distance_m == pytest.approx(20, rel=0.1)


def assert_turning_changes_nothing(walk):
    expected_m = analyze(walk).distance_m
    for turn in Rotation.from_rotvec([[np.pi, 0, 0], [1, -2, 0.5]]):
        turned = replace(walk, acc=turn.apply(walk.acc), gyr=turn.apply(walk.gyr), mag=None)
        assert analyze(turned).distance_m == pytest.approx(expected_m, rel=1e-4)


def test_turning_a_real_phone_does_not_move_its_distance(exports):
    assert_turning_changes_nothing(replace(read(exports / "sensorlogger_ios_28steps"), meta={}))


def test_turning_a_simulated_phone_does_not_move_its_distance():
    plan = [REST, Leg("walking", 8), Leg("downstairs", 5), Leg("walking", 8), REST]
    assert_turning_changes_nothing(simulate_walk(plan, person=30, placement="hand", rate_hz=50))


@pytest.mark.parametrize("placement", ["waist", "pocket"])
def test_a_flight_in_a_slow_simulated_walk(placement):
    level = Leg("walking", 20, pace=0.75)
    plan = [REST, level, Leg("upstairs", 7), level, REST]
    walk = simulate_walk(plan, person=30, placement=placement, rate_hz=50)
    context = analyze(walk).step_table["context"]
    assert (context == walk.truth.context_at(context.index)).mean() > 0.9
