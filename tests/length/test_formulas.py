import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from pdrlib.length import KimLength, LadettoLength, ScarlettLength, WeinbergLength

COLUMNS = ["frequency_hz", "variance_m2_s4", "weinberg", "kim", "scarlett"]
ROWS = pd.DataFrame(np.random.default_rng(0).uniform(1, 2, (40, 5)), columns=COLUMNS).assign(
    steps=1
)
FORMULAS = [
    (WeinbergLength(), 0.9 * ROWS.weinberg),
    (KimLength(), 1.1 * ROWS.kim),
    (ScarlettLength(), 2.5 * ROWS.scarlett),
    (LadettoLength(), 0.3 + 0.8 * ROWS.frequency_hz + 0.05 * ROWS.variance_m2_s4),
]


@pytest.mark.parametrize(("model", "lengths_m"), FORMULAS)
def test_the_constants_are_recovered_from_strides_and_from_whole_walks(model, lengths_m):
    np.testing.assert_allclose(clone(model).fit(ROWS, lengths_m).predict(ROWS), lengths_m)
    walk = np.arange(40) // 7
    fitted = clone(model).fit(ROWS.groupby(walk).sum(), lengths_m.groupby(walk).sum())
    np.testing.assert_allclose(fitted.predict(ROWS), lengths_m)


def test_a_gain_is_the_ratio_of_the_totals():
    assert WeinbergLength().fit(pd.DataFrame({"weinberg": [1, 3]}), [2, 1]).gain_ == 0.75


@pytest.mark.parametrize(("model", "lengths_m"), FORMULAS)
def test_bad_input_is_named(model, lengths_m):
    with pytest.raises(NotFittedError):
        clone(model).predict(ROWS)
    with pytest.raises(ValueError, match="with the columns"):
        clone(model).fit(ROWS.to_numpy(), lengths_m)
    with pytest.raises(ValueError, match="missing or infinite"):
        clone(model).fit(ROWS * np.nan, lengths_m)
    with pytest.raises(ValueError, match="one for each row"):
        clone(model).fit(ROWS, lengths_m[:3])


def test_a_flat_signal_has_no_gain():
    with pytest.raises(ValueError, match="flat"):
        KimLength().fit(ROWS * 0, np.ones(40))
