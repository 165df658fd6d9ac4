"""Heading against motions that are known exactly, and against the simulator."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pdrlib import Recording
from pdrlib.errors import MissingSensorError
from pdrlib.simulate import Leg, simulate_walk
from pdrlib.track import Heading, dead_reckon, estimate_heading, position_at

RATE_HZ = 50.0
TIME_S = np.arange(0, 90, 1 / RATE_HZ)
CORNER_RAD = np.pi / 2 * np.clip((TIME_S - 44) / 2, 0, 1)
LEFT = np.pi / 2


def carried(yaw_rad, *, cone_rad=0.1, mount=(0.0, 0.0, 0.0)):
    """A perfect sensor whose axis circles the vertical once a second while its bearer turns."""
    phase = 2 * np.pi * TIME_S
    tilt = cone_rad * np.column_stack([np.cos(phase), np.sin(phase), 0 * phase])
    pose = Rotation.from_rotvec(np.outer(yaw_rad, [0, 0, 1])) * Rotation.from_rotvec(tilt)
    pose = pose * Rotation.from_rotvec(mount)
    gyr = (pose[:-1].inv() * pose[1:]).as_rotvec() * RATE_HZ
    acc, mag = (pose.apply(vector, inverse=True) for vector in ([0, 0, 9.81], [0, 22.0, -40]))
    return Recording(acc, RATE_HZ, gyr=np.vstack([gyr[:1], gyr]), mag=mag)


def turned_deg(heading):
    return np.degrees(np.diff(heading.at([2.0, heading.time_s[-1] - 2])).item())


@pytest.mark.parametrize("mount", [(0, 0, 0), (np.pi, 0, 0), (np.pi / 2, 0, 0), (1, -2, 0.5)])
@pytest.mark.parametrize("sign", [1, -1])
def test_left_is_positive_however_the_sensor_is_mounted(mount, sign):
    heading = estimate_heading(carried(sign * CORNER_RAD, mount=mount))
    assert turned_deg(heading) == pytest.approx(90 * sign, abs=1)
    assert heading.used_magnetometer and heading.handovers_s == heading.warnings == ()


def test_whole_turns_are_not_wrapped():
    assert turned_deg(estimate_heading(carried(10 * CORNER_RAD))) == pytest.approx(900, abs=2)


def test_swinging_adds_nothing_although_the_vertical_rate_does():
    recording = carried(0 * TIME_S, cone_rad=0.3)
    assert abs((recording.gyr * recording.acc / 9.81).sum() / RATE_HZ) > 10
    assert turned_deg(estimate_heading(recording, use_magnetometer=False)) == pytest.approx(
        0, abs=5
    )


def test_the_field_removes_a_bias_that_the_gyroscope_alone_keeps():
    recording = carried(CORNER_RAD)
    biased = replace(recording, gyr=recording.gyr + np.array([0, 0, 0.02]))
    assert turned_deg(estimate_heading(biased, use_magnetometer=False)) > 130
    assert turned_deg(estimate_heading(biased)) == pytest.approx(90, abs=5)


def test_rest_reveals_the_bias_without_a_magnetometer():
    recording = carried(CORNER_RAD, cone_rad=0.0)
    biased = replace(recording, gyr=recording.gyr + np.array([0.01, 0, 0.03]), mag=None)
    assert turned_deg(estimate_heading(biased)) == pytest.approx(90, abs=2)


@pytest.mark.parametrize("fault", ["magnet", "stuck", "zero", "weak", "noise"])
def test_a_field_that_cannot_be_trusted_is_ignored(fault):
    recording = carried(CORNER_RAD)
    mag = {
        "magnet": recording.mag + np.array([25.0, 10, 0]),
        "stuck": np.tile(recording.mag[0], (len(recording), 1)),
        "zero": 0 * recording.mag,
        "weak": recording.mag / 10,
        "noise": np.repeat(np.random.default_rng(0).normal(0, 30, (90, 3)), 50, axis=0),
    }[fault]
    heading = estimate_heading(replace(recording, mag=mag))
    assert not heading.used_magnetometer
    assert turned_deg(heading) == pytest.approx(90, abs=1)


def test_a_passing_disturbance_does_not_bend_the_heading():
    recording = carried(0 * TIME_S)
    steel = np.outer((TIME_S > 70) & (TIME_S < 76), [25.0, 0, 10])
    heading = estimate_heading(replace(recording, mag=recording.mag + steel))
    assert heading.used_magnetometer and np.degrees(np.ptp(heading.angle_rad)) < 2


def test_a_turn_that_was_not_recorded_is_not_taken_for_drift():
    recording = carried(CORNER_RAD)
    gyr = recording.gyr * ((TIME_S < 40) | (TIME_S > 50))[:, None]
    heading = estimate_heading(replace(recording, gyr=gyr, meta={"gaps_s": [(40.0, 50.0)]}))
    assert np.degrees(np.ptp(heading.angle_rad)) < 2


@pytest.mark.parametrize("gravity", [True, False])
@pytest.mark.parametrize("placement", ["waist", "hand", "pocket", "swinging", "bag"])
def test_a_simulated_u_turn(placement, gravity, request):
    if placement == "swinging" and not gravity:
        reason = "the arm damps the jolt that tells up from down, so the guess flips in mid-walk"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    plan = [Leg("walking", 12), *[Leg("walking", 12, turn_rad=LEFT)] * 2]
    walk = simulate_walk(plan, placement=placement, rate_hz=RATE_HZ)
    if not gravity:
        walk = replace(walk, acc=walk.acc - 9.81 * walk.meta["up"], has_gravity=False)
    heading = estimate_heading(walk)
    assert turned_deg(heading) == pytest.approx(180, abs=12)
    assert bool(heading.warnings) != gravity


def test_pocketing_the_phone_is_no_turn():
    plan = [Leg("walking", 12), Leg("walking", 12, mode="pocket")]
    heading = estimate_heading(simulate_walk(plan, person=1, placement="hand", rate_hz=RATE_HZ))
    assert len(heading.handovers_s) == 1
    assert turned_deg(heading) == pytest.approx(0, abs=12)


@pytest.mark.parametrize("gravity", [True, False])
@pytest.mark.parametrize("samples", [1, 30, 60, 600])
def test_short_or_blank_recordings_give_no_turn(samples, gravity):
    blank = np.zeros((samples, 3))
    heading = estimate_heading(Recording(blank, RATE_HZ, gyr=blank, mag=blank, has_gravity=gravity))
    assert not heading.angle_rad.any() and heading.of_steps([]).shape == (0,)


def test_what_is_missing_is_named():
    recording = carried(CORNER_RAD)
    with pytest.raises(MissingSensorError, match="gyroscope"):
        estimate_heading(replace(recording, gyr=None))
    with pytest.raises(ValueError, match="9 samples a second"):
        estimate_heading(replace(recording, rate_hz=2.0))
    with pytest.raises(ValueError, match="drift_rad_s"):
        estimate_heading(recording, drift_rad_s=0)


def test_steps_are_headed_from_the_first_contact():
    heading = Heading(np.array([0.0, 20.0]), np.array([0.0, 2.0]))
    np.testing.assert_allclose(heading.of_steps([1.0, 1.5, 10.0]), [0, 0.05, 0.9])


def test_left_turns_go_round_a_right_handed_rectangle():
    track_m = dead_reckon([2, 1, 2, 1], LEFT * np.arange(4))
    np.testing.assert_allclose(track_m, [[2, 0], [2, 1], [0, 1], [0, 0]], atol=1e-12)
    assert dead_reckon([], []).shape == (0, 2)
    with pytest.raises(ValueError, match="one length and one heading"):
        dead_reckon([1, 1], [0])


def test_the_walker_moves_during_steps_and_stands_between():
    track_m = dead_reckon(np.ones(4), np.zeros(4))
    x_m = position_at([0, 0.75, 1.5, 9, 9.75, 20], [1.0, 1.5, 10.0, 10.5], track_m)[:, 0]
    np.testing.assert_allclose(x_m, [0, 0.5, 2, 2, 2.5, 4])
