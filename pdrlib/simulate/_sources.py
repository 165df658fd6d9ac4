"""The real people to whom the gaits are fitted."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from pdrlib import datasets
from pdrlib.filters import low_pass
from pdrlib.recording import Recording, Segment, Truth
from pdrlib.simulate._measure import mean_strides
from pdrlib.simulate._population import Wearer

# usc is kept out, so that it can test the result.
ON_THE_TRUNK = {"hapt": "waist", "hasc": "waist", "dsads": "torso"}

_SLOWEST_M_S = 0.4
# The angle between the way that the person faces and the way that they go.
_BEARINGS_DEG = {"walking": (0, 15), "sideways": (25, 120), "backward": (150, 180)}


def trunk_wearers() -> list[Wearer]:
    """Those who walked, ran or took stairs with a sensor fixed to the trunk."""
    wearers = []
    for name, placement in ON_THE_TRUNK.items():
        worn: dict[tuple[str, str], list[Recording]] = {}
        for recording in datasets.load(name, placement=placement):
            # In dsads the sensor stays on from file to file; elsewhere it may be put on anew.
            key = recording.subject, "" if name == "dsads" else recording.name
            worn.setdefault(key, []).append(recording)
        wearers += [
            Wearer(name, subject, mean_strides(recordings))
            for (subject, _), recordings in worn.items()
            if any(s.label == "walking" for r in recordings for s in r.truth.contexts)
        ]
    return wearers


def turned_wearers() -> list[Wearer]:
    """RIDI's walks with the phone on the trunk that go backward or to the side at times."""
    return [
        Wearer(walk.dataset, walk.subject, mean_strides([by_direction(walk)]))
        for walk in datasets.load("ridi_thinned", placement="torso")
        if "side" in walk.name or "backward" in walk.name
    ]


def by_direction(walk: Recording) -> Recording:
    """Label a walk of known path as walking, sideways or backward. It must set off forward."""
    assert walk.truth.position_m is not None
    rate_hz = walk.rate_hz
    east, north = low_pass(np.gradient(walk.truth.position_m[:, :2], axis=0), rate_hz, 0.5).T
    moving = np.hypot(east, north) * rate_hz > _SLOWEST_M_S
    up = low_pass(walk.acc, rate_hz, 0.5)
    turning = (walk.signal("gyr") * up).sum(axis=1) / np.linalg.norm(up, axis=1)
    facing_rad = low_pass(np.cumsum(turning) / rate_hz, rate_hz, 0.5)
    bearing = (east + 1j * north) * np.exp(-1j * facing_rad)
    bearing_deg = abs(np.angle(bearing / bearing[moving][: round(2 * rate_hz)].sum(), deg=True))
    labels = np.full(len(walk), "", dtype=object)
    for label, (low, high) in _BEARINGS_DEG.items():
        labels[moving & (low <= bearing_deg) & (bearing_deg <= high)] = label
    segments, start = [], 0
    for label, run in groupby(labels):
        end = start + len(list(run))
        if label:
            segments.append(Segment(start / rate_hz, end / rate_hz, label))
        start = end
    return replace(walk, truth=Truth(contexts=tuple(segments)))
