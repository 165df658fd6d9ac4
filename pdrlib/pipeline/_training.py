"""Fit a ``Model``: on any table of labelled steps, or on the public sets."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from pdrlib.context import CarryClassifier, ContextRecogniser, train_context_recogniser
from pdrlib.features import gait_features
from pdrlib.length import PendulumStepLength, RunningStepLength
from pdrlib.pipeline._margins import fit_margins
from pdrlib.pipeline._model import Model
from pdrlib.pipeline._placements import CARRY_OF
from pdrlib.pipeline._training_walks import TRAINING_SETS, simulate_walks, training_walks
from pdrlib.recording import Recording
from pdrlib.steps import body_motion, detect_steps_cadence

_ON_TREADMILLS = ("dsads", "sle_treadmill")
_RUNNERS = 8  # as many as ran in dsads, so that neither outweighs the other
_RUNNING_PACES = (0.8, 1.05, 1.3)


def step_table(recordings: Iterable[Recording], *, n_jobs: int | None = None) -> pd.DataFrame:
    """``gait_features`` of every step that ``detect_steps_cadence`` finds, with labels to learn.

    The labels are ``dataset``; ``subject`` (the set's name where it names nobody); ``walk``;
    ``placement``; ``has_gravity``; ``carry``; ``context`` (``"running"`` if the walk has any, else
    ``"walking"``); ``treadmill``; ``true_scale`` (False where lengths are known only up to a
    factor); and ``length_m``, the walk's distance shared equally among its steps, or NaN. A walk
    with no steps has no rows.
    """
    tables = Parallel(n_jobs=n_jobs)(delayed(_steps)(recording) for recording in recordings)
    if not tables:
        raise ValueError("There are no recordings.")
    return pd.concat(tables).reset_index()


def _steps(recording: Recording) -> pd.DataFrame:
    motion = body_motion(recording)
    table = gait_features(recording, detect_steps_cadence(recording, motion=motion), motion=motion)
    runs = any(segment.label == "running" for segment in recording.truth.contexts)
    return table.assign(
        dataset=recording.dataset,
        subject=recording.subject or recording.dataset,
        walk=f"{recording.dataset}/{recording.name}",
        placement=recording.placement,
        has_gravity=recording.has_gravity,
        carry=CARRY_OF.get(recording.placement, ""),
        context="running" if runs else "walking",
        treadmill=recording.dataset in _ON_TREADMILLS,
        true_scale=recording.dataset != "sle_treadmill",
        length_m=(recording.truth.distance_m or np.nan) / max(len(table), 1),
    )


def fit_model(steps: pd.DataFrame, contexts: ContextRecogniser) -> Model:
    """The length laws and margins from a ``step_table`` of walks and runs, with ``contexts``."""
    walking, running = (steps[steps["context"] == name] for name in ("walking", "running"))
    measured = running[running["length_m"].notna()].assign(height_m=float("nan"))
    if not len(measured):
        raise ValueError("The steps must include a run of known length; simulate_walks makes them.")
    weight = 1 / measured.groupby("subject")["walk"].transform("size")
    return Model(
        contexts=contexts,
        walking=PendulumStepLength().fit(walking, walking["length_m"]),
        running=RunningStepLength().fit(measured, measured["length_m"], weight),
        running_carry=CarryClassifier().fit_walks(running),
        margins=fit_margins(PendulumStepLength(), walking),
    )


def train_model(*, seed: int = 0, contexts: ContextRecogniser | None = None) -> Model:
    """Train on the public sets, which must be on disk. It takes a few minutes.

    Level walking is learned from real recordings alone. Running has one real speed and no hand,
    bag or upper arm, so simulated runs are added. Give ``contexts`` to keep a fitted recogniser.
    """
    tables = [step_table(training_walks(name)) for name in TRAINING_SETS]
    runs = simulate_walks(_RUNNERS, context="running", paces=_RUNNING_PACES, seed=seed)
    steps = pd.concat([*tables, step_table(runs)], ignore_index=True)
    return fit_model(steps, train_context_recogniser(seed=seed) if contexts is None else contexts)
