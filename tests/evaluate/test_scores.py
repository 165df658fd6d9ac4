import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import balanced_accuracy_score

from pdrlib import Recording
from pdrlib.compendium import published
from pdrlib.evaluate import (
    accuracy_pct,
    bootstrap,
    confusion_pct,
    error_pct,
    match_events,
    reliability,
    rmse_pct,
    score_steps,
    shuffled_folds,
    subject_folds,
)
from pdrlib.recording import Truth


@pytest.mark.parametrize(
    ("method", "expected"), [("hc", [4.48, 6.10, 11.45, 7.93]), ("wc", [5.74, 5.89, 3.64, 5.19])]
)
def test_the_published_table_5_gives_table_4(method, expected):
    errors = published("martinelli2018", "table5")[method].to_numpy()
    ours = [rmse_pct(group) for group in (*errors.reshape(3, 5), errors)]
    assert ours == pytest.approx(expected, abs=0.005)
    assert ours == pytest.approx(published("martinelli2018", "table4")[method].tolist(), abs=0.11)


def test_the_published_confusion_matrix_gives_the_published_accuracy():
    table = published("martinelli2018", "table3")
    assert table.sum(axis=1).to_numpy() == pytest.approx(100)
    assert np.diag(table).mean() == pytest.approx(91.1)


def test_errors_are_signed():
    assert error_pct([110, 45], [100, 50]) == pytest.approx([10, -10])
    with pytest.raises(ValueError, match="above zero"):
        error_pct([1], [0])


@pytest.mark.parametrize("seed", range(20))
def test_matching_finds_as_many_pairs_as_the_hungarian_method(seed):
    rng = np.random.default_rng(seed)
    detected, true = rng.uniform(0, 8, 25), rng.uniform(0, 8, 20)
    near = np.abs(detected[:, None] - true) <= 0.25
    found, truth = match_events(detected, true).T
    assert len(set(found)) == len(set(truth)) == near[linear_sum_assignment(~near)].sum()
    assert near[found, truth].all()


def test_step_scores_by_hand():
    truth = Truth(step_times_s=np.array([1.0, 2, 3, 4]), annotated_s=(1, 4))
    walk = Recording(np.ones((600, 3)), 100, name="walk", truth=truth)
    # Outside the span, a match, a match, a double, a miss, a match just outside the span.
    row = score_steps([walk], lambda _: [0.2, 1.1, 2.1, 2.2, 3.5, 4.1]).loc["walk"]
    assert row[["true", "detected", "matched"]].tolist() == [4, 5, 3]
    assert row[["f1", "count_error_pct", "lag_s"]].tolist() == pytest.approx([6 / 9, 25, 0.1])
    assert score_steps([walk], lambda _: [])["f1"].item() == 0


@pytest.mark.parametrize(("people", "folds"), [(8, 8), (10, 10), (11, 5), (30, 5)])
def test_no_person_is_on_both_sides(people, folds):
    subjects = np.random.default_rng(0).permutation(np.repeat(np.arange(people), 3))
    splits = subject_folds(subjects)
    assert len(splits) == folds
    assert sorted(np.concatenate([test for _, test in splits])) == list(range(len(subjects)))
    assert all(not set(subjects[train]) & set(subjects[test]) for train, test in splits)


def test_three_folds_are_the_papers_subgroups():
    assert [test.tolist() for _, test in subject_folds(np.arange(15), 3)][1] == [5, 6, 7, 8, 9]
    with pytest.raises(ValueError, match="two or more"):
        subject_folds(["a", "a"])


def test_shuffled_folds_keep_the_class_shares():
    labels = np.repeat(["a", "b"], [30, 10])
    assert [(labels[test] == "b").sum() for _, test in shuffled_folds(labels)] == [1] * 10


def test_accuracy_is_balanced_and_its_interval_is_over_people():
    rng = np.random.default_rng(0)
    true, people = rng.choice(list("aaab"), 4000), np.repeat(np.arange(8), 500)
    predicted = np.where(people == 0, "a", true)
    estimate = accuracy_pct(true, predicted, people)
    assert estimate.value == pytest.approx(100 * balanced_accuracy_score(true, predicted))
    assert (estimate.n, estimate.high) == (8, 100)
    assert estimate.low < 85


def test_confusion_by_hand():
    table = confusion_pct(list("bbbba"), list("bbbca"), order=["z", "b", "a"])
    assert table.columns.tolist() == ["b", "a", "c"]
    assert table.to_numpy().tolist() == [[75, 0, 25], [0, 100, 0]]


def test_reliability_by_hand():
    probabilities = pd.DataFrame({"a": [0.62, 0.32, 1.0], "b": [0.38, 0.68, 0.0]})
    table = reliability(["a", "a", "a"], probabilities)
    assert table.to_numpy() == pytest.approx(np.array([[0.65, 0.5, 2], [1, 1, 1]]))


def test_bootstrap_agrees_with_scipy():
    values = np.random.default_rng(0).normal(5, 2, 40)
    theirs = stats.bootstrap((values,), np.mean, method="percentile", random_state=1)
    assert bootstrap(values).ci == pytest.approx(tuple(theirs.confidence_interval), abs=0.06)


def test_a_paired_interval_cancels_what_the_pair_shares():
    shared = np.random.default_rng(0).normal(0, 10, 15)
    pairs = np.column_stack([shared, shared + 1])
    assert f"{bootstrap(pairs, lambda rows: np.diff(rows).mean())}" == "1.0 [1.0, 1.0]"


def test_a_column_of_estimates_is_not_compared_with_every_truth():
    with pytest.raises(ValueError, match="do not pair up"):
        error_pct([[1.0], [2.0]], [1.0, 2.0])
    assert error_pct([[1.0, 3.0], [2.0, 2.0]], [1.0, 2.0]).tolist() == [[0, 50], [100, 0]]
    assert error_pct([[1.0], [2.0], [3.0]], [1.0, 2.0]).tolist() == [[0, -50], [100, 0], [200, 50]]
