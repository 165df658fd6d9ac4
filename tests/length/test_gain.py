"""A gain that is regressed for every step."""

import pandas as pd
import pytest
from sklearn.dummy import DummyRegressor
from sklearn.linear_model import LinearRegression

from pdrlib.length import RegressedGainLength

STEPS = pd.DataFrame({"pace": [0.0, 1, 2], "weinberg": [1.0, 2, 1.5]})
LENGTHS_M = [0.4, 1.0, 0.9]  # gains of 0.4, 0.5 and 0.6


def test_the_gain_follows_the_features_and_multiplies_the_term():
    model = RegressedGainLength(LinearRegression(), features=["pace"]).fit(STEPS, LENGTHS_M)
    step = pd.DataFrame({"pace": [3.0], "weinberg": [2.0]})
    assert model.predict_gain(step) == pytest.approx([0.7])
    assert model.predict(step) == pytest.approx([1.4])
    assert not hasattr(model.regressor, "coef_")


def test_fit_parameters_reach_the_regressor():
    model = RegressedGainLength(DummyRegressor()).fit(STEPS, LENGTHS_M, sample_weight=[0, 0, 1])
    assert model.predict_gain(STEPS) == pytest.approx([0.6] * 3)


def test_a_flat_step_and_a_missing_column_are_named():
    with pytest.raises(ValueError, match="weinberg term is zero"):
        RegressedGainLength(DummyRegressor()).fit(STEPS.assign(weinberg=0), LENGTHS_M)
    with pytest.raises(ValueError, match="columns kim"):
        RegressedGainLength(DummyRegressor(), term="kim").fit(STEPS, LENGTHS_M)
