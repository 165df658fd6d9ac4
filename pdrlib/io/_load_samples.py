"""Load a channel's cells as a stream of timed samples."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pdrlib._support._types import FloatArray
from pdrlib.io import _limits
from pdrlib.io._find_sensors import Channel, listed
from pdrlib.io._problems import Notes, ReadError, quoted
from pdrlib.io._table import Table, to_numbers
from pdrlib.io._timestamps import Stream, column_seconds, faster_tick, mend
from pdrlib.io._units import Options, scale_of
from pdrlib.io._unsigned import unwrapped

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
        self._times: dict[tuple[Table, int], tuple[FloatArray, float]] = {}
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
        return self._frames[table]

    def values(self, channel: Channel, rows: int | None = None) -> FloatArray:
        frame, decimal = self.frame(channel.table).iloc[:rows], channel.table.decimal
        return np.column_stack([to_numbers(frame[c], decimal) for c in channel.columns])

    def stream(self, channel: Channel) -> Stream:
        """The channel's samples in their own units, with mended stamps in seconds."""
        frame, values = self.frame(channel.table), self.values(channel)
        x, y, z = np.abs(values).T
        largest = np.maximum(np.maximum(x, y), z)
        whole = largest < _MAX_VALUE
        if whole.sum() < 2 or not largest[whole].any():
            raise EmptyChannelError(_why_empty(channel, frame, int(whole.sum())))
        _refuse_if_garbled(channel, frame, values)
        time_s = self._time_s(channel, frame)
        timed = np.isfinite(time_s)
        untimed = f"of {quoted(channel.table.name)} without a readable time"
        self._notes.dropped(~timed & whole, "row", untimed)
        self._notes.dropped(~whole, f"{channel.noun} row", "with a missing or unreadable value")
        stream = Stream(time_s, values)
        stream = stream if (keep := whole & timed).all() else stream[keep]
        if len(stream) > 1:
            stream = replace(stream, values=unwrapped(stream.values, channel.noun, self._notes))
            stream = mend(stream, channel.noun, self._notes)
        if len(stream) < 2:
            raise EmptyChannelError(_why_empty(channel, frame, len(stream)))
        _limits.check_duration(stream.span_s)
        return stream

    def _time_s(self, channel: Channel, frame: pd.DataFrame) -> FloatArray:
        if self._options.rate_hz is not None:
            return self._counted_time_s(channel, len(frame), self._options.rate_hz)
        errors = []
        for column in channel.times:
            try:
                self._check_tick(channel, column)
                return self._clock(channel, column, self._options, self._notes)[0]
            except ReadError as error:
                errors.append(error)
        if rate_hz := channel.table.rate_hz:
            self._notes.assume(f"Rows are evenly spaced at the title's {rate_hz:g} Hz (--rate).")
            return np.arange(len(frame)) / rate_hz
        if errors:
            raise errors[0]
        raise ReadError(
            f"no time was recognised among {listed(channel.table)}. Give the rows' rate with "
            "--rate, or name the time with --columns time=NAME."
        )

    def _check_tick(self, channel: Channel, column: int) -> None:
        """Test a guessed unit of time on the first acceleration. A better one holds for all."""
        table, cells = channel.table, self.frame(channel.table)[column]
        known = self._options.time_scale or scale_of(channel.times[column], "time")
        if known or self._times or table.rate_hz or cells.dtype.kind not in "fiu":
            return
        time_s, scale = column_seconds(cells, "", table, self._options, Notes())
        if tick := faster_tick(time_s[:100_000], scale, self.values(channel, 100_000), self._notes):
            self._options = replace(self._options, time_scale=tick)

    def _clock(
        self, channel: Channel, column: int, options: Options, notes: Notes
    ) -> tuple[FloatArray, float]:
        if (key := (channel.table, column)) not in self._times:
            cells, unit = self.frame(channel.table)[column], channel.times[column]
            self._times[key] = column_seconds(cells, unit, channel.table, options, notes)
        return self._times[key]

    def beside(self, channel: Channel, main: Channel, acc: Stream) -> Stream:
        """A barometer's, GPS's or orientation's rows, on the clock of ``main``'s stream ``acc``."""
        frame, values = self.frame(channel.table), self.values(channel)
        filled = (np.nan_to_num(values) != 0).any(axis=1)
        _refuse_if_garbled(channel, frame, values)
        if not filled.any():
            raise EmptyChannelError
        for place in channel.sensor.lacks:
            values = np.insert(values, place, np.nan, axis=1)
        if acc.joins_s:
            raise ReadError("the clock was set back, so its times cannot be matched.")
        for time_s in self._clocks_beside(channel, main):
            stream = Stream(time_s, values)[filled & np.isfinite(time_s)]
            if ((stream.time_s >= acc.time_s[0] - 1) & (stream.time_s <= acc.time_s[-1] + 1)).any():
                return stream
        raise ReadError("none of its time stamps falls within the acceleration's.")

    def _clocks_beside(self, channel: Channel, main: Channel) -> Iterator[FloatArray]:
        """A slow sensor's stamps do not show their unit: the accelerometer's namesake lends it."""
        main_s = self._time_s(main, self.frame(main.table))
        labels = channel.table.labels
        own_time = any(labels.count(labels[column]) > 1 for column in channel.times)
        if channel.table is main.table and not own_time:
            yield main_s
        if self._options.rate_hz or not main.times:
            raise ReadError("the acceleration has no time stamps to match its own to.")
        namesakes = {main.table.labels[c]: c for c in reversed(list(main.times))}
        for column, unit in channel.times.items():
            try:
                other = namesakes.get(labels[column], next(iter(main.times)))
                other_s, scale = self._clock(main, other, self._options, Notes())
                options = self._options if unit else replace(self._options, time_scale=scale)
                time_s = self._clock(channel, column, options, Notes())[0]
            except ReadError:
                continue
            shifts_s = (main_s - other_s)[np.isfinite(main_s - other_s)]
            yield time_s + (np.median(shifts_s) if len(shifts_s) else np.nan)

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
            time_s, _ = column_seconds(cells, unit, table, self._options, Notes())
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
    if len(frame) > 2 and rows == 0:
        table = channel.table
        worst = min(channel.columns, key=lambda c: np.isfinite(to_numbers(frame[c])).sum())
        cells = frame[worst].dropna()
        return (
            f"no row of {quoted(table.name)} has three sensor values: {listed(table, [worst])} "
            f"{f'starts with {quoted(cells.iloc[0])}' if len(cells) else 'is empty'}. Use the "
            "original file from the app, or name other columns with --columns."
        )
    return (
        f"it is {'too short' if rows else 'empty'} or cut off: {channel.where} has "
        f"{'only one reading' if rows else 'no readings'}. Record for longer, and export again."
    )
