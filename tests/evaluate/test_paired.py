import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pdrlib.evaluate import accuracy_pct, paired_difference, success_pct


def test_one_row_a_person_gives_the_paired_t_interval():
    rng = np.random.default_rng(0)
    person = rng.normal(0, 10, 7)
    ours, rival = person + rng.normal(1, 1, 7), person + rng.normal(0, 1, 7)
    found = paired_difference(ours, rival, np.arange(7))
    assert found.value == pytest.approx(np.mean(ours - rival))
    assert found.ci == pytest.approx(tuple(stats.ttest_rel(ours, rival).confidence_interval()))
    assert found.n == 7


def test_repeating_the_rows_for_more_seeds_does_not_narrow_the_interval():
    ours, rival, people = [3, 5, 4, 9], [1, 1, 2, 3], ["a", "a", "b", "c"]
    once = paired_difference(ours, rival, people)
    assert paired_difference(ours * 5, rival * 5, people * 5) == pytest.approx(once)


def test_with_classes_it_is_the_difference_of_balanced_accuracies():
    rng = np.random.default_rng(1)
    true = rng.choice(3, 200, p=[0.8, 0.15, 0.05])
    people = rng.integers(6, size=200)
    ours, rival = (np.where(rng.random(200) < p, true, 0) for p in (0.9, 0.6))
    found = paired_difference(100 * (ours == true), 100 * (rival == true), people, classes=true)
    apart = accuracy_pct(true, ours, people).value - accuracy_pct(true, rival, people).value
    assert found.value == pytest.approx(apart)


def test_weights_count_a_row_that_many_times():
    found = paired_difference([4, 1, 9], [0, 0, 0], ["a", "b", "c"], weights=[1, 3, 0])
    assert (found.value, found.n) == (7 / 4, 2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, 2], [1, 2], ["a", "a"]), "two or more people"),
        (([1, 2], [1], ["a", "b"]), "one entry for each row"),
        (([1, np.nan], [1, 2], ["a", "b"]), "missing"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        paired_difference(*arguments)


def test_no_mistakes_still_leave_the_exact_binomial_doubt():
    lowest = 100 * 0.025 ** (1 / 40)  # The rate at which 40 successes in a row have a 2.5% chance.
    true, people = np.arange(40) % 2, np.arange(40) // 10
    assert accuracy_pct(true, true, people).ci == pytest.approx((lowest, 100))
    thrice = accuracy_pct(*(np.tile(x, 3) for x in (true, true, people)), repeats=3)
    assert thrice.ci == pytest.approx((lowest, 100))
    counts = pd.DataFrame({"trial": [1, 2], "true": [15, 25], "over_counted": 0, "missed": 0})
    assert success_pct(counts, by="trial").ci == pytest.approx((lowest, 100))
