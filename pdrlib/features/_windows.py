"""Sliding windows, and tables of their features over many recordings."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from pdrlib._support._types import IntArray
from pdrlib.features._tables import joined
from pdrlib.recording import Recording


def window_samples(recording: Recording, window_s: float, overlap: float) -> IntArray:
    """Sample numbers of every whole window, a row each; no rows if the recording is too short."""
    if not 0 <= overlap < 1:
        raise ValueError(f"overlap must be at least 0 and below 1, not {overlap}.")
    size = round(window_s * recording.rate_hz)
    if size < 2:
        raise ValueError(f"window_s={window_s:g} is under two samples at {recording.rate_hz:g} Hz.")
    # Rounding each start, not the hop, keeps the windows on time at any rate.
    hop = max(1.0, window_s * (1 - overlap) * recording.rate_hz)
    starts = np.round(np.arange(0, len(recording), hop)).astype(np.intp)
    return starts[starts + size <= len(recording), None] + np.arange(size)


def labelled_windows(
    recordings: Iterable[Recording],
    extract: Callable[..., pd.DataFrame],
    *,
    window_s: float = 2.0,
    overlap: float = 0.5,
) -> pd.DataFrame:
    """Features of the windows that lie wholly inside one labelled context.

    ``extract(recording, window_s=, overlap=)`` gives a row a window, indexed by its start in
    seconds. The labels go in the result's index (``subject``, ``context``, ``recording``,
    ``start_s``), so that every column is a feature and no label can slip into a fit.
    """
    tables: list[pd.DataFrame] = []
    labels: list[tuple[str, str, str, float]] = []
    for recording in recordings:
        table = extract(recording, window_s=window_s, overlap=overlap)
        start_s = table.index.to_numpy()
        slack_s = 0.5 / recording.rate_hz
        context = np.full(len(table), "", dtype=object)
        for segment in recording.truth.contexts:
            after_start = start_s >= segment.start_s - slack_s
            context[after_start & (start_s + window_s <= segment.end_s + slack_s)] = segment.label
        if (kept := context != "").any():
            tables.append(table if kept.all() else table[kept])
            rows = zip(context[kept], start_s[kept], strict=True)
            labels += [(recording.subject, label, recording.name, at_s) for label, at_s in rows]
    if not tables:
        raise ValueError(f"No window of {window_s:g} s fits inside a labelled context.")
    index = pd.MultiIndex.from_tuples(labels, names=["subject", "context", "recording", "start_s"])
    return joined(tables).set_axis(index)
