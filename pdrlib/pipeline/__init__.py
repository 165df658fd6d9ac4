"""The stages in a row: from a recording to steps, contexts, distance and a track."""

from typing import TYPE_CHECKING

from pdrlib._support._lazy import lazy_names

if TYPE_CHECKING:
    from pdrlib.pipeline._analysis import Analysis
    from pdrlib.pipeline._analyze import analyze
    from pdrlib.pipeline._calibrate import calibrate
    from pdrlib.pipeline._calibration_file import Calibration, CalibrationWalk
    from pdrlib.pipeline._distance import Distance, measure_distance
    from pdrlib.pipeline._errors import AnalysisError
    from pdrlib.pipeline._figures import plot_distance, plot_steps, plot_track
    from pdrlib.pipeline._margins import Margins
    from pdrlib.pipeline._model import Model, default_model
    from pdrlib.pipeline._placements import CARRY_OF
    from pdrlib.pipeline._report import write_report, write_steps_csv
    from pdrlib.pipeline._training import fit_model, step_table, train_model
    from pdrlib.pipeline._training_walks import (
        TRAINING_SETS,
        simulate_walks,
        training_walks,
    )
else:
    __getattr__, __dir__ = lazy_names(__name__)

__all__ = [
    "CARRY_OF",
    "TRAINING_SETS",
    "Analysis",
    "AnalysisError",
    "Calibration",
    "CalibrationWalk",
    "Distance",
    "Margins",
    "Model",
    "analyze",
    "calibrate",
    "default_model",
    "fit_model",
    "measure_distance",
    "plot_distance",
    "plot_steps",
    "plot_track",
    "simulate_walks",
    "step_table",
    "train_model",
    "training_walks",
    "write_report",
    "write_steps_csv",
]
