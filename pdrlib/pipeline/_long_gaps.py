"""Analyse a recording with its long gaps cut short, and give the results their true times."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pdrlib._support._resample import long_gap_rows, rows_outside
from pdrlib._support._types import FloatArray
from pdrlib.pipeline._analysis import Analysis
from pdrlib.recording import Recording, Segment, gaps_of


def without_long_gaps(recording: Recording) -> Recording:
    """The samples around the long gaps, on a clock that runs straight through the cuts."""
    meta = dict(recording.meta)
    if "sample_times_s" not in meta:
        if not len(cuts := long_gap_rows(gaps_of(recording), recording.rate_hz)):
            return recording
        rows = rows_outside(cuts, len(recording))
        signals: dict[str, Any] = {s: getattr(recording, s)[rows] for s in recording.sensors}
        recording, meta["sample_times_s"] = replace(recording, **signals), rows / recording.rate_hz
    true_s, short_s = meta["sample_times_s"], recording.time_s
    meta["gaps_s"] = _moved(gaps_of(recording), true_s, short_s)
    for key in {"pressure", "gps"} & set(meta):
        times_s = _moved(meta[key][:, 0], true_s, short_s)
        meta[key] = np.column_stack([times_s, meta[key][:, 1:]])
    return replace(recording, meta=meta)


def with_true_times(result: Analysis, recording: Recording) -> Analysis:
    """The analysis of ``without_long_gaps(recording)`` as that of ``recording``."""
    if (true_s := result.recording.meta.get("sample_times_s")) is None:
        return result
    short_s = result.recording.time_s

    def true(time_s: Any) -> Any:
        return _moved(time_s, short_s, true_s)

    return replace(
        result,
        recording=recording,
        step_table=result.step_table.set_axis(pd.Index(true(result.step_times_s), name="time_s")),
        timeline=tuple(
            Segment(float(true(each.start_s)), float(true(each.end_s)), each.label)
            for each in result.timeline
        ),
        warnings=tuple(
            re.sub(r"(?<= at )\d+(?= s\b)", lambda time: f"{true(float(time[0])):.0f}", warning)
            for warning in result.warnings
        ),
    )


def _moved(times_s: Any, old_s: FloatArray, new_s: FloatArray) -> Any:
    """Times on another clock. Before the first sample and after the last, the two run alike."""
    return times_s + np.interp(times_s, old_s, new_s - old_s)
