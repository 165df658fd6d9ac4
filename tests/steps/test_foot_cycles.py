from dataclasses import replace

import numpy as np
import pytest

from pdrlib import Recording, datasets
from pdrlib.errors import MissingSensorError
from pdrlib.evaluate import count_strides
from pdrlib.recording import GRAVITY_M_S2
from pdrlib.steps import (
    accelerometer_bias,
    detect_strides_bctfd,
    detect_strides_levi_judd,
    foot_acceleration,
)
from pdrlib.steps._foot_cycles import dominant_hz, reference_lines
from pdrlib.steps._foot_signal import hamming_low_pass

UP = np.array([0.6, 0.0, 0.8])


def two_humps(period_s=1.0, rate_hz=100):
    """Sixteen seconds: ten strides from 3 s, each a push and then a harder landing."""
    time_s = np.arange(16 * rate_hz) / rate_hz
    landings_s = 3 + period_s * (np.arange(10) + 0.6)
    values = sum(
        size * np.exp(-0.5 * ((time_s[:, None] - at_s) / (0.06 * period_s)) ** 2).sum(axis=1)
        for size, at_s in [(12, landings_s - 0.35 * period_s), (20, landings_s)]
    )
    return Recording(np.outer(GRAVITY_M_S2 + values, UP), rate_hz), landings_s


def test_the_bias_along_gravity_is_found_and_removed():
    recording, _ = two_humps()
    biased = replace(recording, acc=recording.acc + 0.3 * UP)
    assert accelerometer_bias(biased) == pytest.approx(0.3 * UP, abs=1e-6)
    assert foot_acceleration(biased) == pytest.approx(foot_acceleration(recording), abs=1e-6)


def test_no_bias_is_taken_from_a_sensor_that_never_rests():
    recording, _ = two_humps()
    assert not accelerometer_bias(replace(recording, acc=recording.acc[300:1300])).any()


@pytest.mark.parametrize(("hz", "gain"), [(1, 1), (4, 1), (4.5, 0), (12, 0)])
def test_the_filter_has_the_papers_edges_and_no_delay(hz, gain):
    wave = np.sin(2 * np.pi * hz * np.arange(4000) / 200)
    assert hamming_low_pass(wave, 200, 4)[1000:3000] == pytest.approx(
        gain * wave[1000:3000], abs=0.01
    )


def test_the_dominant_frequency_is_not_a_stronger_harmonic():
    phase = 2 * np.pi * 0.8 * np.arange(400) / 100
    values = 5 + np.sin(phase) + 1.5 * np.sin(2 * phase)
    assert dominant_hz(values, 100, (0.55, 1.8)) == pytest.approx(0.8, abs=0.04)


def test_reference_lines_by_hand():
    values = np.array([5, 20, 1.5, 3, 3, 3, 3, 3, 3, 12, -1, 3])
    lines = reference_lines(values, np.array([0, 4, 8]), 4, 2, -np.inf)
    # Twice the minimum; kept where there are no extremes; halfway down to twice a lower one.
    assert lines.small.tolist() == [3, 3, 0.5]
    assert lines.large.tolist() == [20, 20, 12]
    assert lines["median"].tolist() == [5.75, 5.75, 3.125]


@pytest.mark.parametrize(
    ("period_s", "rate_hz", "behaviour"),
    [(1.0, 100, "walking"), (1.25, 25, "walking"), (0.7, 200, "running")],
)
def test_two_humps_make_one_stride(period_s, rate_hz, behaviour):
    recording, landings_s = two_humps(period_s, rate_hz)
    cycles = detect_strides_bctfd(recording, [behaviour] * 8)
    assert cycles.times_s == pytest.approx(landings_s, abs=0.08)
    assert np.diff(cycles.spans_s)[1:-1, 0] == pytest.approx(period_s, abs=0.05)
    assert set(cycles.strides.behaviour) == {behaviour}
    assert detect_strides_levi_judd(recording) == pytest.approx(landings_s, abs=0.08)


def test_the_printed_rules_count_both_humps():
    recording, _ = two_humps()
    raised = replace(recording, acc=recording.acc[290:1310] + 0.8 * UP)
    assert len(detect_strides_bctfd(raised, ["running"] * 5, as_printed=True).times_s) == 20


def test_the_small_line_is_held_within_reach_unless_the_rules_are_as_printed():
    # Between 1 - 5 and 1 + 5 m/s², once a second: twice the minimum is -8, which is never reached.
    wave = 1 - 5 * np.cos(2 * np.pi * np.arange(1200) / 100)
    recording = Recording(np.outer(GRAVITY_M_S2 + wave, UP), 100)
    held = detect_strides_bctfd(recording, ["walking"] * 6, small_m_s2=1.5)
    assert set(held.windows.small) == {1.5}
    assert held.times_s == pytest.approx(np.arange(12) + 0.5, abs=0.02)
    printed = detect_strides_bctfd(recording, ["walking"] * 6, small_m_s2=1.5, as_printed=True)
    assert printed.windows.small.iloc[-1] == pytest.approx(-8, abs=0.1)
    assert not (printed.times_s > 3).any()


def test_only_walking_and_running_are_counted():
    recording, landings_s = two_humps()
    cycles = detect_strides_bctfd(recording, ["walking"] * 4 + ["irregular"] * 4)
    assert cycles.times_s == pytest.approx(landings_s[:5], abs=0.05)
    assert detect_strides_bctfd(recording, ["still"] * 8).spans_s.shape == (0, 2)


def test_bad_input_is_named():
    recording, _ = two_humps()
    with pytest.raises(ValueError, match="do not cover"):
        detect_strides_bctfd(recording, ["walking"] * 3)
    with pytest.raises(ValueError, match="one or more of still"):
        detect_strides_bctfd(recording, ["jogging"] * 8)
    with pytest.raises(ValueError, match="small_m_s2 < large_m_s2"):
        detect_strides_bctfd(recording, ["walking"] * 8, large_m_s2=1)
    with pytest.raises(MissingSensorError, match="gravity"):
        foot_acceleration(replace(recording, has_gravity=False))
    with pytest.raises(ValueError, match="m/s²"):
        foot_acceleration(replace(recording, acc=recording.acc / GRAVITY_M_S2))
    with pytest.raises(ValueError, match="half the rate"):
        foot_acceleration(replace(recording, rate_hz=20), pass_hz=10)


@pytest.mark.public_data("llio")
def test_real_walks_are_counted_exactly():
    for trial in datasets.load("llio")[:3]:
        found_s = detect_strides_bctfd(trial, ["walking"], behaviour_s=trial.duration_s).times_s
        assert count_strides(trial, found_s)[["over_counted", "missed"]].to_numpy().sum() == 0
