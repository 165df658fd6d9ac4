"""With a barometer, stairs are where the steps gain or lose height."""

import numpy as np
import pandas as pd
import pytest

from pdrlib import Recording
from pdrlib.context._barometer import with_barometer
from pdrlib.recording import CONTEXTS

STEPS_S = np.arange(1, 100) * 0.6
TIME_S = np.arange(0, 60, 0.1)


def contexts(knots, *, gait="walking", time_s=TIME_S, steps_s=STEPS_S, noise_m=0.08, tick_hpa=1e-3):
    """Each step's context, where the height passes through ``knots`` of seconds to metres."""
    height_m = np.interp(time_s, list(knots), list(knots.values()))
    height_m += np.random.default_rng(0).normal(0, noise_m, len(time_s))
    hpa = tick_hpa * np.round((1000 - height_m / 8.5) / tick_hpa)
    phone = Recording(np.zeros((600, 3)), 10.0, meta={"pressure": np.column_stack([time_s, hpa])})
    proba = pd.DataFrame(0.05, steps_s, list(CONTEXTS[1:])).assign(**{gait: 0.8})
    found = with_barometer(proba, phone)
    assert found.sum(axis=1).to_numpy() == pytest.approx(1)
    return found.idxmax(axis=1)


@pytest.mark.parametrize("time_s", [TIME_S, TIME_S[::10]], ids=["10 Hz", "1 Hz"])
def test_twenty_stairs_up_and_ten_down(time_s):
    found = contexts({12: 0, 24: 3.4, 36: 3.4, 42: 1.7}, time_s=time_s)
    assert set(found.loc[13:23]) == {"upstairs"}
    assert set(found.loc[37:41]) == {"downstairs"}
    assert found.value_counts().to_dict() == pytest.approx(
        {"walking": 69, "upstairs": 20, "downstairs": 10}, abs=2
    )


@pytest.mark.parametrize(
    "knots",
    [
        pytest.param({0: 0, 60: 1.5}, id="weather"),
        pytest.param({30: 0, 30.5: 3}, id="door"),
        pytest.param({30: 0, 32: 1.3}, id="slow door"),
        pytest.param({30: 0, 31: -2, 33: -2, 34: 0}, id="door that shuts"),
        pytest.param({20: 0, 35: 18}, id="pacing in a lift"),
        pytest.param({0: 0, 60: 5.5}, id="a ramp of 8%"),
    ],
)
def test_other_changes_of_pressure_are_not_stairs_whatever_the_gait(knots):
    assert set(contexts(knots, gait="upstairs")) == {"walking"}


def test_standing_in_a_slow_lift():
    steps_s = STEPS_S[(STEPS_S < 20) | (STEPS_S > 35)]
    assert set(contexts({21: 0, 34: 3.5}, steps_s=steps_s)) == {"walking"}


def test_a_runner_may_gain_more_on_a_hill():
    assert set(contexts({0: 0, 60: 13}, gait="running", noise_m=0.02)) == {"running"}
    assert set(contexts({0: 0, 60: 30}, gait="running", noise_m=0.02)) == {"upstairs"}


@pytest.mark.parametrize(
    "fault", [{"noise_m": 0}, {"tick_hpa": 0.1, "noise_m": 0.4}, {"time_s": TIME_S[::100]}]
)
def test_the_gait_decides_if_the_barometer_is_stuck_coarse_or_slow(fault):
    assert set(contexts({0: 0}, gait="upstairs", **fault)) == {"upstairs"}


def test_the_gait_decides_once_the_barometer_has_stopped():
    found = contexts({0: 0}, gait="upstairs", time_s=TIME_S[:300])
    assert (set(found.loc[:32]), set(found.loc[34:])) == ({"walking"}, {"upstairs"})
