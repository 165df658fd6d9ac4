from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pdrlib import Recording, datasets
from pdrlib._support._resample import to_uniform
from pdrlib.evaluate import score_steps
from pdrlib.recording import GRAVITY_M_S2
from pdrlib.simulate import Leg, simulate_walk
from pdrlib.steps import (
    body_motion,
    detect_steps_cadence,
    detect_steps_legs,
    estimate_up,
    track_cadence,
)
from pdrlib.steps._viterbi import best_path

PLACEMENTS = ["waist", "hand", "calling", "pocket", "swinging", "arm", "bag"]
REST = Leg("stationary", duration_s=3)
PLAN = [
    REST,
    Leg("walking", 12),
    Leg("walking", 6, turn_rad=3.0, pace=0.6),
    Leg("upstairs", 4),
    Leg("downstairs", 5),
    Leg("running", 20),
    Leg("walking", 8),
    REST,
]


def waves(*parts, rate_hz=100, duration_s=20, axis=(0, 0, 1)):
    """Gravity plus sines, each given as (frequency, amplitude)."""
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    wave = sum(size * np.sin(2 * np.pi * hz * time_s) for hz, size in parts) + 0 * time_s
    noise = np.random.default_rng(0).normal(0, 0.03, (len(time_s), 3))
    return Recording(np.outer(wave, axis) + noise + [0, 0, GRAVITY_M_S2], rate_hz)


def without_gravity(walk):
    return replace(walk, acc=walk.acc - GRAVITY_M_S2 * walk.meta["up"], has_gravity=False, meta={})


def f1(walk):
    return score_steps([walk], detect_steps_cadence)["f1"].item()


@pytest.mark.parametrize("rate_hz", [15, 50, 97.3, 500])
@pytest.mark.parametrize(("cadence_hz", "size"), [(0.9, 0.6), (1.8, 2.5), (3.0, 8)])
def test_one_step_a_wave_an_eighth_before_its_crest(rate_hz, cadence_hz, size):
    steps_s = detect_steps_cadence(waves((cadence_hz, size), rate_hz=rate_hz))
    assert len(steps_s) == pytest.approx(20 * cadence_hz, abs=1)
    assert steps_s[2:-2] * cadence_hz % 1 == pytest.approx(0.25 - 0.125, abs=0.04)


@pytest.mark.parametrize("other_hz", [0.9, 2.7], ids=["stride", "third harmonic"])
def test_a_stronger_wave_of_the_stride_is_not_taken_for_steps(other_hz):
    walk = waves((1.8, 2.0), (other_hz, 3.0))
    assert np.median(track_cadence(body_motion(walk))) == pytest.approx(1.8, rel=0.03)
    assert len(detect_steps_cadence(walk)) == pytest.approx(36, abs=1)


def test_steps_are_found_where_a_swinging_arm_cancels_the_bounce():
    walk = waves((1.0, 3.0), duration_s=30)
    time_s = walk.time_s
    walk.acc[:, 2] += 2 * np.sin(2 * np.pi * 2 * time_s) * (abs(time_s - 15) > 5)
    walk.acc[:, 0] += 3 * np.cos(2 * np.pi * time_s)
    assert len(detect_steps_cadence(walk)) == pytest.approx(60, abs=2)


@pytest.mark.parametrize("placement", PLACEMENTS)
def test_every_gait_in_every_placement(placement):
    assert f1(simulate_walk(PLAN, person=5, placement=placement)) > 0.97


@pytest.mark.parametrize("placement", PLACEMENTS)
def test_steps_are_counted_without_gravity(placement):
    # A known limit: in a run, the swing of a straight arm is taken for the vertical.
    plan = [leg for leg in PLAN if (leg.context, placement) != ("running", "swinging")]
    walk = simulate_walk(plan, person=5, placement=placement)
    linear = detect_steps_cadence(without_gravity(walk))
    assert len(linear) == pytest.approx(len(walk.truth.step_times_s), rel=0.05)


@pytest.mark.parametrize("gravity", [True, False])
def test_turning_the_sensor_changes_nothing(gravity):
    walk = simulate_walk(PLAN, placement="pocket")
    walk = walk if gravity else without_gravity(walk)
    turned = replace(walk, acc=Rotation.from_rotvec([1, -2, 0.5]).apply(walk.acc))
    assert detect_steps_cadence(turned) == pytest.approx(detect_steps_cadence(walk), abs=1e-6)


@pytest.mark.parametrize("rate_hz", [15, 33.3, 500])
def test_the_rate_hardly_matters(rate_hz):
    walk = simulate_walk(PLAN, placement="pocket", rate_hz=200)
    acc, _ = to_uniform(walk.time_s, walk.acc, rate_hz=rate_hz)
    assert f1(Recording(acc, rate_hz, truth=walk.truth)) > 0.97


@pytest.mark.parametrize("person", range(3))
def test_handling_is_not_walking(person):
    plan = [
        REST,
        Leg("stationary", duration_s=4, mode="pocket"),
        Leg("stationary", duration_s=4, mode="hand"),
        Leg("stationary", duration_s=6, action="shaking"),
        Leg("stationary", duration_s=8, action="sitting"),
    ]
    handled = simulate_walk(plan, person=person, placement="hand")
    assert len(detect_steps_cadence(handled)) == 0
    assert len(detect_steps_cadence(handled, require_rhythm=False)) > 5


@pytest.mark.parametrize("shake_hz", [3.6, 4.5, 6, 12])
def test_a_quick_even_shake_is_not_running(shake_hz):
    assert len(detect_steps_cadence(waves((shake_hz, 12), axis=(0.6, 0, 0.8)))) == 0


def test_a_flat_stretch_gets_no_steps():
    walk = waves((1.8, 2.5))
    walk.acc[800:1100] = [0, 0, GRAVITY_M_S2]
    steps_s = detect_steps_cadence(walk)
    assert not ((steps_s > 8.1) & (steps_s < 10.8)).any()
    assert len(steps_s) == pytest.approx(17 * 1.8, abs=1.5)


def test_a_soft_stretch_is_filled_at_the_pace_of_a_turn():
    time_s = np.arange(2000) / 100
    walk = waves((2.0, 3.0))
    soft = (time_s > 9.5) & (time_s < 11)
    walk.acc[soft] = waves((1.0, 1.5), axis=(1, 0, 0)).acc[soft]
    assert np.diff(detect_steps_cadence(walk, soft_steps=False)).max() > 1.4
    assert np.diff(detect_steps_cadence(walk)).max() < 0.8


@pytest.mark.parametrize("samples", [1, 2, 30, 120, 1000])
@pytest.mark.parametrize("rate_hz", [20, 100])
@pytest.mark.parametrize("gravity", [True, False])
def test_nothing_in_nothing(samples, rate_hz, gravity):
    dead = Recording(np.zeros((samples, 3)), rate_hz, has_gravity=gravity)
    assert detect_steps_cadence(dead).shape == (0,)
    assert np.linalg.norm(estimate_up(dead), axis=1) == pytest.approx(np.ones(samples))


def test_bad_settings_are_named():
    with pytest.raises(ValueError, match="at least 9 samples a second"):
        detect_steps_cadence(waves(rate_hz=5))
    with pytest.raises(ValueError, match="cadence_hz"):
        detect_steps_cadence(waves(), cadence_hz=110)


@pytest.mark.parametrize("placement", ["waist", "hand", "bag"])
def test_up_is_found_with_and_without_gravity(placement):
    walk = simulate_walk([Leg("walking", 30)], placement=placement)
    for recording, least in [(walk, 0.99), (without_gravity(walk), 0.8)]:
        assert (estimate_up(recording) * walk.meta["up"]).sum(axis=1).mean() > least


def test_best_path_is_the_best_of_all_paths():
    rng = np.random.default_rng(1)
    scores, costs = rng.normal(size=(6, 3)), rng.uniform(size=(3, 3))
    paths = np.indices([3] * 6).reshape(6, -1).T
    totals = scores[range(6), paths].sum(axis=1) - costs[paths[:, 1:], paths[:, :-1]].sum(axis=1)
    assert best_path(scores, costs).tolist() == paths[totals.argmax()].tolist()


@pytest.mark.public_data("ipol", "oxford")
def test_on_real_walks():
    assert score_steps(datasets.load("ipol"), detect_steps_cadence)["f1"].mean() > 0.97
    errors = score_steps(datasets.load("oxford"), detect_steps_cadence)["count_error_pct"]
    assert errors.abs().mean() < 1


@pytest.mark.public_data("dsads")
def test_a_wrist_that_hardly_moves_is_not_taken_for_a_cyclist():
    worn = datasets.load("dsads", placement=["right_arm", "left_leg", "right_leg"])
    wrist, left, right = (r for r in worn if r.name.startswith("a10_p7_s01"))
    steps = len(detect_steps_legs(left, right))
    assert len(detect_steps_cadence(wrist)) == pytest.approx(steps, rel=0.03)
