"""Joining and sampling the tables of many recordings."""

import zlib
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pdrlib.recording import Recording, trial_of


def joined(tables: Sequence[pd.DataFrame], *, ignore_index: bool = False) -> pd.DataFrame:
    """The tables end to end. Columns that differ are an error, not a block of missing values."""
    if any(not table.columns.equals(tables[0].columns) for table in tables):
        raise ValueError("The recordings give different features: do they have the same sensors?")
    return pd.concat(tables, ignore_index=ignore_index)


def trial_rng(recording: Recording, seed: int) -> np.random.Generator:
    """Random numbers that are the same for every sensor of a trial."""
    return np.random.default_rng([seed, zlib.crc32(trial_of(recording).encode())])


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
