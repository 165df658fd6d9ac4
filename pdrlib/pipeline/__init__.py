"""The stages in a row: from a recording to steps, contexts, distance and a track."""

from pdrlib.pipeline._margins import Margins, calibration_tries, fit_margins, held_out_walks
from pdrlib.pipeline._walks import simulate_walks, step_table, training_walks

__all__ = [
    "Margins",
    "calibration_tries",
    "fit_margins",
    "held_out_walks",
    "simulate_walks",
    "step_table",
    "training_walks",
]
