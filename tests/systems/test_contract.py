"""What every system promises, whichever paper it follows."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV

from pdrlib import systems
from pdrlib.context import StackedClassifier
from pdrlib.errors import MissingSensorError
from pdrlib.length import StackedLength
from pdrlib.recording import CONTEXTS, GRAVITY_M_S2, Truth
from pdrlib.simulate import Leg, simulate_walk
from pdrlib.systems import AnacletoPDR, MartinelliPDR, StepNetPDR, Walk, WangPDR, ZhouPDR

STAND = Leg("stationary", duration_s=5)
PLAN = (STAND, *(Leg("walking", 10, pace=pace) for pace in (0.8, 1.0, 1.2)), STAND)
PEOPLE = range(12)
STRANGERS = range(12, 17)
STRANGER = STRANGERS[0]


def small_wang():
    return WangPDR(
        classifier=StackedClassifier(n_trees=8, inner_folds=2),
        regressor=StackedLength(n_trees=8, inner_folds=2),
        strides_each=12,
    )


def small_stepnet(method):
    nets = pytest.importorskip("pdrlib.nets")
    quick = {"learning_rate": 0.005, "batch_size": 32, "progress": False}
    regressor = (
        nets.ResNetRegressor(width=8, epochs=4, **quick)
        if method == "distance"
        else nets.FeatureCnnRegressor(filters=(8,), dense_units=8, epochs=5, **quick)
    )
    classifier = nets.CnnLstmClassifier(units=8, epochs=2, **quick)
    return StepNetPDR(method=method, classifier=classifier, regressor=regressor, train_rows=1500)


@dataclass(frozen=True)
class Case:
    make: Callable
    placements: tuple[str, ...]
    setting: dict


CASES = {
    "martinelli": Case(lambda: MartinelliPDR(windows_each=10), ("waist",), {"threshold": 0.5}),
    "zhou": Case(ZhouPDR, ("foot",), {"window_s": 1.5}),
    "anacleto": Case(AnacletoPDR, ("foot",), {"seed": 3}),
    "wang": Case(small_wang, ("hand", "pocket"), {"regressor__n_trees": 4}),
    "stepnet": Case(lambda: small_stepnet("distance"), ("hand", "pocket"), {"window_s": 1.0}),
    "stepnet_steps": Case(lambda: small_stepnet("step_length"), ("hand",), {"features": "fs1"}),
    "stepnet_gain": Case(lambda: small_stepnet("gain"), ("hand",), {"features": "fs2"}),
}


@cache
def walk(person, placement, plan=PLAN, rate_hz=50):
    return simulate_walk(plan, person=person, placement=placement, rate_hz=rate_hz)


def training(case):
    return [walk(person, placement) for person in PEOPLE for placement in case.placements]


@pytest.fixture(scope="module", params=CASES)
def case(request):
    return CASES[request.param]


@pytest.fixture(scope="module")
def system(case):
    return case.make().fit(training(case))


@pytest.fixture(scope="module")
def stranger(case):
    return walk(STRANGER, case.placements[0])


def test_every_system_has_a_case():
    made = {"MartinelliPDR", "ZhouPDR", "AnacletoPDR", "WangPDR", "StepNetPDR"}
    assert {name for name in systems.__all__ if name.endswith("PDR")} == made


def test_settings_can_be_read_set_and_cloned(case):
    system = case.make()
    assert system.set_params(**case.setting) is system
    copy = clone(system)
    assert {name: copy.get_params()[name] for name in case.setting} == case.setting
    assert repr(copy) == repr(system)
    assert vars(copy).keys() == copy.get_params(deep=False).keys()


def test_a_clone_is_not_fitted(system, stranger):
    with pytest.raises(NotFittedError):
        clone(system).predict(stranger)


def test_fit_returns_self_keeps_the_settings_and_repeats_its_answer(case, system, stranger):
    again = clone(system)
    settings = pickle.dumps(again.get_params())
    assert again.fit(iter(training(case))) is again
    assert pickle.dumps(again.get_params()) == settings
    assert again.predict(stranger).step_table.equals(system.predict(stranger).step_table)


def test_a_pickled_system_gives_the_same_answer(system, stranger):
    copy = pickle.loads(pickle.dumps(system))
    assert copy.predict(stranger).step_table.equals(system.predict(stranger).step_table)


def test_the_answer_is_a_table_of_steps(system, stranger):
    found = system.predict(stranger)
    table = found.step_table
    assert isinstance(found, Walk)
    assert table.index.name == "time_s"
    assert (np.diff([0, *found.step_times_s]) > 0).all()
    assert found.step_times_s[-1] <= stranger.duration_s
    assert set(table["context"]) <= set(CONTEXTS)
    assert (table["length_m"] >= 0).all()
    assert found.distance_m == pytest.approx(sum(table["length_m"]))
    if found.unit == "step":
        assert found.steps == pytest.approx(len(stranger.truth.step_times_s), abs=4)


def test_neither_the_truth_nor_the_placement_is_read(system, stranger):
    force = {name: values for name, values in stranger.meta.items() if "force" in name}
    bare = replace(stranger, truth=Truth(), placement="", name="", trial="", meta=force)
    false = replace(stranger, truth=Truth(distance_m=1.0, annotated_s=(0, 1)), placement="bag")
    for other in (bare, false):
        assert system.predict(other).step_table.equals(system.predict(stranger).step_table)


def test_strangers_get_about_the_true_distance(case, system):
    # Another plan than in training, so that remembering its 30 m is of no use.
    plan = (STAND, Leg("walking", 55), STAND)
    for placement in case.placements:
        found_m = [system.predict(walk(p, placement, plan)).distance_m for p in STRANGERS]
        errors = np.abs(np.divide(found_m, 55) - 1)
        # No signal tells how long a stranger's legs are, so one of them can be well off.
        # The small networks of these tests also train differently on each processor.
        assert np.median(errors) < (0.25 if isinstance(system, StepNetPDR) else 0.15)
        assert errors.max() < 0.5


def test_a_faster_sensor_gives_about_the_same_distance(case, system, stranger):
    faster = walk(STRANGER, case.placements[0], rate_hz=128)
    expected_m = system.predict(stranger).distance_m
    assert system.predict(faster).distance_m == pytest.approx(expected_m, rel=0.08)


def test_standing_gives_no_distance(case, system, stranger):
    found = [system.predict(walk(p, case.placements[0], (STAND, STAND))) for p in STRANGERS]
    # StepNet alone has no stage that detects walking. Walking for as long would cover 13 m.
    allowed_m = 3.0 if isinstance(system, StepNetPDR) else 0.0
    assert np.median([each.distance_m for each in found]) <= allowed_m
    assert list(found[0].step_table) == list(system.predict(stranger).step_table)


def test_the_score_is_minus_the_percentage_error(system, stranger):
    error_pct = 100 * abs(system.predict(stranger).distance_m / 30 - 1)
    assert system.score([stranger]) == pytest.approx(-error_pct)


def test_a_grid_search_can_choose_a_setting(case):
    [(name, value)] = case.setting.items()
    recordings = training(case)[: 4 * len(case.placements)]
    split = np.split(np.arange(len(recordings)), [3 * len(case.placements)])
    search = GridSearchCV(
        case.make(), {name: [value]}, cv=[split], refit=False, error_score="raise"
    )
    assert -50 < search.fit(recordings).best_score_ <= 0


def test_bad_training_input_is_named(case):
    system, recordings = case.make(), training(case)[:2]
    with pytest.raises(ValueError, match="no recordings"):
        system.fit([])
    with pytest.raises(TypeError, match="Expected a Recording"):
        system.fit([recordings[0].acc])
    with pytest.raises(ValueError, match="truth"):
        system.fit([replace(each, truth=Truth()) for each in recordings])
    with pytest.raises(NotFittedError):
        system.predict(recordings[0])


def test_a_bad_signal_is_named(system, stranger):
    with pytest.raises(TypeError, match="Expected a Recording"):
        system.predict([stranger])
    with pytest.raises(MissingSensorError, match="gravity"):
        system.predict(replace(stranger, has_gravity=False))
    with pytest.raises(ValueError, match="m/s²"):
        system.predict(replace(stranger, acc=stranger.acc / GRAVITY_M_S2))
    with pytest.raises(ValueError, match="shorter than"):
        system.predict(replace(stranger, **{s: stranger.signal(s)[:20] for s in stranger.sensors}))


@pytest.mark.filterwarnings("ignore:The signal has 5 Hz")
def test_too_slow_a_signal_is_refused(system, stranger):
    with pytest.raises(ValueError, match="samples a second"):
        system.predict(replace(stranger, rate_hz=5))
