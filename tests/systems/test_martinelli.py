"""MartinelliPDR on walks whose steps, contexts and lengths can be worked out by hand."""

import pickle
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from pdrlib import RelevanceVectorClassifier
from pdrlib.features import labelled_windows, magnitude_features, sample_rows, step_features
from pdrlib.length import ContextStepLength, calibration_table, weighted_step_lengths
from pdrlib.recording import Recording, Segment, Truth
from pdrlib.simulate import PRACTICE, simulate_walk
from pdrlib.steps import detect_steps_cwt
from pdrlib.systems import MartinelliPDR

# Steps a second, and the size of the bounce.
GAITS = {"stationary": (1, 0), "walking": (2, 3), "upstairs": (1.5, 1.5), "ramp": (1.75, 6)}
STEP_M = {"stationary": 0, "walking": 0.7, "upstairs": 0.25, "ramp": 0.55}


def toy(*contexts, subject="a", step_m=STEP_M, seconds=20, rate_hz=50):
    """Sine waves, one cycle a step, with a label and a distance for each."""
    time_s = np.arange(seconds * rate_hz) / rate_hz
    up = np.concatenate([GAITS[c][1] * np.sin(2 * np.pi * GAITS[c][0] * time_s) for c in contexts])
    acc = np.random.default_rng(0).normal(0, 0.02, (len(up), 3)) + np.outer(9.81 + up, [0, 0, 1])
    metres = [step_m[c] * GAITS[c][0] * seconds if c in step_m else None for c in contexts]
    labels = tuple(
        Segment(i * seconds, (i + 1) * seconds, context, distance_m)
        for i, (context, distance_m) in enumerate(zip(contexts, metres, strict=True))
    )
    total_m = None if None in metres else sum(metres)
    return Recording(
        acc, rate_hz, subject=subject, truth=Truth(contexts=labels, distance_m=total_m)
    )


def usual_step_m(system, context, **about):
    return system.predict(toy(context, **about)).step_table["length_m"].median()


@pytest.fixture(scope="module")
def toy_system():
    return MartinelliPDR().fit([toy(context) for context in GAITS])


@pytest.fixture(scope="module")
def walks():
    return [simulate_walk(PRACTICE, person=person) for person in range(4)]


@pytest.fixture(scope="module")
def system(walks):
    return MartinelliPDR(windows_each=10).fit(walks[1:])


def streamed(system, walk, size, **about):
    live = system.stream(walk.rate_hz, **about)
    for first in range(0, len(walk), size):
        live.push(*(getattr(walk, sensor)[first : first + size] for sensor in walk.sensors))
    live.close()
    return live


@pytest.mark.parametrize("threshold", [0, 0.8, 1])
def test_it_is_the_stages_wired_together(walks, threshold):
    windows = sample_rows(labelled_windows(walks[1:], magnitude_features), 10)
    model = make_pipeline(StandardScaler(), RelevanceVectorClassifier())
    model.fit(windows, windows.index.get_level_values("context"))
    features = magnitude_features(walks[0])
    chances = pd.DataFrame(model.predict_proba(features), features.index, model.classes_)
    steps = [step_features(walk, detect_steps_cwt(walk)) for walk in walks]
    table = pd.concat(calibration_table(steps[i], walks[i].truth.marked) for i in (1, 2, 3))
    by_context = ContextStepLength().fit(table, table["distance_m"]).predict_by_context(steps[0])
    expected = weighted_step_lengths(by_context, chances, threshold=threshold)

    found = MartinelliPDR(windows_each=10, threshold=threshold).fit(walks[1:]).predict(walks[0])
    np.testing.assert_allclose(found.step_table["length_m"], expected, atol=1e-6)


def test_contexts_and_their_lengths_come_from_the_data(toy_system):
    assert toy_system.contexts_ == ("ramp", "stationary", "upstairs", "walking")
    assert usual_step_m(toy_system, "ramp") == pytest.approx(0.55, rel=0.04)
    assert usual_step_m(toy_system, "upstairs") == pytest.approx(0.25, rel=0.04)  # not 0.29
    walk = toy_system.predict(toy("walking", "ramp", "stationary", "upstairs"))
    assert walk.distance_m == pytest.approx(40 * 0.7 + 35 * 0.55 + 30 * 0.25, rel=0.04)
    assert set(walk.step_table.loc[23:37, "context"]) == {"ramp"}


def test_unmeasured_stairs_take_the_papers_tread_and_say_so():
    recordings = [toy("walking"), toy("upstairs", step_m={})]
    with pytest.warns(UserWarning, match="'upstairs'.*0.29 m"):
        assert usual_step_m(MartinelliPDR().fit(recordings), "upstairs") == pytest.approx(0.29)
    with warnings.catch_warnings(action="error"):
        chosen = MartinelliPDR(fixed_lengths_m={"upstairs": 0.31}).fit(recordings)
    assert usual_step_m(chosen, "upstairs") == pytest.approx(0.31)


def test_a_context_without_a_length_is_refused_before_the_classifier_is_fitted():
    system = MartinelliPDR()
    with pytest.raises(ValueError, match=r"'ramp'.*fixed_lengths_m"):
        system.fit([toy("walking"), toy("ramp", step_m={})])
    assert not hasattr(system, "classifier_")


def test_a_total_distance_is_enough_where_one_context_moves():
    walk = toy("stationary", "walking", step_m={})
    walk = replace(walk, truth=replace(walk.truth, distance_m=24))
    assert usual_step_m(MartinelliPDR().fit([walk]), "walking") == pytest.approx(0.6, rel=0.04)


def test_calibration_is_personal_and_leaves_the_original_alone(toy_system):
    tall = toy("walking", subject="tall", step_m={"walking": 0.9})
    personal = toy_system.calibrated([tall])
    assert usual_step_m(personal, "walking", subject="tall") == pytest.approx(0.9, rel=0.04)
    assert usual_step_m(personal, "walking", subject="other") == pytest.approx(0.7, rel=0.04)
    assert usual_step_m(toy_system, "walking", subject="tall") == pytest.approx(0.7, rel=0.04)
    assert streamed(personal, tall, 500, subject="tall").final_m == pytest.approx(36, rel=0.02)


def test_without_personal_constants_everybody_shares_one():
    people = [toy("walking", "stationary"), toy("walking", subject="b", step_m={"walking": 0.9})]
    shared, own = (MartinelliPDR(personal=personal).fit(people) for personal in (False, True))
    assert usual_step_m(shared, "walking", subject="b") == pytest.approx(0.8, rel=0.04)
    assert usual_step_m(own, "walking", subject="b") == pytest.approx(0.9, rel=0.04)


def test_refitting_the_slopes_is_a_fit_on_everybody(system, walks):
    refitted = system.calibrated(walks[:1], refit_slopes=True).lengths_.models_["walking"]
    everybody = MartinelliPDR(windows_each=3).fit(walks).lengths_.models_["walking"]
    assert refitted.k1_ == pytest.approx(everybody.k1_)
    assert refitted.k0_ == pytest.approx(everybody.k0_)


def test_only_the_annotated_span_is_scored(toy_system):
    half = replace(toy("walking"), truth=Truth(annotated_s=(5, 15), distance_m=20 * 0.7))
    assert -4 < toy_system.score([half]) <= 0


def test_a_grid_search_can_change_the_classifier_and_the_threshold():
    recordings = [toy("walking", "upstairs", subject=name) for name in "ab"]
    grid = {"threshold": [0.8, 1], "classifier__C": [1e-9, 10]}
    system = MartinelliPDR(classifier=LogisticRegression())
    search = GridSearchCV(system, grid, cv=2).fit(recordings)
    assert search.best_score_ > -4
    assert search.cv_results_["mean_test_score"].min() < search.best_score_


def test_another_rate_or_a_missing_sensor_gives_about_the_same_distance(toy_system, system, walks):
    fast = toy_system.predict(toy("walking", "upstairs", rate_hz=200))
    usual = toy_system.predict(toy("walking", "upstairs"))
    assert fast.distance_m == pytest.approx(usual.distance_m, rel=0.02)
    alone = MartinelliPDR(windows_each=10, sensors=["acc"]).fit(walks[1:]).predict(walks[0])
    assert system.predict(replace(walks[0], gyr=None, mag=None)).distance_m == alone.distance_m
    with pytest.warns(UserWarning, match="20 Hz.*fitted at 50"):
        toy_system.predict(toy("walking", rate_hz=20))


@pytest.mark.parametrize(
    ("settings", "recordings", "message"),
    [
        ({"threshold": 2}, None, "threshold must be from 0 to 1"),
        ({"sensors": "acc"}, None, "must be a list"),
        ({"classifier": SVC()}, None, "predict_proba"),
        ({"fixed_lengths_m": {"ramp": -1}}, None, "0 or more"),
        ({}, [], "no recordings"),
        ({}, [toy("walking")], "only 'walking' is labelled"),
        ({}, [replace(toy("walking"), truth=Truth())], "No recording has truth.contexts"),
        ({}, [replace(toy("walking"), acc=toy("walking").acc / 9.81)], "m/s²"),
    ],
)
def test_bad_input_names_its_cause(settings, recordings, message):
    with pytest.raises(ValueError, match=message):
        MartinelliPDR(**settings).fit(
            [toy("walking", "ramp")] if recordings is None else recordings
        )


def test_a_stream_does_not_depend_on_its_chunks_and_agrees_with_predict(system, walks):
    whole = system.predict(walks[0])
    lives = [streamed(system, walks[0], size) for size in (7, 333, len(walks[0]))]
    assert len({(live.final_m, live.provisional_m, live.steps) for live in lives}) == 1
    assert lives[0].final_m == pytest.approx(whole.distance_m, rel=0.01)
    assert abs(lives[0].steps - whole.steps) <= 1


@pytest.mark.parametrize(("rate_hz", "window_s"), [(50, 2), (128, 2), (50, 3), (40, 1.5)])
def test_a_stream_agrees_at_other_rates_and_windows(rate_hz, window_s):
    system = MartinelliPDR(window_s=window_s).fit([toy(context) for context in GAITS])
    walk = toy("walking", "stationary", "upstairs", "ramp", rate_hz=rate_hz, seconds=11)
    small, large = (streamed(system, walk, size).final_m for size in (1, 1000))
    assert small == large == pytest.approx(system.predict(walk).distance_m, rel=0.01)


def test_the_delay_is_as_stated_and_a_final_distance_never_changes(toy_system):
    live, seen = toy_system.stream(50), []
    for number, sample in enumerate(toy("walking", "upstairs", seconds=8).acc, start=1):
        before_s = live.epoch_s
        live.push(sample)
        if live.epoch_s != before_s:
            assert number / 50 - live.epoch_s == pytest.approx(live.delay_s)
            seen.append((live.final_m, live.provisional_m))
    final_m, provisional_m = np.transpose(seen)
    assert live.context == "upstairs"
    assert (np.diff(final_m) >= 0).all()
    assert (final_m <= provisional_m).all()
    assert live.close() == live.provisional_m > provisional_m[-1]


def test_a_streams_memory_does_not_grow(toy_system):
    live, chunk, sizes = toy_system.stream(50), toy("walking").acc, []
    for _ in range(6):
        live.push(chunk)
        sizes.append(len(pickle.dumps(live)))
    assert max(sizes[1:]) - min(sizes[1:]) < 100 < chunk.nbytes


def test_a_refused_push_changes_nothing(toy_system):
    walk, live = toy("walking"), toy_system.stream(50)
    live.push(walk.acc[:400])
    for bad in ([np.full((5, 3), np.nan)], [np.ones((5, 2))], [walk.acc[:5], walk.acc[:5]]):
        with pytest.raises(ValueError, match=r"acc|same sensors"):
            live.push(*bad)
    live.push(np.empty((0, 3)))
    live.push(walk.acc[400:])
    assert live.close() == streamed(toy_system, walk, 1000).final_m
    with pytest.raises(ValueError, match="closed"):
        live.push(walk.acc)


def test_a_stream_may_use_one_buffer_for_every_push(toy_system):
    walk, live, buffer = toy("walking", "upstairs"), toy_system.stream(50), np.empty((10, 3))
    for chunk in walk.acc.reshape(-1, 10, 3):
        buffer[:] = chunk
        live.push(buffer)
    assert live.close() == streamed(toy_system, walk, 1000).final_m


def test_a_jolt_does_not_end_a_stream_but_the_wrong_unit_does(toy_system):
    walk = toy("walking", "walking")
    acc = walk.acc.copy()
    acc[900:1200] *= 4
    jolted = replace(walk, acc=acc)
    expected_m = toy_system.predict(jolted).distance_m
    assert streamed(toy_system, jolted, 50).final_m == pytest.approx(expected_m, rel=0.01)
    with pytest.raises(ValueError, match="m/s²"):
        toy_system.stream(50).push(walk.acc / 9.81)


def test_a_stream_too_short_for_a_window_says_so(toy_system):
    live = toy_system.stream(50)
    live.push(toy("walking").acc[:60])
    with pytest.warns(UserWarning, match="shorter than one window"):
        assert live.close() == 0
