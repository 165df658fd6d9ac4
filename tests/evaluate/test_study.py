import pytest

from pdrlib import datasets
from pdrlib.evaluate import simulate_study, splice_study
from pdrlib.recording import CONTEXTS


def assert_each_person_has_all_three_parts(study, people, contexts):
    subjects = [walk.subject for walk in study.walks]
    assert len(set(subjects)) == people
    assert [walk.subject for walk in study.practice] == subjects
    assert {bout.subject for bout in study.bouts} == set(subjects)
    for walk, practice in zip(study.walks, study.practice, strict=True):
        assert {segment.label for segment in walk.truth.contexts} == contexts
        assert 0 < practice.truth.distance_m < walk.truth.distance_m


def test_a_simulated_study():
    study = simulate_study(2, bout_s=9)
    assert_each_person_has_all_three_parts(study, 2, set(CONTEXTS))
    assert study.walks[0].truth.distance_m == pytest.approx(331)


@pytest.mark.public_data("dsads")
def test_a_spliced_study():
    study = splice_study(datasets.load("dsads", placement=("torso", "left_leg", "right_leg")))
    assert_each_person_has_all_three_parts(study, 8, set(CONTEXTS) - {"sideways"})
    assert {bout.placement for bout in study.bouts} == {"torso"}
    assert study.walks[0].truth.distance_m == pytest.approx(331 - 20, abs=1)
