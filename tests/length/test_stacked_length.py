import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.linear_model import LinearRegression

from pdrlib.length import PerModeLength, StackedLength, length_regressors

X = np.random.default_rng(0).uniform(-1, 1, (300, 2))
LENGTHS_M = 1.4 + 0.3 * X[:, 0]
PEOPLE = np.repeat(np.arange(6), 50)
MODES = np.tile(["hand", "pocket"], 150)
STACK = StackedLength(n_trees=20)


@pytest.mark.parametrize("name", ["adaboost", "tree", "knn", "lightgbm", "svr", "xgboost"])
def test_each_regressor_beats_the_mean_by_far(name):
    model = length_regressors(n_trees=20)[name].fit(X[:200], LENGTHS_M[:200])
    assert model.score(X[200:], LENGTHS_M[200:]) > 0.8


def test_the_stack_learns_from_inner_folds_of_whole_people_and_repeats():
    stack, again = (clone(STACK).fit(X[:200], LENGTHS_M[:200], PEOPLE[:200]) for _ in range(2))
    assert stack.score(X[200:], LENGTHS_M[200:]) > 0.9
    assert all(not set(PEOPLE[a]) & set(PEOPLE[b]) for a, b in stack.stack_.cv)
    assert list(stack.predict_members(X)) == ["adaboost", "tree", "lightgbm", "xgboost", "stacking"]
    np.testing.assert_array_equal(stack.predict(X), again.predict(X))


def test_the_stack_is_not_taken_in_by_members_that_memorise_noise():
    noise_m = np.random.default_rng(1).normal(1.4, 0.1, 300)
    stack = clone(STACK).fit(X[:200], noise_m[:200])
    spread_m = stack.predict_members(X[200:]).std()
    assert spread_m.stacking < spread_m.tree / 2


def test_predictions_stay_below_the_longest_stride():
    stack = clone(STACK).set_params(max_length_m=1.5).fit(X, LENGTHS_M)
    assert stack.predict(X).max() == 1.5


def test_bad_settings_and_units_are_named():
    with pytest.raises(ValueError, match="members must be"):
        StackedLength(members=("forest",)).fit(X, LENGTHS_M)
    with pytest.raises(ValueError, match="in metres"):
        clone(STACK).fit(X, 100 * LENGTHS_M)


@pytest.mark.parametrize("table", [X, pd.DataFrame(X, columns=["a", "b"])])
def test_each_row_goes_to_the_model_of_the_mode_given_for_it(table):
    sign = np.where(MODES == "hand", 1, -1)
    model = PerModeLength(LinearRegression()).fit(table, 1.4 + 0.3 * sign * X[:, 0], MODES)
    np.testing.assert_allclose(model.predict(table, MODES), 1.4 + 0.3 * sign * X[:, 0])
    np.testing.assert_allclose(model.predict(table, ["hand"] * 300), LENGTHS_M)
    with pytest.raises(ValueError, match=r"No length model for \['bag'\]"):
        model.predict(table, ["bag"] * 300)
    with pytest.raises(ValueError, match="each of the 300 rows"):
        model.predict(table, MODES[:3])


def test_groups_reach_the_stack_of_each_mode():
    model = PerModeLength(STACK).fit(X, LENGTHS_M, MODES, PEOPLE)
    people = PEOPLE[MODES == "hand"]
    assert all(not set(people[a]) & set(people[b]) for a, b in model.models_["hand"].stack_.cv)
