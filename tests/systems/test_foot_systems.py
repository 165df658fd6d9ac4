"""How the systems of Zhou et al. and Anacleto et al. join their stages."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.tree import DecisionTreeClassifier

from pdrlib.errors import MissingSensorError
from pdrlib.evaluate import true_behaviour
from pdrlib.recording import Segment, Truth
from pdrlib.simulate import Leg, simulate_walk
from pdrlib.steps import detect_strides_bctfd
from pdrlib.systems import AnacletoPDR, ZhouPDR
from pdrlib.track import NotFootMountedError, track_foot

STAND = Leg("stationary", duration_s=4)


def only_the_total(foot):
    """As a user would label it: the contexts, and one measured distance."""
    contexts = tuple(replace(each, distance_m=None) for each in foot.truth.contexts)
    return replace(foot, truth=Truth(contexts=contexts, distance_m=foot.truth.distance_m), meta={})


@pytest.fixture(scope="module")
def feet():
    kick = Leg("stationary", duration_s=10, action="irregular")
    plan = [STAND, Leg("walking", 25), Leg("running", 40), STAND, kick, STAND]
    return [simulate_walk(plan, person=person, placement="foot") for person in range(12)]


@pytest.fixture(scope="module")
def pairs():
    ahead = [Leg("walking", 8, step_scale=scale) for scale in (1.0, 0.6, 1.25)]
    stairs = [Leg("upstairs", duration_s=10), Leg("downstairs", duration_s=10)]
    plan = [STAND, *ahead, *stairs, STAND, Leg("walking", 6, direction="backward"), STAND]
    return [
        [simulate_walk(plan, person=person, placement=place) for place in ("foot", "waist")]
        for person in range(6)
    ]


@pytest.fixture(scope="module")
def anacleto(pairs):
    return AnacletoPDR().fit([each for pair in pairs[:-1] for each in pair])


def test_zhou_tells_walking_from_running_and_ignores_a_swinging_leg(feet):
    known, strangers = feet[:8], feet[8:]
    system = ZhouPDR().fit(known)
    blind = ZhouPDR(classifier=DummyClassifier(strategy="constant", constant="walking")).fit(known)
    right, kicks, blind_kicks = [], 0, 0
    for new in strangers:
        steps, kick_s = system.predict(new).step_table, new.truth.actions[0].start_s
        right.extend(steps["context"] == new.truth.context_at(steps.index - 0.2))
        kicks += len(steps.loc[kick_s:])
        blind_kicks += len(blind.predict(new).step_table.loc[kick_s:])
    assert np.mean(right) > 0.8
    assert kicks < blind_kicks / 2


def test_zhou_notices_when_a_gentler_walker_than_any_in_training_sets_off():
    def walk(person, pace):
        plan = [STAND, Leg("walking", 20, pace=pace), STAND]
        return simulate_walk(plan, person=person, placement="foot")

    gentle = walk(5, 0.7)
    found = ZhouPDR().fit([walk(person, 1.3) for person in range(3)]).predict(gentle)
    assert found.steps == pytest.approx(len(gentle.truth.step_times_s), rel=0.2)


def test_zhou_uses_the_parts_that_it_is_given(feet):
    *known, new = feet
    metre = DummyRegressor(strategy="constant", constant=1.0)
    system = ZhouPDR(classifier=DecisionTreeClassifier(random_state=0), length_model=metre)
    steps = system.fit(known).predict(new).step_table
    assert set(steps["length_m"]) == {0.5}
    assert steps["stride"].tolist() == [i // 2 for i in range(len(steps))]
    assert set(system.classifier_.classes_) == {"still", "walking", "running", "irregular"}
    with pytest.raises(ValueError, match="only 0 were found"):
        ZhouPDR(stride_detector=partial(detect_strides_bctfd, large_m_s2=1e3)).fit(known)


def test_zhou_shares_a_measured_distance_among_the_strides(feet):
    system = ZhouPDR(length_model=DummyRegressor()).fit(only_the_total(feet[0]))
    assert system.predict(feet[0]).distance_m == pytest.approx(65, rel=0.05)


@pytest.mark.parametrize("labelled", [True, False], ids=["contexts", "derived"])
def test_zhou_trains_on_the_behaviours_that_the_scores_use(feet, labelled):
    foot = feet[0] if labelled else replace(feet[0], truth=replace(feet[0].truth, contexts=()))
    scored = true_behaviour(foot, np.arange(0, foot.duration_s - 2, 2), window_s=2)
    labels, counts = np.unique(scored[scored != ""], return_counts=True)
    taught = ZhouPDR(classifier=DummyClassifier(strategy="stratified", random_state=0)).fit(foot)
    assert taught.classifier_.classes_.tolist() == labels.tolist()
    assert taught.classifier_.class_prior_ == pytest.approx(counts / counts.sum())


def test_anacleto_recognises_a_strangers_terrain_and_direction(anacleto, pairs):
    foot, waist = pairs[-1]
    landings = anacleto.predict(foot, waist).step_table.iloc[1::2]
    in_air_s = landings.index - 0.2
    assert np.mean(landings["context"] == foot.truth.context_at(in_air_s)) > 0.8
    backward = in_air_s > foot.truth.contexts[-2].start_s
    right = (landings["direction"] == "backward") == backward
    assert min(right[backward].mean(), right[~backward].mean()) > 0.7


def test_anacleto_gives_each_task_the_papers_features(anacleto):
    models = anacleto.models_
    counts = [models[task].n_features_in_ for task in ("terrain", "direction")]
    assert [*counts, models["length"].classifier_.n_features_in_] == [72, 25, 29]


def test_the_length_class_limits_the_integrated_length(pairs):
    foot = pairs[0][0]
    always_short = DummyClassifier(strategy="constant", constant="short")
    system = AnacletoPDR(length_classifier=always_short).fit(foot)
    strides = system.predict(foot).step_table.groupby("stride")[["length_m", "integrated_m"]].sum()
    integrated_m, bound_m = track_foot(foot).lengths_m, system.models_["length"].bounds_m_[0]
    assert bound_m == pytest.approx(np.quantile(foot.truth.stride_lengths_m, 1 / 3), abs=0.1)
    assert strides["integrated_m"].to_numpy() == pytest.approx(integrated_m)
    assert strides["length_m"].to_numpy() == pytest.approx(np.minimum(integrated_m, bound_m))


def test_without_its_waist_anacleto_is_the_system_of_the_foot_alone(anacleto, pairs):
    foot = pairs[-1][0]
    with pytest.warns(UserWarning, match="waist's recording"):
        found = anacleto.predict(foot)
    alone = AnacletoPDR().fit([pair[0] for pair in pairs[:-1]])
    assert found.step_table.equals(alone.predict(foot).step_table)
    assert "swing_s" in alone.strides_


def test_anacleto_scores_each_foot_with_its_own_waist(anacleto, pairs):
    errors = [anacleto.predict(f, w).distance_m / f.truth.distance_m - 1 for f, w in pairs[-2:]]
    mixed = [pairs[-1][1], pairs[-2][0], pairs[-2][1], pairs[-1][0]]
    assert anacleto.score(mixed) == pytest.approx(-100 * np.sqrt(np.mean(np.square(errors))))


def test_anacleto_learns_from_a_users_own_labels(pairs):
    foot = only_the_total(pairs[0][0])
    last = foot.truth.contexts[-2]
    back = Segment(last.start_s, last.end_s, "backward")
    labels = AnacletoPDR().fit(replace(foot, truth=replace(foot.truth, actions=(back,)))).labels_
    assert labels["length"].sum() == pytest.approx(foot.truth.distance_m, rel=0.03)
    assert labels["length"][labels["direction"] == "backward"].sum() == pytest.approx(6, abs=1)


def test_anacleto_refuses_sensors_that_do_not_belong_together(anacleto, pairs):
    (foot, waist), (other_foot, _) = pairs[:2]
    with pytest.raises(ValueError, match="No waist recording has the trial"):
        AnacletoPDR().fit([foot, waist, other_foot])
    with pytest.raises(ValueError, match="No foot recording has the trial"):
        AnacletoPDR().fit([other_foot, waist])
    with pytest.raises(ValueError, match="no other waist"):
        AnacletoPDR().fit([foot, waist, waist])
    with pytest.raises(ValueError, match="placement 'hand'"):
        AnacletoPDR().fit([foot, replace(waist, placement="hand")])
    with pytest.raises(ValueError, match="start and end together"):
        anacleto.predict(foot, replace(waist, rate_hz=50))
    with pytest.raises(MissingSensorError, match="gyroscope"):
        anacleto.predict(replace(foot, gyr=None), waist)
    with pytest.raises(NotFootMountedError):
        anacleto.predict(waist, foot)
