"""The foot and the carried phone, on the same body as the waist."""

import numpy as np
import pytest

from pdrlib.recording import GRAVITY_M_S2
from pdrlib.simulate import COURSE, MODES, PLACEMENTS, Leg, simulate_walk

STAND = Leg("stationary", duration_s=3)


@pytest.fixture(scope="module")
def foot():
    return simulate_walk(COURSE, person=1, placement="foot", rate_hz=200, noise=False)


@pytest.mark.parametrize("placement", PLACEMENTS[1:])
def test_placements_share_one_walk(placement):
    plan = [STAND, Leg("walking", 10, turn_rad=1), Leg("running", 10), STAND]
    waist, other = (simulate_walk(plan, placement=where) for where in ("waist", placement))
    assert (other.trial, len(other), other.placement) == (waist.trial, len(waist), placement)
    assert other.name != waist.name
    np.testing.assert_array_equal(other.truth.step_times_s, waist.truth.step_times_s)
    np.testing.assert_array_equal(other.truth.stride_lengths_m, waist.truth.stride_lengths_m)
    assert np.linalg.norm(other.truth.position_m - waist.truth.position_m, axis=1).max() < 1.3
    at_rest = other.acc[:250].mean(axis=0) / GRAVITY_M_S2
    np.testing.assert_allclose(at_rest, other.meta["up"][:250].mean(axis=0), atol=0.03)


def test_every_stride_ends_at_rest_one_stride_length_further_on(foot):
    stance, truth = foot.meta["stance"], foot.truth
    np.testing.assert_allclose(foot.magnitude("acc")[stance], GRAVITY_M_S2, atol=1e-6)
    np.testing.assert_allclose(foot.gyr[stance], 0, atol=1e-8)
    still = np.flatnonzero(stance)
    after = still[np.searchsorted(foot.time_s[still], truth.strides_s[:, 1])]
    assert (foot.time_s[after] - truth.strides_s[:, 1]).max() < 0.16
    hops = np.diff(truth.position_m[[0, *after], :2], axis=0)
    np.testing.assert_allclose(np.linalg.norm(hops, axis=1), truth.stride_lengths_m, atol=1e-9)
    right = foot.meta["step_feet"] == "right"
    np.testing.assert_array_equal(truth.strides_s[:, 1], truth.step_times_s[right])
    assert truth.stride_lengths_m.sum() == pytest.approx(331, rel=0.015)


@pytest.mark.parametrize(("context", "on_ground"), [("walking", 0.615), ("running", 0.35)])
def test_one_foot_carries_half_the_weight(context, on_ground):
    walk = simulate_walk([Leg(context, duration_s=40)], placement="foot", noise=False)
    force_n = walk.meta["heel_force_n"] + walk.meta["toe_force_n"]
    assert force_n.mean() == pytest.approx(walk.meta["mass_kg"] * GRAVITY_M_S2 / 2, rel=0.07)
    assert np.mean(force_n > 0) == pytest.approx(on_ground, abs=0.05)


@pytest.mark.parametrize(("direction", "first"), [("forward", "heel"), ("backward", "toe")])
def test_which_end_of_the_foot_lands_first(direction, first):
    walk = simulate_walk([Leg("walking", 10, direction=direction)], placement="foot")
    landed = np.rint(100 * walk.truth.strides_s[:, 0]).astype(int) + 3
    total_n = walk.meta["heel_force_n"][landed] + walk.meta["toe_force_n"][landed]
    assert (walk.meta[f"{first}_force_n"][landed] > 0.8 * total_n).all()


def test_irregular_swinging_goes_nowhere():
    plan = [STAND, Leg("stationary", duration_s=6, action="irregular"), STAND]
    walk = simulate_walk(plan, placement="foot")
    assert [(a.label, a.start_s, a.end_s) for a in walk.truth.actions] == [("irregular", 3, 9)]
    assert walk.truth.distance_m == len(walk.truth.strides_s) == 0
    assert walk.magnitude("gyr")[400:800].mean() > 1
    assert not walk.meta["stance"][400:800].any()
    assert not walk.meta["toe_force_n"][400:800].any()
    np.testing.assert_allclose(walk.truth.position_m[-1], walk.truth.position_m[0], atol=1e-9)


def test_a_hand_over_joins_two_steady_modes_smoothly():
    plain = [Leg("walking", duration_s=6)] * 2
    changing = [plain[0], Leg("walking", duration_s=6, mode="pocket")]
    mixed = simulate_walk(changing, placement="hand", noise=False)
    hand, pocket = (simulate_walk(plain, placement=m, noise=False) for m in ("hand", "pocket"))
    assert (mixed.placement, mixed.trial) == ("mixed", hand.trial)
    assert [(m.label, m.end_s) for m in mixed.truth.modes] == [("hand", 6), ("pocket", 12)]
    np.testing.assert_allclose(mixed.acc[:500], hand.acc[:500], atol=1e-6)
    np.testing.assert_allclose(mixed.acc[700:], pocket.acc[700:], atol=1e-6)
    assert mixed.magnitude("gyr")[500:700].max() < 10


@pytest.mark.parametrize("mode", MODES)
def test_shaking_moves_the_phone_and_not_the_person(mode):
    plan = [Leg("stationary", duration_s=6, action="shaking")]
    assert simulate_walk(plan, placement=mode).magnitude().std() > 3
    assert simulate_walk(plan).magnitude().std() < 0.3


@pytest.mark.parametrize(("placement", "axis"), [("hand", 2), ("waist", 1), ("arm", 1)])
def test_axes_are_androids(placement, axis):
    assert simulate_walk([STAND], placement=placement).acc[:, axis].mean() > 7
