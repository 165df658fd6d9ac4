import numpy as np
import pytest

from pdrlib import Recording, analyze
from pdrlib.filters import band_pass
from pdrlib.recording import GRAVITY_M_S2
from pdrlib.simulate import Leg, simulate_walk
from pdrlib.steps import body_motion, detect_steps_cadence, shaking_spans_s

RATE_HZ = 100
STAND = Leg("stationary", duration_s=4)


def car(duration_s, seed=0):
    """A seat that bounces on its springs near 1.4 Hz, and the rattle of the road."""
    rng = np.random.default_rng(seed)
    acc = rng.normal(0, 0.25, (duration_s * RATE_HZ, 3))
    springs = band_pass(rng.normal(size=len(acc)), RATE_HZ, (1.2, 1.6))
    acc[:, 2] += GRAVITY_M_S2 + 0.5 * springs / springs.std()
    return acc


def bicycle(duration_s, seed=0):
    """A thigh that goes round once a second, and the same rattle."""
    acc = np.random.default_rng(seed).normal(0, 0.6, (duration_s * RATE_HZ, 3))
    crank = 2 * np.pi * np.arange(len(acc)) / RATE_HZ
    acc[:, 0] += 2 * np.cos(crank)
    acc[:, 2] += GRAVITY_M_S2 + 1.5 * np.sin(crank) + np.sin(2 * crank)
    return acc


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("ride", [car, bicycle])
def test_a_ride_has_waves_but_no_steps(ride, seed):
    recording = Recording(ride(60, seed), RATE_HZ)
    assert len(detect_steps_cadence(recording, require_rhythm=False)) > 40
    assert len(detect_steps_cadence(recording)) == 0


@pytest.mark.parametrize("ride", [car, bicycle])
def test_the_walks_to_and_from_a_ride_do_not_vouch_for_it(ride):
    walk = simulate_walk([STAND, Leg("walking", 20), STAND], placement="hand", rate_hz=RATE_HZ)
    found = analyze(Recording(np.vstack([walk.acc, ride(40), walk.acc]), RATE_HZ))
    times_s = found.step_table.index
    assert not ((times_s > walk.duration_s) & (times_s < walk.duration_s + 40)).any()
    assert found.steps == pytest.approx(2 * len(walk.truth.step_times_s), abs=3)
    assert found.context_s["stationary"] > 40 + 4 * 3
    assert any("vehicle" in warning for warning in found.warnings)


def test_shaking_is_timed_and_a_brief_shake_is_left_out():
    desk = np.tile([0, 0, GRAVITY_M_S2], (15 * RATE_HZ, 1))
    motion = body_motion(Recording(np.vstack([desk, car(30), desk, car(10), desk]), RATE_HZ))
    assert shaking_spans_s(motion, []) == pytest.approx(np.array([[15, 45]]), abs=1)
    assert shaking_spans_s(motion, [30]).shape == (0, 2)
