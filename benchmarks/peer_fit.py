"""Run by the peers' own interpreter: ``peer_fit.py PEER WINDOWS.npz``.

Prints its CPU seconds when it is ready to fit, and again when it has fitted.
"""

import sys
import time
from importlib import import_module

import numpy as np

if __name__ == "__main__":
    module, name = {"fastrvm": ("fastrvm", "RVC"), "sklearn-rvm": ("sklearn_rvm", "EMRVC")}[
        sys.argv[1]
    ]
    with np.load(sys.argv[2]) as file:
        rows, codes, gamma = file["rows"], file["codes"], float(file["gamma"])
    model = getattr(import_module(module), name)(kernel="rbf", gamma=gamma)
    print(time.process_time(), flush=True)
    model.fit(rows, codes)
    print(time.process_time(), flush=True)
