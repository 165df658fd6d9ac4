import numpy as np
import pytest

from pdrlib import Recording, datasets
from pdrlib.steps import detect_steps_legs, detect_steps_peaks, leg_opening_rad

TIME_S = np.arange(200) / 50


def thigh(rate_rad_s):
    return Recording(np.ones((len(rate_rad_s), 3)), 50.0, gyr=np.outer(rate_rad_s, [0, 0, 1]))


def test_a_step_at_each_turn_and_a_shared_jolt_cancels():
    swing, jolt = np.cos(np.pi * TIME_S), 3 * np.sin(4 * np.pi * TIME_S)
    left, right = thigh(swing + jolt), thigh(swing - jolt)
    expected_rad = 2 / np.pi * np.sin(np.pi * TIME_S)
    np.testing.assert_allclose(leg_opening_rad(left, right), expected_rad, atol=0.01)
    np.testing.assert_allclose(detect_steps_legs(left, right), [0.5, 1.5, 2.5, 3.5], atol=0.021)


def test_swaying_is_not_stepping():
    sway = thigh(0.02 * np.cos(np.pi * TIME_S))
    assert detect_steps_legs(sway, sway).size == 0


def test_legs_of_different_trials_are_refused():
    with pytest.raises(ValueError, match="not recorded together"):
        detect_steps_legs(thigh(TIME_S), thigh(TIME_S[1:]))


@pytest.mark.public_data("dsads")
def test_legs_and_torso_agree_on_a_running_belt():
    units = [datasets.load("dsads", placement=p) for p in ("torso", "left_leg", "right_leg")]
    runs = [trio for trio in zip(*units, strict=True) if trio[0].meta["activity"] == "a12"]
    assert len(runs) >= 8
    for torso, left, right in runs:
        counted = len(detect_steps_legs(left, right))
        assert counted == pytest.approx(len(detect_steps_peaks(torso)), abs=3)
