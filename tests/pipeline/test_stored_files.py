"""Calibrations and models that version 0.2.0 wrote, and model files that are damaged."""

from pathlib import Path

import numpy as np
import pytest

from pdrlib.features import gait_features
from pdrlib.pipeline import AnalysisError, Calibration, Model, analyze, default_model
from pdrlib.recording import Recording

HERE = Path(__file__).parent


def bouncing(cadence_hz, rise_m):
    """Sixty steps of a phone whose motion is a formula, so that every version sees the same."""
    phase = 2 * np.pi * cadence_hz * np.arange(0, 60 / cadence_hz, 0.02)
    size = rise_m / 2 * (2 * np.pi * cadence_hz) ** 2
    axes = [0.3 * np.sin(phase / 2), 0.4 * np.cos(phase), np.sin(phase) + 0.2 * np.sin(2 * phase)]
    return Recording(size * np.transpose(axes) + [0, 0, 9.81], 50.0)


def test_an_old_calibration_gives_its_own_walk_although_the_laws_have_changed():
    walk, stored = bouncing(1.4, 0.012), HERE / "calibration_0.2.0.json"
    (old,) = Calibration.load(stored).walks
    assert abs(analyze(walk).distance_m / old.estimated_m - 1) > 0.1
    found = analyze(walk, calibration=stored)
    assert found.distance_m == pytest.approx(old.distance_m, rel=0.04)
    assert any("calibrate again" in warning for warning in found.warnings)


def test_an_old_model_gives_the_lengths_that_it_gave(tmp_path):
    model = Model.load(HERE / "model_0.2.0.npz")
    model.save(tmp_path / "again.npz")
    for each in (model, Model.load(tmp_path / "again.npz")):
        steps = gait_features(bouncing(1.4, 0.012), np.arange(10, 20) / 1.4)
        run = steps.assign(cadence_hz=2.8, vertical_2=14.0, turn_rad=0.3)
        assert each.fingerprint == "202918da1188"
        assert each.walking.predict(steps)[5] == pytest.approx(0.5756, abs=2e-3)
        assert each.running.predict(run)[5] == pytest.approx(0.9943, abs=1e-4)
        assert analyze(bouncing(1.8, 0.04), model=each).steps == pytest.approx(60, abs=2)


@pytest.fixture(scope="module")
def arrays(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "whole.npz"
    default_model().save(path)
    with np.load(path) as stored:
        return dict(stored)


def test_a_model_with_a_missing_or_nan_array_is_blamed_or_needs_none(arrays, tmp_path):
    path, settings = tmp_path / "mine.npz", ("pooling", "use_cadence", "use_rise", "C")
    for name, values in arrays.items():
        if name.partition(".")[2] in settings:
            continue
        damaged = [{key: a for key, a in arrays.items() if key != name}]
        if values.dtype.kind == "f":
            damaged.append(arrays | {name: np.full_like(values, np.nan)})
        for each in damaged:
            np.savez(path, **each)
            with pytest.raises(AnalysisError, match=r"mine\.npz is not a whole"):
                Model.load(path)


def test_a_model_with_an_array_of_the_wrong_shape_is_blamed(arrays, tmp_path):
    np.savez(tmp_path / "mine.npz", **arrays | {"walking.coef_": arrays["walking.coef_"][:2]})
    with pytest.raises(AnalysisError, match=r"mine\.npz is not a whole"):
        Model.load(tmp_path / "mine.npz")
