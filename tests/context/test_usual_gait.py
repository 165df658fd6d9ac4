"""A look of stairs is doubted when it lasts longer than a staircase."""

import numpy as np
import pandas as pd
import pytest

from pdrlib.context._usual_gait import against_usual_gait
from pdrlib.steps import BodyMotion

NO_HAND_RULE = -1.0  # that rule sets in gradually, and leaves a trace even at a probability of 0


def corrected(log_odds, *, turning_rad_s=None, running=1e-3, in_hand=NO_HAND_RULE):
    """The log odds of going upstairs, for a window a second and two steps in each."""
    odds = {"walking": 1.0, "upstairs": np.exp(log_odds), "downstairs": 1e-3, "running": running}
    up = np.tile([0.0, 0.0, 1.0], (50 * len(log_odds), 1))
    motion = BodyMotion(up, 0 * up, None if turning_rad_s is None else turning_rad_s * up)
    each = np.ones(len(log_odds))
    found = against_usual_gait(pd.DataFrame(odds), 2 * each, in_hand * each, motion)
    return np.log(found["upstairs"] / found["walking"]).to_numpy()


@pytest.mark.parametrize(("seconds", "expected"), [(30, 4), (65, 2), (400, -1)])
def test_the_doubt_grows_with_the_steps(seconds, expected):
    # 65 s are 130 steps, and (130 - 80) / 25 is 2.
    assert corrected(np.full(seconds, 4.0)) == pytest.approx(expected)


def test_a_flight_stands_out_from_a_gait_that_looks_like_stairs():
    log_odds = np.repeat([1.0, 5.0, 1.0], [90, 15, 75])
    assert corrected(log_odds) == pytest.approx(log_odds - 2)


def test_a_gait_that_looks_level_is_left_alone():
    log_odds = np.repeat([-4.0, 3.0, -4.0], [90, 60, 75])
    assert corrected(log_odds, turning_rad_s=0) == pytest.approx(log_odds)


def test_sixty_stairs_must_turn():
    assert corrected(np.full(30, 4.0), turning_rad_s=0.3) == pytest.approx(4)
    assert corrected(np.full(30, 4.0), turning_rad_s=0) == pytest.approx(-1)


def test_a_run_says_nothing_about_the_usual_walk():
    log_odds, running = np.full(300, 2.0), np.repeat([100.0, 1e-3], [280, 20])
    assert corrected(log_odds, running=running) == pytest.approx(2)


@pytest.mark.parametrize(("seconds", "expected"), [(16, 4), (19, 2), (30, -1)])
def test_in_the_hand_the_doubt_begins_after_one_flight(seconds, expected):
    # 19 s are 38 steps, and (38 - 32) / 3 is 2.
    assert corrected(np.full(seconds, 4.0), in_hand=1) == pytest.approx(expected)


def test_in_the_hand_a_long_climb_stands_if_most_of_the_walk_is_level():
    log_odds = np.repeat([-4.0, 3.0, -4.0], [30, 50, 30])
    assert corrected(log_odds, in_hand=1) == pytest.approx(log_odds)


def test_out_of_the_hand_its_rule_has_almost_no_effect():
    assert corrected(np.full(30, 4.0), in_hand=0) == pytest.approx(4, abs=0.003)
