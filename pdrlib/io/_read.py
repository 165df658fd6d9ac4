"""The reader's stages in a row."""

import csv
import math
import os
import zipfile
import zlib
from contextlib import ExitStack
from pathlib import Path

from pandas.errors import ParserError

from pdrlib._support._text import one_line
from pdrlib.io._align import align
from pdrlib.io._channels import find_channels
from pdrlib.io._files import list_files
from pdrlib.io._formats import find_tables
from pdrlib.io._metadata import pauses_s
from pdrlib.io._problems import Notes, ReadError
from pdrlib.io._sensors import load_sensors
from pdrlib.io._unit_names import option_scale
from pdrlib.io._units import Options
from pdrlib.recording import Recording

# zipfile also has these for a damaged directory: an unknown version, a name that is not UTF-8.
_DAMAGED_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError)


def read(
    path: str | os.PathLike[str],
    *,
    acc_unit: str | None = None,
    gyr_unit: str | None = None,
    time_unit: str | None = None,
    gravity: bool | None = None,
    rate_hz: float | None = None,
) -> Recording:
    """Read the file, zip or folder that a logging app exported. It is recognised by content.

    The options are for files that leave something open; an error names the one that is needed.

    Args:
        path: An export of phyphox, Sensor Logger, Physics Toolbox, AndroSensor, SensorLog,
            GetSensorData, MATLAB Mobile or an x-io sensor, or a plain CSV.
        acc_unit: ``"m/s2"``, ``"g"`` or ``"mg"``.
        gyr_unit: ``"rad/s"`` or ``"deg/s"``.
        time_unit: ``"s"``, ``"ms"``, ``"us"`` or ``"ns"``.
        gravity: Whether the file's acceleration includes gravity.
        rate_hz: The rate at which the rows were recorded. It replaces the time stamps.

    Returns:
        The signals in SI units with Android's signs, at the accelerometer's own rate. ``meta``
        has ``app``; ``warnings`` and ``assumptions``, both lists of sentences; ``source_rate_hz``;
        and ``gaps_s``, the start and end of each gap or pause. Through a gap the acceleration is
        flat and the angular rate is zero.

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
        return _read(Path(path), options)
    except ReadError as error:
        cause, problem = error.__cause__, str(error)
    except _DAMAGED_ZIP as error:
        cause, problem = error, "the zip is cut off or damaged. Export or copy it again."
    except (ParserError, csv.Error) as error:
        cause, problem = error, "the table is damaged, or a quote is never closed. Export it again."
    except OSError as error:
        cause, problem = error, f"it cannot be opened ({error.strerror}). Check or copy it again."
    except MemoryError as error:
        cause, problem = error, "it does not fit in this computer's memory. Split the recording."
    raise ReadError(f"{one_line(os.fspath(path))}: {problem}") from cause


def _read(path: Path, options: Options) -> Recording:
    with ExitStack() as stack:
        tables, damaged = find_tables(list_files(path, stack))
        notes = Notes(warnings=damaged)
        channels = find_channels(tables, notes)
        if damaged and not any(channel.sensor.kind == "acc" for channel in channels):
            raise ReadError(damaged[0])
        sensors = load_sensors(tables, channels, options, notes)
        name = path.resolve().name if path.is_dir() else path.stem
        return align(sensors, pauses_s(tables), name, notes)
