"""Perfect sensors must integrate back to the true motion, by code that shares nothing with them."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from pdrlib.simulate import MODES, PLACEMENTS, Leg, simulate_course, simulate_walk

TOUR = [
    Leg("stationary", duration_s=1),
    Leg("walking", 4, turn_rad=1.5),
    Leg("upstairs", 1.45),
    Leg("downstairs", 2.15, turn_rad=-1),
    Leg("running", 8),
    Leg("sideways", 2),
    Leg("walking", 2, direction="backward"),
    Leg("stationary", duration_s=4, action="sitting"),
    Leg("stationary", duration_s=3, action="irregular"),
    Leg("stationary", duration_s=3, action="shaking"),
]


def strapdown(walk):
    """Orientation and position from the first pose and velocity, the gyroscope and acc alone."""
    time_s, dt = walk.time_s, 1 / walk.rate_hz
    rate = CubicSpline(time_s, walk.gyr)
    early, late = (rate(time_s[:-1] + dt * (0.5 + side * 3**0.5 / 6)) for side in (-1, 1))
    turns = dt * (early + late) / 2 + dt**2 * 3**0.5 / 12 * np.cross(early, late)  # Magnus
    attitude = [Rotation.from_quat(walk.meta["orientation"][0]).as_matrix()]
    for turn in Rotation.from_rotvec(turns).as_matrix():
        attitude.append(attitude[-1] @ turn)
    acceleration = np.einsum("nij,nj->ni", attitude, walk.acc) - [0, 0, 9.80665]
    moved = CubicSpline(time_s, acceleration).antiderivative(2)(time_s)
    start = walk.truth.position_m[0] + np.outer(time_s, walk.meta["velocity_m_s"][0])
    return Rotation.from_matrix(attitude), start + moved


def errors(walk):
    attitude, position_m = strapdown(walk)
    angle_rad = (attitude.inv() * Rotation.from_quat(walk.meta["orientation"])).magnitude()
    return angle_rad.max(), np.linalg.norm(position_m - walk.truth.position_m, axis=1).max()


@pytest.mark.parametrize("placement", PLACEMENTS)
def test_every_placement_integrates_back_but_for_sampling(placement):
    coarse, fine = (
        errors(simulate_walk(TOUR, person=2, placement=placement, rate_hz=rate_hz, noise=False))
        for rate_hz in (100, 800)
    )
    assert fine[0] < 1e-4
    assert fine[1] < 0.001
    # A wrong sign, axis or delay would fall with the rate itself at best. The foot's error falls
    # with just the cube, give or take where the samples land, and the others' falls faster.
    assert (np.divide(coarse, fine) > 8 ** (2.8 if placement == "foot" else 4)).all()


def test_hand_overs_integrate_back():
    plan = [Leg("walking", 3, mode=mode) for mode in (*MODES, "hand")]
    angle_rad, distance_m = errors(simulate_walk(plan, placement="hand", rate_hz=800, noise=False))
    assert angle_rad < 1e-5
    assert distance_m < 0.01


def test_the_default_rate_loses_little():
    angle_rad, distance_m = errors(simulate_walk(TOUR, person=2, noise=False))
    assert angle_rad < 1e-3
    assert distance_m < 0.02


def test_the_whole_course_integrates_back():
    angle_rad, distance_m = errors(simulate_course(1, rate_hz=500, noise=False)[0])
    assert angle_rad < 1e-5
    assert distance_m < 0.02


def test_sensor_errors_make_the_same_integration_drift():
    assert errors(simulate_walk(TOUR, person=2))[1] > 1
