"""What ``Run.record`` is given, checked and turned into a row of ``results.csv``."""

import math
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import pandas as pd

from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._results._table import Row, format_number


def checked_row(
    key: str,
    labels: Mapping[str, str],
    value: float,
    *,
    metric: str | None,
    ci: Iterable[float] | None,
    n: int | None,
    published: float | None,
) -> Row:
    """``labels`` has the text columns other than ``key`` and ``metric``."""
    if not re.fullmatch(r"[^\s.]+(\.[^\s.]+)+", key):
        raise CompendiumError(f"A key is parts joined by dots, without spaces, not {key!r}.")
    # In a part such as real_to_usc, the row's data set is the one that is scored.
    parts = [name for part in key.split(".") for name in (part, part.rpartition("_to_")[2])]
    if (dataset := labels["dataset"]) not in parts:
        raise CompendiumError(f"The key {key!r} must have its data set, {dataset!r}, as a part.")
    ends = [] if ci is None else [_finite(f"The interval of {key}", end) for end in ci]
    if ci is not None and (len(ends) != 2 or ends[0] > ends[1]):
        raise CompendiumError(f"The interval of {key} must be (low, high), not {ends}.")
    if n is not None and (_finite(f"n of {key}", n) < 0 or n != int(n)):
        raise CompendiumError(f"n of {key} must be a count, not {n!r}.")
    quoted = None if pd.isna(published) else _finite(f"The published {key}", published)
    return {
        "key": key,
        **{name: checked_text(name, label) for name, label in labels.items()},
        "metric": key.rpartition(".")[2] if metric is None else checked_text("metric", metric),
        "value": format_number(_finite(f"The value of {key}", value)),
        "ci_low": format_number(ends[0] if ends else None),
        "ci_high": format_number(ends[1] if ends else None),
        "n": "" if n is None else str(int(n)),
        "published": format_number(quoted),
    }


def checked_text(label: str, value: object) -> str:
    """Text that is not blank, on one line."""
    if not isinstance(value, str) or not value.strip():
        raise CompendiumError(f"{label} must be some text, not {value!r}.")
    return " ".join(value.split())


def _finite(label: str, value: Any) -> float:
    number = value.item() if getattr(value, "shape", None) == () else value
    if not isinstance(number, Real) or not math.isfinite(number):
        raise CompendiumError(f"{label} must be a finite number, not {value!r}.")
    return float(number)
