import numpy as np
import pytest

from pdrlib.compendium import Check
from pdrlib.compendium._course import _exercise
from pdrlib.compendium._errors import CompendiumError


@pytest.fixture
def shown(monkeypatch):
    texts = []
    monkeypatch.setattr(_exercise, "_show", texts.append)
    return texts


@pytest.fixture
def doubling():
    check = Check(then=lambda f: f"Twice 21 is {f(21)}.")
    check.case([2, 2], gives=[4, 4], hint="First hint.")
    check.case([1, 3], gives=[2, 6], hint="Second hint.")
    return check


@pytest.mark.parametrize(
    ("answer", "verdict"),
    [
        (lambda x: ..., "Not answered yet."),
        (lambda x: None, "Is a `return` missing?"),
        (lambda x: x**2, "Case 2 of 2 gave `array([1, 9])`. Hint: Second hint."),
        (lambda x: 4, "Case 1 of 2 gave `4`. Hint: First hint."),
        (lambda x: 2.002 * x, "Case 1 of 2 gave"),
        (lambda x: x * np.nan, "Case 1 of 2 gave"),
        (lambda x: ["4", "4"], "Case 1 of 2 gave"),
        (lambda x: [4, [4]], "Case 1 of 2 gave"),
        (lambda x: x[5], "Case 1 of 2 raised `IndexError"),
    ],
)
def test_a_fault_is_told_to_a_student_and_stops_a_solution(doubling, shown, answer, verdict):
    doubling.mark(answer)
    [text] = shown
    assert verdict in text
    assert "Right" not in text
    with pytest.raises(CompendiumError, match="worked solution fails"):
        doubling.require(answer)


def test_a_right_answer_is_put_to_work(doubling, shown):
    doubling.mark(lambda x: x + x)
    doubling.require(lambda x: x + x)
    assert shown == [
        "**Right.** Twice 21 is 42.",
        "**The worked solution passes.** Twice 21 is 42.",
    ]


def test_an_answer_that_fails_on_real_input_is_not_right(doubling, shown):
    doubling.mark(lambda x: [2 * each for each in x])
    assert shown[0].startswith("**Not yet.** The cases pass")
    with pytest.raises(TypeError):
        doubling.require(lambda x: [2 * each for each in x])


def test_an_answer_cannot_spoil_the_cases(doubling, shown):
    doubling.mark(lambda x: x.fill(0))
    doubling.mark(lambda x: 2 * x)
    assert shown[1].startswith("**Right.**")


def test_an_answer_that_only_knows_the_shown_cases_is_not_right(shown):
    check = Check()
    check.case(0.1, 10, gives=5, hint="")
    check.case(0.1, 20, gives=20, hint="")

    def my_drift_m(bias_m_s2, duration_s):
        return 5 if duration_s == 10 else 20

    check.mark(my_drift_m)

    def my_drift_m(bias_m_s2, duration_s):
        return 0.5 * bias_m_s2 * duration_s * duration_s

    check.mark(my_drift_m)
    assert shown[0].startswith("**Not yet.** The cases in this cell pass")
    assert shown[1].startswith("**Right.**")


def test_an_exercise_of_ones_own_may_have_the_name_of_one_in_the_course(shown):
    def my_drift_m(speed_m_s, duration_s):
        return speed_m_s * duration_s

    check = Check()
    check.case(2, 10, gives=20, hint="")
    check.mark(my_drift_m)
    assert shown[0].startswith("**Right.**")


def test_grading_raises_on_a_wrong_answer(doubling, shown):
    doubling.grade(lambda x: x + x)
    assert shown == ["**All 2 cases pass.**"]
    with pytest.raises(AssertionError, match="Case 2 of 2"):
        doubling.grade(lambda x: x**2)


def test_words_must_match_exactly(shown):
    check = Check()
    check.case(gives=["up", "down"], hint="")
    for words in (np.array(["up", "down"]), ["down", "up"], [0, 1]):
        check.mark(words.copy)
    assert [text.startswith("**Right") for text in shown] == [True, False, False]


def test_a_check_without_cases_passes_nothing():
    with pytest.raises(CompendiumError, match="at least one case"):
        Check().mark(abs)
