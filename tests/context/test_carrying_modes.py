from itertools import product

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.metrics import balanced_accuracy_score

from pdrlib.context import StackedClassifier, WalkDetector

RNG = np.random.default_rng(0)
MODES = np.tile(["pocket", "arm", "hand"], 40)
PEOPLE = np.repeat(np.arange(6), 20)
X = RNG.normal(size=(120, 4)) + 6 * (MODES[:, None] == ["pocket", "arm", "hand", "hand"])
STACK = StackedClassifier(n_trees=12)


@pytest.fixture(scope="module")
def stack():
    return clone(STACK).fit(X[:80], MODES[:80], PEOPLE[:80])


def test_every_member_and_the_stack_name_the_modes_of_new_people(stack):
    guesses = stack.predict_members(X[80:])
    assert list(guesses) == ["adaboost", "tree", "knn", "lightgbm", "svm", "xgboost", "stacking"]
    assert (guesses.eq(MODES[80:], axis=0).mean() > 0.85).all()
    best = stack.classes_[stack.predict_proba(X[80:]).argmax(axis=1)]
    assert best.tolist() == stack.predict(X[80:]).tolist() == guesses.stacking.tolist()


def test_inner_folds_cover_the_training_rows_and_keep_people_whole(stack):
    folds = stack.stack_.cv
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(80))
    assert all(not set(PEOPLE[train]) & set(PEOPLE[test]) for train, test in folds)


def test_the_same_seed_gives_the_same_stack(stack):
    again = clone(STACK).fit(X[:80], MODES[:80], PEOPLE[:80])
    np.testing.assert_array_equal(again.predict_proba(X), stack.predict_proba(X))


def test_without_groups_even_a_mode_of_two_rows_is_in_every_inner_training_fold():
    modes = np.where(np.arange(120) < 2, "bag", MODES)
    assert "bag" in clone(STACK).fit(X, modes).classes_


@pytest.mark.parametrize(
    ("modes", "groups", "cause"),
    [
        (np.where(PEOPLE == 0, "bag", MODES), PEOPLE, "'bag' is in too few groups"),
        (MODES, np.zeros(120), "two or more groups"),
        (MODES, PEOPLE[:5], "each of the 120 rows"),
        (np.full(120, "hand"), PEOPLE, "only one class"),
    ],
)
def test_a_stack_that_cannot_be_trained_says_why(modes, groups, cause):
    with pytest.raises(ValueError, match=cause):
        clone(STACK).fit(X, modes, groups)


def test_an_unfitted_stack_says_so():
    with pytest.raises(NotFittedError):
        STACK.predict(X)


def test_walking_needs_every_sensor_to_stir():
    still, walk, shaken, in_a_lift = [0.1, 0.1], [2, 2], [9, 0.1], [0.1, 9]
    windows = np.repeat([still, walk, shaken, in_a_lift], 10, axis=0)
    detector = WalkDetector().fit(windows, np.repeat([False, True, False, False], 10))
    assert detector.predict([still, walk, shaken, in_a_lift]).tolist() == [0, 1, 0, 0]


def test_the_thresholds_are_as_good_as_a_slow_search_finds():
    values = RNG.normal(size=(200, 3))
    walking = (values + RNG.normal(0, 0.5, values.shape) > -0.5).all(axis=1)
    grid = np.quantile(values, np.arange(5) / 5, axis=0).T
    best = max(balanced_accuracy_score(walking, (values >= t).all(axis=1)) for t in product(*grid))
    found = WalkDetector(candidates=5).fit(values, walking).predict(values)
    assert balanced_accuracy_score(walking, found) == pytest.approx(best)


def test_a_detector_needs_both_kinds_of_window_and_few_columns():
    with pytest.raises(ValueError, match="some of each"):
        WalkDetector().fit(X[:, :2], np.ones(120, dtype=bool))
    with pytest.raises(ValueError, match="combinations"):
        WalkDetector().fit(X, MODES == "arm")
