from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pdrlib import Recording
from pdrlib.compendium import published
from pdrlib.features import (
    MAGNITUDE_FEATURES,
    labelled_windows,
    magnitude_features,
    sample_rows,
    step_features,
    step_spans_s,
    window_samples,
)
from pdrlib.filters import low_pass
from pdrlib.recording import Segment, Truth


def noisy(samples=500, rate_hz=50, **settings):
    acc, gyr, mag = np.random.default_rng(0).normal(2, 1, (3, samples, 3))
    return Recording(acc, rate_hz, gyr=gyr, mag=mag, **settings)


def upright(values, rate_hz):
    return Recording(np.outer(values, [0, 0, 1]), rate_hz)


def test_all_28_equal_a_loop_over_table_2():
    recording = noisy()
    table = magnitude_features(recording)
    acc, gyr, mag = (
        np.linalg.norm(x, axis=1) for x in (recording.acc, recording.gyr, recording.mag)
    )
    assert table.index.tolist() == list(range(9))
    for start, row in zip(range(0, 401, 50), table.to_numpy(), strict=True):
        four = [x[start : start + 100] for x in (acc, low_pass(acc, 50, 5), gyr, mag)]
        spectra = [np.abs(np.fft.fft(x - x.mean()))[:51] for x in four[:3]]
        expected = [
            *(x.max() - x.min() for x in four),
            *(x.std() for x in four),
            *(stats.skew(x) for x in four),
            *(stats.kurtosis(x, fisher=False) for x in four),
            *(x @ x for x in four),
            *(x.max() for x in spectra),
            *(x.argmax() / 2 for x in spectra),
            *(np.count_nonzero(np.diff(x > x.mean())) / 99 for x in four[:2]),
        ]
        assert row == pytest.approx(expected)


def test_a_sine_by_hand():
    wave = 10 + 3 * np.sin(2 * np.pi * 2 * (np.arange(200) + 0.5) / 100)
    row = magnitude_features(upright(wave, 100)).iloc[0]
    assert row["acc_std"] == pytest.approx(3 / np.sqrt(2))
    assert row["acc_kurtosis"] == pytest.approx(1.5)
    assert row["acc_energy"] == pytest.approx(200 * (100 + 4.5))
    assert (row["acc_peak"], row["acc_peak_hz"]) == pytest.approx((300, 2))
    assert row["acc_crossing_rate"] == pytest.approx(7 / 199)


def test_a_flat_signal_has_no_shape():
    table = magnitude_features(upright(np.full(400, 9.81), 100))
    assert table.drop(columns=["acc_energy", "acc_low_energy"]).to_numpy() == pytest.approx(0)


def test_absent_sensors_leave_their_columns_out():
    assert magnitude_features(replace(noisy(), mag=None)).shape[1] == 23
    assert magnitude_features(replace(noisy(), mag=None, gyr=None)).shape[1] == 16


def test_the_published_table_names_the_same_features():
    table = published("martinelli2018", "table2")
    assert tuple(table.index) == MAGNITUDE_FEATURES
    assert table["selected"].sum() == 18


def test_a_recording_shorter_than_a_window_has_no_rows():
    assert magnitude_features(noisy(60)).shape == (0, 28)


def test_windows_keep_time_when_the_hop_is_not_whole():
    starts = window_samples(noisy(2500, 25), 1.0, 0.5)[:, 0]
    assert starts / 25 == pytest.approx(np.arange(199) / 2, abs=0.021)


def test_only_windows_inside_one_label_are_kept():
    truth = Truth(contexts=(Segment(0, 3, "walking"), Segment(3.5, 8, "running")))
    table = labelled_windows([noisy(subject="a", truth=truth)], magnitude_features)
    assert table.index.get_level_values("start_s").tolist() == [0, 1, 4, 5, 6]
    assert table.index.get_level_values("context").tolist() == ["walking"] * 2 + ["running"] * 3
    with pytest.raises(ValueError, match="No window of 5 s"):
        labelled_windows([noisy(truth=truth)], magnitude_features, window_s=5)


def test_sampling_caps_each_group_and_follows_the_seed():
    table = pd.DataFrame({"subject": ["a"] * 50 + ["b"] * 3, "context": "walking"})
    sample = sample_rows(table, 5, seed=1)
    assert sample["subject"].value_counts().to_dict() == {"a": 5, "b": 3}
    assert sample.equals(sample_rows(table, 5, seed=1))
    assert not sample.equals(sample_rows(table, 5, seed=2))


def test_the_first_step_of_a_bout_borrows_its_duration():
    spans = step_spans_s([1.0, 1.5, 2.1, 5.0, 9.0, 9.4])
    assert np.diff(spans).ravel() == pytest.approx([0.5, 0.5, 0.6, 0.6, 0.4, 0.4])


def test_step_frequency_and_variance_by_hand():
    walk = upright(10 + 2 * np.sin(2 * np.pi * 2 * np.arange(300) / 100), 100)
    table = step_features(walk, [1.0, 1.5, 2.0])
    assert table["frequency_hz"].to_numpy() == pytest.approx(2)
    assert table["variance_m2_s4"].to_numpy() == pytest.approx(2)
    assert step_features(walk, []).empty
    with pytest.raises(ValueError, match="in seconds"):
        step_features(walk, [100, 150])
    with pytest.raises(ValueError, match="increase"):
        step_features(walk, [2, 1])
