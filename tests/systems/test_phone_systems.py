"""How the system of Wang et al. and StepNet join their stages."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator, clone
from sklearn.dummy import DummyRegressor
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from pdrlib import Recording
from pdrlib.context import StackedClassifier
from pdrlib.errors import MissingSensorError
from pdrlib.length import StackedLength
from pdrlib.recording import Segment, Truth, labels_at
from pdrlib.simulate import Leg, simulate_walk
from pdrlib.systems import StepNetPDR, WangPDR
from pdrlib.systems._labels import covered_m, groups_for

MODES = ("hand", "pocket", "calling")
STAND = Leg("stationary", duration_s=5)
SHAKE = Leg("stationary", duration_s=8, action="shaking")
PLAN = [STAND, Leg("walking", 12, pace=0.85), Leg("walking", 12, pace=1.15), SHAKE]
STRANGER = 8


@pytest.fixture(scope="module")
def phones():
    return [simulate_walk(PLAN, person=p, placement=m, rate_hz=50) for p in range(8) for m in MODES]


@pytest.fixture(scope="module")
def changing():
    plan = [Leg("walking", 25, mode=mode) for mode in ("hand", "pocket", "calling", "hand")]
    return [simulate_walk(plan, person=p, placement="hand", rate_hz=50) for p in range(8, 13)]


@pytest.fixture(scope="module")
def wang(phones):
    small = {"n_trees": 8, "inner_folds": 2}
    system = WangPDR(classifier=StackedClassifier(**small), regressor=StackedLength(**small))
    return system.fit(phones)


def plain_stepnet(**settings):
    """With linear models in place of the networks, which have tests of their own."""
    pytest.importorskip("torch")
    means = FunctionTransformer(lambda windows: windows.mean(axis=1))
    classifier = make_pipeline(means, StandardScaler(), LogisticRegression())
    return StepNetPDR(**{"classifier": classifier, "regressor": Ridge(), **settings})


def assert_follows_the_modes(system, recordings):
    right, errors_m = [], []
    for recording in recordings:
        steps = system.predict(replace(recording, truth=Truth(), placement="")).step_table
        right.extend(steps["mode"] == labels_at(recording.truth.modes, steps.index - 0.3))
        errors_m.append(steps["length_m"].sum() - 100)
    assert np.mean(right) > 0.8
    assert np.median(np.abs(errors_m)) < 15


def test_the_gate_removes_the_strides_of_a_shaken_phone(wang, phones):
    plan = [Leg("walking", 20), STAND, SHAKE, SHAKE]
    new = simulate_walk(plan, person=STRANGER, placement="hand", rate_hz=50)
    ungated = clone(wang).set_params(gate=False, classifier=None, regressor=DummyRegressor())
    counted = ungated.fit(phones[::3]).predict(new).step_table
    kept, shaken_s = wang.predict(new).step_table, new.truth.actions[0].start_s
    assert len(counted.loc[shaken_s:]) >= 10
    assert len(kept.loc[shaken_s:]) <= len(counted.loc[shaken_s:]) / 4
    assert len(kept.loc[:shaken_s]) >= len(counted.loc[:shaken_s]) - 2


def test_wang_follows_a_change_of_mode_with_no_boundaries_given(wang, changing):
    assert_follows_the_modes(wang, changing)


def test_wang_gives_both_stacks_its_own_features(wang):
    assert wang.modes_ == tuple(sorted(MODES))
    models = [wang.classifier_, *wang.lengths_.models_.values()]
    assert [model.n_features_in_ for model in models] == [206] * 4


def test_wang_pairs_even_slow_steps_and_loses_an_odd_one(phones):
    metre = DummyRegressor(strategy="constant", constant=1.0)
    system = WangPDR(gate=False, regressor=metre).fit(phones[0])
    system.set_params(step_detector=lambda _: [1.0, 1.6, 2.0, 2.5, 3.0, 8.0, 9.5])
    found = system.predict(phones[0])
    assert found.step_times_s.tolist() == [1.0, 1.6, 2.0, 2.5, 8.0, 9.5]
    assert found.distance_m == 3


def test_wang_works_with_the_sensors_that_training_had(wang, phones):
    bare = [replace(each, gyr=None, mag=None) for each in phones[::3]]
    system = WangPDR(regressor=DummyRegressor()).fit(bare)
    assert list(system.walk_detector_.feature_names_in_) == ["acc_mean_m_s2"]
    assert system.predict(phones[0]).step_table.equals(system.predict(bare[0]).step_table)
    with pytest.raises(MissingSensorError, match="magnetometer"):
        wang.predict(replace(phones[0], mag=None))


def test_the_gate_finds_its_standing_in_true_positions():
    walk = simulate_walk([STAND, Leg("walking", 25), STAND], placement="hand")
    tracked = replace(walk, truth=Truth(position_m=walk.truth.position_m))
    system = WangPDR(regressor=DummyRegressor()).fit(tracked)
    assert system.predict(walk).distance_m == pytest.approx(25, rel=0.1)


def test_what_wang_cannot_learn_from_is_named(phones, changing):
    with pytest.raises(ValueError, match=r"known to be standing.*gate=False"):
        WangPDR().fit(changing)
    with pytest.raises(ValueError, match=r"Recording 2.*how the phone was carried"):
        unnamed = replace(phones[1], placement="", truth=replace(phones[1].truth, modes=()))
        WangPDR().fit([phones[0], unnamed])
    with pytest.raises(ValueError, match="only 3 for 'hand'"):
        WangPDR(strides_each=3).fit(phones[0])
    with pytest.raises(ValueError, match="includes 'acc'"):
        WangPDR(sensors=["gyr"]).fit(phones)


@pytest.mark.parametrize("method", ["step_length", "gain"])
def test_stepnet_follows_a_change_of_location(phones, changing, method):
    scaled = make_pipeline(StandardScaler(), Ridge(100))
    assert_follows_the_modes(plain_stepnet(method=method, regressor=scaled).fit(phones), changing)


@pytest.mark.parametrize(
    ("method", "features", "counts"),
    [
        ("step_length", None, {"hand": 5, "pocket": 6}),
        ("step_length", "fs1", {"hand": 7, "pocket": 7}),
        ("gain", "fs2", {"hand": 28, "pocket": 28}),
        ("gain", None, {"hand": 54, "pocket": 54}),
    ],
)
def test_stepnet_has_the_papers_feature_sets(phones, method, features, counts):
    system = plain_stepnet(method=method, features=features).fit(phones[:2])
    assert {mode: len(columns) for mode, columns in system.features_.items()} == counts


class HalfAMetre(BaseEstimator):
    def fit(self, X, y):
        self.seen_ = X
        return self

    def predict(self, X):
        return np.full(len(X), 0.5)


def test_stepnets_windows_carry_the_location_and_cover_the_whole_recording(phones):
    system = plain_stepnet(regressor=HalfAMetre(), train_rows=200).fit(phones[:2])
    images = system.regressors_["hand"].seen_
    assert images.shape == (200, 25, 7)
    assert images[:, 0, 6] == pytest.approx(system.classifier_.predict_proba(images[..., :6])[:, 1])
    found = system.predict(Recording(phones[0].acc[:110], 50, gyr=phones[0].gyr[:110]))
    assert repr(found) == "<Walk: 4 windows, 2.2 m>"
    assert found.step_table["length_m"].to_dict() == pytest.approx(
        {0.5: 0.5, 1.0: 0.5, 1.5: 0.5, 2.2: 0.7}
    )


def test_stepnet_names_a_bad_setting_and_warns_of_a_slow_signal(phones):
    with pytest.raises(ValueError, match="Unknown method"):
        StepNetPDR(method="resnet").fit(phones)
    with pytest.raises(ValueError, match="Unknown features"):
        StepNetPDR(features="fs9").fit(phones)
    with pytest.raises(ValueError, match="predict_proba"):
        StepNetPDR(classifier=Ridge()).fit(phones)
    system = plain_stepnet(method="gain").fit(phones[0])
    with pytest.warns(UserWarning, match="slower than the 50 Hz"):
        system.predict(replace(phones[0], rate_hz=25))


WITHOUT_TORCH = """
import sys

class NoTorch:
    def find_spec(self, name, path=None, target=None):
        if name == "torch":
            raise ModuleNotFoundError("No module named 'torch'", name="torch")

sys.meta_path.insert(0, NoTorch())
from pdrlib.systems import StepNetPDR
print(StepNetPDR())
StepNetPDR().fit([])
"""


def test_without_pytorch_only_fitting_stepnet_fails():
    done = subprocess.run([sys.executable, "-c", WITHOUT_TORCH], capture_output=True, text=True)
    assert done.stdout.strip() == "StepNetPDR()"
    assert "needs PyTorch. Run:" in done.stderr.splitlines()[-1]


def test_true_distances_by_hand():
    def covered(truth):
        recording = Recording(np.ones((100, 3)), 10, truth=truth)
        return covered_m(recording, spans_s, np.array([[2, 3], [3, 4], [4, 6.0]]))

    spans_s = np.array([[0, 1], [2, 2.5], [3, 5], [8, 9.0]])
    timed = Truth(strides_s=np.array([[2, 4], [4, 6.0]]), stride_lengths_m=np.array([2, 1.0]))
    assert covered(timed) == pytest.approx([np.nan, 0.5, 1.5, np.nan], nan_ok=True)
    stood = replace(timed, contexts=(Segment(0, 2, "stationary"),))
    assert covered(stood) == pytest.approx([0, 0.5, 1.5, np.nan], nan_ok=True)
    assert covered(Truth(distance_m=6)) == pytest.approx([0, 1, 3, 0])
    marked = Truth(marked=(Segment(2, 4.5, "walking", 3),))
    assert covered(marked) == pytest.approx([np.nan, 0.75, 1.5, np.nan], nan_ok=True)
    with pytest.raises(ValueError, match="negative"):
        covered(Truth(distance_m=-6))


def test_validation_holds_out_people_if_it_can_and_else_blocks():
    labels = pd.DataFrame({"mode": ["a"] * 10 + ["b"] * 5, "subject": list("xyz") * 5})
    assert groups_for(StackedLength(), labels)["groups"].tolist() == list("xyz") * 5
    blocks = groups_for(StackedLength(), labels.assign(subject=labels["mode"]))["groups"]
    assert blocks.tolist() == [0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 0, 1, 2, 3, 4]
    assert groups_for(Ridge(), labels) == {}
