from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pdrlib.simulate import Leg, simulate_walk
from pdrlib.track import align_foot, one_axis_lengths_m, track_foot

STAND = Leg("stationary", duration_s=2)


@pytest.mark.parametrize("angles", [(0, 0, 0), (0, 0, 180), (150, 40, -70)])
def test_x_points_the_way_of_the_walk_and_z_up(angles):
    walk = simulate_walk([STAND, Leg("walking", 10)], placement="foot")
    world = Rotation.from_quat(walk.meta["orientation"][100])
    turn = Rotation.from_euler("xyz", angles, degrees=True)
    # A magnetometer that reads due east shows where the aligned axes point.
    east = np.tile(world.inv().apply([1, 0, 0]), (len(walk), 1))
    walk = replace(walk, acc=turn.apply(walk.acc), gyr=turn.apply(walk.gyr), mag=turn.apply(east))
    aligned = align_foot(walk, track_foot(walk))
    assert aligned.acc[:150].mean(axis=0) == pytest.approx([0, 0, 9.8], abs=0.25)
    assert aligned.mag[0, 0] > 0.95


def test_a_foot_that_never_moves_has_no_forward():
    walk = simulate_walk([STAND], placement="foot")
    with pytest.raises(ValueError, match="a stride or more"):
        align_foot(walk, track_foot(walk))


def test_one_axis_integration_ignores_a_constant():
    values = 3 + 10 * np.sin(2 * np.pi * np.arange(200) / 200)
    assert one_axis_lengths_m(values, 200, [[0, 1]]) == pytest.approx([10 / (2 * np.pi)], rel=1e-3)
