"""Choose among the recorded sensors, and bring each to SI units and Android's signs."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from pdrlib._support._resample import interpolate
from pdrlib._support._types import FloatArray
from pdrlib.io import _apps, _units
from pdrlib.io._apps import has_ios_signs
from pdrlib.io._find_sensors import BY_HAND, Channel, listed
from pdrlib.io._load_samples import EmptyChannelError, Loader
from pdrlib.io._pressure_gps_orientation import attitudes, gps_rows, pressure_rows
from pdrlib.io._problems import Notes, ReadError, explained, quoted
from pdrlib.io._table import Table
from pdrlib.io._timestamps import Stream, has_date, mend, warn_if_slow
from pdrlib.io._units import Options, header_scales
from pdrlib.io._unsigned import centred
from pdrlib.recording import GRAVITY_M_S2

_T = TypeVar("_T")
# Far beyond the range of any phone or foot sensor, in m/s², rad/s and µT.
_MAX_SIZE = {"acc": 2000.0, "gravity": 20.0, "gyr": 200.0, "mag": 1e5}
_MIN_COVER = {"gravity": 0.9, "gyr": 0.5, "mag": 0.5}
_MOST_IN_G = 3.0


class _NotAccelerationError(ReadError):
    """Columns without a known name show no gravity. Others may."""


@dataclass(frozen=True)
class Sensors:
    """The streams of one recording. ``gravity`` is there only if ``acc`` needs it added."""

    app: str
    acc: Stream
    acc_has_gravity: bool
    gravity: Stream | None
    gyr: Stream | None
    mag: Stream | None
    extras: Mapping[str, FloatArray]


class SensorChooser:
    """Loads the best channel of each kind, and says which it leaves out."""

    def __init__(
        self, tables: Sequence[Table], channels: Sequence[Channel], options: Options, notes: Notes
    ) -> None:
        self.tables, self.channels, self.options, self.notes = tables, channels, options, notes
        self.loader = Loader(channels, options, notes)

    def sensors(self) -> Sensors:
        channel, acc, has_gravity, gravity = self._acceleration()
        if down := self._has_ios_signs(channel):
            self.notes.assume("Acceleration has iOS's signs, and was negated to match Android's.")
            acc = replace(acc, values=-acc.values)
            gravity = gravity and replace(gravity, values=-gravity.values)
        if not has_gravity and gravity is None:
            upright = partial(self._upright, channel, acc, "ios" if down else channel.app.angles)
            acc, gravity = self._extra("orientation", channel, acc, upright) or (acc, None)
        upward = acc if has_gravity else gravity
        gyr = self._companion("gyr", channel, acc, upward)
        mag = self._companion("mag", channel, acc)
        if down is None:
            (self.notes.warn if gyr else self.notes.assume)(
                "Nothing says which signs acceleration has, so Android's are assumed. From an "
                "iPhone the track is mirrored: pass the whole export, with any Metadata.csv."
            )
        warn_if_slow(acc, self.notes)
        self._name_the_unused(channel)
        extras = {
            kind: rows
            for kind, convert in (("pressure", pressure_rows), ("gps", gps_rows))
            if (rows := self._extra(kind, channel, acc, convert)) is not None and len(rows)
        }
        return Sensors(channel.app.name, acc, has_gravity, gravity, gyr, mag, extras)

    def _name_the_unused(self, main: Channel) -> None:
        beside = [other for other in self._of_kind("acc") if other.table is main.table]
        alike = [other for other in beside if self._standing(other) == self._standing(main)]
        for other in self.channels:
            names = f"{listed(other.table, other.columns)} in {quoted(other.table.name)}"
            if other is main:
                if not main.named:
                    self.notes.assume(f"Acceleration is taken to be {names} (--columns).")
                if "x" not in main.table.labels[main.columns[0]] and main.table.has_names:
                    self.notes.assume(
                        f"{names} are taken as x, y and z. If that order is not right-handed, a "
                        "track is wrong (--columns)."
                    )
            elif not other.named:
                self.notes.warn(
                    f"Nothing says what {names} hold, so they were left out. If they are a "
                    "sensor, name it with --columns."
                )
            elif other in alike or other.is_high_range:
                self.notes.warn(
                    f"The accelerometer in {main.where} is used. There is another in {names}: "
                    "choose it with --columns."
                )

    def _extra(
        self, kind: str, main: Channel, acc: Stream, convert: Callable[[Stream, list[str]], _T]
    ) -> _T | None:
        """A barometer, GPS or orientation, converted by its rows and units."""

        def load(channel: Channel) -> _T:
            units = [channel.table.headings[column].unit for column in channel.columns]
            for place in channel.sensor.lacks:
                units.insert(place, "")
            return convert(self.loader.beside(channel, main, acc), units)

        return self._first_readable(kind, main, load)

    def _first_readable(self, kind: str, main: Channel, load: Callable[[Channel], _T]) -> _T | None:
        """The best of a kind beside the acceleration. What is wrong with one is only a warning."""
        for channel in self._of_kind(kind, main):
            try:
                if channel.table.folder != main.table.folder:
                    raise ReadError("it is apart from the acceleration.")
                with explained():
                    return load(channel)
            except EmptyChannelError:
                problem = "it has no readings." if kind in _MAX_SIZE else ""
            except _units.UnitError:
                raise
            except ReadError as error:
                problem = str(error)
            if problem:
                self.notes.warn(f"The {channel.noun}, {channel.where}, was left out: {problem}")
        return None

    def _upright(
        self, main: Channel, acc: Stream, angles: str, stream: Stream, units: list[str]
    ) -> tuple[Stream, Stream]:
        """Acceleration and gravity, both in the sensor's axes, from a stream of orientations."""
        time_s, turns = attitudes(stream, units[0], angles)
        up = Stream(time_s, turns.apply([0.0, 0.0, GRAVITY_M_S2], inverse=True))
        up = _covering(mend(up, "orientation", self.notes), acc, "gravity")
        if main.sensor.level_axes:
            rows = np.searchsorted(time_s, acc.time_s).clip(max=len(time_s) - 1)
            acc = replace(acc, values=turns[rows].apply(acc.values, inverse=True))
        self.notes.assume("Acceleration excludes gravity, which was put back from the orientation.")
        return acc, up

    def _acceleration(self) -> tuple[Channel, Stream, bool, Stream | None]:
        """The first source that includes gravity or can have it added; failing that, the first."""
        without, errors = [], []
        candidates = self._of_kind("acc")
        for channel in [channel for channel in candidates if channel.named] or candidates:
            assumed = len(self.notes.assumptions)
            try:
                acc, has_gravity = self._load_acceleration(channel)
            except (EmptyChannelError, _NotAccelerationError) as error:
                errors.append(error)
                del self.notes.assumptions[assumed:]
                continue
            gravity = None if has_gravity else self._companion("gravity", channel, acc)
            if has_gravity or gravity:
                return channel, acc, has_gravity, gravity
            without.append((channel, acc, False, None))
        if without:
            return without[0]
        if errors:
            raise errors[0]
        found = " and ".join(dict.fromkeys(channel.noun for channel in self.channels))
        table = max(self.tables, key=lambda table: len(table.header))
        raise ReadError(
            f"{f'only {found} data was' if found else 'no sensor was'} recognised among "
            f"{listed(table)}, and steps are found in acceleration. If its x, y and z are there, "
            f"name them with {BY_HAND}. If not, pass the whole export."
        )

    def _of_kind(self, kind: str, main: Channel | None = None) -> list[Channel]:
        """Best first. Of two gyroscopes, that is the one that is named like the accelerometer."""

        def words(channel: Channel) -> set[str]:
            return set(channel.table.headings[channel.columns[0]].words.split()) - {"x"}

        def rank(c: Channel) -> tuple[tuple[bool, bool], bool, int]:
            shared = len(words(c) & words(main)) if main else 0
            return self._standing(c), not _units.kind_of_unit(c.units[0]), -shared

        return sorted((c for c in self.channels if c.sensor.kind == kind), key=rank)

    def _standing(self, channel: Channel) -> tuple[bool, bool]:
        """Whether it is a spare, and whether it is known to lack gravity."""
        sensor, total = channel.sensor, any(c.sensor.with_gravity for c in self.channels)
        return sensor.spare, sensor.with_gravity is False or (sensor.usually_linear and total)

    def _load_acceleration(self, channel: Channel) -> tuple[Stream, bool]:
        stream, options = self.loader.stream(channel), self.options
        if channel.app.leading_zeros:
            stream = self._without_leading_zeros(stream, channel)
        if channel.sensor.with_gravity is False and self._of_kind("gravity"):
            options = replace(options, gravity=None)
        if header_scales(channel.units, "acc") is None:
            values = centred(stream.time_s, stream.values, options.acc_scale, self.notes)
            stream = replace(stream, values=values)
        guessed = not (channel.named or _units.kind_of_unit(channel.units[0]) or options.acc_scale)
        if guessed and not _units.shows_gravity(stream.time_s, stream.values):
            raise _NotAccelerationError(
                f"{'' if channel.table.has_names else 'its columns have no names, and '}nothing "
                f"says that {listed(channel.table, channel.columns)} are acceleration: they do "
                "not show gravity. If they are, confirm it with --acc-unit. If not, choose among "
                f"{listed(channel.table)} with {BY_HAND}."
            )
        values, has_gravity = _units.acceleration_in_si(
            stream.time_s,
            stream.values,
            channel.sensor,
            channel.units,
            options,
            self.notes,
            partial(self._size_of, self._of_kind("gravity")),
        )
        stream = replace(stream, values=values)
        if has_gravity:
            stream = self._without_leading_zeros(stream, channel)
        return self._in_range(stream, channel), has_gravity

    def _companion(
        self, kind: str, main: Channel, acc: Stream, upward: Stream | None = None
    ) -> Stream | None:
        return self._first_readable(
            kind, main, lambda c: _covering(self._load_companion(c, main, upward), acc, kind)
        )

    def _load_companion(self, channel: Channel, main: Channel, upward: Stream | None) -> Stream:
        stream, kind = self.loader.stream(channel), channel.sensor.kind

        def by_gravity() -> float | None:
            if upward is None:
                return None
            rates = interpolate(upward.time_s, stream.time_s, stream.values)
            return _units.turning_scale(upward.time_s, upward.values, rates)

        if kind == "gyr":
            values = _units.rotation_in_si(
                stream.values,
                channel.sensor,
                channel.units,
                self.options,
                self.notes,
                acc_in_counts=_units.is_whole(self._first_rows(main)),
                by_gravity=by_gravity,
            )
            return self._in_range(replace(stream, values=values), channel)
        stream = self._without_leading_zeros(stream, channel)
        if kind == "gravity":
            size = self._size_of([channel]) or 1.0
            one_g = _units.nearest(size, (1.0, GRAVITY_M_S2), 0.7)
            values = stream.values * (GRAVITY_M_S2 / one_g)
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
        self.notes.dropped(wild, f"{channel.noun} row", "beyond any sensor's range")
        return _at_least_two(stream[~wild], channel)

    def _has_ios_signs(self, channel: Channel) -> bool | None:
        """Steps do not show the signs, but a track is mirrored. ``None`` is a real doubt."""
        if channel.app is _apps.TOOLBOX and channel.sensor.with_gravity:
            return self._toolbox_points_down(channel)
        if channel.app.ios_signs:
            return True
        beside = [other for other in self._of_kind("gravity") if other.table is channel.table]
        if (self._size_of(beside) or np.inf) < _MOST_IN_G:
            return bool(re.search(_apps.CORE_MOTION, " ".join(channel.table.labels))) or None
        if channel.app is not _apps.SENSOR_LOGGER:
            return False
        if (stated := has_ios_signs(self.tables)) is not None:
            return stated
        # Only an iPhone without standardisation logs its uncalibrated acceleration in g.
        size = self._size_of([other for other in self._of_kind("acc") if other.sensor.spare])
        return None if size is None else size < _MOST_IN_G

    def _size_of(self, channels: Sequence[Channel]) -> float | None:
        """The usual length of the vector in the first of these that has readings."""
        for channel in channels:
            with suppress(ReadError):
                sizes = np.linalg.norm(self._first_rows(channel), axis=1)
                if sizes.any():
                    return float(np.median(sizes[sizes > 0]))
        return None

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
        values = np.hstack([self.loader.values(channel, 20_000) for channel in channels])
        return values[(np.abs(values) < 1e9).all(axis=1)]


def _covering(stream: Stream, acc: Stream, kind: str) -> Stream:
    """The stream, if it covers enough of the acceleration."""
    start_s = max(stream.time_s[0], acc.time_s[0])
    shared_s = max(0.0, min(stream.time_s[-1], acc.time_s[-1]) - start_s)
    if shared_s >= min(_MIN_COVER[kind] * acc.span_s, acc.span_s - 0.5) and shared_s > 0:
        return stream
    raise ReadError(f"it covers {shared_s:.1f} s of {acc.span_s:.1f} s.")


def _at_least_two(stream: Stream, channel: Channel) -> Stream:
    if len(stream) < 2:
        raise EmptyChannelError(f"{channel.where} has only one reading. Record for longer.")
    return stream
