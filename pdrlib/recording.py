"""One sensor's uniformly sampled signals, and whatever truth is known about them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._checks import check_positive
from pdrlib._support._types import BoolArray, FloatArray, StrArray
from pdrlib.errors import MissingSensorError

__all__ = ["CONTEXTS", "GRAVITY_M_S2", "SIMULATED", "Recording", "Segment", "Truth"]

CONTEXTS = ("stationary", "walking", "upstairs", "downstairs", "sideways", "running")
GRAVITY_M_S2 = 9.80665
SIMULATED = "simulated"
"""The ``dataset`` of everything that the simulator makes."""

_SENSORS = {"acc": "an accelerometer", "gyr": "a gyroscope", "mag": "a magnetometer"}


@dataclass(frozen=True)
class Segment:
    """A labelled stretch ``[start_s, end_s)``, with its horizontal length where that is known."""

    start_s: float
    end_s: float
    label: str
    distance_m: float | None = None

    def __post_init__(self) -> None:
        if not self.start_s < self.end_s:
            raise ValueError(f"A segment must end after it starts: {self.start_s} to {self.end_s}.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Truth:
    """What is known about a recording from outside its signals. Unknown is ``None`` or empty.

    Times are seconds from the first sample, and lengths are horizontal.

    Attributes:
        contexts: Stretches labelled with one of ``CONTEXTS``, in order. They may leave gaps.
        marked: Stretches of measured length to calibrate on, labelled with their context.
        actions: Named things that the person did, such as opening a door.
        modes: Stretches labelled with how the sensor was carried, where that changes.
        step_times_s: Foot contacts, both feet.
        step_lengths_m: Length of the step that ends at each of ``step_times_s``.
        strides_s: Start and end of each stride, shape ``(n, 2)``.
        stride_lengths_m: Length of each stride, in order; known without ``strides_s`` in some sets.
        annotated_s: The span in which steps or strides were annotated, if not the whole recording.
        distance_m: Total distance.
        waypoints: Known positions as rows of ``(time_s, x_m, y_m)``.
        position_m: The sensor's position at every sample, shape ``(samples, 3)``, with z up.
    """

    contexts: tuple[Segment, ...] = ()
    marked: tuple[Segment, ...] = ()
    actions: tuple[Segment, ...] = ()
    modes: tuple[Segment, ...] = ()
    step_times_s: FloatArray | None = None
    step_lengths_m: FloatArray | None = None
    strides_s: FloatArray | None = None
    stride_lengths_m: FloatArray | None = None
    annotated_s: tuple[float, float] | None = None
    distance_m: float | None = None
    waypoints: FloatArray | None = None
    position_m: FloatArray | None = None

    def context_at(self, times_s: ArrayLike) -> StrArray:
        """The true context at each time, or ``""`` where there is no label."""
        return labels_at(self.contexts, times_s)

    def distance_so_far(self) -> FloatArray:
        """Rows of ``(time_s, distance_m)`` where the distance walked is known, from ``(0, 0)``.

        If the labelled stretches do not add up to ``distance_m``, only the start is known.
        """
        ends = [(each.start_s, each.end_s) for each in self.contexts]
        lengths_m = np.array([each.distance_m or 0 for each in self.contexts])
        if not self.distance_m or not np.isclose(lengths_m.sum(), self.distance_m, rtol=0.02):
            return np.zeros((1, 2))
        after_m = lengths_m.cumsum()
        metres = np.column_stack([after_m - lengths_m, after_m])
        return np.vstack([[0, 0], np.column_stack([np.ravel(ends), metres.ravel()])])


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """Signals of one body-worn sensor on a uniform clock, with Android's axes and signs.

    Attributes:
        acc: Acceleration in m/s², shape ``(samples, 3)``. At rest it points up.
        rate_hz: Samples a second.
        gyr: Angular rate in rad/s, or ``None``.
        mag: Magnetic field in µT, or ``None``.
        has_gravity: False if gravity has been removed from ``acc``.
        name: Unique within the data set.
        dataset: The data set's name; ``"simulated"`` for the simulator.
        subject: Who wore the sensor; empty where the source does not say.
        trial: Shared by recordings that were made at the same time on the same body.
        placement: Where the sensor was worn, such as ``"waist"``.
        height_m: The person's height, if known.
        truth: What is known from outside the signals.
        meta: Anything else that the source gives; each loader lists its keys.
    """

    acc: FloatArray
    rate_hz: float
    gyr: FloatArray | None = field(default=None, kw_only=True)
    mag: FloatArray | None = field(default=None, kw_only=True)
    has_gravity: bool = field(default=True, kw_only=True)
    name: str = field(default="", kw_only=True)
    dataset: str = field(default="", kw_only=True)
    subject: str = field(default="", kw_only=True)
    trial: str = field(default="", kw_only=True)
    placement: str = field(default="", kw_only=True)
    height_m: float | None = field(default=None, kw_only=True)
    truth: Truth = field(default_factory=Truth, kw_only=True)
    meta: Mapping[str, Any] = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        check_positive("rate_hz", self.rate_hz)
        for sensor in _SENSORS:
            if sensor != "acc" and getattr(self, sensor) is None:
                continue
            values = np.asarray(getattr(self, sensor), dtype=float)
            if values.ndim != 2 or values.shape[1] != 3 or not len(values):
                raise ValueError(f"{sensor} must have shape (samples, 3), not {values.shape}.")
            if len(values) != len(self.acc):
                raise ValueError(f"{sensor} has {len(values)} samples but acc has {len(self.acc)}.")
            if not np.isfinite(values).all():
                row = np.flatnonzero(~np.isfinite(values).all(axis=1))[0]
                raise ValueError(f"{sensor} is missing or infinite at sample {row}.")
            object.__setattr__(self, sensor, values)

    def __len__(self) -> int:
        return len(self.acc)

    def __repr__(self) -> str:
        name = "/".join(part for part in (self.dataset, self.name) if part) or "unnamed"
        sensors = ", ".join(self.sensors)
        return f"<Recording {name}: {self.duration_s:.1f} s of {sensors} at {self.rate_hz:g} Hz>"

    @property
    def duration_s(self) -> float:
        """Samples divided by the rate."""
        return len(self) / self.rate_hz

    @property
    def time_s(self) -> FloatArray:
        """Time of each sample, from zero."""
        return np.arange(len(self)) / self.rate_hz

    @property
    def sensors(self) -> tuple[str, ...]:
        """Which of ``acc``, ``gyr`` and ``mag`` are present."""
        return tuple(sensor for sensor in _SENSORS if getattr(self, sensor) is not None)

    def signal(self, sensor: Literal["acc", "gyr", "mag"]) -> FloatArray:
        """The three axes of a sensor, or ``MissingSensorError`` if it is absent."""
        if sensor not in _SENSORS:
            raise ValueError(f"Unknown sensor {sensor!r}: choose from {', '.join(_SENSORS)}.")
        values: FloatArray | None = getattr(self, sensor)
        if values is None:
            raise MissingSensorError(f"This method needs {_SENSORS[sensor]}; {self!r} has none.")
        return values

    def magnitude(self, sensor: Literal["acc", "gyr", "mag"] = "acc") -> FloatArray:
        """Length of a sensor's vector at each sample: the same however the sensor is turned."""
        x, y, z = self.signal(sensor).T
        return np.sqrt(x * x + y * y + z * z)

    def with_gravity(self, up: ArrayLike) -> "Recording":
        """A copy with gravity put back along ``up``: one vector in sensor axes, or one a sample."""
        if self.has_gravity:
            raise ValueError(f"{self!r} already includes gravity.")
        direction = np.asarray(up, dtype=float)
        if direction.shape not in ((3,), self.acc.shape):
            raise ValueError(f"up must have shape (3,) or {self.acc.shape}, not {direction.shape}.")
        size = np.linalg.norm(direction, axis=-1, keepdims=True)
        if not (size > 0).all():
            raise ValueError("up must be a direction, but it is zero or missing.")
        return replace(self, acc=self.acc + GRAVITY_M_S2 * direction / size, has_gravity=True)


def require_gravity(recording: Recording) -> None:
    """Raise ``MissingSensorError`` if gravity has been removed."""
    if not recording.has_gravity:
        raise MissingSensorError(
            f"This method needs acceleration with gravity, and {recording!r} has had it removed. "
            "Put it back with Recording.with_gravity(up) or pdrlib.features.restore_gravity."
        )


def require_rate(recording: Recording, least_hz: float, task: str) -> None:
    """Raise ``ValueError`` if the recording is too slow for a task, such as "Following steps"."""
    if recording.rate_hz < least_hz:
        raise ValueError(
            f"{task} takes at least {least_hz:g} samples a second, but {recording!r} is slower."
        )


def by_name(recordings: Iterable[Recording]) -> Iterator[tuple[str, Recording]]:
    """Each recording after its name, or ``ValueError`` at the first name that comes twice."""
    seen: set[str] = set()
    for recording in recordings:
        if recording.name in seen:
            raise ValueError(
                f"Two recordings are both named {recording.name!r}: each needs a name of its own."
            )
        seen.add(recording.name)
        yield recording.name, recording


def scored_span_s(recording: Recording) -> tuple[float, float]:
    """The annotated span, or else the whole recording."""
    return recording.truth.annotated_s or (0.0, recording.duration_s)


def trial_of(recording: Recording) -> str:
    """Its trial. A recording that names none is a trial by itself."""
    return recording.trial or recording.name


def labels_at(segments: Iterable[Segment], times_s: ArrayLike, otherwise: str = "") -> StrArray:
    """The label of the last segment that holds each time."""
    times = np.asarray(times_s, dtype=float)
    labels = np.full(times.shape, otherwise, dtype=object)
    for segment in segments:
        labels[(times >= segment.start_s) & (times < segment.end_s)] = segment.label
    return labels.astype(str)


def gaps_of(recording: Recording) -> FloatArray:
    """Start and end of each stretch in which nothing was recorded, in order."""
    gaps_s = np.asarray(recording.meta.get("gaps_s", ()), dtype=float).reshape(-1, 2)
    return gaps_s[np.argsort(gaps_s[:, 0])]


def meets_gap(recording: Recording, start_s: FloatArray, end_s: FloatArray) -> BoolArray:
    """Which of these spans meet one of ``gaps_of`` the recording."""
    opens_s, closes_s = gaps_of(recording).T
    return np.searchsorted(opens_s, end_s) > np.searchsorted(closes_s, start_s, "right")
