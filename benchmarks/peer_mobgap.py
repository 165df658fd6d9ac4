"""Run by mobgap's own interpreter: ``peer_mobgap.py WARM_UP.csv WALK.csv``.

Prints the CPU seconds in which it read and analysed the second file, and the strides it found.
"""

import sys
import time
import warnings

import numpy as np
import pandas as pd
from mobgap.data import GaitDatasetFromData
from mobgap.pipeline import MobilisedPipelineHealthy


def strides(path: str) -> int:
    """The file has the axes of an upright phone; mobgap's are up, right and ahead."""
    table = pd.read_csv(path)
    axes: dict[str, np.ndarray] = {}
    for sensor, scale in (("acc", 1), ("gyr", 180 / np.pi)):
        x, y, z = scale * table.filter(like=sensor).to_numpy().T
        axes |= {f"{sensor}_x": y, f"{sensor}_y": -x, f"{sensor}_z": z}
    person = {"height_m": 1.75, "sensor_height_m": 1.0, "cohort": "HA"}
    data = GaitDatasetFromData(
        {"walk": {"LowerBack": pd.DataFrame(axes)}},
        100,
        {"walk": person},
        {"walk": {"measurement_condition": "free_living"}},
    )
    return len(MobilisedPipelineHealthy().run(data[0]).per_stride_parameters_)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    strides(sys.argv[1])  # Numba compiles on the first call.
    start_s = time.process_time()
    count = strides(sys.argv[2])
    print(time.process_time() - start_s, count)
