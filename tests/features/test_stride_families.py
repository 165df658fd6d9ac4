from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from pdrlib.errors import MissingSensorError
from pdrlib.features import STRIDE_FAMILIES, stride_features, stride_sequences, walk_features
from pdrlib.recording import GRAVITY_M_S2, Recording


def waves(rate_hz=128):
    """One-second strides: a bounce at 2 Hz on z, with a weaker sway at 1 Hz on x and against y."""
    time_s = np.arange(10 * rate_hz) / rate_hz
    sway, bounce = np.sin(2 * np.pi * time_s + 0.3), np.sin(4 * np.pi * time_s + 0.3)
    acc = np.column_stack([sway, -sway, GRAVITY_M_S2 + 3 * bounce + sway])
    gyr = np.column_stack([2 + bounce, 0 * sway, 0 * sway])
    return Recording(acc, rate_hz, gyr=gyr, mag=np.outer(40 + 2 * sway, [0, 1, 0]))


def test_features_of_known_waves():
    row = stride_features(waves(), [[3, 4]], low_pass_hz=None).iloc[0]
    z = waves().acc[384:512:2, 2]
    expected = {
        "statistical_acc_z_mean": GRAVITY_M_S2,
        "statistical_acc_z_std": np.sqrt(5),
        "statistical_acc_z_skewness": stats.skew(z),
        "statistical_acc_z_kurtosis": stats.kurtosis(z, fisher=False),
        "statistical_acc_z_iqr": stats.iqr(z),
        "statistical_acc_x_energy": 0.5,
        "statistical_acc_x_amplitude": 2,
        "time_acc_x_area": 2 / np.pi,
        "time_acc_z_peaks": 2,
        "time_acc_z_crossing_rate": 0,
        "time_acc_norm_crossing_rate": 4 / 63,
        "time_acc_x_acc_y_correlation": -1,
        "time_acc_x_acc_z_correlation": 1 / np.sqrt(10),
        "frequency_acc_z_first_hz": 2,
        "frequency_acc_z_first_amplitude": 3,
        "frequency_acc_z_second_hz": 1,
        "frequency_acc_z_at_1_hz": 1,
        "frequency_acc_z_at_3_hz": 0,
        "frequency_acc_z_entropy": stats.entropy([9, 1]),
        "formula_gyr_norm_weinberg": 2**0.25,
        "formula_gyr_norm_scarlett": 0.5,
        "formula_stride_frequency_hz": 1,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, abs=2e-3)


def test_the_filter_halves_a_wave_at_its_cutoff():
    row = stride_features(waves(), [[3, 4]], low_pass_hz=2).iloc[0]
    assert row.frequency_acc_z_at_2_hz == pytest.approx(1.5, rel=1e-3)


def test_features_do_not_depend_on_the_sample_rate():
    slow, fast = (stride_features(waves(rate), [[3, 4.2]]) for rate in (100, 400))
    smooth = slow.filter(regex="acc_z|stride").columns
    np.testing.assert_allclose(slow[smooth], fast[smooth], rtol=0.02, atol=0.02)


def test_a_flat_phone_without_gyroscope_or_gravity_gives_finite_features_of_every_family():
    table = stride_features(Recording(np.zeros((300, 3)), 100, has_gravity=False), [[0, 1], [1, 3]])
    assert np.isfinite(table.to_numpy()).all()
    assert {name.split("_")[0] for name in table} == set(STRIDE_FAMILIES)
    assert table.filter(like="gyr").empty


def test_sequences_end_in_four_constant_channels():
    sequences = stride_sequences(waves(), [[2, 3], [3, 5]], samples=16)
    assert sequences.shape == (2, 16, 12)
    assert (np.ptp(sequences[..., -4:], axis=1) == 0).all()
    assert sequences[:, 0, -4].tolist() == [1, 0.5]


def test_walk_features_of_known_waves():
    upright = replace(waves(), acc=waves().acc * [0, 0, 1])
    row = walk_features(upright, low_pass_hz=None).iloc[2]
    assert row.acc_mean_m_s2 == pytest.approx(np.abs(upright.acc[:, 2] - GRAVITY_M_S2).mean())
    assert (row.gyr_variance_rad2_s2, row.mag_variance_ut2) == pytest.approx((0.5, 2))
    with pytest.raises(MissingSensorError, match="magnetometer"):
        walk_features(replace(upright, mag=None))
