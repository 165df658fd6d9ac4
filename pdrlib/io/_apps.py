"""What each app writes. Any other table is read by the words in its names.

Names are regular expressions over squeezed text (lower case, letters and digits only). A sensor's
*stem* is its columns' name without the axis and the unit: ``gFx`` has the stem ``gf``.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from pdrlib.io._headers import squeeze
from pdrlib.io._table import Table, to_numbers

Kind = Literal["acc", "gravity", "gyr", "mag", "pressure", "gps", "orientation"]


@dataclass(frozen=True)
class Sensor:
    """What three columns hold.

    Attributes:
        kind: ``gravity`` is the phone's estimate of gravity alone.
        with_gravity: Whether acceleration includes gravity; ``None`` leaves it to the values.
        unit: The app's unit, for a header that names none.
        usual_unit: The unit to take if neither the header nor the values tell.
        usually_linear: Values that leave gravity open are taken to be without it.
        time: The name of its own time column, where sensors have one each.
        spare: Used only if nothing better was recorded.
        level_axes: Its axes are the earth's, and do not turn with the sensor.
        lacks: The places of the values that a GPS does not give.
    """

    kind: Kind
    with_gravity: bool | None = None
    unit: str = ""
    usual_unit: str = ""
    usually_linear: bool = False
    time: str = ""
    spare: bool = False
    level_axes: bool = False
    lacks: tuple[int, ...] = ()


@dataclass(frozen=True)
class App:
    """One app's tables.

    Attributes:
        name: As shown to the user.
        signs: Names of columns that its tables all have.
        hint: Where those names are too common to tell: a pattern that must also be found in the
            table's name, its first row or any header of the export, as written but in lower case.
        stems: Sensors by stem. Any other is left to ``sensor_in``.
        files: Sensors by file or sheet name, for columns that are called only x, y and z.
        times: Time columns, best first, with the app's unit for each if it has one.
        ios_signs: Acceleration points down at rest.
        angles: Whose convention its roll and pitch follow.
        leading_zeros: It writes zeros until a sensor's first reading arrives.
    """

    name: str
    signs: tuple[str, ...]
    hint: str = ""
    stems: Mapping[str, Sensor] = field(default_factory=dict)
    files: Mapping[str, Sensor] = field(default_factory=dict)
    times: Mapping[str, str] = field(default_factory=dict)
    ios_signs: bool = False
    angles: str = ""
    leading_zeros: bool = False


_ACC = r"acc(?:e|el|elerometer|eleration)?"
_GYR = r"(?:gyr|gyro|gyroscope|ang(?:ular)?vel(?:ocity)?|rotationrate)"
_MAG = r"(?:mag|magn|magnet|magnetometer|mag(?:netic)?field)"
_TIME = r"(?:t|time|timestamp)"
ACC, GRAVITY, GYR, MAG = Sensor("acc"), Sensor("gravity"), Sensor("gyr"), Sensor("mag")
TOTAL, LINEAR = Sensor("acc", with_gravity=True), Sensor("acc", with_gravity=False)

_ACC_WORD = r"acc(?:el|l|e?\b)|\bac[cl]?\b|\bg ?force|ac+[eé]l[eé]r|beschleunigung"
_GYR_WORD = (
    r"gyr|giro|ang(?:ular)? ?(?:vel|rate|speed)|\bangular\b|omega|\bgy\b"
    r"|(?:rot|rotation|roll|pitch|yaw|dreh) ?rate"
)
NO_SENSOR = (
    r"angle|euler|orient|attitude|quat|rotation vec|heading|ang(?:ular)? ?acc|\b(?:d?q|dv|delta|"
    r"pos|position|(?<!ang )(?<!angular )vel(?:ocity|inc)?|jerk|bias|offset|drift|cov|std|var)\b"
    r"|time ?(?:series|stamp)"
)
"""Three axes that are worked out from a sensor, and are not its readings."""
# Searched for, in this order, among the words of a name.
_SENSOR_WORDS = {
    r"acc.*(?:with|incl[a-z]*) ?g|total ?acc": TOTAL,
    r"\bfree ?acc": Sensor("acc", with_gravity=False, usual_unit="m/s2", level_axes=True),
    r"(?:lin|linear|user) ?acc|^lin$|acc.*(?:\blin|linear|(?:without|\bno|excl[a-z]*) ?g)": Sensor(
        "acc", with_gravity=False, time=rf"lin(?:ear)?(?:{_ACC})?{_TIME}"
    ),
    r"grav": Sensor("gravity", time=rf"grav(?:ity)?{_TIME}"),
    rf"(?:{_GYR_WORD})(?!.*\bacc(?:el|\b))": Sensor("gyr", time=_GYR + _TIME),
    r"magnet|mag ?field|\bmagn?\b|compass": Sensor("mag", time=_MAG + _TIME),
    _ACC_WORD: Sensor("acc", time=_ACC + _TIME),
    # A single letter counts as the last word, or as the first before a number or "raw".
    r"\ba$|^a (?:\d|raw)": Sensor("acc", time=_ACC + _TIME),
    r"\b[gw]$|^[gw] (?:\d|raw)": Sensor("gyr", time=_GYR + _TIME),
    r"\b[bm]$|^[bm] (?:\d|raw)": Sensor("mag", time=_MAG + _TIME),
}
_PLACE, _DEGREES = r"(?:gps|gnss|loc|location|pos|position)?", r"(?:deg|degrees|rad)?"
OTHER_SENSORS: Sequence[tuple[Kind, Sequence[str], int]] = (
    (
        "pressure",
        [r"p|hpa|mbar|baro(?:meter|pa)?|(?:air|atm.*|baro.*|alt.*|.*\d)?press?(?:ure)?(?:h?pa)?"],
        1,
    ),
    (
        "gps",
        [
            rf"{_PLACE}lat(?:it|itude)?{_DEGREES}",
            rf"{_PLACE}(?:lon|lng|long|longitude){_DEGREES}",
            rf"{_PLACE}(?:ground)?(?:speed|velocity|v)(?:mps)?",
            rf"{_PLACE}(?:(?:horizontal|h)?accuracy(?:m|meters)?|hacc)",
        ],
        2,
    ),
    ("orientation", [rf".*q(?:uat|uaternion)?{axis}|(?:ori|att).*{axis}" for axis in "wxyz"], 4),
    ("orientation", [rf".*q(?:uat|uaternion)?{axis}" for axis in "0123"], 4),
    ("orientation", [rf"(?!gyr).*roll{_DEGREES}", rf"(?!gyr).*pitch{_DEGREES}"], 2),
)
"""Sensors that have no x, y and z: the names of their columns, and how many of them are needed."""
COMMON_FILES: Mapping[str, Sensor] = {
    r".*(?:orient|attitude|rotationvector).*": Sensor("orientation"),
    r".*(?:lin(?:ear)?acc|withoutg|nograv).*": LINEAR,
    r"(?!.*(?:with|acc)).*gravity.*": GRAVITY,
    r".*acc(?:el.*|\d*)|acc.*": ACC,
    r".*(?:gyr|ang(?:ular)?vel).*": GYR,
    r".*(?:magnet|magfield).*|.*magn?\d*": MAG,
}
SENSOR_FILES = r"^acc|accel|gyr|magnet|baro|pressure|location|gps|orientation"
"""Files that are missed if they cannot be read."""
CORE_MOTION = r"useracc|rotationrate|attitude"
"""Apple's names, which beside gravity in g show Apple's signs."""
HIGH_RANGE = r"high ?g(?!yr)"
"""A second, coarse accelerometer for impacts."""
OTHER_DEVICES = r"(?:watch|wrist|headphone|bluetooth).*"
"""Files from what was paired with the phone."""
COMMON_TIMES = {
    r"secondselapsed|elapsed(?:time)?|timeelapsed|timesincestart|relativetime": "",
    r"t|time|timestamps?|seconds|millis|epoch|zeit|temps|tiempo|tempo|tijd": "",
    r"(?:sensor|event|sample|creation)(?:time.*|ts)": "",
    r"(?!.*zone).*time.*|date|clock": "",
    r"(?:arrival|unix|epoch|utc)?(?:ts|ms)|unix|utc|.*stamp.*|secs?|ticks?": "",
}

SENSOR_LOGGER = App(
    "Sensor Logger",
    signs=("time|secondselapsed", "secondselapsed|z"),
    hint=r"seconds.?elapsed|platform|\b1\d{18}\b|e\+?18\b",
    stems={
        "accelerometer": Sensor("acc", with_gravity=False, unit="m/s2"),
        "gyroscope": Sensor("gyr", unit="rad/s"),
    },
    files={
        r".*accelerometeruncalibrated.*": Sensor("acc", with_gravity=True, spare=True),
        r".*gyroscopeuncalibrated.*": Sensor("gyr", unit="rad/s", spare=True),
        r".*magnetometeruncalibrated.*": Sensor("mag", spare=True),
        r".*totalacceleration.*": Sensor("acc", with_gravity=True, unit="m/s2"),
        r".*accelerometer.*": Sensor("acc", with_gravity=False, unit="m/s2"),
        r".*gyroscope.*": Sensor("gyr", unit="rad/s"),
    },
    times={"secondselapsed": "s", "time": ""},
    angles="android",
)
TOOLBOX = App(
    "Physics Toolbox",
    signs=("time", "gfx|ax|wx|bx"),
    stems={
        "gf": Sensor("acc", with_gravity=True, unit="g"),
        # Many home-made files share these names, so the values have a say.
        "a": Sensor("acc", usual_unit="m/s2", usually_linear=True),
        "w": Sensor("gyr", usual_unit="rad/s"),
    },
    angles="old android",
    leading_zeros=True,
)
PHYPHOX = App(
    "phyphox",
    signs=("time", "x|(?:linear)?accelerationx|gyroscopex|magneticfieldx|gravityx"),
    hint=r"\(\s*(m/s|rad/s|.{1,2}t\s*\))|experiment.?time",
    stems={"acceleration": TOTAL},
    files={
        "accelerometer": TOTAL,
        "linearacceler(?:ometer|ation)": Sensor("acc", with_gravity=False, usual_unit="m/s2"),
    },
)
_MOTION_TIME = "motiontimestampsincereboot"
APPS = (
    App(
        "GetSensorData",
        signs=("apptimestamp", "sensortimestamp|utc"),
        stems={
            "acce": Sensor("acc", with_gravity=True, unit="m/s2"),
            "gyro": Sensor("gyr", unit="rad/s"),
        },
        times={"sensortimestamp": "s", "apptimestamp": "s"},
    ),
    App(
        "SensorLog",
        signs=(
            "accelerometeraccelerationx|motionuseraccelerationx|(?:gyro|motion)rotation(?:rate)?x",
        ),
        stems={
            "accelerometeracceleration": Sensor(
                "acc", with_gravity=True, unit="g", time="accelerometertimestampsincereboot"
            ),
            "motionuseracceleration": Sensor(
                "acc", with_gravity=False, unit="g", time=_MOTION_TIME
            ),
            "motiongravity": Sensor("gravity", unit="g", time=_MOTION_TIME),
            "motionrotationrate": Sensor("gyr", unit="rad/s", time=_MOTION_TIME),
            "gyrorotation": Sensor(
                "gyr", unit="rad/s", time="gyrotimestampsincereboot", spare=True
            ),
            "motionmagneticfield": Sensor("mag", time=_MOTION_TIME),
            "magnetometer": Sensor("mag", time="magnetometertimestampsincereboot", spare=True),
        },
        times={"loggingtime": ""},
        ios_signs=True,
    ),
    App(
        "AndroSensor",
        signs=("timesincestart|yyyymoddhhmisssss",),
        stems={"accelerometer": TOTAL},
        times={"timesincestart": "ms", "yyyymoddhhmisssss": ""},
        angles="old android",
        leading_zeros=True,
    ),
    App(
        "MATLAB Mobile",
        signs=("(?:acceleration|angularvelocity|magneticfield|orientation)?timestamp", "x"),
        hint=r"\d-[a-z]{3}-\d|[a-z].?timestamp|sensorlog_",
        files={
            r"acceleration|sensorlogaccel.*": Sensor("acc", with_gravity=True, usual_unit="m/s2"),
            r"angularvelocity|sensorlogangvel.*": Sensor("gyr", unit="rad/s"),
        },
    ),
    App(
        "x-io",
        signs=("time", "gyroscopex", "accelerometerx"),
        hint=r"\bg\b",
        stems={"accelerometer": TOTAL},
    ),
    TOOLBOX,
    App(
        "plain CSV",
        signs=("time", "accx|gyrx"),
        stems={"acc": Sensor("acc", usual_unit="m/s2"), "gyr": Sensor("gyr", usual_unit="rad/s")},
    ),
    SENSOR_LOGGER,
    PHYPHOX,
)
UNKNOWN = App("unknown", signs=())


def sensor_in(words: str) -> Sensor | None:
    """The sensor that a column's words name, wherever it stands among them."""
    if not re.search(NO_SENSOR, words):
        for pattern, sensor in _SENSOR_WORDS.items():
            if re.search(pattern, words):
                return replace(sensor, spare=bool(re.search(r"uncal|\braw\b", words)))
    return None


def recognise(table: Table, export: Sequence[Table]) -> App:
    """The first app whose signs the table has, among the tables of one export."""
    headers = [cell for other in export for cell in other.header]
    evidence = "\n".join([table.name, *table.first_row, *headers]).casefold()
    for app in APPS:
        signed = all(any(re.fullmatch(sign, label) for label in table.labels) for sign in app.signs)
        if signed and re.search(app.hint, evidence):
            return app
    return UNKNOWN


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
