"""True distance over time, and steps and windows labelled with it."""

from dataclasses import replace

import numpy as np
import pytest

from pdrlib import datasets
from pdrlib.errors import MissingSensorError
from pdrlib.features import (
    labelled_steps,
    raw_windows,
    step_statistics,
    trajectory,
    trajectory_windows,
    walked_m,
)
from pdrlib.recording import Recording, Truth
from pdrlib.simulate import Leg, simulate_walk
from pdrlib.steps import detect_steps_peaks

STRIDES = Truth(
    strides_s=np.array([[1.0, 2], [2, 4], [6, 7]]), stride_lengths_m=np.array([1.0, 3, 2])
)


def clock(truth=STRIDES, name="a", rate_hz=10.0, **fields):
    """Ten seconds in which every axis reads the time."""
    acc = np.tile(np.arange(100)[:, None] / 10, 3)
    return Recording(acc, rate_hz, name=name, truth=truth, **fields)


@pytest.fixture(scope="module")
def halting():
    plan = [Leg("walking", 15), Leg("stationary", duration_s=8), Leg("walking", 15)]
    return simulate_walk(plan, placement="swinging")


def test_strides_are_covered_evenly_and_the_gaps_not_at_all():
    assert walked_m(clock(), [0, 1.5, 3, 5, 6.5, 9]) == pytest.approx([0, 0.5, 2.5, 4, 5, 6])


def test_positions_give_the_walkers_path_and_not_the_swinging_hands(halting):
    position_m = halting.truth.position_m
    raw_m = np.linalg.norm(np.diff(position_m, axis=0), axis=1).sum()
    walk = trajectory(replace(halting, truth=Truth(position_m=position_m)))
    assert raw_m > 30.6
    assert walk.truth.distance_m == pytest.approx(30, rel=0.015)


def test_a_halt_between_waypoints_gets_none_of_the_leg(halting):
    waypoints = np.array([[0, 0, 0], [halting.duration_s, 18, 24]])
    walk, halt = replace(halting, truth=Truth(waypoints=waypoints)), halting.truth.contexts[1]
    start, stop, go, end = walked_m(walk, [0, halt.start_s + 1, halt.end_s - 1, walk.duration_s])
    assert (start, end) == pytest.approx((0, 30))
    assert stop == pytest.approx(15, abs=1)
    assert go - stop < 0.05


def test_a_leg_without_steps_is_still_covered():
    truth = Truth(waypoints=np.array([[1.0, 0, 0], [3, 3, 4], [9, 3, 10]]))
    still = Recording(np.tile([0, 0, 9.8], (500, 1)), 50, truth=truth)
    assert walked_m(still, [0, 2, 3, 6, 10]) == pytest.approx([0, 2.5, 5, 8, 11])


def test_a_total_alone_is_refused():
    with pytest.raises(ValueError, match="when its distance was covered"):
        trajectory(clock(Truth(distance_m=5)))


def test_a_stretch_is_seeded_and_shared_by_the_sensors_of_a_trial():
    whole = trajectory(clock(), at_most_s=60).truth
    assert (whole.annotated_s, whole.distance_m) == ((1, 7), 6)
    first, twin, other = (
        trajectory(clock(name=name, trial="t"), at_most_s=2, seed=seed).truth
        for name, seed in [("a", 0), ("b", 0), ("a", 1)]
    )
    assert first.annotated_s == twin.annotated_s != other.annotated_s
    assert np.ptp(first.annotated_s) == pytest.approx(2)
    assert first.distance_m == pytest.approx(np.ptp(walked_m(clock(), first.annotated_s)))


def test_windows_hold_their_own_samples_and_distance():
    walks = [trajectory(clock(name=name, gyr=np.ones((100, 3)))) for name in "ba"]
    windows, labels = trajectory_windows(walks, window_s=1, sensors=("acc", "gyr"))
    assert windows.shape == (12, 10, 6)
    assert windows[:, 0, 0] == pytest.approx(labels.start_s)
    assert (windows[:, :, 3:] == 1).all()
    assert labels.index.tolist() == list(range(12))
    assert "".join(labels.recording) == "bbbbbbaaaaaa"
    assert labels.length_m.tolist() == pytest.approx([1, 1.5, 1.5, 0, 0, 2] * 2)


def test_windows_tolerate_a_slightly_different_rate_and_no_more():
    near = [clock(rate_hz=rate_hz) for rate_hz in (49.2, 50, 50.1)]
    assert raw_windows(near, window_s=1)[0].shape == (6, 50, 3)
    with pytest.raises(ValueError, match="one sample rate, not 10 to 50 Hz"):
        raw_windows([clock(), near[1]], window_s=1)
    with pytest.raises(ValueError, match="No window of 11 s"):
        raw_windows([clock()], window_s=11)
    with pytest.raises(MissingSensorError):
        raw_windows([clock()], window_s=1, sensors=("gyr",))


def test_a_missed_step_leaves_its_distance_to_the_next():
    times_s = np.array([0.5, 1, 1.5, 2, 3, 3.5, 4])
    features, labels = labelled_steps([trajectory(clock())], lambda _: times_s)
    assert labels.length_m.tolist() == pytest.approx([0.5, 0.5, 1.5, 0.75, 0.75])
    assert features.acc_x_min.tolist() == pytest.approx([1, 1.5, 2, 3, 3.5])
    with pytest.raises(ValueError, match="No step"):
        labelled_steps([clock()], lambda _: np.array([]))


def test_step_statistics_by_hand():
    acc = np.array([[0, 0, 8], [0, 0, 12], [0, 0, 7], [0, 5, 12], [99, 99, 99]])
    recording = Recording(acc, 4, gyr=acc / 10)
    row = step_statistics(recording, [[0, 1]]).iloc[0]
    expected = {
        "acc_norm_mean": 10,
        "acc_norm_std": (26 / 3) ** 0.5,
        "acc_norm_aad": 2.5,
        "acc_norm_max": 13,
        "acc_norm_min": 7,
        "acc_norm_amplitude": 6,
        "acc_norm_crossings": 3,
        "acc_y_crossings": 0,
        "gyr_y_mean": 0.125,
        "weinberg": 6**0.25,
        "kim": 10 ** (1 / 3),
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected)
    assert (len(row.filter(like="acc_norm")), len(row.filter(like="acc_")), len(row)) == (7, 28, 54)
    assert step_statistics(replace(recording, gyr=None), []).shape == (0, 30)
    with pytest.raises(MissingSensorError, match="gravity"):
        step_statistics(replace(recording, has_gravity=False), [[0, 1]])


@pytest.mark.public_data("tapeline", "ilc")
@pytest.mark.parametrize("name", ["tapeline", "ilc"])
def test_the_labels_of_real_steps_add_up_to_the_measured_distance(name):
    recordings = datasets.load(name)[:19]
    walks = [trajectory(recording) for recording in recordings]
    true_m = [recording.truth.distance_m for recording in recordings]
    assert [walk.truth.distance_m for walk in walks] == pytest.approx(true_m)
    _, labels = labelled_steps(walks, lambda walk: detect_steps_peaks(walk, threshold_m_s2=0.5))
    assert labels.length_m.sum() == pytest.approx(sum(true_m), rel=0.05)
