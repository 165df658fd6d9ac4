from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from sklearn.utils.estimator_checks import parametrize_with_checks

from pdrlib import Recording
from pdrlib.context import (
    ContextRecogniser,
    SmallNetworkClassifier,
    context_examples,
    filter_contexts,
    simulate_carried_contexts,
)
from pdrlib.features import gravity_features
from pdrlib.pipeline import default_model
from pdrlib.recording import CONTEXTS, Segment, Truth
from pdrlib.simulate import Leg, simulate_walk
from pdrlib.steps import body_motion

REST = Leg("stationary", duration_s=4)


@pytest.fixture(scope="module")
def examples():
    walks = [w for w in simulate_carried_contexts(3) if w.placement == "waist"]
    return context_examples(walks)


@pytest.fixture(scope="module")
def model(examples):
    labels = examples.index.get_level_values("context")
    return ContextRecogniser(members=2, hidden=32, updates=200).fit(examples, labels)


@pytest.fixture(scope="module")
def walk():
    return simulate_walk([REST, Leg("walking", 15), REST, Leg("running", 30), REST], person=7)


@parametrize_with_checks([SmallNetworkClassifier(hidden=16, members=1, updates=150, dropout=0.05)])
def test_the_network_is_a_scikit_learn_classifier(estimator, check):
    check(estimator)


def test_a_rare_class_is_as_likely_as_a_common_one():
    network = SmallNetworkClassifier(members=1).fit(np.zeros((100, 1)), [0] * 95 + [1] * 5)
    assert network.predict_proba([[0.0]])[0] == pytest.approx([0.5, 0.5], abs=0.05)


def test_forward_filter_by_hand():
    table = pd.DataFrame([[0.9, 0.1], [0.4, 0.6]], index=[0.0, 1.0])
    # Half of the belief is kept: the prior is (0.7, 0.3).
    filtered = filter_contexts(table, dwell_s=1 / np.log(2))
    assert filtered[0].tolist() == pytest.approx([0.9, 0.28 / (0.28 + 0.18)])


def test_filter_is_causal_and_looking_ahead_is_the_sum_over_all_paths():
    time_s = np.array([0.0, 1, 3, 4, 9])
    table = pd.DataFrame(np.random.default_rng(0).dirichlet([2, 2, 2], 5), index=time_s)
    assert filter_contexts(table.iloc[:3]).equals(filter_contexts(table).iloc[:3])

    paths = np.indices([3] * 5).reshape(5, -1).T
    kept = np.exp(-np.diff(time_s) / 20)
    moves = kept * (paths[:, 1:] == paths[:, :-1]) + (1 - kept) / 3
    weights = moves.prod(axis=1) * table.to_numpy()[range(5), paths].prod(axis=1)
    expected = np.array([np.bincount(column, weights) for column in paths.T]) / weights.sum()
    assert filter_contexts(table, look_ahead=True).to_numpy() == pytest.approx(expected)


def test_filter_refuses_two_recordings_in_one_table():
    with pytest.raises(ValueError, match="one recording"):
        filter_contexts(pd.DataFrame(np.full((4, 2), 0.5), index=[0, 1, 0, 1]))


def test_examples_cover_every_context_with_and_without_a_gyroscope(examples):
    missing = examples["gyr_yaw_log_std"].isna().groupby("context").mean()
    assert set(missing.index) == set(CONTEXTS)
    assert missing.between(0.01, 0.99).all()
    assert examples.filter(regex="^acc_").notna().all().all()


def test_the_first_examples_are_the_windows_of_the_excerpt_itself():
    walk = simulate_walk([Leg("walking", duration_s=7)], rate_hz=50)
    walk = replace(walk, truth=Truth(contexts=(Segment(0, walk.duration_s, "walking"),)))
    alone = gravity_features(walk).iloc[1:5]
    assert context_examples([walk]).iloc[1:5].to_numpy() == pytest.approx(alone, abs=1e-3)


@pytest.mark.parametrize("gyroscope", [True, False])
def test_timeline_is_gapless_and_agrees_with_steps_and_truth(model, walk, gyroscope):
    steps_s = walk.truth.step_times_s
    segments = model.label(walk if gyroscope else replace(walk, gyr=None), steps_s)
    assert (segments[0].start_s, segments[-1].end_s) == (0, walk.duration_s)
    assert all(a.end_s == b.start_s and a.label != b.label for a, b in pairwise(segments))
    timeline = Truth(contexts=segments)
    assert "stationary" not in timeline.context_at(steps_s)
    assert (timeline.context_at(walk.time_s) == walk.truth.context_at(walk.time_s)).mean() > 0.9


def test_the_timeline_names_the_most_probable_context_of_each_step(model, walk):
    steps_s = walk.truth.step_times_s
    proba = model.step_proba(walk, steps_s)
    assert (proba.index.tolist(), tuple(proba)) == (steps_s.tolist(), CONTEXTS[1:])
    assert proba.sum(axis=1).to_numpy() == pytest.approx(1)
    timeline = model.label(walk, steps_s, proba=proba)
    assert timeline == model.label(walk, steps_s)
    assert Truth(contexts=timeline).context_at(steps_s).tolist() == proba.idxmax(axis=1).tolist()
    assert model.step_proba(walk, []).shape == (0, 5)
    with pytest.raises(ValueError, match="rows for"):
        model.label(walk, steps_s[1:], proba=proba)


def test_no_steps_no_windows_and_wrong_steps(model, walk):
    assert [s.label for s in model.label(walk, [])] == ["stationary"]
    moment = Recording(walk.acc[:150], 100)
    assert model.predict_proba(moment).shape == (0, len(CONTEXTS))
    assert [s.label for s in model.label(moment, [0.4, 0.9, 1.4])] == ["walking"]
    with pytest.raises(ValueError, match="in seconds"):
        model.label(walk, [400, 450])


def test_arrays_survive_a_file_without_pickle(model, walk, tmp_path):
    np.savez(tmp_path / "model.npz", **model.to_arrays())
    with np.load(tmp_path / "model.npz", allow_pickle=False) as arrays:
        restored = ContextRecogniser.from_arrays(arrays)
    assert restored.predict_proba(walk).equals(model.predict_proba(walk))
    with pytest.raises(ValueError, match="not a context model"):
        ContextRecogniser.from_arrays({})


def test_stairs_count_for_less_where_the_vertical_is_only_guessed():
    climb = simulate_walk([Leg("upstairs", 3)], person=7)
    times_s, motion = climb.truth.step_times_s, body_motion(climb)
    step_proba = default_model().contexts.step_proba
    known = step_proba(climb, times_s, motion=motion)
    without = replace(climb, has_gravity=False)
    guessed = step_proba(without, times_s, motion=replace(motion, guessed=True))
    assert (guessed["walking"] > known["walking"]).all()
    assert guessed.sum(axis=1).to_numpy() == pytest.approx(1)
