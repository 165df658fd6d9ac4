import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from pdrlib.context import CarryClassifier
from pdrlib.length import PendulumStepLength, RunningStepLength

LAWS = {"pocket": (0.70, 0.0, 0.5), "hand": (0.76, 0.6, 0.1)}


def limited(rise_m, cadence_hz):
    floor_m = 0.004 + 0.03 * np.clip(cadence_hz - 1.3, 0, 0.6)
    return (1 / (rise_m**2 + floor_m**2) + 1 / 0.09**2) ** -0.5


def walks(people=30, seed=0, dataset="tape", scale=1.0):
    """Steps that obey ``LAWS`` exactly. A pocket shows in its higher harmonics."""
    rng = np.random.default_rng(seed)
    tables = []
    for person in range(people):
        for carry, (usual_m, a, b) in LAWS.items():
            cadence_hz, rise_m = rng.uniform(1.4, 2.2), rng.uniform(0.03, 0.07)
            rise = limited(rise_m, cadence_hz) / limited(0.045, 1.8)
            harmonics = {
                f"{axis}_{k}": rng.lognormal(1 if carry == "pocket" else -1, 0.2, 60)
                for axis in ("vertical", "horizontal")
                for k in range(1, 7)
            }
            labels = {"subject": f"{dataset}{person}", "carry": carry, "dataset": dataset}
            tables.append(
                pd.DataFrame(harmonics).assign(
                    **labels,
                    walk=f"{dataset}{person}{carry}",
                    true_scale=scale == 1,
                    cadence_hz=cadence_hz,
                    rise_m=rise_m,
                    irregular_m_s2=0.3,
                    faintness=0.0,
                    height_m=np.nan,
                    length_m=scale * usual_m * (cadence_hz / 1.8) ** a * rise**b,
                )
            )
    return pd.concat(tables, ignore_index=True)


def fitted(steps, **settings):
    return PendulumStepLength(**{"pooling": 1e-6, **settings}).fit(steps, steps["length_m"])


@pytest.fixture(scope="module")
def steps():
    return walks()


def test_the_laws_are_recovered_and_applied_without_being_told_the_placement(steps):
    model = fitted(steps)
    np.testing.assert_allclose(model.laws().loc[list(LAWS)], list(LAWS.values()), atol=1e-3)
    new = walks(5, seed=1)
    np.testing.assert_allclose(model.predict(new.drop(columns="carry")), new["length_m"], rtol=0.01)


def test_a_set_of_unknown_scale_does_not_move_the_scale(steps):
    model = fitted(pd.concat([steps, walks(seed=2, dataset="belt", scale=1.2)]))
    assert model.laws().loc["pocket", "usual_step_m"] == pytest.approx(0.70, abs=1e-3)


def test_one_miscounted_walk_barely_matters(steps):
    doubled = steps["length_m"] * np.where(steps["walk"] == "tape0hand", 2, 1)
    model = fitted(steps.assign(length_m=doubled))
    assert model.laws().loc["hand", "usual_step_m"] == pytest.approx(0.76, rel=0.005)


def test_infinite_pooling_gives_one_law_and_ablation_drops_a_term(steps):
    laws = fitted(steps, pooling=np.inf, use_rise=False).laws()
    np.testing.assert_allclose(laws.loc["hand"], laws.loc["pocket"], atol=1e-6)
    assert laws["rise_exponent"].abs().max() == 0


def test_taller_people_take_longer_steps_and_unknown_height_is_the_usual(steps):
    model, walk = fitted(steps), steps.head(60)
    usual = model.predict(walk.assign(height_m=model.usual_height_m_))
    np.testing.assert_allclose(model.predict(walk), usual)
    taller = model.predict(walk.assign(height_m=1.1 * model.usual_height_m_))
    np.testing.assert_allclose(taller / usual, 1.1**0.75)


def test_a_known_placement_overrides_the_classifier(steps):
    model, walk = fitted(steps), steps.head(60).assign(cadence_hz=1.8, rise_m=0.045)
    np.testing.assert_allclose(model.predict(walk, among=["hand"]), 0.76, atol=1e-3)
    with pytest.raises(ValueError, match="knows hand, pocket"):
        model.predict(walk, among=["bag"])


def test_wild_features_give_human_lengths(steps):
    wild = steps.head(4).assign(cadence_hz=[0.2, 0.2, 9, 9], rise_m=[0, 5, 0, 5])
    lengths_m = fitted(steps).predict(wild)
    assert lengths_m.min() > 0.2
    assert lengths_m.max() < 1.2


def test_fitting_needs_labels_and_a_length(steps):
    with pytest.raises(ValueError, match="carry"):
        fitted(steps.drop(columns="carry"))
    with pytest.raises(ValueError, match="known length"):
        fitted(steps.assign(length_m=np.nan))


def test_the_classifier_knows_what_it_has_not_seen(steps):
    classifier = clone(CarryClassifier()).fit(steps, steps["carry"])
    new = walks(5, seed=1)
    assert (classifier.predict(new) == new["carry"]).all()
    assert (classifier.novelty(new) < 1).mean() > 0.95
    assert (classifier.novelty(new.assign(vertical_3=200.0)) > 1).all()


def test_a_running_step_by_hand():
    run = pd.DataFrame({"cadence_hz": [2.5], "vertical_2": [9.80665], "height_m": [np.nan]})
    model = RunningStepLength().fit(run, [0.8])
    faster = run.assign(cadence_hz=3.0, vertical_2=1.44 * 9.80665)
    assert model.predict(faster) == pytest.approx([0.8 * 1.2 * 1.44])


def test_running_is_shortened_in_curves_only_if_the_training_runs_were():
    runs = pd.DataFrame(
        {"turn_rad": [0, 0.3], "cadence_hz": 2.7, "vertical_2": 12, "height_m": 1.7}
    )
    model = RunningStepLength().fit(runs, [0.9, 0.6])
    assert model.predict(runs) == pytest.approx([0.9, 0.6], abs=0.01)
    straight = RunningStepLength().fit(runs.assign(turn_rad=0.0), [0.9, 0.6])
    assert straight.predict(runs) == pytest.approx([0.75, 0.75])


def test_the_exponents_come_from_changes_of_pace_and_not_from_differences_between_people(steps):
    """People with a quick cadence are small. Each of them still lengthens their step with pace."""
    pocket = steps[steps["carry"] == "pocket"]
    size = (pocket["cadence_hz"] / 1.8) ** -0.5
    paces = [
        pocket.assign(
            walk=pocket["walk"] + str(pace),
            cadence_hz=pocket["cadence_hz"] * pace,
            rise_m=0.045,
            length_m=0.7 * size * pace**0.6,
        )
        for pace in (0.9, 1.0, 1.09)
    ]
    assert fitted(pd.concat(paces), use_rise=False).laws().loc["pocket", "cadence_exponent"] > 0
