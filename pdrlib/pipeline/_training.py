"""Fit a ``Model``: on any table of steps, or on the public sets as the shipped one was."""

import pandas as pd

from pdrlib.context import CarryClassifier, ContextRecogniser, train_context_recogniser
from pdrlib.length import PendulumStepLength, RunningStepLength
from pdrlib.pipeline._margin_fit import fit_margins
from pdrlib.pipeline._model import Model
from pdrlib.pipeline._step_table import step_table
from pdrlib.pipeline._walks import TRAINING_SETS, simulate_walks, training_walks

__all__ = ["fit_model", "train_model"]

_RUNNERS = 8  # as many as ran in dsads, so that neither outweighs the other
_RUNNING_PACES = (0.8, 1.05, 1.3)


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
