import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.model_selection import GroupKFold, cross_val_predict

from pdrlib.length import ContextStepLength, LinearStepLength, calibration_table
from pdrlib.recording import Segment

K0 = {"a": 0.2, "b": 0.3, "c": 0.5}


def segments(k0=K0, noise=0.0, context="walking"):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"subject": np.repeat(list(k0), 12), "context": context})
    table["steps"] = rng.integers(10, 18, len(table))
    table["frequency_hz"] = table["steps"] * rng.uniform(1.5, 2.2, len(table))
    table["variance_m2_s4"] = table["steps"] * rng.uniform(2, 8, len(table))
    lengths_m = table["subject"].map(k0) * table["steps"] + rng.normal(0, noise, len(table))
    return table, lengths_m + 0.15 * table["frequency_hz"] + 0.02 * table["variance_m2_s4"]


def test_recovers_the_parameters_that_made_the_data():
    model = LinearStepLength().fit(*segments())
    assert model.k0_ == pytest.approx(K0)
    assert (model.k1_, model.k2_) == pytest.approx((0.15, 0.02))


def test_equals_equation_16_where_that_is_well_posed():
    table, d = segments(noise=0.3)
    h = np.column_stack(
        [table["steps"] * (table["subject"] == name) for name in K0]
        + [table["frequency_hz"], table["variance_m2_s4"]]
    )
    model = LinearStepLength().fit(table, d)
    expected = np.linalg.inv(h.T @ h) @ h.T @ d
    assert [*model.k0_.values(), model.k1_, model.k2_] == pytest.approx(expected)


def test_copes_where_equation_16_is_singular():
    table, _ = segments()
    table["frequency_hz"] = 2 * table["steps"]
    lengths_m = 0.7 * table["steps"]
    assert LinearStepLength().fit(table, lengths_m).predict(table) == pytest.approx(lengths_m)


def test_calibration_finds_a_new_k0_and_touches_nothing_else():
    model = LinearStepLength().fit(*segments())
    table, lengths_m = segments({"new": 0.41})
    mine = model.calibrated(table, lengths_m)
    assert mine.k0_ == pytest.approx({**K0, "new": 0.41})
    assert (mine.k1_, mine.k2_) == (model.k1_, model.k2_)
    stranger_m = lengths_m + (1 / 3 - 0.41) * table["steps"]
    assert model.predict(table) == pytest.approx(stranger_m)


def test_a_shared_k0_works_with_group_folds():
    table, lengths_m = segments(dict.fromkeys("abc", 0.3))
    model = clone(ContextStepLength(personal=False))
    held_out = cross_val_predict(model, table, lengths_m, groups=table["subject"], cv=GroupKFold(3))
    assert held_out == pytest.approx(lengths_m)


def test_groups_a_and_b_by_hand():
    steps = pd.DataFrame(
        {"subject": "a", "steps": 1, "frequency_hz": [1, 2, 3, 4, 5], "variance_m2_s4": 10},
        index=[0.5, 1.0, 1.5, 2.5, 9.0],
    )
    marked = [Segment(0, 1, "walking", 10), Segment(1, 3, "upstairs"), Segment(4, 5, "running", 10)]
    assert calibration_table(steps, marked).to_numpy().tolist() == [
        ["a", "walking", 2, 3, 20, 10],
        ["a", "upstairs", 1, 3, 10, 0.29],
        ["a", "upstairs", 1, 4, 10, 0.29],
    ]
    with pytest.raises(ValueError, match="no length"):
        calibration_table(steps, [Segment(0, 1, "walking")])


def test_every_context_gets_a_length_and_standing_gets_none():
    walking, walking_m = segments()
    stairs = segments(context="downstairs")[0].assign(steps=1)
    model = ContextStepLength().fit(
        pd.concat([walking, stairs]), np.r_[walking_m, np.full(len(stairs), 0.43)]
    )
    step = pd.DataFrame({"subject": ["b"], "steps": 1, "frequency_hz": 2, "variance_m2_s4": 5})
    assert model.predict_by_context(step).iloc[0].to_dict() == pytest.approx(
        {"stationary": 0, "walking": 0.3 + 0.3 + 0.1, "downstairs": 0.43}
    )
    with pytest.raises(ValueError, match="No length model for \\['running'\\]"):
        model.predict(step.assign(context="running"))


def test_a_missing_column_is_named():
    table, lengths_m = segments()
    with pytest.raises(ValueError, match="frequency_hz"):
        LinearStepLength().fit(table.drop(columns="frequency_hz"), lengths_m)


def test_the_steps_of_a_flight_share_its_measured_length():
    steps = pd.DataFrame(
        {"subject": "a", "steps": 1.0, "frequency_hz": 2.0, "variance_m2_s4": 1.0}, [1, 2, 3, 4.0]
    )
    flight = [Segment(0, 0.9, "upstairs", 0.4), Segment(0.9, 4, "upstairs", 0.6)]
    assert calibration_table(steps, flight)["distance_m"].tolist() == [0.25] * 4
