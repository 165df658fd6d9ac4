"""Splits, metrics and intervals."""

from pdrlib.evaluate._classes import accuracy_pct, confusion_pct, reliability
from pdrlib.evaluate._distance import error_pct, mean_error_pct, rmse_pct
from pdrlib.evaluate._events import match_events, score_steps
from pdrlib.evaluate._foot import stride_behaviours, stride_numbers, true_behaviour, true_strides_s
from pdrlib.evaluate._foot_scores import count_strides, success_pct
from pdrlib.evaluate._held_out import held_out_probabilities
from pdrlib.evaluate._intervals import Estimate, bootstrap, grouped_mean
from pdrlib.evaluate._splice import splice_course
from pdrlib.evaluate._splits import shuffled_folds, subject_folds, trial_folds
from pdrlib.evaluate._strides import Split, held_out_split, shuffled_split
from pdrlib.evaluate._study import CourseStudy, simulate_study, splice_study
from pdrlib.evaluate._tracks import TrackScore, score_track
from pdrlib.evaluate._trajectories import trajectory_table

__all__ = [
    "CourseStudy",
    "Estimate",
    "Split",
    "TrackScore",
    "accuracy_pct",
    "bootstrap",
    "confusion_pct",
    "count_strides",
    "error_pct",
    "grouped_mean",
    "held_out_probabilities",
    "held_out_split",
    "match_events",
    "mean_error_pct",
    "reliability",
    "rmse_pct",
    "score_steps",
    "score_track",
    "shuffled_folds",
    "shuffled_split",
    "simulate_study",
    "splice_course",
    "splice_study",
    "stride_behaviours",
    "stride_numbers",
    "subject_folds",
    "success_pct",
    "trajectory_table",
    "trial_folds",
    "true_behaviour",
    "true_strides_s",
]
