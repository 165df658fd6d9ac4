"""What each option of a plan does, and what is refused."""

import math

import numpy as np
import pytest

from pdrlib.recording import CONTEXTS
from pdrlib.simulate import ACTIONS, PLACEMENTS, Leg, simulate_walk

STAND = Leg("stationary", duration_s=2)


@pytest.mark.parametrize(
    ("leg", "direction", "expected_m"),
    [
        (Leg("walking", 10), "forward", [10, 0]),
        (Leg("walking", 10, direction="backward"), "backward", [-10, 0]),
        (Leg("sideways", 10), "left", [0, 10]),
        (Leg("sideways", 10, direction="right"), "right", [0, -10]),
    ],
)
def test_directions(leg, direction, expected_m):
    walk = simulate_walk([STAND, leg, STAND])
    moved_m = walk.truth.position_m[-1] - walk.truth.position_m[0]
    np.testing.assert_allclose(moved_m[:2], expected_m, atol=0.25)
    assert list(walk.meta["step_directions"]) == [direction] * len(walk.truth.step_times_s)


def test_a_left_turn_is_positive_about_up():
    walk = simulate_walk([STAND, Leg("walking", 20, turn_rad=math.pi / 2), STAND], noise=False)
    turned_rad = (walk.gyr * walk.meta["up"]).sum() / walk.rate_hz
    assert turned_rad == pytest.approx(math.pi / 2, abs=0.15)
    assert walk.truth.position_m[-1, 1] > 18


def test_pace_changes_speed_and_step_scale_changes_length():
    def gait(**options):
        truth = simulate_walk([Leg("walking", duration_s=60, **options)]).truth
        return np.array([truth.step_lengths_m.mean(), len(truth.step_times_s)])

    fast, short = gait(pace=1.4) / gait(), gait(step_scale=0.5) / gait()
    assert fast.prod() == pytest.approx(1.4, rel=0.12)
    assert fast.min() > 1.05
    np.testing.assert_allclose(short, [0.5, 1], rtol=0.08)


def test_rate_and_noise_leave_the_walk_alone_and_repeat_changes_it():
    plan = [STAND, Leg("walking", 10)]
    walk, fine = simulate_walk(plan), simulate_walk(plan, rate_hz=200, noise=False)
    shared = len(fine) // 2
    np.testing.assert_allclose(walk.truth.position_m[:shared], fine.truth.position_m[::2][:shared])
    assert 0.01 < np.std(walk.acc[:150] - fine.acc[:300:2]) < 0.15
    other = simulate_walk(plan, repeat=1)
    assert other.height_m == walk.height_m
    assert other.trial != walk.trial
    assert other.truth.step_times_s[-1] != walk.truth.step_times_s[-1]


def random_leg(rng):
    context = str(rng.choice(CONTEXTS))
    if context == "stationary":
        action = rng.choice([None, None, *ACTIONS])
        return Leg(context, duration_s=3 if action else 1, action=action)
    size = [{"distance_m": 0.2}, {"distance_m": 3}, {"duration_s": 1}][rng.integers(3)]
    scale = 1 if context.endswith("stairs") else rng.choice([0.25, 1, 1.5])
    pace, turn_rad = rng.choice([0.4, 1, 1.8]), rng.choice([0, 0.8])
    return Leg(context, **size, pace=pace, step_scale=scale, turn_rad=turn_rad)


@pytest.mark.parametrize("seed", range(24))
def test_abrupt_plans_at_the_limits_stay_continuous(seed):
    rng = np.random.default_rng(seed)
    plan = [random_leg(rng) for _ in range(rng.integers(1, 8))]
    for placement in ("waist", "foot", PLACEMENTS[2 + seed % 6]):
        coarse, fine = (
            simulate_walk(plan, seed=seed, placement=placement, rate_hz=rate_hz, noise=False)
            for rate_hz in (400, 1600)
        )
        # Across a jump in position or velocity, the reading would grow with the rate.
        assert fine.magnitude().max() < 1.2 * coarse.magnitude().max()
        assert fine.magnitude("gyr").max() <= 1.2 * coarse.magnitude("gyr").max()


@pytest.mark.parametrize(
    ("context", "options", "message"),
    [
        ("hopping", {"distance_m": 5}, "Unknown context"),
        ("walking", {}, "either distance_m or duration_s"),
        ("walking", {"distance_m": 5, "duration_s": 5}, "not both"),
        ("walking", {"distance_m": math.nan}, "distance_m"),
        ("walking", {"distance_m": 5, "pace": 0}, "pace"),
        ("walking", {"distance_m": 5, "turn_rad": 90}, "turn_rad"),
        ("walking", {"distance_m": 5, "action": "sitting"}, "needs a stationary leg"),
        ("walking", {"distance_m": 5, "mode": "foot"}, "Unknown mode"),
        ("running", {"distance_m": 5, "direction": "backward"}, "direction for running"),
        ("upstairs", {"distance_m": 5, "step_scale": 0.5}, "treads"),
        ("stationary", {"distance_m": 5}, "takes duration_s"),
        ("stationary", {"duration_s": 2, "action": "sitting"}, "at least 3"),
    ],
)
def test_bad_legs_are_explained(context, options, message):
    with pytest.raises(ValueError, match=message):
        Leg(context, **options)


@pytest.mark.parametrize(
    "bad",
    [
        {"plan": []},
        {"plan": ["walking"]},
        {"placement": "hat"},
        {"person": 1.5},
        {"rate_hz": 0},
        {"start_m": (0, math.inf)},
    ],
)
def test_bad_settings_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        simulate_walk(**{"plan": [STAND], **bad})
