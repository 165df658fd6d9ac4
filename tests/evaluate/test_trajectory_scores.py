"""Tables, folds and means over whole walks."""

import numpy as np
import pytest

from pdrlib.evaluate import grouped_mean, trajectory_table, trial_folds
from pdrlib.recording import Recording, Truth


def walk(name, truth=None, **fields):
    return Recording(np.zeros((50, 3)), 10, name=name, truth=truth or Truth(distance_m=4), **fields)


def test_the_table_describes_the_annotated_span_and_what_to_resample():
    partial = walk("b", Truth(distance_m=2, annotated_s=(1, 3)), meta={"floor": "F2"})
    table = trajectory_table([walk("a", subject="ann"), partial])
    assert table[["duration_s", "distance_m", "floor", "unit"]].to_numpy().tolist() == [
        [5, 4, "", "ann"],
        [2, 2, "F2", "b"],
    ]
    with pytest.raises(ValueError, match="both named"):
        trajectory_table([partial, partial])
    with pytest.raises(ValueError, match="no true distance"):
        trajectory_table([walk("a", Truth())])


@pytest.mark.parametrize("seed", range(3))
def test_trials_stay_whole_and_every_test_person_is_known(seed):
    trials = np.tile(np.arange(12), 2)
    people = trials % 4
    folds = trial_folds(trials, people, 3, seed=seed)
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(24))
    for train, test in folds:
        assert not set(trials[train]) & set(trials[test])
        assert set(people[train]) == set(people[test]) == {0, 1, 2, 3}
    with pytest.raises(ValueError, match="the 12 trials"):
        trial_folds(trials, people, 13)


def test_the_mean_is_over_values_and_the_interval_over_groups():
    assert grouped_mean([1, 1, 1, 5], list("aaab")) == (2, 1, 5, 2)
