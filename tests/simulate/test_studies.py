"""The course and the context bouts: totals, labels, people and seeds."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pdrlib.recording import CONTEXTS
from pdrlib.simulate import simulate_contexts, simulate_course

PAPER_M = {"walking": 209.9, "upstairs": 20.6, "downstairs": 30.5, "sideways": 20, "running": 50}


@pytest.fixture(scope="module")
def course():
    return simulate_course()


@pytest.fixture(scope="module")
def bouts():
    return simulate_contexts(8, duration_s=20, noise=False)


def test_totals_are_the_papers(course):
    assert [walk.subject for walk in course] == [f"s{i:02d}" for i in range(1, 16)]
    for walk in course:
        truth = walk.truth
        assert (walk.dataset, walk.placement, truth.distance_m) == ("simulated", "waist", 331)
        labels = truth.context_at(truth.step_times_s)
        assert set(labels) == set(PAPER_M)
        for context, distance_m in PAPER_M.items():
            labelled_m = sum(s.distance_m for s in truth.contexts if s.label == context)
            assert labelled_m == pytest.approx(distance_m, abs=1e-7)
            assert truth.step_lengths_m[labels == context].sum() == pytest.approx(distance_m)


def test_contexts_are_gapless_and_actions_move_a_stationary_body(course):
    walk = course[0]
    contexts = walk.truth.contexts
    assert (contexts[0].start_s, contexts[-1].end_s) == (0, walk.duration_s)
    assert contexts[0].label == contexts[-1].label == "stationary"
    assert all(a.end_s == b.start_s and a.label != b.label for a, b in pairwise(contexts))
    assert len({action.label for action in walk.truth.actions}) == 5
    standing = walk.magnitude("gyr")[50:400].max()
    for action in walk.truth.actions:
        during = (walk.time_s >= action.start_s) & (walk.time_s < action.end_s)
        assert set(walk.truth.context_at(walk.time_s[during])) == {"stationary"}
        assert walk.magnitude("gyr")[during].max() > 2 * standing


def test_marks_measure_the_path_of_the_sensor(course):
    walk = course[3]
    marked = walk.truth.marked
    counts = Counter(mark.label for mark in marked)
    assert counts == {"walking": 20, "running": 5, "sideways": 2, "upstairs": 71, "downstairs": 71}
    contacts = set(walk.truth.step_times_s)
    for mark in marked:
        if mark.label.endswith("stairs"):
            assert round(mark.distance_m, 2) == {"upstairs": 0.29, "downstairs": 0.43}[mark.label]
            assert {mark.start_s, mark.end_s} <= contacts
        else:
            samples = np.rint(100 * np.linspace(mark.start_s, mark.end_s, 12)).astype(int)
            hops = np.diff(walk.truth.position_m[samples, :2], axis=0)
            assert mark.distance_m == 10
            assert np.linalg.norm(hops, axis=1).sum() == pytest.approx(10, abs=0.7)


def test_the_stairs_climb_and_come_back_down(course):
    height_m = course[0].truth.position_m[:, 2]
    assert height_m.max() - height_m[0] == pytest.approx(71 * 0.17, abs=0.1)
    assert height_m[-1] == pytest.approx(height_m[0], abs=0.02)


def test_seeds_repeat_and_people_do_not_depend_on_their_number(course):
    again = simulate_course(2)[1]
    for sensor in again.sensors:
        np.testing.assert_array_equal(again.signal(sensor), course[1].signal(sensor))
    assert simulate_course(1, seed=1)[0].height_m != course[0].height_m
    few, more = (simulate_contexts(n, duration_s=9) for n in (1, 2))
    for one, other in zip(few, more[:6], strict=True):
        np.testing.assert_array_equal(one.mag, other.mag)


def test_bouts_are_the_same_people_with_the_same_mounting(course, bouts):
    assert len({bout.name for bout in bouts}) == 48
    for i, bout in enumerate(bouts):
        assert [s.label for s in bout.truth.contexts] == [CONTEXTS[i % 6]]
        assert (len(bout), bout.height_m) == (2000, course[i // 6].height_m)
    in_bouts = np.array([bout.meta["up"][:400].mean(axis=0) for bout in bouts[::6]])
    on_course = np.array([walk.meta["up"][:400].mean(axis=0) for walk in course[:8]])
    assert np.linalg.norm(in_bouts - on_course, axis=1).max() < 0.05
    assert on_course.std(axis=0).max() > 0.05


def test_people_and_steps_differ(bouts):
    lengths_m = [bout.truth.step_lengths_m for bout in bouts[1::6]]
    assert 0.03 < np.std([each.mean() for each in lengths_m]) < 0.12
    assert all(0.01 < each.std() / each.mean() < 0.07 for each in lengths_m)


def test_only_running_has_flight(bouts):
    for bout in bouts:
        lift = (bout.acc * bout.meta["up"]).sum(axis=1)
        falling = np.mean(lift < 2)
        if bout.name.endswith("running"):
            assert 0.2 < falling < 0.45
        elif bout.name.endswith(("walking", "stationary", "upstairs", "sideways")):
            assert falling < 0.01


def test_the_magnetic_field_belongs_to_the_place():
    walks = simulate_course(2, noise=False)
    fields = [Rotation.from_quat(w.meta["orientation"]).apply(w.mag) for w in walks]
    at_5_m = [
        f[np.argmax(w.truth.position_m[:, 0] > 5)] for f, w in zip(fields, walks, strict=True)
    ]
    assert np.linalg.norm(at_5_m[0] - at_5_m[1]) < 1.5
    assert fields[0].std(axis=0).min() > 2
    np.testing.assert_allclose(fields[0].mean(axis=0), [0, 23.5, -40.5], atol=3)


@pytest.mark.parametrize("bad", [{"n_people": 0}, {"seed": -1}, {"duration_s": 2}])
def test_bad_settings_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        simulate_contexts(**bad)
