"""Classifiers and whole systems on people whom they were not fitted on."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.base import BaseEstimator, clone

from pdrlib.evaluate._splits import subject_folds
from pdrlib.evaluate._study import CourseStudy
from pdrlib.recording import Recording
from pdrlib.systems import Walk

# Every other action, such as sitting down, is done on the spot.
_MOVING_ACTIONS = ("skip", "skipping")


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
    to ``extract(walk)``. Only the features that both tables have are used.
    """
    features = [extract(walk) for walk in walks]
    windows = windows[[name for name in windows if all(name in table for table in features)]]
    subjects = [walk.subject for walk in walks]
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


def held_out_systems(
    system: Any, study: CourseStudy, *, n_folds: int | None = None
) -> dict[tuple[str, ...], Any]:
    """A clone of the system for each group of people, fitted on the study without them.

    The keys are the groups. They are the ``subject_folds`` of the people who have a walk.
    """
    people = np.unique([walk.subject for walk in study.walks])
    groups = [tuple(people[test].tolist()) for _, test in subject_folds(people, n_folds)]
    fits = (delayed(clone(system).fit)(study.without(group).training()) for group in groups)
    return dict(zip(groups, Parallel()(fits), strict=True))


def steps_against_truth(walk: Walk, recording: Recording) -> pd.DataFrame:
    """What was true at each step of a predicted walk, a row a step.

    The columns are the recording's ``subject``, and these:

    - ``context``: the true one, or ``""`` where there is no label. An action between two labels,
      such as sitting down, counts as stationary.
    - ``recognised``: the context that the system gave the step.
    - ``true_context``: the length in metres that the system would have given the step if it had
      known the context. It is zero where there is no label, or one that the system does not know.
    - ``to_change_s``: the time to the nearest end of a label at which the context changes. It is
      infinite in a recording of one context.
    """
    if walk.lengths_by_context_m is None:
        raise ValueError("This system does not give each step a length under every context.")
    truth, times_s, lengths_m = recording.truth, walk.step_times_s, walk.lengths_by_context_m
    context = truth.context_at(times_s).astype(object)
    stretches = [(each.start_s, each.end_s, each.label) for each in truth.contexts]
    for action in truth.actions:
        label = action.label if action.label in _MOVING_ACTIONS else "stationary"
        if not truth.context_at([(action.start_s + action.end_s) / 2])[0]:
            stretches.append((action.start_s, action.end_s, label))
        if label == "stationary":
            context[(context == "") & (times_s >= action.start_s) & (times_s <= action.end_s)] = (
                label
            )
    changes = [(a[1], b[0]) for a, b in pairwise(sorted(stretches)) if a[2] != b[2]]
    own = lengths_m.columns.to_numpy() == context[:, None]
    table = {
        "subject": recording.subject,
        "context": context,
        "recognised": walk.step_table["context"].to_numpy(),
        "true_context": (lengths_m.to_numpy() * own).sum(axis=1),
        "to_change_s": np.abs(times_s[:, None] - np.ravel(changes)).min(axis=1, initial=np.inf),
    }
    return pd.DataFrame(table, walk.step_table.index)
