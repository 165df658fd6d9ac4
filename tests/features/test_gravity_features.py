from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pdrlib import Recording
from pdrlib.features import gravity_features
from pdrlib.recording import GRAVITY_M_S2
from pdrlib.simulate import Leg, simulate_walk


def walk(rate_hz=100):
    return simulate_walk([Leg("walking", 15)], placement="pocket", rate_hz=rate_hz, noise=False)


def test_sizes_and_phase_of_two_sines():
    angle = 2 * np.pi * 2 * np.arange(1000) / 100
    acc = np.column_stack([0 * angle, np.cos(angle), GRAVITY_M_S2 + 3 * np.sin(angle)])
    middle = gravity_features(Recording(acc, 100)).loc[4.0]
    assert np.exp(middle["acc_up_log_std"]) == pytest.approx(3 / np.sqrt(2), rel=0.01)
    assert np.exp(middle["acc_ahead_log_std"]) == pytest.approx(1 / np.sqrt(2), rel=0.01)
    assert np.exp(middle["acc_side_log_std"]) < 0.03
    # Ahead is a quarter of a period (0.125 s) before up.
    lead = np.cos(2 * np.pi * 2 * (0.125 - 0.16))
    assert middle["acc_ahead_after_acc_up_-0.16s"] == pytest.approx(lead, abs=0.03)


def test_the_velocity_and_tilt_of_sines():
    angle = 2 * np.pi * 2 * np.arange(1000) / 100
    acc = np.column_stack([0 * angle, 0 * angle, GRAVITY_M_S2 + 3 * np.cos(angle)])
    gyr = np.column_stack([4 * np.sin(angle), 0 * angle, 0 * angle])
    sizes = np.exp(gravity_features(Recording(acc, 100, gyr=gyr)).loc[4.0]) * np.sqrt(2)
    assert sizes["acc_up_velocity_log_std"] == pytest.approx(3 / (4 * np.pi), rel=0.03)
    assert sizes["gyr_tilt_log_std"] == pytest.approx(4 / (4 * np.pi), rel=0.03)


@pytest.mark.parametrize("mirror", [1, -1])
def test_turning_or_mirroring_the_sensor_changes_nothing(mirror):
    original, turn = walk(), Rotation.from_rotvec([1, -2, 0.5])
    turned = replace(original, acc=mirror * turn.apply(original.acc), gyr=turn.apply(original.gyr))
    expected = gravity_features(original).to_numpy()
    assert gravity_features(turned).to_numpy() == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("rate_hz", [50, 400])
def test_the_rate_hardly_matters(rate_hz):
    difference = gravity_features(walk(rate_hz)) - gravity_features(walk())
    assert difference.abs().median().max() < 0.05


def test_only_gyroscope_columns_need_one():
    full, bare = gravity_features(walk()), gravity_features(replace(walk(), gyr=None))
    assert bare.equals(full.loc[:, ~full.columns.str.startswith("gyr_")])


def test_dead_and_short_recordings():
    dead = gravity_features(Recording(np.zeros((500, 3)), 100))
    assert np.isfinite(dead.to_numpy()).all()
    assert gravity_features(Recording(np.ones((50, 3)), 100)).shape == (0, dead.shape[1])
    with pytest.raises(ValueError, match="window_s"):
        gravity_features(walk(), window_s=0.5)
