"""Which way a walker faces, from a sensor that keeps its angle to the body."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import binary_dilation, gaussian_filter1d
from scipy.spatial.transform import Rotation

from pdrlib._support._checks import check_positive
from pdrlib._support._spans import runs
from pdrlib._support._types import BoolArray, FloatArray
from pdrlib.recording import Recording, gaps_of, require_rate
from pdrlib.track._compass import compass_drift_rad
from pdrlib.track._orientation import level_orientation

_MIN_RATE_HZ = 9.0  # An app that is set to 10 Hz may run a little slow.
_TRACE_HZ = 20.0
_MIN_STRETCH_S = 1.0
_POSTURE_S = 0.6
_HANDOVER_S = 2.0
_HANDOVER_RAD = np.radians(35)


@dataclass(frozen=True, eq=False)
class Heading:
    """A walker's heading over time.

    Attributes:
        time_s: Increasing times, about 20 a second.
        angle_rad: Anticlockwise seen from above, from zero at the start. It is not wrapped, so
            a full turn to the left adds 2π.
        handovers_s: Start and end of each stretch in which the sensor was moved to another
            posture. The walker is taken not to have turned meanwhile.
        used_magnetometer: Whether the field was steady enough to correct the gyroscope's drift.
        warnings: Sentences for whoever is shown the track.
    """

    time_s: FloatArray
    angle_rad: FloatArray
    handovers_s: tuple[tuple[float, float], ...] = ()
    used_magnetometer: bool = False
    warnings: tuple[str, ...] = ()

    def at(self, times_s: ArrayLike) -> FloatArray:
        """The angle at any times."""
        return np.interp(np.asarray(times_s, dtype=float), self.time_s, self.angle_rad)

    def of_steps(self, step_times_s: ArrayLike) -> FloatArray:
        """The angle at each foot contact, measured from the first one's."""
        angles = self.at(step_times_s)
        return angles - angles[:1]


def estimate_heading(
    recording: Recording,
    *,
    use_magnetometer: bool = True,
    drift_rad_s: float = 0.002,
    smoothing_s: float = 0.25,
) -> Heading:
    """Follow the sensor's turning about the vertical. Needs a gyroscope.

    **The sensor must keep its angle to the body.** It may be held any way up and may swing, but
    a phone that is turned flat in the hand turns the heading, and steps to the side or backward
    are not noticed.

    The gyroscope gives the orientation and gravity levels it. Heading is the rotation about the
    vertical that remains once the tilt from the sensor's usual posture is undone; integrating the
    vertical rate would instead gain a little with every swing of a leg. Heading is held through
    the gaps in ``meta["gaps_s"]``. Without gravity the vertical is guessed from the gait.

    Args:
        use_magnetometer: Correct slow drift by the magnetic field, if there is one that can be
            trusted. It never sets the direction: indoors it is often 10° or more off.
        drift_rad_s: The gyroscope bias to expect. The larger, the more the field is followed.
            A bias that the field shows beyond doubt is removed whatever this is.
        smoothing_s: Width (standard deviation) of the average that removes the body's sway.
    """
    recording.signal("gyr")
    require_rate(recording, _MIN_RATE_HZ, "Following turns")
    check_positive("drift_rad_s", drift_rad_s)
    check_positive("smoothing_s", smoothing_s)

    every = max(1, int(recording.rate_hz / _TRACE_HZ))
    time_s, rate_hz = recording.time_s[::every], recording.rate_hz / every
    turns = np.zeros(len(time_s))
    moved = np.zeros(len(time_s), dtype=bool)
    used_magnetometer = False
    for first, end in _stretches(recording, every):
        rows = slice(first * every, end * every)
        orientation = level_orientation(recording, rows, every)
        moved[first:end] = _in_handover(orientation, rate_hz)
        turn = _turns_rad(orientation, moved[first:end])
        if use_magnetometer and recording.mag is not None:
            field = orientation.apply(np.array(recording.mag[rows][::every]))
            drift = compass_drift_rad(field, np.cumsum(turn), rate_hz, drift_rad_s)
            if drift is not None:
                turn -= np.diff(drift, prepend=drift[0]) * ~moved[first:end]
                used_magnetometer = True
        turns[first:end] = turn

    angle = gaussian_filter1d(np.cumsum(turns), smoothing_s * rate_hz, mode="nearest")
    handovers_s = tuple((float(time_s[a]), float(time_s[b - 1])) for a, b in runs(moved))
    warnings = []
    if not recording.has_gravity:
        warnings.append(
            "Without gravity the vertical is guessed from the gait, so the track is rough and "
            "may be mirrored. Record acceleration with gravity for a better one."
        )
    return Heading(time_s, angle - angle[0], handovers_s, used_magnetometer, tuple(warnings))


def _stretches(recording: Recording, every: int) -> list[tuple[int, int]]:
    """The spans between gaps, counted in every ``every``-th sample."""
    size, rate_hz = -(-len(recording) // every), recording.rate_hz / every
    gap_edges = gaps_of(recording).ravel() * rate_hz
    edges = np.clip(np.ceil(np.r_[0, gap_edges, size]), 0, size).astype(int)
    return [(a, b) for a, b in edges.reshape(-1, 2) if b - a >= _MIN_STRETCH_S * rate_hz]


def _in_handover(orientation: Rotation, rate_hz: float) -> BoolArray:
    """Where the vertical moves far in the sensor's axes, as when a phone goes into a pocket."""
    up = orientation.apply([0.0, 0.0, 1.0], inverse=True)
    up = gaussian_filter1d(up, _POSTURE_S * rate_hz, axis=0, mode="reflect")
    up /= np.maximum(np.linalg.norm(up, axis=1, keepdims=True), 1e-9)
    reach = round(_HANDOVER_S * rate_hz / 2)
    padded = np.pad(up, ((reach, reach), (0, 0)), mode="edge")
    far = np.einsum("ij,ij->i", padded[: -2 * reach], padded[2 * reach :]) < np.cos(_HANDOVER_RAD)
    return binary_dilation(far, iterations=reach // 2)


def _turns_rad(orientation: Rotation, moved: BoolArray) -> FloatArray:
    """The turn from each sample's predecessor to it; none during a handover."""
    turns = np.zeros(len(moved))
    for first, end in runs(~moved):
        held = orientation[first:end]
        usual_up = held.apply([0.0, 0.0, 1.0], inverse=True).mean(axis=0)
        posture = Rotation.align_vectors([0.0, 0.0, 1.0], usual_up)[0]
        # Two components of held * posture.inv(), which Rotation takes far longer to multiply.
        x, y, z, w = posture.as_quat()
        z, w = (held.as_quat() @ [[-y, x], [x, y], [w, z], [-z, w]]).T
        turns[first + 1 : end] = np.diff(np.unwrap(2 * np.arctan2(z, w)))
    return turns
