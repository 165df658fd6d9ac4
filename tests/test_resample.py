import numpy as np
import pytest

from pdrlib._support._resample import (
    at_rows,
    interpolate,
    mean_rate_hz,
    resample,
    to_uniform,
    uniform_clock,
)


def tone(time_s, frequency_hz):
    return np.sin(2 * np.pi * frequency_hz * time_s)[:, None]


def test_the_rate_of_bursts_is_their_count_over_their_span():
    assert mean_rate_hz([0, 0.001, 0.002, 0.03, 0.031, 0.032, 0.06]) == pytest.approx(100)


def test_a_clock_keeps_an_end_that_rounding_puts_just_out_of_reach():
    assert len(uniform_clock(0.0, 0.29, 100)) == 30
    assert uniform_clock(1.0, 1.25, 10) == pytest.approx([1.0, 1.1, 1.2])


def test_uniform_samples_pass_unchanged():
    values = np.random.default_rng(0).normal(size=(200, 3))
    result, rate_hz = to_uniform(7 + np.arange(200) / 50, values)
    assert rate_hz == pytest.approx(50)
    np.testing.assert_allclose(result, values, atol=1e-9)


def test_stamps_are_sorted_repeats_averaged_gaps_bridged_and_ends_held():
    result = resample([3, 0, 1, 1], [[9], [0], [2], [4]], np.arange(-1.0, 5))
    assert result.ravel().tolist() == [0, 0, 3, 6, 9, 9]


def test_a_slower_clock_keeps_gait_without_delay_and_does_not_alias():
    time_s = np.arange(2001) / 200
    result, _ = to_uniform(time_s, tone(time_s, 2) + tone(time_s, 47), rate_hz=50)
    np.testing.assert_allclose(result[25:-25], tone(np.arange(501) / 50, 2)[25:-25], atol=0.01)


@pytest.mark.parametrize(
    ("time_s", "values", "rate_hz", "message"),
    [
        ([0], [[1]], None, "two different"),
        ([1, 1], [[1], [2]], None, "two different"),
        ([0, np.nan], [[1], [2]], None, "finite"),
        ([0, 1], [1, 2], None, "shape"),
        ([0, 1], [[1], [2]], 0, "positive"),
    ],
)
def test_bad_input(time_s, values, rate_hz, message):
    with pytest.raises(ValueError, match=message):
        to_uniform(time_s, values, rate_hz=rate_hz)


@pytest.mark.parametrize("length", [1, 2, 9])
def test_fractional_rows_are_interpolated_and_the_ends_are_held(length):
    table = np.random.default_rng(0).normal(size=(length, 3))
    rows = np.array([[-2, 0, 0.25, 1], [3.5, 7.9, 8, 20]])
    assert at_rows(table, rows) == pytest.approx(interpolate(rows, np.arange(length), table))
