from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pdrlib.features import gait_features
from pdrlib.recording import GRAVITY_M_S2, Recording

STEPS_S = np.arange(5, 15, 0.5)


def bouncing(rate_hz=100.0, gravity=True):
    """Two steps a second with a bounce of 3 m/s², and a sideways sway of 1 m/s² once a stride."""
    t = np.arange(0, 20, 1 / rate_hz)
    up = 3 * np.sin(4 * np.pi * t) + gravity * GRAVITY_M_S2
    return Recording(
        np.column_stack([np.sin(2 * np.pi * t), 0 * t, up]), rate_hz, has_gravity=gravity
    )


@pytest.mark.parametrize("rate_hz", [20.0, 100.0, 400.0])
@pytest.mark.parametrize("gravity", [True, False])
def test_sine_waves_come_back_at_any_rate_with_or_without_gravity(rate_hz, gravity):
    step = gait_features(bouncing(rate_hz, gravity), STEPS_S).iloc[10]
    assert step["cadence_hz"] == pytest.approx(2)
    assert step["vertical_2"] == pytest.approx(3, rel=0.02)
    assert step["horizontal_1"] == pytest.approx(1, rel=0.02)
    assert step["rise_m"] == pytest.approx(2 * 3 / (4 * np.pi) ** 2, rel=0.02)
    assert step[["vertical_1", "horizontal_2", "irregular_m_s2", "faintness"]].max() < 0.05


def test_turning_the_sensor_changes_nothing():
    upright = bouncing()
    turned = replace(upright, acc=Rotation.from_rotvec([1, -2, 0.5]).apply(upright.acc))
    expected = gait_features(upright, STEPS_S)
    np.testing.assert_allclose(gait_features(turned, STEPS_S), expected, atol=1e-6)


def test_a_last_step_at_half_the_bounce_is_half_faint():
    recording = bouncing(gravity=False)
    acc = recording.acc * np.where(recording.time_s > 14.25, 0.5, 1)[:, None]
    faintness = gait_features(replace(recording, acc=acc), STEPS_S)["faintness"]
    assert faintness.iloc[-1] == pytest.approx(0.5, abs=0.06)
    assert faintness.iloc[:-1].max() < 0.06


def test_a_pause_does_not_slow_the_cadence_beside_it():
    table = gait_features(bouncing(), [1.0, 1.5, 2.0, *np.arange(8, 12, 0.4), 19.0])
    np.testing.assert_allclose(table["cadence_hz"], [2] * 3 + [2.5] * 10 + [1 / 0.6])


def test_no_steps_give_the_same_columns():
    assert list(gait_features(bouncing(), [])) == list(gait_features(bouncing(), STEPS_S))


@pytest.mark.parametrize(("times", "message"), [([2, 1], "increase"), ([500, 550], "seconds")])
def test_bad_times(times, message):
    with pytest.raises(ValueError, match=message):
        gait_features(bouncing(), times)
