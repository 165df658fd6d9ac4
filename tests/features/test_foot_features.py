import numpy as np
import pytest

from pdrlib import Recording
from pdrlib.errors import MissingSensorError
from pdrlib.features import (
    behaviour_features,
    force_features,
    part_features,
    pelvis_features,
    stride_terms,
)
from pdrlib.recording import GRAVITY_M_S2


def test_behaviour_features_of_a_sine():
    values = 5 + 3 * np.sin(2 * np.pi * np.arange(1400) / 100)
    table = behaviour_features(Recording(np.outer(GRAVITY_M_S2 + values, [0, 1, 0]), 100, name="a"))
    # Two bins of modulus 3n/2, over n.
    assert table.loc["a", 6.0].tolist() == pytest.approx([8, 4.5, 5, 3], rel=0.01)
    assert len(table) == 7
    with pytest.raises(ValueError, match="shorter than one window"):
        behaviour_features(Recording(np.ones((50, 3)), 100))


def test_stride_terms_by_hand():
    row = stride_terms([0, 16, 0, 0, 99], 1, [[0, 4]], height_m=1.8).iloc[0]
    columns = ["duration_s", "root_duration", "max_m_s2", "height_root_frequency", "weinberg"]
    assert row[columns].tolist() == pytest.approx([4, 2, 16, 0.9, 2])
    assert "height_root_frequency" not in stride_terms([0, 1], 1, [[0, 2]])


def test_part_features_by_hand():
    table = part_features([9, 1, 5, 3, 4, 0, -1, 9], 10, [[0.1, 0.7]], name="x", parts=2)
    assert table.columns[:5].tolist() == ["x_1_max", "x_1_min", "x_1_mean", "x_1_slope", "x_2_max"]
    assert table.iloc[0].tolist() == pytest.approx([5, 1, 3, 10, 4, -1, 1, -25])
    assert part_features(np.zeros(50), 10, [], name="x").shape == (0, 24)
    with pytest.raises(ValueError, match="too short for 6 parts"):
        part_features(np.zeros(50), 10, [[0, 1]], name="x")


def test_the_pelvis_turns_about_gravity_even_upside_down():
    gyr = np.column_stack([np.full(6, 9), [-1, -3, 0, 1, 1, 1], np.zeros(6)])
    waist = Recording(np.tile([0, -9.8, 0], (6, 1)), 10, gyr=gyr)
    table = pelvis_features(waist, [[0, 0.3], [0.3, 0.5]])
    assert table.to_numpy().tolist() == [[1, 3, 0.3], [0, 0, 0.2]]


def test_force_features_by_hand():
    heel, toe = np.array([[100, 0, 0, 0, 0, 300, 800, 200], [200, 600, 0, 0, 10, 0, 0, 300]])
    foot = Recording(np.ones((8, 3)), 10, meta={"heel_force_n": heel, "toe_force_n": toe})
    assert force_features(foot, [[0, 0.8]]).iloc[0].tolist() == pytest.approx([0.6, 600, 0.3])
    with pytest.raises(MissingSensorError, match="force sensors"):
        force_features(Recording(np.ones((8, 3)), 10), [[0, 0.8]])
