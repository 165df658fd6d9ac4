import numpy as np
import pytest

from pdrlib.length import PendulumStepLength
from pdrlib.pipeline import (
    simulate_walks,
    step_table,
    training_walks,
)
from pdrlib.pipeline._margins import calibration_tries, fit_margins, held_out_walks


@pytest.fixture(scope="module")
def steps():
    options = {"placements": ("hand", "pocket"), "paces": (0.85, 1.15)}
    return step_table(
        simulate_walks(5, distance_m=15, **options) + simulate_walks(5, distance_m=40, **options)
    )


def test_the_steps_of_a_walk_share_its_distance(steps):
    totals = steps.groupby("walk")["length_m"].sum()
    assert len(totals) == 40
    np.testing.assert_allclose(totals, np.where(totals.index.str.contains("15m"), 15, 40))


def test_a_held_out_estimate_owes_nothing_to_the_walkers_own_labels(steps):
    own = steps["subject"] == steps["subject"].iloc[0]
    changed = steps.assign(length_m=steps["length_m"] * np.where(own, 1.1, 1))
    before, after = (held_out_walks(PendulumStepLength(), table) for table in (steps, changed))
    moved = ~np.isclose(before["estimated_m"], after["estimated_m"])
    assert (moved == (before["subject"] != steps["subject"].iloc[0])).all()


def test_calibration_removes_a_personal_factor(steps):
    walks = held_out_walks(PendulumStepLength(), steps)
    factor = 1 + 0.05 * walks.groupby("subject").ngroup()
    tries = calibration_tries(walks.assign(estimated_m=walks["distance_m"] * factor))
    assert len(tries) == 5 * 2 * 3 * 4  # people, placements, sets of short walks, long walks
    np.testing.assert_allclose(tries["estimated_m"], 40)


def test_one_data_set_says_nothing_of_other_laboratories(steps):
    margins = fit_margins(PendulumStepLength(), steps)
    assert margins.laboratory == 0
    assert margins.calibrated < margins.carried <= margins.worn


def test_the_floor_plans_are_not_for_training():
    with pytest.raises(ValueError, match="no training walks in 'ilc'"):
        training_walks("ilc")


@pytest.mark.public_data("sle_paths", "sle_treadmill")
def test_walkers_in_both_sle_sets_have_one_name():
    height_m = {walk.subject: walk.height_m for walk in training_walks("sle_paths")}
    for walk in training_walks("sle_treadmill"):
        assert walk.height_m == pytest.approx(height_m.get(walk.subject, walk.height_m), abs=0.011)
        assert (walk.subject in height_m) == any(
            abs(walk.height_m - other) < 0.011 for other in height_m.values()
        )
