"""The plain CSV."""

import os

import numpy as np

from pdrlib._support._drafts import draft_of
from pdrlib.recording import Recording


def write_csv(recording: Recording, path: str | os.PathLike[str]) -> None:
    """Write ``time_s, acc_x, acc_y, acc_z`` and, if present, ``gyr_x..z`` and ``mag_x..z``.

    Units are SI, with the field in µT. Truth and ``meta`` are not written, and ``read`` tells
    from the values whether gravity is included.
    """
    names = [f"{sensor}_{axis}" for sensor in recording.sensors for axis in "xyz"]
    table = np.column_stack([recording.time_s, *(getattr(recording, s) for s in recording.sensors)])
    with draft_of(path) as draft:
        np.savetxt(
            draft,
            table,
            fmt=["%.9f", *["%.8g"] * len(names)],
            delimiter=",",
            header=",".join(["time_s", *names]),
            comments="",
            encoding="utf-8",
        )
