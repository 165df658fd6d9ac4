"""Track scores against values worked by hand."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pdrlib.evaluate import score_track

STEPS_S = np.array([0.5, 1.0])
CORNER_M = np.array([[3.0, 0.0], [3.0, 4.0]])
WAYPOINTS = np.array([[0.0, 10, 20], [0.5, 10, 23], [1.0, 6, 23]])  # That corner, facing y.


def test_a_true_track_needs_only_its_rotation():
    score = score_track(STEPS_S, CORNER_M, WAYPOINTS)
    assert (score.error_pct, score.heading_pct, score.length_pct) == pytest.approx((0, 0, 0))
    assert (score.rotation_rad, score.path_m) == pytest.approx((np.pi / 2, 7))
    np.testing.assert_allclose(score.track_m, WAYPOINTS[1:, 1:])
    np.testing.assert_allclose(score.at_waypoints_m, WAYPOINTS[:, 1:])


def test_steps_that_are_too_long_are_a_length_error_only():
    score = score_track(STEPS_S, 1.1 * CORNER_M, WAYPOINTS)
    expected = 100 * (0.3 + 0.5) / 2 / 7
    assert (score.error_pct, score.length_pct) == pytest.approx((expected, expected))
    assert score.heading_pct == pytest.approx(0, abs=1e-9)


def test_a_mirrored_track_is_a_heading_error_only():
    mirrored = CORNER_M * [1, -1]
    score = score_track(STEPS_S, mirrored, WAYPOINTS)
    assert score.error_pct > 30 and score.heading_pct == pytest.approx(score.error_pct)
    assert score.length_pct == pytest.approx(0, abs=1e-9)

    # SciPy's best rotation, held in the plane by a heavy vertical pair.
    true, estimated = (
        np.vstack([np.pad(xy, ((0, 0), (0, 1))), [0, 0, 1e3]])
        for xy in (WAYPOINTS[1:, 1:] - WAYPOINTS[0, 1:], mirrored)
    )
    best = Rotation.align_vectors(true, estimated)[0].as_rotvec()[2]
    assert score.rotation_rad == pytest.approx(best)


def test_no_steps_leave_the_walker_at_the_start():
    score = score_track([], np.zeros((0, 2)), WAYPOINTS)
    assert (score.error_pct, score.length_pct) == pytest.approx((400 / 7, 400 / 7))


@pytest.mark.parametrize("waypoints", [WAYPOINTS[:1], WAYPOINTS[::-1], WAYPOINTS * [1, 0, 0]])
def test_unusable_waypoints_are_refused(waypoints):
    with pytest.raises(ValueError, match="waypoints"):
        score_track(STEPS_S, CORNER_M, waypoints)
