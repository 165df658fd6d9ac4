import numpy as np
import pytest

from pdrlib import datasets
from pdrlib.evaluate import course_study, simulate_study, splice_study
from pdrlib.recording import CONTEXTS, Recording, Segment, Truth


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


def sine_walk(name, subject, *labels, distance_m=None, seconds=30):
    """Two steps a second throughout."""
    up = 9.81 + 3 * np.sin(2 * np.pi * 2 * np.arange(seconds * 50) / 50)
    truth = Truth(contexts=labels, distance_m=distance_m)
    return Recording(np.outer(up, [0, 0, 1]), 50, name=name, subject=subject, truth=truth)


def test_a_total_is_shared_by_steps_and_usual_lengths_and_a_gap_takes_its_share():
    labels = Segment(0, 10, "walking"), Segment(10, 20, "running"), Segment(20, 25, "ramp", 4.0)
    # 20 steps of 0.7, 20 of 1.0 and 10 unlabelled of 0.7 make 41 m, and 45.1 m are left for them.
    (walk,) = course_study([sine_walk("a", "a", *labels, distance_m=49.1)]).walks
    assert [s.distance_m for s in walk.truth.marked] == pytest.approx([15.4, 22, 4], rel=0.06)
    assert walk.truth.distance_so_far().tolist() == [[0, 0]]


def test_the_distance_so_far_stands_still_between_labels():
    labels = Segment(2, 10, "walking", 8.0), Segment(12, 20, "running", 20.0)
    known = Truth(contexts=labels, distance_m=28).distance_so_far()
    assert known.tolist() == [[0, 0], [2, 0], [10, 8], [12, 8], [20, 28]]


def test_a_practice_walk_is_the_named_or_shortest_one_and_is_not_scored():
    def walk(name, seconds):
        label = Segment(0, seconds, "walking")
        return sine_walk(name, name[0], label, distance_m=seconds, seconds=seconds)

    given = [walk("a1", 30), walk("a2", 10), walk("b_practice", 30), walk("b2", 10)]
    study = course_study(given)
    assert [each.name for each in study.practice] == ["a2", "b_practice"]
    assert [each.name for each in study.walks] == ["a1", "b2"]
    without_second = course_study(given[:3])
    assert (len(without_second.walks), without_second.practice) == (3, [])


def test_an_unlabelled_walk_is_level_walking_only_if_nothing_is_labelled():
    bare = sine_walk("a", "a", distance_m=40)
    assert course_study([bare]).walks[0].truth.marked == (Segment(0, 30, "walking", 40),)
    labelled = sine_walk("b", "b", Segment(0, 30, "upstairs"))
    assert course_study([bare, labelled]).walks[0].truth.marked == ()
