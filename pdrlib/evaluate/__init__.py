"""Splits, metrics and intervals."""

from pdrlib.evaluate._classes import accuracy_pct, confusion_pct, reliability
from pdrlib.evaluate._distance import (
    error_pct,
    mean_error_pct,
    rmse_over_seeds,
    rmse_pct,
    trajectory_table,
)
from pdrlib.evaluate._events import match_events, score_steps
from pdrlib.evaluate._foot import (
    count_strides,
    stride_behaviours,
    stride_numbers,
    success_pct,
    true_behaviour,
    true_strides_s,
)
from pdrlib.evaluate._held_out import held_out_probabilities, held_out_systems, steps_against_truth
from pdrlib.evaluate._intervals import Estimate, bootstrap, grouped_mean, paired_difference
from pdrlib.evaluate._splice import splice_course
from pdrlib.evaluate._splits import (
    Split,
    held_out_split,
    shuffled_folds,
    shuffled_split,
    subject_folds,
    trial_folds,
)
from pdrlib.evaluate._study import CourseStudy, course_study, simulate_study, splice_study
from pdrlib.evaluate._tracks import TrackScore, score_track

__all__ = [
    "CourseStudy",
    "Estimate",
    "Split",
    "TrackScore",
    "accuracy_pct",
    "bootstrap",
    "confusion_pct",
    "count_strides",
    "course_study",
    "error_pct",
    "grouped_mean",
    "held_out_probabilities",
    "held_out_split",
    "held_out_systems",
    "match_events",
    "mean_error_pct",
    "paired_difference",
    "reliability",
    "rmse_over_seeds",
    "rmse_pct",
    "score_steps",
    "score_track",
    "shuffled_folds",
    "shuffled_split",
    "simulate_study",
    "splice_course",
    "splice_study",
    "steps_against_truth",
    "stride_behaviours",
    "stride_numbers",
    "subject_folds",
    "success_pct",
    "trajectory_table",
    "trial_folds",
    "true_behaviour",
    "true_strides_s",
]
