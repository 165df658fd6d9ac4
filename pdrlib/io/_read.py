"""The reader's stages in a row."""

import math
import os
from contextlib import ExitStack
from pathlib import Path

from pdrlib._support._text import one_line
from pdrlib.io._align import align
from pdrlib.io._apps import pauses_s
from pdrlib.io._choose_sensors import SensorChooser
from pdrlib.io._find_sensors import Columns, find_channels
from pdrlib.io._find_tables import find_tables
from pdrlib.io._list_files import list_files
from pdrlib.io._problems import Notes, ReadError, explained
from pdrlib.io._units import Options, option_scale
from pdrlib.recording import Recording


def read(
    path: str | os.PathLike[str],
    *,
    acc_unit: str | float | None = None,
    gyr_unit: str | float | None = None,
    time_unit: str | float | None = None,
    gravity: bool | None = None,
    rate_hz: float | None = None,
    columns: Columns | None = None,
    cut_gaps: bool = False,
) -> Recording:
    """Read the file, zip or folder that a logging app exported. It is recognised by content.

    The options are for files that leave something open; an error names the one that is needed.

    Args:
        path: An export of phyphox, Sensor Logger, Physics Toolbox, AndroSensor, SensorLog,
            GetSensorData, MATLAB Mobile or an x-io sensor, or a table from any other device.
        acc_unit: ``"m/s2"``, ``"g"``, ``"mg"``, or the number of counts in 1 g.
        gyr_unit: ``"rad/s"``, ``"deg/s"``, or the number of counts in 1 deg/s.
        time_unit: ``"s"``, ``"ms"``, ``"us"``, ``"ns"``, or the number of ticks in 1 s.
        gravity: Whether the file's acceleration includes gravity.
        rate_hz: The rate at which the rows were recorded. It replaces the time stamps.
        columns: The columns of ``time``, ``acc``, ``gyr``, ``mag`` or ``gravity``, by name or by
            number from 1: ``"time=t,acc=2,3,4"`` or ``{"time": "t", "acc": [2, 3, 4]}``.
        cut_gaps: Keep only ten seconds of each gap of over a minute. If one is cut,
            ``meta["sample_times_s"]`` has each sample's time, to which the other times refer.

    Returns:
        The signals in SI units with Android's signs, at the accelerometer's own rate. ``meta``
        has ``app``; ``warnings`` and ``assumptions``, both lists of sentences; ``source_rate_hz``;
        and ``gaps_s``, the start and end of each gap or pause. Through a gap the acceleration is
        flat and the angular rate is zero. If the export has them, it also has ``pressure``, rows of
        ``(time_s, hPa)``, and ``gps``, rows of ``(time_s, east_m, north_m, speed_m_s,
        accuracy_m)`` from the first fix, with NaN for what the app does not give.

    Raises:
        ReadError: With one line that names the file, the cause and what to do. The limits are
            24 hours and 4 GB unpacked.
    """
    try:
        if rate_hz is not None and not (math.isfinite(rate_hz) and rate_hz > 0):
            raise ReadError(f"--rate must be a positive number of hertz, not {rate_hz}.")
        if gravity not in (None, True, False):
            raise ReadError(f"gravity must be True, False or None, not {gravity!r}.")
        options = Options(
            option_scale(acc_unit, "acc"),
            option_scale(gyr_unit, "gyr"),
            option_scale(time_unit, "time"),
            gravity,
            rate_hz,
        )
        with explained(), ExitStack() as stack:
            tables, damaged = find_tables(list_files(Path(path), stack))
            notes = Notes(warnings=list(damaged))
            channels = find_channels(tables, columns, notes)
            if damaged and not any(channel.sensor.kind == "acc" for channel in channels):
                raise ReadError(damaged[0])
            sensors = SensorChooser(tables, channels, options, notes).sensors()
            name = Path(path).resolve().name if Path(path).is_dir() else Path(path).stem
            return align(sensors, pauses_s(tables), name, notes, cut_gaps=cut_gaps)
    except ReadError as error:
        raise ReadError(f"{one_line(os.fspath(path))}: {error}") from error.__cause__
