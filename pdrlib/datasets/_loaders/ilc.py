"""Indoor Location Competition 2.0: a surveyor's walks through a shopping centre, phone in hand.

``meta``: ``floor``, ``floor_size_m`` (width along x, height along y) and ``floor_image``, a path
relative to ``data_dir()``. The plan lines up with the waypoints when it is drawn by
``imshow(image, extent=(0, width, 0, height))``.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from pdrlib._support._resample import resample, uniform_clock
from pdrlib._support._types import FloatArray
from pdrlib.datasets._loaders._shared import legs_m, matching, read_json
from pdrlib.recording import Recording, Truth

_RATE_HZ = 50.0
_KINDS = (b"TYPE_ACCELEROMETER", b"TYPE_GYROSCOPE", b"TYPE_MAGNETIC_FIELD", b"TYPE_WAYPOINT")


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    for path in matching(paths, "path_data_files/*.txt"):
        floor = path.parent.parent
        size = read_json(floor / "floor_info.json")["map_info"]
        *sensors, waypoints = _tables(path)
        start_ms, end_ms = max(t[0, 0] for t in sensors), min(t[-1, 0] for t in sensors)
        clock_s = uniform_clock(0.0, (end_ms - start_ms) / 1e3, _RATE_HZ)
        acc, gyr, mag = (resample((t[:, 0] - start_ms) / 1e3, t[:, 1:], clock_s) for t in sensors)
        # The first mark is made a fraction of a second before the sensors start.
        waypoints[:, 0] = np.clip((waypoints[:, 0] - start_ms) / 1e3, 0.0, clock_s[-1])
        name = f"{floor.name}_{path.stem}"
        yield Recording(
            acc,
            _RATE_HZ,
            gyr=gyr,
            mag=mag,
            name=name,
            dataset="ilc",
            trial=name,
            placement="hand",
            truth=Truth(
                annotated_s=(float(waypoints[0, 0]), float(waypoints[-1, 0])),
                distance_m=float(legs_m(waypoints[:, 1:]).sum()),
                waypoints=waypoints,
            ),
            meta={
                "floor": floor.name,
                "floor_size_m": (size["width"], size["height"]),
                "floor_image": f"ilc/data/{floor.parent.name}/{floor.name}/floor_image.png",
            },
        )


def _tables(path: Path) -> list[FloatArray]:
    """Rows of time and values for each of ``_KINDS``. Bytes, as network names may be anything."""
    rows: dict[bytes, list[list[float]]] = {kind: [] for kind in _KINDS}
    for line in path.read_bytes().splitlines():
        fields = line.split(b"\t")
        if len(fields) > 1 and fields[1] in rows and not line.startswith(b"#"):
            rows[fields[1]].append([float(field) for field in (fields[0], *fields[2:5])])
    return [np.array(sorted(table)) for table in rows.values()]
