"""The stretches of known length in a set of recordings, as a table to fit step lengths on."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence

import pandas as pd

from pdrlib.length import STAIR_STEP_M, calibration_table, measured_stretches
from pdrlib.recording import Recording

_TERMS = ["frequency_hz", "variance_m2_s4"]


def segment_table(
    recordings: Iterable[Recording], steps_of: Callable[[Recording], pd.DataFrame]
) -> pd.DataFrame:
    """``calibration_table`` of every recording that has stretches of known length."""
    tables = []
    for recording in recordings:
        truth = recording.truth
        if measured_stretches(recording) or (truth.distance_m and truth.contexts):
            steps = steps_of(recording)
            tables.append(calibration_table(steps, measured_stretches(recording, steps.index)))
    tables = [table for table in tables if len(table)]
    return pd.concat(tables, ignore_index=True) if tables else _fixed_rows({})


def unmeasured_rows(
    contexts: Iterable[str],
    segments: pd.DataFrame,
    recordings: Sequence[Recording],
    given_m: Mapping[str, float],
) -> pd.DataFrame:
    """One step of a fixed length for each of the contexts that ``segments`` has no row for."""
    stretches = [each for recording in recordings for each in measured_stretches(recording)]
    still = {s.label for s in stretches} - {s.label for s in stretches if s.distance_m}
    known_m = {**STAIR_STEP_M, **dict.fromkeys(still, 0.0), **given_m}
    wanted = sorted(set(contexts) - {"stationary", *segments["context"]})
    if unknown := [context for context in wanted if context not in known_m]:
        raise ValueError(
            f"No step was found in a stretch of known length for {', '.join(map(repr, unknown))}. "
            "Give such a Segment its distance_m, or state the length of a step, as in "
            f"fixed_lengths_m={{{unknown[0]!r}: 0.7}}."
        )
    for context in [each for each in wanted if each in STAIR_STEP_M and each not in given_m]:
        warnings.warn(
            f"No distance was measured for {context!r}, so a step there counts as the paper's "
            f"{STAIR_STEP_M[context]} m. To choose another length, set fixed_lengths_m.",
            stacklevel=3,
        )
    return _fixed_rows({context: known_m[context] for context in wanted})


def without_free_slopes(segments: pd.DataFrame, *, personal: bool) -> pd.DataFrame:
    """The table, with no frequency or variance in a context that has too few rows to fit them.

    With no more rows than unknowns, the line would pass through every row and mean nothing. Zero
    terms leave a constant length.
    """
    by_context = segments.groupby("context")["subject"]
    constants = by_context.transform("nunique") if personal else 1
    table = segments.copy()
    table.loc[by_context.transform("size") <= constants + len(_TERMS), _TERMS] = 0.0
    return table


def _fixed_rows(lengths_m: Mapping[str, float]) -> pd.DataFrame:
    rows = [("", context, 1, 0, 0, length_m) for context, length_m in lengths_m.items()]
    numbers = ["steps", *_TERMS, "distance_m"]
    table = pd.DataFrame(rows, columns=["subject", "context", *numbers])
    return table.astype(dict.fromkeys(numbers, float))
