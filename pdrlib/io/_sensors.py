"""Choose among the recorded sensors, and bring each to SI units and Android's signs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pdrlib._support._types import FloatArray
from pdrlib.io import _apps, _units
from pdrlib.io._channels import Channel
from pdrlib.io._clock_text import has_date
from pdrlib.io._metadata import has_ios_signs
from pdrlib.io._problems import Notes, ReadError
from pdrlib.io._slow_rows import warn_if_slow
from pdrlib.io._stamps import Stream
from pdrlib.io._streams import EmptyChannelError, Loader
from pdrlib.io._table import Table, to_numbers
from pdrlib.io._unit_names import header_scales
from pdrlib.io._units import Options
from pdrlib.recording import GRAVITY_M_S2

# Far beyond the range of any phone or foot sensor, in m/s², rad/s and µT.
_MAX_SIZE = {"acc": 2000.0, "gravity": 20.0, "gyr": 200.0, "mag": 1e5}
_MIN_COVER = {"gravity": 0.9, "gyr": 0.5, "mag": 0.5}


@dataclass(frozen=True)
class Sensors:
    """The streams of one recording. ``gravity`` is there only if ``acc`` needs it added."""

    app: str
    acc: Stream
    acc_has_gravity: bool
    gravity: Stream | None
    gyr: Stream | None
    mag: Stream | None


def load_sensors(
    tables: Sequence[Table], channels: Sequence[Channel], options: Options, notes: Notes
) -> Sensors:
    return _Chooser(tables, channels, options, notes).sensors()


class _Chooser:
    def __init__(
        self, tables: Sequence[Table], channels: Sequence[Channel], options: Options, notes: Notes
    ) -> None:
        self.tables, self.channels, self.options, self.notes = tables, channels, options, notes
        self.loader = Loader(channels, options, notes)

    def sensors(self) -> Sensors:
        channel, acc, has_gravity, gravity = self._acceleration()
        gyr, mag = self._companion("gyr", channel, acc), self._companion("mag", channel, acc)
        if self._points_down(channel, acc, has_gravity, turns=gyr is not None):
            acc = replace(acc, values=-acc.values)
            gravity = gravity and replace(gravity, values=-gravity.values)
        warn_if_slow(acc, self.notes)
        return Sensors(channel.app.name, acc, has_gravity, gravity, gyr, mag)

    def _acceleration(self) -> tuple[Channel, Stream, bool, Stream | None]:
        """The first source that includes gravity or can have it added; failing that, the first."""
        without, empty = [], []
        for channel in self._of_kind("acc"):
            try:
                acc, has_gravity = self._load_acceleration(channel)
            except EmptyChannelError as error:
                empty.append(error)
                continue
            gravity = None if has_gravity else self._companion("gravity", channel, acc)
            if has_gravity or gravity:
                return channel, acc, has_gravity, gravity
            without.append((channel, acc, False, None))
        if without:
            return without[0]
        if empty:
            raise empty[0]
        found = " and ".join(dict.fromkeys(channel.noun for channel in self.channels))
        raise ReadError(
            f"it has {f'only {found} data and ' if found else ''}no acceleration, which steps are "
            "found in. Pass the whole export, or record again with the accelerometer on."
        )

    def _of_kind(self, kind: str) -> Iterator[Channel]:
        order = {True: 0, None: 1, False: 2}
        own = [channel for channel in self.channels if channel.sensor.kind == kind]
        yield from sorted(own, key=lambda c: (c.sensor.spare, order[c.sensor.with_gravity]))

    def _load_acceleration(self, channel: Channel) -> tuple[Stream, bool]:
        stream, options = self.loader.stream(channel), self.options
        if channel.app.leading_zeros:
            stream = self._without_leading_zeros(stream, channel)
        if channel.sensor.with_gravity is False and any(self._of_kind("gravity")):
            options = replace(options, gravity=None)
        values, has_gravity = _units.acceleration_in_si(
            stream.time_s, stream.values, channel.sensor, channel.units, options, self.notes
        )
        if not (channel.named or has_gravity or channel.units[0] or options.acc_scale):
            raise ReadError(
                "nothing says whether x, y and z are acceleration or rotation. Keep the app's file "
                "name, such as Accelerometer.csv, or confirm acceleration with --acc-unit."
            )
        stream = replace(stream, values=values)
        if has_gravity:
            stream = self._without_leading_zeros(stream, channel)
        return self._in_range(stream, channel), has_gravity

    def _companion(self, kind: str, main: Channel, acc: Stream) -> Stream | None:
        """The best stream of a kind that was recorded together with the acceleration."""
        for channel in self._of_kind(kind):
            if channel.table.folder != main.table.folder:
                self.notes.warn(f"{channel.where} was left out: it is apart from the acceleration.")
                continue
            try:
                stream = self._load_companion(channel)
            except EmptyChannelError:
                self.notes.warn(f"{channel.where} was left out: it has no readings.")
                continue
            except _units.UnitError:
                raise
            except ReadError as error:
                self.notes.warn(f"{channel.where} was left out: {error}")
                continue
            start_s = max(stream.time_s[0], acc.time_s[0])
            shared_s = max(0.0, min(stream.time_s[-1], acc.time_s[-1]) - start_s)
            if shared_s >= min(_MIN_COVER[kind] * acc.span_s, acc.span_s - 0.5) and shared_s > 0:
                return stream
            self.notes.warn(
                f"{channel.where} was left out: it covers {shared_s:.1f} s of {acc.span_s:.1f} s."
            )
        return None

    def _load_companion(self, channel: Channel) -> Stream:
        stream, kind = self.loader.stream(channel), channel.sensor.kind
        if kind == "gyr":
            values = _units.rotation_in_si(
                stream.values, channel.sensor, channel.units, self.options, self.notes
            )
            return self._in_range(replace(stream, values=values), channel)
        stream = self._without_leading_zeros(stream, channel)
        if kind == "gravity":
            values = stream.values * (GRAVITY_M_S2 if _is_in_g(stream.values) else 1.0)
        else:
            scales = header_scales(channel.units, "mag")
            values = stream.values if scales is None else stream.values * scales
        return self._in_range(replace(stream, values=values), channel)

    def _without_leading_zeros(self, stream: Stream, channel: Channel) -> Stream:
        if stream.values[0].any():
            return stream
        zeros = int(np.argmax(stream.values.any(axis=1)))
        self.notes.mended(zeros, f"leading {channel.noun} row", "of zeros: dropped")
        return _at_least_two(stream[zeros:], channel)

    def _in_range(self, stream: Stream, channel: Channel) -> Stream:
        limit = _MAX_SIZE[channel.sensor.kind]
        if max(stream.values.max(), -stream.values.min()) <= limit:
            return stream
        wild = np.abs(stream.values).max(axis=1) > limit
        if wild.mean() > 0.1:
            raise ReadError(
                f"{wild.sum()} of {len(wild)} {channel.noun} rows are beyond any sensor's range. "
                "Use the original file: a spreadsheet may have moved the decimal marks."
            )
        self.notes.mended(
            int(wild.sum()), f"{channel.noun} row", "beyond any sensor's range: dropped"
        )
        return _at_least_two(stream[~wild], channel)

    def _points_down(self, channel: Channel, acc: Stream, has_gravity: bool, turns: bool) -> bool:
        """Whether acceleration has iOS's signs. Steps do not show it, but a track is mirrored."""
        down = channel.app.ios_signs
        if channel.app is _apps.TOOLBOX and channel.sensor.with_gravity:
            down = self._toolbox_points_down(channel)
        elif channel.app is _apps.SENSOR_LOGGER:
            stated = has_ios_signs(self.tables)
            down = self._spare_is_in_g() if stated is None else stated
            if stated is None and not down:
                tell = self.notes.warn if turns else self.notes.assume
                tell(
                    "Without Metadata.csv, Android's signs are assumed. If the phone was an "
                    "iPhone the track is mirrored: pass the whole export."
                )
        if down:
            self.notes.assume("Acceleration has iOS's signs, and was negated to match Android's.")
        return down

    def _spare_is_in_g(self) -> bool:
        """Only an iPhone without standardisation logs its uncalibrated acceleration in g."""
        for channel in self._of_kind("acc"):
            if channel.sensor.spare and len(values := self._first_rows(channel)):
                return _is_in_g(values)
        return False

    def _toolbox_points_down(self, channel: Channel) -> bool:
        """On iOS, gF has the platform's signs and a has Android's, so they move oppositely."""
        frame = self.loader.frame(channel.table)
        for other in self._of_kind("acc"):
            if other is not channel and other.table is channel.table:
                both = np.diff(self._first_rows(channel, other)[::5], axis=0)
                total, linear = both[:, :3], both[:, 3:]
                agreement = float((total * linear).sum())
                if abs(agreement) > 0.3 * np.linalg.norm(total) * np.linalg.norm(linear):
                    return agreement < 0
        return any(has_date(frame[column]) for column in channel.times)

    def _first_rows(self, *channels: Channel) -> np.ndarray:
        table = channels[0].table
        frame = self.loader.frame(table).iloc[:20_000]
        columns = [column for channel in channels for column in channel.columns]
        values = np.column_stack([to_numbers(frame[column], table.decimal) for column in columns])
        return values[(np.abs(values) < 1e6).all(axis=1)]


def _is_in_g(with_gravity: FloatArray) -> bool:
    return bool(np.median(np.linalg.norm(with_gravity, axis=1)) < 3)


def _at_least_two(stream: Stream, channel: Channel) -> Stream:
    if len(stream) < 2:
        raise EmptyChannelError(f"{channel.where} has only one reading. Record for longer.")
    return stream
