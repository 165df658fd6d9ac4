"""The relevance vector machine against an SVC, and on ten times the paper's windows."""

import numpy as np
import pandas as pd
from sklearn.calibration import CalibratedClassifierCV
from sklearn.metrics import balanced_accuracy_score, log_loss
from sklearn.model_selection import train_test_split
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from benchmarks.measure import Cost, Line, in_fresh_process, interleaved, timed
from pdrlib import RelevanceVectorClassifier
from pdrlib.features import labelled_windows, magnitude_features, sample_rows
from pdrlib.simulate import simulate_contexts


def against_svc() -> list[Line]:
    rvm = make_pipeline(StandardScaler(), RelevanceVectorClassifier())
    svc = make_pipeline(StandardScaler(), CalibratedClassifierCV(SVC(), ensemble=False))
    train, labels = _windows(40, seed=0)
    ours, theirs = interleaved([lambda: rvm.fit(train, labels), lambda: svc.fit(train, labels)], 3)
    ratio = ours.cpu / theirs.cpu
    measured = f"{ours.cpu:.2f} s: {ratio:.1f} times a calibrated SVC"
    speed = Line("RVM fit, 3,600 simulated windows", "4 times", measured, ratio <= 4)
    strangers = _accuracy("15 other simulated people", rvm, svc, *_windows(40, seed=1))

    windows, contexts = _windows(80, seed=0)
    train, test, labels, truth = train_test_split(
        windows, contexts, train_size=3600, stratify=contexts, random_state=0
    )
    fitted = rvm.fit(train, labels), svc.fit(train, labels)
    return [speed, strangers, _accuracy("the same people, shuffled", *fitted, test, truth)]


def _accuracy(on: str, rvm: Pipeline, svc: Pipeline, test: pd.DataFrame, truth: np.ndarray) -> Line:
    accuracy = [100 * balanced_accuracy_score(truth, model.predict(test)) for model in (rvm, svc)]
    loss = [log_loss(truth, model.predict_proba(test)) for model in (rvm, svc)]
    return Line(
        f"RVM accuracy, {on}",
        "",
        f"{accuracy[0]:.1f}% against that SVC's {accuracy[1]:.1f}%; "
        f"log loss {loss[0]:.3f} against {loss[1]:.3f}",
        None,
    )


def memory() -> list[Line]:
    tenth = _windows(40, seed=0)
    before = _fit(*tenth)
    cost, peak_gb = in_fresh_process(_fit, *_windows(400, seed=0))
    ratio = 2 * cost.cpu / (before.cpu + _fit(*tenth).cpu)
    measured = f"{cost.cpu:.0f} s: {ratio:.1f} times 3,600 windows, in {peak_gb:.2f} GB"
    what, goal = "RVM fit, 36,000 simulated windows", "20 times, under 2 GB"
    return [Line(what, goal, measured, ratio <= 20 and peak_gb < 2)]


def _fit(windows: pd.DataFrame, labels: np.ndarray) -> Cost:
    model = make_pipeline(StandardScaler(), RelevanceVectorClassifier())
    return timed(lambda: model.fit(windows, labels))


def _windows(each: int, *, seed: int) -> tuple[pd.DataFrame, np.ndarray]:
    """So many windows of each of six contexts from each of 15 people."""
    bouts = simulate_contexts(15, seed=seed, duration_s=each + 5)
    windows = sample_rows(labelled_windows(bouts, magnitude_features), each)
    assert windows.shape == (90 * each, 28)
    return windows, windows.index.get_level_values("context").to_numpy(str)
