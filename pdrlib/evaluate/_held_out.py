"""Context probabilities along whole recordings, from a model that never saw the person."""

from collections.abc import Callable, Sequence

import pandas as pd
from joblib import Parallel, delayed
from sklearn.base import BaseEstimator, clone

from pdrlib._support._stages import remembered
from pdrlib.evaluate._splits import subject_folds
from pdrlib.recording import Recording

__all__ = ["held_out_probabilities"]


def held_out_probabilities(
    model: BaseEstimator,
    windows: pd.DataFrame,
    walks: Sequence[Recording],
    extract: Callable[[Recording], pd.DataFrame],
    *,
    n_folds: int | None = None,
) -> list[pd.DataFrame]:
    """For each walk, its windows' context probabilities from a model that never saw the person.

    The people of ``walks`` are dealt into ``subject_folds``. For each fold, a clone of ``model``
    is fitted on everybody else's ``windows`` (a table from ``labelled_windows``), and is applied
    to ``extract(walk)``. Only the features that both tables have are used. Under
    ``pdrlib reproduce`` the fits are cached.
    """
    features = [extract(walk) for walk in walks]
    windows = windows[[name for name in windows if all(name in table for table in features)]]
    task = (clone(model), windows, features, [walk.subject for walk in walks], n_folds)
    return _by_fold(*task) if _is_unseeded(model) else remembered(_by_fold, *task)


def _is_unseeded(model: BaseEstimator) -> bool:
    """Whether a fit may draw from NumPy's global generator, which no cache key can see."""
    settings = model.get_params()
    return any(settings[name] is None for name in settings if name.endswith("random_state"))


def _by_fold(
    model: BaseEstimator,
    windows: pd.DataFrame,
    features: list[pd.DataFrame],
    subjects: list[str],
    n_folds: int | None,
) -> list[pd.DataFrame]:
    people = windows.index.get_level_values("subject")
    tests = [test for _, test in subject_folds(subjects, n_folds)]
    folds = Parallel()(
        delayed(_fit_and_predict)(
            clone(model),
            windows[~people.isin([subjects[i] for i in test])],
            [features[i] for i in test],
        )
        for test in tests
    )
    by_walk = {
        i: table
        for test, tables in zip(tests, folds, strict=True)
        for i, table in zip(test, tables, strict=True)
    }
    return [by_walk[i] for i in range(len(subjects))]


def _fit_and_predict(
    model: BaseEstimator, windows: pd.DataFrame, tables: list[pd.DataFrame]
) -> list[pd.DataFrame]:
    model.fit(windows, windows.index.get_level_values("context"))
    return [
        pd.DataFrame(model.predict_proba(table[windows.columns]), table.index, model.classes_)
        for table in tables
    ]
