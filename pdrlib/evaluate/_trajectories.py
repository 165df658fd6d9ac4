"""The table of whole walks that their estimates are scored against."""

from collections.abc import Iterable

import pandas as pd

from pdrlib.recording import Recording, by_name, scored_span_s, trial_of

__all__ = ["trajectory_table"]


def trajectory_table(recordings: Iterable[Recording]) -> pd.DataFrame:
    """A row for each recording, by name, describing its annotated span.

    Columns: ``subject``, ``floor`` (from ``meta``; empty if there is none), ``trial``,
    ``placement``, ``duration_s``, ``distance_m`` and ``unit``, which is what an interval should
    resample: the person, or the trial where people are not named.
    """
    rows = {}
    for name, recording in by_name(recordings):
        if not recording.truth.distance_m:
            raise ValueError(f"{recording!r} has no true distance to score against.")
        start_s, end_s = scored_span_s(recording)
        trial = trial_of(recording)
        rows[name] = {
            "subject": recording.subject,
            "floor": recording.meta.get("floor", ""),
            "trial": trial,
            "placement": recording.placement,
            "duration_s": end_s - start_s,
            "distance_m": recording.truth.distance_m,
            "unit": recording.subject or trial,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("recording")
