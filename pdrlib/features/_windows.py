"""Sliding windows, and tables of their features over many recordings."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from pdrlib._types import IntArray
from pdrlib.recording import Recording

__all__ = ["labelled_windows", "sample_rows", "window_samples"]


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
    tables = []
    for recording in recordings:
        table = extract(recording, window_s=window_s, overlap=overlap)
        start_s = table.index.to_numpy()
        slack_s = 0.5 / recording.rate_hz
        context = np.full(len(table), "", dtype=object)
        for segment in recording.truth.contexts:
            after_start = start_s >= segment.start_s - slack_s
            context[after_start & (start_s + window_s <= segment.end_s + slack_s)] = segment.label
        table.index = pd.MultiIndex.from_arrays(
            [[recording.subject] * len(table), context, [recording.name] * len(table), start_s],
            names=["subject", "context", "recording", "start_s"],
        )
        if (context != "").any():
            tables.append(table[context != ""])
    if not tables:
        raise ValueError(f"No window of {window_s:g} s fits inside a labelled context.")
    if any(not table.columns.equals(tables[0].columns) for table in tables):
        raise ValueError("The recordings give different features: do they have the same sensors?")
    return pd.concat(tables)


def sample_rows(
    table: pd.DataFrame, at_most: int, *, by: Sequence[str] = ("subject", "context"), seed: int = 0
) -> pd.DataFrame:
    """A seeded sample of at most so many rows from each group, in the table's order.

    ``by`` names columns or index levels.
    """
    if at_most < 1:
        raise ValueError(f"at_most must be 1 or more, not {at_most}.")
    order = np.random.default_rng(seed).permutation(len(table))
    place = table.iloc[order].groupby(list(by), dropna=False).cumcount().to_numpy()
    return table.iloc[np.sort(order[place < at_most])]
