"""The training loop, through the smallest networks that can show it working."""

from dataclasses import dataclass

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.utils.estimator_checks import parametrize_with_checks

torch = pytest.importorskip("torch")

from pdrlib.nets import NetworkClassifier, NetworkRegressor, choose_device  # noqa: E402
from pdrlib.nets._training import validation_rows  # noqa: E402


@dataclass(kw_only=True, eq=False, repr=False)
class Line(NetworkRegressor):
    learning_rate: float = 0.1
    epochs: int = 20
    progress: bool = False

    def _build(self, shape, n_outputs):
        return torch.nn.Linear(shape[0], n_outputs)


@dataclass(kw_only=True, eq=False, repr=False)
class Logistic(NetworkClassifier):
    learning_rate: float = 0.1
    epochs: int = 20
    progress: bool = False

    def _build(self, shape, n_outputs):
        return torch.nn.Linear(shape[0], n_outputs)


@pytest.fixture
def rows():
    rng = np.random.default_rng(0)
    X = rng.normal([0, 500, -3], [1, 100, 0.01], (300, 3))
    return X, 1000 + X @ [2, 0.03, 100] + rng.normal(0, 0.5, 300)


@parametrize_with_checks([Line(), Logistic()])
def test_the_scikit_learn_contract(estimator, check):
    check(estimator)


def test_a_linear_network_finds_least_squares_whatever_the_units(rows):
    found = Line(epochs=60, validation_share=0).fit(*rows).predict(rows[0])
    assert found == pytest.approx(LinearRegression().fit(*rows).predict(rows[0]), abs=0.03)


def test_the_seed_decides_the_result_and_the_callers_state_is_left_alone(rows):
    state, threads = torch.get_rng_state(), torch.get_num_threads()
    first, again, other = (Line(seed=s, threads=3).fit(*rows).predict(rows[0]) for s in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()
    assert torch.equal(state, torch.get_rng_state())
    assert torch.get_num_threads() == threads


def test_it_stops_early_and_keeps_the_best_epoch():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(60, 45)), rng.normal(size=60)
    model = Line(epochs=500, patience=3, learning_rate=0.02).fit(X, y)
    assert len(model.history_) == model.best_epoch_ + 3 < 500
    held = model.validation_rows_
    loss = np.mean((model.predict(X[held]) - y[held]) ** 2) / y.var()
    assert loss == pytest.approx(model.history_.validation_loss.min(), rel=1e-4)


def test_validation_takes_whole_groups_and_is_not_trained_on(rows):
    X, y = rows
    groups = np.tile(list("abcdefghij"), 30)
    model = Line(epochs=1, validation_share=0.2).fit(X, y, groups)
    held = model.validation_rows_
    assert (len(set(groups[held])), len(held)) == (2, 60)
    spoilt = X.copy()
    spoilt[held] += 50
    assert (clone(model).fit(spoilt, y, groups).predict(X) == model.predict(X)).all()


@pytest.mark.parametrize("seed", range(5))
def test_validation_never_takes_the_last_of_a_class(seed):
    held = validation_rows(np.array([0, 0, 0, 0, 1, 1]), list("aabbcc"), share=0.7, seed=seed)
    assert held.sum() == 2
    assert not held[4:].any()


def test_a_single_group_gives_up_its_last_rows():
    held = validation_rows(np.zeros(10, int), ["a"] * 10, share=0.2, seed=0)
    assert np.flatnonzero(held).tolist() == [8, 9]


def test_batch_normalisation_ends_with_the_statistics_of_the_final_weights(rows):
    class Normalised(Line):
        def _build(self, shape, n_outputs):
            return torch.nn.Sequential(super()._build(shape, n_outputs), torch.nn.BatchNorm1d(1))

    model = Normalised(epochs=1, validation_share=0).fit(*rows)
    linear, norm = model.module_
    values = linear(model._standardised(rows[0]))
    assert norm.running_var.item() == pytest.approx(values.var().item(), rel=1e-4)


def test_the_bar_shows_only_when_asked(rows, capsys):
    Line().fit(*rows)
    assert capsys.readouterr().err == ""
    Line(progress=True).fit(*rows)
    assert "0/20" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"epochs": 0}, "epochs must be a whole number"),
        ({"batch_size": 2.5}, "batch_size must be a whole number"),
        ({"validation_share": 1}, "validation_share"),
        ({"learning_rate": 0}, "learning_rate"),
        ({"learning_rate": 1e30}, "diverged"),
        ({"device": "abacus"}, "no device 'abacus'"),
    ],
)
def test_bad_settings_are_named(rows, settings, message):
    with pytest.raises(ValueError, match=message):
        Line(**settings).fit(*rows)


def test_groups_must_match_the_rows(rows):
    with pytest.raises(ValueError, match="each of 300 rows"):
        Line().fit(*rows, groups=["a", "b"])


@pytest.mark.parametrize(("gpu", "chosen"), [(None, "cpu"), (torch.device("cuda"), "cuda")])
def test_auto_takes_a_gpu_if_there_is_one(monkeypatch, gpu, chosen):
    monkeypatch.setattr(torch.accelerator, "current_accelerator", lambda check_available: gpu)
    assert choose_device().type == chosen
    assert choose_device("cpu").type == "cpu"
