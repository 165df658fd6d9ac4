from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator

from pdrlib.evaluate import CourseStudy, held_out_systems, rmse_over_seeds, steps_against_truth
from pdrlib.recording import Recording, Segment, Truth
from pdrlib.systems import Walk

STILL = Recording(np.ones((300, 3)), 10, truth=Truth(contexts=(Segment(0, 30, "walking"),)))


class Spy(BaseEstimator):
    def fit(self, recordings):
        self.seen_ = [(each.name, each.subject, bool(each.truth.contexts)) for each in recordings]
        return self


def test_a_system_sees_nothing_of_its_own_people_and_no_labels_of_a_scored_walk():
    parts = [[replace(STILL, name=name, subject=s) for s in "ab"] for name in ("bout", "walk", "p")]
    systems = held_out_systems(Spy(), CourseStudy(*parts))
    assert {group: system.seen_ for group, system in systems.items()} == {
        ("a",): [("bout", "b", True), ("walk", "b", False)],
        ("b",): [("bout", "a", True), ("walk", "a", False)],
    }
    assert CourseStudy(parts[0], parts[0], []).training() == parts[0]


def test_steps_meet_their_true_context_and_the_nearest_change():
    labels = [(0, 5, "walking"), (6, 10, "walking"), (12, 16, "upstairs"), (24, 30, "walking")]
    truth = Truth(
        contexts=tuple(Segment(*label) for label in labels),
        actions=(Segment(16, 19, "stand_to_sit"), Segment(20, 24, "skip")),
    )
    times_s = [4.0, 11.5, 13.0, 17.0, 22.0]
    lengths = pd.DataFrame({"stationary": 0.0, "walking": 0.7, "upstairs": 0.3}, times_s)
    walk = Walk(pd.DataFrame({"context": "walking", "length_m": 0.7}, times_s), None, lengths)
    steps = steps_against_truth(walk, replace(STILL, truth=truth))
    assert steps["context"].tolist() == ["walking", "", "upstairs", "stationary", ""]
    assert steps["true_context"].tolist() == [0.7, 0, 0.3, 0, 0]
    assert steps["to_change_s"].tolist() == [6, 0.5, 1, 1, 2]  # walking to walking is no change
    assert np.isinf(steps_against_truth(walk, STILL)["to_change_s"]).all()


def errors(values, *levels):
    index = pd.MultiIndex.from_product(levels, names=["data", "subject", "seed"][-len(levels) :])
    return pd.Series(values, index, dtype=float)


def test_seeds_do_not_cancel_each_other():
    swinging = errors([1, -1, 7, -7], ["a", "b"], [0, 1])
    assert rmse_over_seeds(swinging) == pytest.approx((5, 1, 7, 2))
    assert rmse_over_seeds(2 * swinging, minus=swinging) == pytest.approx((5, 1, 7, 2))
    assert rmse_over_seeds(errors([1, 2, 7, 14], ["a", "b"], [0, 1])).value == pytest.approx(7.5)


def test_each_data_set_counts_once_however_many_people_it_has():
    pooled = errors([2, 2, 2, 10, 0, 0], ["x", "y"], ["a", "b", "c"], [0]).iloc[:4]
    assert rmse_over_seeds(pooled).value == pytest.approx(6)


def test_errors_that_do_not_line_up_are_refused():
    full = errors([1, 2, 3, 4], ["a", "b"], [0, 1])
    with pytest.raises(ValueError, match="every seed"):
        rmse_over_seeds(full.iloc[:3])
    with pytest.raises(ValueError, match="same rows"):
        rmse_over_seeds(full, minus=full.iloc[::-1])
