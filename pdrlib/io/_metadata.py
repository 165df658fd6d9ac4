"""What an export says about itself: the signs of its acceleration, and its pauses."""

from collections.abc import Sequence

import numpy as np

from pdrlib.io._headers import squeeze
from pdrlib.io._table import Table, to_numbers


def has_ios_signs(tables: Sequence[Table]) -> bool | None:
    """By Sensor Logger's ``Metadata``, or ``None`` without it."""
    for table in tables:
        if "platform" in table.labels:
            names = [name for name in ("platform", "standardisation") if name in table.labels]
            frame = table.load([table.labels.index(name) for name in names]).dropna(how="all")
            if len(frame):
                facts = {n: squeeze(str(frame[table.labels.index(n)].iloc[0])) for n in names}
                standard = facts.get("standardisation") in ("true", "1", "10", "wahr", "vrai")
                return facts["platform"] in ("ios", "ipados") and not standard
    return None


def pauses_s(tables: Sequence[Table]) -> tuple[float, ...]:
    """When phyphox was restarted. Its clock stands still in a pause, so the rows show no gap."""
    for table in tables:
        if {"event", "experimenttime"} <= set(table.labels):
            event, time = table.labels.index("event"), table.labels.index("experimenttime")
            frame = table.load([event, time])
            started = np.array([squeeze(str(cell)) == "start" for cell in frame[event]], dtype=bool)
            times_s = to_numbers(frame[time], table.decimal)[started][1:]
            return tuple(times_s[np.isfinite(times_s)])
    return ()
