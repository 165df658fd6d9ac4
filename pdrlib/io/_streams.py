"""Load a channel's cells as a stream of timed samples."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pdrlib._support._types import FloatArray
from pdrlib.io import _limits
from pdrlib.io._channels import Channel
from pdrlib.io._problems import Notes, ReadError, quoted
from pdrlib.io._stamps import Stream, mend
from pdrlib.io._table import Table, to_numbers
from pdrlib.io._time_column import column_seconds
from pdrlib.io._units import Options

# Beyond any sensor in any unit that is read, and small enough to square.
_MAX_VALUE = 1e9
_MAX_GARBLED = 0.2


class EmptyChannelError(ReadError):
    """A sensor was listed but has no readings. Another may stand in for it."""


class Loader:
    """Loads each table once, and only if one of its channels is asked for."""

    def __init__(self, channels: Sequence[Channel], options: Options, notes: Notes) -> None:
        self._channels, self._options, self._notes = channels, options, notes
        self._frames: dict[Table, pd.DataFrame] = {}
        self._times: dict[tuple[Table, int], FloatArray] = {}
        self._span_s: float | None = None

    def frame(self, table: Table) -> pd.DataFrame:
        if table not in self._frames:
            own = [channel for channel in self._channels if channel.table is table]
            self._refuse_if_long(own[0])
            columns = sorted({column for c in own for column in (*c.columns, *c.times)})
            frame = table.load(columns)
            blank = frame[own[0].columns[0]].isna()
            blank = frame.isna().all(axis=1) if blank.any() else blank
            self._frames[table] = frame[~blank] if blank.any() else frame
            if table.cut_off():
                raise ReadError(
                    f"{quoted(table.name)} is cut off in the middle of a row. Export or copy it "
                    "again, or delete its last line to use the part that is there."
                )
        return self._frames[table]

    def stream(self, channel: Channel) -> Stream:
        """The channel's samples in their own units, with mended stamps in seconds."""
        table, frame = channel.table, self.frame(channel.table)
        values = np.column_stack([to_numbers(frame[c], table.decimal) for c in channel.columns])
        x, y, z = np.abs(values).T
        largest = np.maximum(np.maximum(x, y), z)
        whole = largest < _MAX_VALUE
        if whole.sum() < 2 or not largest[whole].any():
            raise EmptyChannelError(_why_empty(channel, frame, int(whole.sum())))
        _refuse_if_garbled(channel, frame, values)
        time_s = self._time_s(channel, frame)
        timed = np.isfinite(time_s)
        self._notes.mended(
            int((~timed & whole).sum()),
            "row",
            f"of {quoted(table.name)} without a readable time: dropped",
        )
        self._notes.mended(
            int((~whole).sum()),
            f"{channel.noun} row",
            "with a missing or unreadable value: dropped",
        )
        stream = Stream(time_s, values)
        stream = stream if (keep := whole & timed).all() else stream[keep]
        if len(stream) > 1:
            stream = mend(stream, channel.noun, self._notes)
        if len(stream) < 2:
            raise EmptyChannelError(_why_empty(channel, frame, len(stream)))
        _limits.check_duration(stream.span_s)
        return stream

    def _time_s(self, channel: Channel, frame: pd.DataFrame) -> FloatArray:
        if self._options.rate_hz is not None:
            return self._counted_time_s(channel, len(frame), self._options.rate_hz)
        errors = []
        for column, unit in channel.times.items():
            key = channel.table, column
            try:
                if key not in self._times:
                    self._times[key] = column_seconds(
                        frame[column], unit, channel.table.decimal, self._options, self._notes
                    )
                return self._times[key]
            except ReadError as error:
                errors.append(error)
        raise (
            errors[0]
            if errors
            else ReadError(
                f"{quoted(channel.table.name)} has no time column. Give the rows' rate with --rate."
            )
        )

    def _counted_time_s(self, channel: Channel, rows: int, rate_hz: float) -> FloatArray:
        """Rows at the given rate. Another table is taken to cover the same span as the first."""
        self._span_s = self._span_s or (rows - 1) / rate_hz
        self._notes.assume(
            f"Rows are evenly spaced at {rate_hz:g} Hz; time stamps were ignored (--rate)."
        )
        if abs((rows - 1) / rate_hz - self._span_s) > 0.5 / rate_hz:
            self._notes.warn(
                f"The {channel.noun}'s {rows} rows were fitted to the accelerometer's span."
            )
        return np.linspace(0.0, self._span_s, rows)

    def _refuse_if_long(self, channel: Channel) -> None:
        """Look at both ends of a large file, so that one over the limit is not read through."""
        table = channel.table
        if table.load_ends is None or not channel.times or self._options.rate_hz:
            return
        column, unit = next(iter(channel.times.items()))
        try:
            cells = table.load_ends([column])[column]
            time_s = column_seconds(cells, unit, table.decimal, self._options, Notes())
        except ReadError:
            return
        time_s = time_s[np.isfinite(time_s)]
        _limits.check_duration(float(np.median(time_s[-9:]) - np.median(time_s[:9])))


def _refuse_if_garbled(channel: Channel, frame: pd.DataFrame, values: FloatArray) -> None:
    """Many cells that hold no number share a cause, and dropping them would bend the signal."""
    for axis, column in enumerate(channel.columns):
        if frame[column].dtype.kind not in "fiu":
            texts = frame[column][np.isnan(values[:, axis])].dropna().astype(str)
            texts = texts[texts.str.contains(r"\d")]
            if len(texts) > max(5, _MAX_GARBLED * len(frame)):
                raise ReadError(
                    f"{len(texts)} {channel.noun} values, such as {quoted(texts.iloc[0])}, are no "
                    "plain numbers. Use the original file from the app."
                )


def _why_empty(channel: Channel, frame: pd.DataFrame, rows: int) -> str:
    if rows > 1:
        return f"every {channel.noun} value is zero. Check that the sensor works, and record again."
    if len(frame) > 2 and rows == 0 and len(cells := frame[channel.columns[0]].dropna()):
        return (
            f"{channel.where} has no row of three sensor values; it starts with "
            f"{quoted(cells.iloc[0])}. Use the original file from the app."
        )
    return (
        f"it is {'too short' if rows else 'empty'} or cut off: {channel.where} has "
        f"{'only one reading' if rows else 'no readings'}. Record for longer, and export again."
    )
