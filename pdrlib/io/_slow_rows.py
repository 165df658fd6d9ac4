"""Warn of an accelerometer that is slower than its mean rate suggests."""

import numpy as np

from pdrlib.io._problems import Notes
from pdrlib.io._stamps import Stream

_STALE_S = 0.09


def warn_if_slow(acc: Stream, notes: Notes) -> None:
    _warn_if_stale(acc, notes)
    _warn_if_throttled(acc, notes)


def _warn_if_stale(acc: Stream, notes: Notes) -> None:
    """Some apps write rows faster than they ask the sensor, and so repeat each reading."""
    waits_s = np.diff(acc.time_s[1:][np.diff(acc.values, axis=0).any(axis=1)])
    if 20 < len(waits_s) < len(acc) / 2 and (wait_s := np.quantile(waits_s, 0.25)) > _STALE_S:
        notes.warn(
            f"The accelerometer's value changes only {1 / wait_s:.0f} times a second, so steps "
            "may be missed. Set the app's sensor rate to 50 Hz or more."
        )


def _warn_if_throttled(acc: Stream, notes: Notes) -> None:
    """A phone may slow its sensors while the screen is off, which the mean rate would hide."""
    waits_s = np.delete(np.diff(acc.time_s), acc.gaps)
    slow_s = waits_s[waits_s > max(_STALE_S, 3 / acc.rate_hz)].sum()
    if slow_s > max(2.0, 0.05 * acc.span_s):
        notes.warn(
            f"For {slow_s:.0f} s the accelerometer gave about 10 rows a second or fewer, so steps "
            "may be missed there. Keep the screen on, or exempt the app from battery saving."
        )
