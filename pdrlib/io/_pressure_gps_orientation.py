"""The sensors beside the motion sensors: barometer, GPS and orientation."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pdrlib._support._types import FloatArray
from pdrlib.io._problems import ReadError
from pdrlib.io._timestamps import Stream
from pdrlib.io._units import scale_of

_AIR_HPA = (400.0, 1150.0)
_WGS84_RADIUS_M, _WGS84_ECCENTRICITY_2 = 6_378_137.0, 0.00669438
# The order of the turns, and the signs of roll and pitch in it.
_ANGLES = {
    "android": ("XY", 1, -1),
    "ios": ("XY", 1, 1),
    "old android": ("YX", -1, -1),
}


def pressure_rows(stream: Stream, units: Sequence[str]) -> FloatArray:
    """Rows of time and hPa. Air pressure varies so little that its size shows the unit."""
    stream = stream[stream.values[:, 0] > 0]
    values = stream.values[:, 0]
    if not len(values):
        return np.empty((0, 2))
    usual = np.median(values)
    for scale in (scale_of(units[0], "pressure") or 1.0, 1.0, 10.0, 0.01, 1000.0):
        near = np.abs(values / usual - 1) < 0.2
        if _AIR_HPA[0] < usual * scale < _AIR_HPA[1] and near.mean() > 0.9:
            return _once_each(np.column_stack([stream.time_s, values * scale])[near])
    raise ReadError(f"its values, around {usual:.4g}, are not the pressure of the air.")


def gps_rows(stream: Stream, units: Sequence[str]) -> FloatArray:
    """Rows of time, metres east and north of the first fix, speed and accuracy."""
    place = stream.values[:, :2]
    stream = stream[np.isfinite(place).all(axis=1) & place.any(axis=1)]  # Zeros mean no fix yet.
    if not len(stream):
        return np.empty((0, 5))
    stream = stream[(np.abs(stream.values[:, :2]) <= (90, 360)).all(axis=1)]
    if not len(stream):
        raise ReadError("its latitude and longitude are not in degrees.")
    changed = np.diff(np.nan_to_num(stream.values, nan=-1), axis=0, prepend=np.inf).any(axis=1)
    rows = _once_each(np.column_stack([stream.time_s, stream.values])[changed])
    time_s, latitude, longitude, speed, accuracy = rows.T
    latitude, longitude = np.radians(latitude), np.unwrap(np.radians(longitude))
    middle = (latitude + latitude[0]) / 2
    squash = 1 - _WGS84_ECCENTRICITY_2 * np.sin(middle) ** 2
    east_m = (longitude - longitude[0]) * np.cos(middle) * _WGS84_RADIUS_M / np.sqrt(squash)
    north_m = (latitude - latitude[0]) * _WGS84_RADIUS_M * (1 - _WGS84_ECCENTRICITY_2) / squash**1.5
    speed = np.where(speed >= 0, speed * (scale_of(units[2] or "m/s", "speed") or np.nan), np.nan)
    accuracy = np.where(accuracy > 0, accuracy * (0.3048 if units[3] == "ft" else 1.0), np.nan)
    return np.column_stack([time_s, east_m, north_m, speed, accuracy])


def _once_each(rows: FloatArray) -> FloatArray:
    """In order of time, with the first of the rows that share a stamp."""
    return rows[np.unique(rows[:, 0], return_index=True)[1]]


def attitudes(stream: Stream, unit: str, convention: str) -> tuple[FloatArray, Any]:
    """Times and the ``Rotation`` from sensor axes to level ones, by quaternions or two angles."""
    from scipy.spatial.transform import Rotation

    stream = stream[np.isfinite(stream.values).all(axis=1)]
    if stream.values.shape[1] == 4:
        whole = np.abs(np.linalg.norm(stream.values, axis=1) - 1) < 0.05
        if whole.sum() < max(2, len(stream) / 2):
            raise ReadError("its values are no quaternions of length one.")
        return stream.time_s[whole], Rotation.from_quat(stream.values[whole][:, [1, 2, 3, 0]])
    if convention not in _ANGLES:
        raise ReadError("nothing says about which axes its roll and pitch turn.")
    if len(stream) < 2 or not stream.values.any():
        raise ReadError("it has no readings.")
    order, *signs = _ANGLES[convention]
    in_degrees = "rad" not in unit and (unit or np.abs(stream.values).max() > 2 * np.pi)
    roll, pitch = (stream.values * signs).T
    angles = np.column_stack([pitch if axis == "X" else roll for axis in order])
    return stream.time_s, Rotation.from_euler(order, angles, degrees=bool(in_degrees))
