import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.neighbors import KNeighborsClassifier

from pdrlib.length import BehaviourLength, HeightLength, KimLength, LengthClassifier, TermLength


def test_each_behaviour_recovers_its_own_formula():
    table = pd.DataFrame(
        {"duration_s": [1, 2, 3, 1, 2], "kim": [9, 1, 4, 2, 3], "behaviour": list("wwwrr")}
    )
    lengths_m = [1.5, 1.0, 0.5, 1.6, 2.4]
    model = clone(BehaviourLength({"w": TermLength(["duration_s"]), "r": KimLength()}))
    assert model.fit(table, lengths_m).predict(table) == pytest.approx(lengths_m)
    assert model.models_["r"].gain_ == pytest.approx(0.8)
    assert model.predict(table[:1].assign(duration_s=9)).tolist() == [0]
    with pytest.raises(ValueError, match=r"No length model for \['r'\]"):
        model.fit(table[:3], lengths_m[:3]).predict(table)


def test_the_height_formula_needs_a_height():
    table = pd.DataFrame({"height_root_frequency": [1.5, 2.0]})
    assert HeightLength().fit(table, [1.2, 1.6]).gain_ == pytest.approx(0.8)
    with pytest.raises(ValueError, match="height_root_frequency"):
        HeightLength().fit(pd.DataFrame({"frequency_hz": [1.0]}), [1.0])


def test_classes_are_thirds_and_bound_another_estimate():
    lengths_m = np.arange(1.0, 8.0)
    model = LengthClassifier(KNeighborsClassifier(1)).fit(lengths_m[:, None], lengths_m)
    assert model.bounds_m_ == pytest.approx([3, 5])
    assert model.classes_of([2, 4, 6]).tolist() == ["short", "normal", "long"]
    rows = np.array([[1], [1], [4], [4], [7], [7]])
    assert model.limit_m(rows, [0.5, 9, 0.5, 9, 0.5, 9]) == pytest.approx([0.5, 3, 3, 5, 5, 9])
    with pytest.raises(ValueError, match="vary too little"):
        model.fit(lengths_m[:, None], np.ones(7))
