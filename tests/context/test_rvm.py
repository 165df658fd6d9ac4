import warnings

import numpy as np
import pytest
from scipy.special import expit
from sklearn.datasets import make_blobs, make_moons
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import parametrize_with_checks

from pdrlib import RelevanceVectorClassifier


@parametrize_with_checks([RelevanceVectorClassifier()])
def test_is_a_scikit_learn_classifier(estimator, check):
    check(estimator)


def design(rows, centres, gamma):
    kernel = np.exp(-gamma * ((rows[:, None] - centres[None]) ** 2).sum(axis=2))
    return np.column_stack([np.ones(len(rows)), kernel])


def laplace(phi, y, alpha):
    """Equations 9 and 10, written out: posterior mode, covariance and log evidence."""
    weights = np.zeros(len(alpha))
    for _ in range(200):
        p = expit(phi @ weights)
        covariance = np.linalg.inv(phi.T @ (phi * (p * (1 - p))[:, None]) + np.diag(alpha))
        step = covariance @ (phi.T @ (y - p) - alpha * weights)
        weights = weights + step
        if np.abs(step).max() < 1e-10:
            break
    likelihood = np.log(np.where(y == 1, p, 1 - p)).sum()
    occam = np.log(alpha).sum() + np.linalg.slogdet(covariance)[1] - alpha @ weights**2
    return weights, covariance, likelihood + occam / 2


def slow_rvm(rows, y, gamma):
    """Equation 11 on every basis at once, until the precisions settle."""
    phi = design(rows, rows, gamma)
    kept, alpha = np.arange(phi.shape[1]), np.ones(phi.shape[1])
    for _ in range(3000):
        weights, covariance, _ = laplace(phi[:, kept], y, alpha)
        new = (1 - alpha * np.diag(covariance)) / weights**2
        settled = np.abs(np.log(new / alpha)).max() < 1e-4
        kept, alpha = kept[new < 1e6], new[new < 1e6]
        if settled:
            break
    weights, _, evidence = laplace(phi[:, kept], y, alpha)
    return kept, weights, evidence


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_the_slow_form_of_equation_11(seed):
    rows, y = make_moons(150, noise=0.3, random_state=seed)
    new, _ = make_moons(1000, noise=0.3, random_state=100)
    kept, weights, evidence = slow_rvm(rows, y, gamma=1.0)
    expected = expit(design(new, rows, 1.0)[:, kept] @ weights)

    model = RelevanceVectorClassifier(gamma=1.0, tol=1e-6).fit(rows, y)

    # The evidence has many near-equal local maxima, so the two need not keep the same rows.
    assert model.log_evidence_[0] > evidence - 1.5
    assert np.abs(model.predict_proba(new)[:, 1] - expected).mean() < 0.03
    assert (model.predict(new) == (expected > 0.5)).mean() > 0.96
    assert abs(len(model.relevance_) - len(kept)) <= 3


@pytest.mark.parametrize("seed", range(4))
def test_ends_on_a_fixed_point_of_equation_11(seed):
    rows, y = make_moons(150, noise=0.3, random_state=seed)
    model = RelevanceVectorClassifier(gamma=1.0, tol=1e-9).fit(rows, y)
    phi = design(rows, model.relevance_vectors_, 1.0)
    alpha = np.r_[model.intercept_alpha_, model.alpha_[0]]
    fitted = np.r_[model.intercept_, model.dual_coef_[0]]
    kept = np.isfinite(alpha)

    weights, covariance, evidence = laplace(phi[:, kept], y, alpha[kept])

    assert fitted[kept] == pytest.approx(weights, rel=1e-3)
    assert model.log_evidence_[0] == pytest.approx(evidence, abs=1e-3)
    updated = (1 - alpha[kept] * np.diag(covariance)) / weights**2
    assert updated == pytest.approx(alpha[kept], rel=0.02)


def test_sampling_the_flat_rows_loses_little_and_ends_on_the_exact_mode():
    rows, y = make_moons(4000, noise=0.2, random_state=0)
    settings = {"gamma": 1.0, "max_candidates": 100}
    model = RelevanceVectorClassifier(**settings).fit(rows, y)
    careful = RelevanceVectorClassifier(**settings, tol=1e-6).fit(rows, y)
    assert model.log_evidence_[0] > careful.log_evidence_[0] - 3
    assert np.abs(model.predict_proba(rows) - careful.predict_proba(rows)).mean() < 0.005

    alpha = np.r_[model.intercept_alpha_, model.alpha_[0]]
    kept = np.isfinite(alpha)
    phi = design(rows, model.relevance_vectors_, 1.0)[:, kept]
    weights, _, evidence = laplace(phi, y, alpha[kept])
    assert np.r_[model.intercept_, model.dual_coef_[0]][kept] == pytest.approx(weights, rel=1e-3)
    assert model.log_evidence_[0] == pytest.approx(evidence, abs=1e-3)


def test_probabilities_are_the_normalised_one_against_all_models():
    rows, y = make_blobs(240, centers=4, cluster_std=2.5, random_state=0)
    model = RelevanceVectorClassifier(gamma=0.05).fit(rows, y)
    alone = np.column_stack(
        [
            RelevanceVectorClassifier(gamma=0.05).fit(rows, y == label).predict_proba(rows)[:, 1]
            for label in range(4)
        ]
    )
    assert model.predict_proba(rows) == pytest.approx(alone / alone.sum(axis=1, keepdims=True))


@pytest.mark.parametrize("gamma", ["scale", "auto", 0.3])
def test_gamma_means_what_it_does_for_svc(gamma):
    rows, y = make_blobs(60, n_features=3, centers=2, random_state=0)
    ours = RelevanceVectorClassifier(gamma=gamma).fit(rows, y)
    assert ours.gamma_ == pytest.approx(SVC(gamma=gamma).fit(rows, y)._gamma)


def test_duplicate_rows_give_no_duplicate_vectors():
    rows, y = make_moons(60, noise=0.15, random_state=0)
    model = RelevanceVectorClassifier().fit(np.tile(rows, (5, 1)), np.tile(y, 5))
    assert len(np.unique(model.relevance_vectors_, axis=0)) == len(model.relevance_)
    assert model.score(rows, y) > 0.95


def test_a_constant_feature_changes_nothing():
    rows, y = make_moons(80, noise=0.25, random_state=0)
    padded = np.column_stack([rows, np.full(len(rows), 3.0)])
    plain = RelevanceVectorClassifier(gamma=1.0).fit(rows, y).predict_proba(rows)
    assert RelevanceVectorClassifier(gamma=1.0).fit(padded, y).predict_proba(
        padded
    ) == pytest.approx(plain, abs=1e-3)


def test_with_every_basis_pruned_the_classes_are_equally_likely():
    rows = np.repeat([[0.0], [1.0], [2.0]], 2, axis=0)
    model = RelevanceVectorClassifier().fit(rows, ["a", "b"] * 3)
    assert len(model.relevance_) == 0
    assert model.predict_proba([[0.5]]).tolist() == [[0.5, 0.5]]


def test_with_only_constant_features_it_learns_the_class_shares():
    model = RelevanceVectorClassifier().fit(np.ones((200, 3)), [0] * 160 + [1] * 40)
    assert model.predict_proba(np.ones((1, 3)))[0] == pytest.approx([0.8, 0.2], abs=0.01)


@pytest.mark.parametrize("gamma", [0, 1e-8, 1e-3, 1, 1e6])
@pytest.mark.parametrize("labels", ["separable", "random"])
def test_terminates_with_finite_probabilities(gamma, labels):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(120, 2))
    y = rows[:, 0] > 0 if labels == "separable" else rng.integers(3, size=120)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        probabilities = RelevanceVectorClassifier(gamma=gamma).fit(rows, y).predict_proba(rows)
    assert probabilities.sum(axis=1) == pytest.approx(1)


def test_says_when_it_ran_out_of_rounds():
    with pytest.warns(ConvergenceWarning, match="max_iter=1"):
        RelevanceVectorClassifier(max_iter=1).fit(*make_moons(200, noise=0.2, random_state=0))


def test_few_candidates_still_reach_a_small_class():
    rows, y = make_blobs([300, 300, 6], centers=[[0, 0], [6, 0], [3, 9]], random_state=0)
    model = RelevanceVectorClassifier(max_candidates=15).fit(rows, y)
    assert (model.predict(rows[y == 2]) == 2).all()


@pytest.mark.parametrize(
    "setting",
    [{"gamma": "wide"}, {"gamma": -1}, {"tol": -1}, {"max_iter": 0}, {"max_candidates": 0}],
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        RelevanceVectorClassifier(**setting).fit([[0], [1]], [0, 1])
