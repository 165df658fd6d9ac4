import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.multiclass import OneVsRestClassifier
from sklearn.svm import SVC

from pdrlib.context import BehaviourMachine, OneAgainstRest

COLUMNS = ["max_m_s2", "variance_m2_s4", "dc_m_s2", "energy_m_s2"]
TYPICAL = {
    "still": (0.1, 0.01, 0.01, 0.1),
    "irregular": (10, 5, 4, 10),
    "walking": (20, 40, 4, 40),
    "running": (50, 150, 16, 80),
}
LABELS = ["still", "walking", "running", "walking", "irregular", "still"]


def table(rows, recordings="a"):
    frame = pd.DataFrame([TYPICAL.get(row, row) for row in rows], columns=COLUMNS)
    return frame.assign(recording=recordings).set_index("recording")


@pytest.fixture
def machine():
    return clone(BehaviourMachine()).fit(table(LABELS), LABELS)


def test_thresholds_fall_midway_between_the_classes(machine):
    assert machine.predict(table(LABELS)).tolist() == LABELS
    assert machine.thresholds_["running"]["dc_m_s2"] == pytest.approx(8, rel=0.06)
    assert 7 < machine.change_m_s2_ <= 9.9  # the smallest jump between two behaviours


def test_the_state_is_kept_until_the_maximum_changes(machine):
    rows = ["walking", (21, 150, 16, 80), "running"]
    assert machine.transitions(table(rows)).tolist() == [True, False, True]
    assert machine.predict(table(rows)).tolist() == ["walking", "walking", "running"]
    restarted = table(rows, ["a", "b", "b"])
    assert machine.predict(restarted).tolist() == ["walking", "running", "running"]


def test_a_given_change_takes_the_place_of_the_fitted_one(machine):
    gentle = table(["still", (6, 40, 4, 40)])
    assert machine.predict(gentle).tolist() == ["still", "still"]
    given = BehaviourMachine(change_m_s2=1).fit(table(LABELS), LABELS)
    assert given.predict(gentle).tolist() == ["still", "walking"]
    with pytest.raises(ValueError, match="0 or more"):
        BehaviourMachine(change_m_s2=-1).fit(table(LABELS), LABELS)


def test_unlabelled_windows_fit_nothing_and_absent_behaviours_are_never_given():
    machine = BehaviourMachine().fit(
        table(["still", "running", "walking"]), ["still", "", "walking"]
    )
    assert machine.thresholds_["running"] == {"dc_m_s2": np.inf}
    assert set(machine.predict(table(LABELS))) == {"still", "walking"}


def test_bad_input_is_named(machine):
    with pytest.raises(ValueError, match="behaviour_features"):
        machine.predict(table(LABELS).to_numpy())
    with pytest.raises(ValueError, match="missing"):
        machine.predict(table(LABELS) * np.nan)
    with pytest.raises(ValueError, match="one of"):
        machine.fit(table(LABELS), ["hopping"] * 6)
    with pytest.raises(ValueError, match="two behaviours"):
        machine.fit(table(LABELS), ["still"] * 6)


def test_one_against_rest_matches_scikit_learn_and_keeps_each_kernel():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(60, 3)), rng.choice(["a", "b", "c"], 60)
    ours = OneAgainstRest({name: SVC() for name in "cab"}).fit(x, y)
    assert ours.predict(x).tolist() == OneVsRestClassifier(SVC()).fit(x, y).predict(x).tolist()
    mixed = OneAgainstRest({"c": SVC(kernel="linear"), "a": SVC(), "b": SVC(kernel="poly")})
    assert [model.kernel for model in mixed.fit(x, y).models_] == ["rbf", "poly", "linear"]
    with pytest.raises(ValueError, match="no model for"):
        OneAgainstRest({"a": SVC()}).fit(x, y)
