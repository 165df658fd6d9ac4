"""What each app writes. To support another app, describe it here.

Names are regular expressions over squeezed text (lower case, letters and digits only). A sensor's
*stem* is its columns' name without the axis and the unit: ``gFx`` has the stem ``gf``.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from pdrlib.io._table import Table

Kind = Literal["acc", "gravity", "gyr", "mag"]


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
    """

    kind: Kind
    with_gravity: bool | None = None
    unit: str = ""
    usual_unit: str = ""
    usually_linear: bool = False
    time: str = ""
    spare: bool = False


@dataclass(frozen=True)
class App:
    """One app's tables.

    Attributes:
        name: As shown to the user.
        signs: Names of columns that its tables all have.
        hint: Where those names are too common to tell: a pattern that must also be found in the
            table's name, its first row or any header of the export, as written but in lower case.
        stems: Sensors by stem. Those of ``COMMON_STEMS`` are understood too.
        files: Sensors by file or sheet name, for columns that are called only x, y and z.
        times: Time columns, best first, with the app's unit for each if it has one.
        ios_signs: Acceleration points down at rest.
        leading_zeros: It writes zeros until a sensor's first reading arrives.
    """

    name: str
    signs: tuple[str, ...]
    hint: str = ""
    stems: Mapping[str, Sensor] = field(default_factory=dict)
    files: Mapping[str, Sensor] = field(default_factory=dict)
    times: Mapping[str, str] = field(default_factory=dict)
    ios_signs: bool = False
    leading_zeros: bool = False


_ACC = r"acc(?:e|el|elerometer|eleration)?"
_GYR = r"(?:gyr|gyro|gyroscope|ang(?:ular)?vel(?:ocity)?|rotationrate)"
_MAG = r"(?:mag|magn|magnet|magnetometer|mag(?:netic)?field)"
_TIME = r"(?:t|time|timestamp)"
ACC, GRAVITY = Sensor("acc"), Sensor("gravity")
GYR, MAG = Sensor("gyr"), Sensor("mag")
TOTAL, LINEAR = Sensor("acc", with_gravity=True), Sensor("acc", with_gravity=False)

COMMON_STEMS = {
    rf"(?:lin|linear|user){_ACC}|{_ACC}(?:lin|linear|withoutg)": Sensor(
        "acc", with_gravity=False, time=rf"lin(?:ear)?(?:{_ACC})?{_TIME}"
    ),
    rf"total{_ACC}|{_ACC}withg": TOTAL,
    rf"{_ACC}|a": Sensor("acc", time=_ACC + _TIME),
    r"grav(?:ity)?": Sensor("gravity", time=rf"grav(?:ity)?{_TIME}"),
    rf"{_GYR}|w|g|omega": Sensor("gyr", time=_GYR + _TIME),
    rf"{_MAG}|b|m": Sensor("mag", time=_MAG + _TIME),
}
COMMON_FILES: Mapping[str, Sensor | None] = {
    r".*(?:orient|attitude|rotationvector).*": None,
    r".*(?:lin(?:ear)?acc|withoutg|nograv).*": LINEAR,
    r"(?!.*(?:with|acc)).*gravity.*": GRAVITY,
    r".*acc(?:el.*|\d*)|acc.*": ACC,
    r".*(?:gyr|ang(?:ular)?vel).*": GYR,
    r".*(?:magnet|magfield).*|mag\d*": MAG,
}
OTHER_DEVICES = r"(?:watch|wrist|headphone|bluetooth).*"
"""Files from what was paired with the phone."""
COMMON_TIMES = {
    r"secondselapsed|elapsed(?:time)?|timeelapsed|timesincestart|relativetime": "",
    r"t|time|timestamps?|seconds|millis|epoch|zeit|temps|tiempo|tempo|tijd": "",
    r"(?!.*zone).*time.*|date|clock": "",
}

SENSOR_LOGGER = App(
    "Sensor Logger",
    signs=("time|secondselapsed", "secondselapsed|z"),
    hint=r"seconds.?elapsed|platform|\b1\d{18}\b|e\+?18\b",
    stems={"accelerometer": Sensor("acc", with_gravity=False, unit="m/s2")},
    files={
        r".*accelerometeruncalibrated.*": Sensor("acc", with_gravity=True, spare=True),
        r".*gyroscopeuncalibrated.*": Sensor("gyr", unit="rad/s", spare=True),
        r".*magnetometeruncalibrated.*": Sensor("mag", spare=True),
        r".*totalacceleration.*": Sensor("acc", with_gravity=True, unit="m/s2"),
        r".*accelerometer.*": Sensor("acc", with_gravity=False, unit="m/s2"),
        r".*gyroscope.*": Sensor("gyr", unit="rad/s"),
    },
    times={"secondselapsed": "s", "time": ""},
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
        signs=("apptimestamp", "sensortimestamp"),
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
    App("x-io", signs=("time", "gyroscopex", "accelerometerx"), stems={"accelerometer": TOTAL}),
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


def recognise(table: Table, export: Sequence[Table]) -> App:
    """The first app whose signs the table has, among the tables of one export."""
    headers = [cell for other in export for cell in other.header]
    evidence = "\n".join([table.name, *table.first_row, *headers]).casefold()
    for app in APPS:
        signed = all(any(re.fullmatch(sign, label) for label in table.labels) for sign in app.signs)
        if signed and re.search(app.hint, evidence):
            return app
    return UNKNOWN
