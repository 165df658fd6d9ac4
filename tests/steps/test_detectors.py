from dataclasses import replace

import numpy as np
import pytest
import pywt
from scipy.spatial.transform import Rotation

from pdrlib import Recording, datasets
from pdrlib.errors import MissingSensorError
from pdrlib.evaluate import score_steps
from pdrlib.steps import (
    detect_steps_cwt,
    detect_steps_peaks,
    detect_steps_zero_crossing,
    windowed_cwt,
)

every_detector = pytest.mark.parametrize(
    "detect", [detect_steps_cwt, detect_steps_peaks, detect_steps_zero_crossing]
)


def bouncing(cadence_hz=2.0, rate_hz=100, amplitude=2.5, duration_s=20):
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    acc = np.random.default_rng(0).normal(0, 0.03, (len(time_s), 3))
    acc[:, 2] += 9.81 + amplitude * np.sin(2 * np.pi * cadence_hz * time_s)
    return Recording(acc, rate_hz)


@every_detector
@pytest.mark.parametrize("rate_hz", [25, 50, 97.3, 200])
@pytest.mark.parametrize(("cadence_hz", "amplitude"), [(1.2, 1.5), (2.0, 2.5), (2.9, 8)])
def test_one_step_a_wave_at_any_rate(detect, rate_hz, cadence_hz, amplitude):
    steps_s = detect(bouncing(cadence_hz, rate_hz, amplitude))
    assert len(steps_s) == pytest.approx(20 * cadence_hz, abs=1)
    assert np.diff(steps_s[2:-2]) == pytest.approx(1 / cadence_hz, abs=0.04)


@every_detector
def test_no_steps_at_rest_or_in_a_moment(detect):
    assert len(detect(bouncing(amplitude=0))) == 0
    assert len(detect(bouncing(duration_s=0.02))) == 0


@every_detector
def test_turning_the_sensor_changes_nothing(detect):
    walk = bouncing()
    turned = replace(walk, acc=Rotation.from_rotvec([1, -2, 0.5]).apply(walk.acc))
    assert detect(turned) == pytest.approx(detect(walk))


@every_detector
def test_linear_acceleration_is_refused(detect):
    with pytest.raises(MissingSensorError, match="gravity"):
        detect(replace(bouncing(), has_gravity=False))


@pytest.mark.parametrize("rate_hz", [25, 100])
def test_wavelet_steps_fall_on_the_crests(rate_hz):
    steps_s = detect_steps_cwt(bouncing(rate_hz=rate_hz))[2:-2]
    assert steps_s % 0.5 == pytest.approx(0.125, abs=0.025)


def test_transform_is_the_convolution_of_equation_3():
    values = np.sin(np.arange(1000) / 9) + np.cos(np.arange(1000) / 20)
    u = (np.arange(-128, 129) - 0.5) / 16  # PyWavelets' result lies half a sample late
    direct = np.convolve(values, (1 - u**2) * np.exp(-(u**2) / 2), mode="same")
    direct /= 16 * np.sqrt(2 * np.pi) * 2 / np.e
    assert windowed_cwt(values, 100, window_s=None) == pytest.approx(direct, abs=0.03)


def test_windows_stay_close_to_the_whole_transform():
    values = np.sin(2 * np.pi * 1.8 * np.arange(1013) / 100)
    whole, windowed = windowed_cwt(values, 100, window_s=None), windowed_cwt(values, 100)
    assert windowed.shape == values.shape
    assert np.corrcoef(whole, windowed)[0, 1] > 0.995


@pytest.mark.public_data("ipol", "oxford")
def test_default_wavelet_detector_on_real_walks():
    assert score_steps(datasets.load("ipol"), detect_steps_cwt)["f1"].mean() > 0.9
    errors = score_steps(datasets.load("oxford"), detect_steps_cwt)["count_error_pct"]
    assert errors.abs().mean() < 5


@pytest.mark.parametrize("scale", [1, 3.7, 16, 50])
def test_the_transform_is_that_of_pywavelets_but_for_a_gain(scale):
    values = np.random.default_rng(0).normal(size=300)
    ours = windowed_cwt(values, 1, scale_s=scale, window_s=None)
    (theirs,), _ = pywt.cwt(values, [scale], "mexh")
    assert ours / ours.std() == pytest.approx(theirs / theirs.std(), abs=1e-9)
