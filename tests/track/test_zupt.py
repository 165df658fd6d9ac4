from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pdrlib import Recording, datasets, read
from pdrlib.errors import MissingSensorError
from pdrlib.evaluate import match_events
from pdrlib.recording import GRAVITY_M_S2
from pdrlib.simulate import Leg, simulate_walk
from pdrlib.track import NotFootMountedError, detect_stance, track_foot

STAND = Leg("stationary", duration_s=2)


@cache
def corner(placement="foot", *, noise=True):
    plan = [STAND, Leg("walking", 8), Leg("walking", 8, turn_rad=np.pi / 2), STAND]
    return simulate_walk(plan, placement=placement, noise=noise)


def test_a_sled_pushed_by_hand_worked_amounts():
    # One period of A sin(2 pi t / T) moves a body A T² / (2 pi), and leaves it at rest.
    rate_hz, push = 200, 30 * np.sin(2 * np.pi * np.arange(100) / 100)
    along = np.concatenate([np.zeros(300), push, np.zeros(100), push, np.zeros(300)])
    acc = np.column_stack([0 * along, along, GRAVITY_M_S2 + 0 * along])
    track = track_foot(Recording(acc, rate_hz, gyr=0 * acc))
    assert track.lengths_m == pytest.approx([30 * 0.5**2 / (2 * np.pi)] * 2, rel=0.02)
    assert track.strides_s == pytest.approx(np.array([[1.5, 2], [2.5, 3]]), abs=0.04)


@pytest.mark.parametrize(
    ("leg", "rate_hz"),
    [
        (Leg("walking", 10), 50),
        (Leg("walking", 4, step_scale=0.4), 100),
        (Leg("walking", 6, direction="backward"), 100),
        (Leg("running", 20), 200),
        (Leg("upstairs", 4), 100),
        (Leg("downstairs", 5), 200),
        (Leg("sideways", 5), 100),
    ],
)
def test_every_stride_of_every_gait(leg, rate_hz):
    walk = simulate_walk([STAND, leg, STAND], placement="foot", rate_hz=rate_hz, person=4)
    track = track_foot(walk)
    assert track.lengths_m == pytest.approx(walk.truth.stride_lengths_m, abs=0.04)
    assert track.contacts_s == pytest.approx(walk.truth.strides_s[:, 1], abs=0.15)
    climb_m = walk.truth.position_m[-1, 2] - walk.truth.position_m[0, 2]
    assert track.position_m[-1, 2] == pytest.approx(climb_m, abs=0.15)
    assert track.untracked_s == 0


def test_the_track_starts_along_x_and_left_is_positive():
    track, true = track_foot(corner()), corner().truth.position_m
    assert track.track_m[0] == pytest.approx([track.lengths_m[0], 0], abs=0.01)
    assert track.track_m[-1] == pytest.approx((true[-1] - true[0])[:2], abs=0.4)
    assert track.track_m[-1, 1] > 5


@pytest.mark.parametrize("direction", ["backward", "left"])
def test_a_shuffle_before_the_walk_does_not_set_the_direction(direction):
    context = "walking" if direction == "backward" else "sideways"
    shuffle = Leg(context, 0.5, direction=direction, step_scale=0.4)
    track = track_foot(
        simulate_walk([STAND, shuffle, STAND, Leg("walking", 10), STAND], placement="foot")
    )
    assert track.track_m[0, 0] < 0.1 < track.lengths_m[0]
    assert track.track_m[-1] == pytest.approx([10, 0], abs=0.8)


@pytest.mark.parametrize("angles", [(180, 0, 0), (0, 90, 0), (37, -112, 64)])
def test_the_mounting_does_not_matter(angles):
    # The bias is a median on each axis, which with noise depends a little on the axes.
    turn, walk = Rotation.from_euler("xyz", angles, degrees=True), corner(noise=False)
    turned = replace(walk, acc=turn.apply(walk.acc), gyr=turn.apply(walk.gyr))
    assert track_foot(turned).track_m == pytest.approx(track_foot(walk).track_m, abs=1e-4)


def test_a_gyroscope_bias_is_learned_while_standing():
    biased = replace(corner(), gyr=corner().gyr + np.array([0.04, -0.03, 0.05]))
    assert track_foot(biased).track_m == pytest.approx(track_foot(corner()).track_m, abs=0.1)


def test_a_recording_that_starts_and_ends_in_mid_swing_says_so():
    walk, whole = corner(), track_foot(corner())
    first, last = (whole.strides_s[[1, -2]].mean(axis=1) * walk.rate_hz).astype(int)
    track = track_foot(Recording(walk.acc[first:last], walk.rate_hz, gyr=walk.gyr[first:last]))
    assert track.lengths_m == pytest.approx(whole.lengths_m[2:-2], abs=0.02)
    assert 0.5 < track.untracked_s < 1.2


def test_stance_agrees_with_the_simulator():
    assert np.mean(detect_stance(corner()) == corner().meta["stance"]) > 0.93


def test_standing_gives_no_strides():
    track = track_foot(simulate_walk([STAND], placement="foot"))
    assert (track.distance_m, track.track_m.shape, track.contacts_s.shape) == (0, (0, 2), (0,))


@pytest.mark.parametrize("placement", ["waist", "hand", "pocket", "swinging", "bag"])
@pytest.mark.parametrize("standing_s", [0, 30])
def test_other_placements_are_refused_however_long_they_stand_first(placement, standing_s):
    plan = [Leg("stationary", duration_s=standing_s)] if standing_s else []
    walk = simulate_walk([*plan, Leg("walking", 12)], placement=placement)
    with pytest.raises(NotFootMountedError, match="does not look foot-mounted"):
        track_foot(walk)


def test_unusable_signals_are_named():
    walk = corner()
    with pytest.raises(MissingSensorError, match="gyroscope"):
        track_foot(replace(walk, gyr=None))
    with pytest.raises(ValueError, match="with gravity"):
        track_foot(replace(walk, has_gravity=False))
    with pytest.raises(ValueError, match="m/s²"):
        track_foot(replace(walk, acc=walk.acc / GRAVITY_M_S2))
    with pytest.raises(ValueError, match="20 Hz"):
        track_foot(replace(walk, rate_hz=10))


@pytest.mark.public_data("llio")
def test_llio_distances_and_stride_counts():
    errors = []
    for trial in datasets.load("llio"):
        track = track_foot(trial)
        assert abs(len(track.lengths_m) - len(trial.truth.strides_s)) <= 2
        errors.append(track.distance_m / trial.truth.distance_m - 1)
    assert np.mean(np.abs(errors)) < 0.025


@pytest.mark.public_data("ipol")
def test_ipol_feet_land_on_time_and_its_lower_backs_are_refused():
    for foot in datasets.load("ipol", placement="left_foot")[::6]:
        true_s = foot.meta["swings_s"][:, 1]
        matches = match_events(track_foot(foot).contacts_s, true_s, tolerance_s=0.1)
        assert len(matches) >= len(true_s) - 2
    for back in datasets.load("ipol", placement="lower_back"):
        with pytest.raises(NotFootMountedError):
            track_foot(back)


def test_a_real_loop_closes(exports):
    track = track_foot(read(exports / "xio_foot_loop_25m.csv"))
    assert 21 < track.distance_m < 27
    assert np.linalg.norm(track.track_m[-1]) < 0.1
    assert abs(track.position_m[-1, 2]) < 0.4
    assert np.linalg.norm(track.track_m, axis=1).max() > 4


@pytest.mark.public_data("llio")
def test_llio_footfalls_have_the_true_shape_once_its_y_is_negated():
    for trial in datasets.load("llio")[::3]:
        waypoints = trial.truth.waypoints
        true = (waypoints[:, 1:] - waypoints[0, 1:]) @ [1, -1j]
        ours = track_foot(trial).position_at(waypoints[:, 0])[:, :2] @ [1, 1j]
        ours *= np.exp(1j * np.angle(np.vdot(ours, true)))
        assert np.abs(ours - true).mean() < 0.015 * trial.truth.distance_m
