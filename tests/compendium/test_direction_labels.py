"""Notebook 21's labels for RIDI's steps, against the tracked orientation that it does not read."""

import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from pdrlib import datasets
from pdrlib.compendium._locations import notebook_dir
from pdrlib.features import along_gravity
from pdrlib.steps import detect_steps_cwt


@pytest.mark.public_data("ridi_thinned")
def test_each_backward_walk_has_both_directions_and_its_steps_are_labelled_rightly():
    cells = nbformat.read(notebook_dir() / "21_step_direction.ipynb", as_version=4).cells
    names = {"np": np, "along_gravity": along_gravity}
    exec(next(cell.source for cell in cells if cell.source.startswith("def ahead_of")), names)
    phones = [r for r in datasets.load("ridi_thinned") if r.meta["direction"] == "backward"]
    assert len(phones) == 4
    assert len({(phone.subject, phone.placement) for phone in phones}) == 1
    for phone in phones:
        times_s = detect_steps_cwt(phone)
        ahead = names["ahead_of"](phone, times_s)
        kept = np.abs(ahead) > np.cos(np.pi / 4)
        rows = np.round(times_s[kept] * phone.rate_hz).astype(int)
        [path] = (datasets.data_dir() / "ridi_thinned").rglob(f"{phone.trial}/gt.csv")
        turns = pd.read_csv(path)[["rx", "ry", "rz", "rw"]].to_numpy()[rows]
        facing = Rotation.from_quat(turns).apply([0.0, 0.0, -1.0])
        moved_m = phone.truth.position_m[rows + 25] - phone.truth.position_m[rows - 25]
        forward = (facing * moved_m).sum(axis=1) > 0
        assert kept.mean() > 0.9
        assert 0.3 < forward.mean() < 0.7
        np.testing.assert_array_equal(ahead[kept] > 0, forward)
