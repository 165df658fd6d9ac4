import numpy as np
import pytest

from pdrlib.filters import band_pass, low_pass

TIME_S = np.arange(3000) / 100
MIDDLE = slice(500, -500)


def sine(hz):
    return np.sin(2 * np.pi * hz * TIME_S)


def test_low_pass_keeps_slow_waves_in_place_and_halves_the_cutoff():
    assert low_pass(sine(1) + sine(30), 100, 5)[MIDDLE] == pytest.approx(sine(1)[MIDDLE], abs=1e-3)
    assert low_pass(sine(5), 100, 5)[MIDDLE] == pytest.approx(sine(5)[MIDDLE] / 2, abs=1e-3)


def test_band_pass_removes_gravity_and_noise():
    filtered = band_pass(9.81 + sine(1.6) + sine(40), 100, (0.5, 5))
    assert filtered[MIDDLE] == pytest.approx(sine(1.6)[MIDDLE], abs=0.01)


def test_a_very_short_signal_is_filtered():
    assert low_pass([2.0, 2.0, 2.0], 100, 5) == pytest.approx(2)


def test_too_slow_a_signal_names_the_rate_needed():
    with pytest.raises(ValueError, match="above 10 Hz, but the signal has 8 Hz"):
        band_pass(np.zeros(100), 8, (0.5, 5))
