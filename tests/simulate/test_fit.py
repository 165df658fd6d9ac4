"""Measuring a mean stride, fitting a population to many, and simulating its people."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from typer.testing import CliRunner

from pdrlib.cli import app
from pdrlib.errors import MissingSensorError
from pdrlib.recording import GRAVITY_M_S2, Recording, Segment, Truth
from pdrlib.simulate import Leg, MeanStride, mean_strides, simulate_contexts, simulate_walk
from pdrlib.simulate._person import draw_person
from pdrlib.simulate._population import MOVING, Population, Wearer, fit_population
from pdrlib.simulate._population import shipped_population as shipped
from pdrlib.simulate._sources import ON_THE_TRUNK, by_direction

# (channel, cycles a stride): amplitude. Ahead leads up by a quarter of a step, as in walking.
WAVES = {(0, 2): 1.5j, (1, 1): 0.8j, (2, 2): 3, (2, 6): 0.6, (3, 1): 0.2, (4, 2): 0.3, (5, 1): 0.4}
HARMONICS = np.zeros((6, 16), dtype=complex)
for (channel, cycles), amplitude in WAVES.items():
    HARMONICS[channel, cycles - 1] = amplitude


def walker(rate_hz=100, duration_s=40, noise=0.0, label="walking", turn=(0.4, -1.1, 2.0)):
    """Those waves at 1.7 steps a second, on a sensor that is strapped on askew."""
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz + 0.3
    signals = (HARMONICS @ np.exp(2j * np.pi * 0.85 * np.outer(np.arange(1, 17), time_s))).real
    signals += noise * np.random.default_rng(0).standard_normal(signals.shape)
    signals[2] += GRAVITY_M_S2
    acc, gyr = (Rotation.from_rotvec(turn).apply(part.T.copy()) for part in np.split(signals, 2))
    return Recording(acc, rate_hz, gyr=gyr, truth=Truth(contexts=(Segment(0, duration_s, label),)))


def size(stride):
    return np.sqrt((abs(stride.harmonics) ** 2).sum(axis=1) / 2)


def scatter(stride):
    return np.sqrt(stride.variance.sum(axis=1) / 2)


@pytest.mark.parametrize("turn", [(0, 0, 0), (0, 0, 3.0), (0.4, -1.1, 2.0), (3.0, 0.2, 0)])
def test_known_waves_are_recovered_however_the_sensor_is_turned(turn):
    stride = mean_strides([walker(turn=turn)])["walking"]
    assert stride.cadence_hz == pytest.approx(1.7, abs=0.005)
    foot = np.sign(stride.harmonics[1, 0].imag) ** np.arange(1, 17)
    np.testing.assert_allclose(stride.harmonics * foot, HARMONICS, atol=0.03)
    assert scatter(stride).max() < 0.1
    assert stride.waveform(np.array([0, 0.25]))[2] == pytest.approx([3.6, -3.6], abs=0.05)


def test_noise_is_scatter_and_not_waveform():
    stride = mean_strides([walker(noise=1.0, duration_s=120)])["walking"]
    # Sixteen harmonics of 0.85 Hz cover 13.6 of the 50 Hz over which the noise is spread.
    np.testing.assert_allclose(scatter(stride), np.sqrt(13.6 / 50), rtol=0.08)
    assert size(stride)[2] == pytest.approx(np.hypot(3, 0.6) / np.sqrt(2), rel=0.03)


def test_what_a_sensor_cannot_show_is_missing():
    stride = mean_strides([replace(walker(rate_hz=20), gyr=None)])["walking"]
    assert np.isfinite(stride.harmonics[:3, :10]).all()  # up to 8.5 Hz
    assert np.isnan(stride.harmonics[:3, 10:]).all()
    waveform = stride.waveform(np.linspace(0, 1, 5))
    assert np.isfinite(waveform[:3]).all()
    assert np.isnan(waveform[3:]).all()


def test_unusable_recordings_are_explained():
    for recordings in ([], [walker(label="upstairs")], [walker(duration_s=3.5)]):
        with pytest.raises(ValueError, match="strides labelled 'walking'"):
            mean_strides(recordings)
    with pytest.raises(ValueError, match="one person and one placement"):
        mean_strides([walker(), replace(walker(), subject="other")])
    with pytest.raises(MissingSensorError, match="gravity"):
        mean_strides([replace(walker(), has_gravity=False)])
    with pytest.raises(ValueError, match="at least 20 samples"):
        mean_strides([walker(rate_hz=15)])
    assert list(mean_strides([walker(), walker(duration_s=3.5, label="upstairs")])) == ["walking"]


def wearer(dataset, subject, log_cadence, log_size, gaits=MOVING, foot=1):
    harmonics = HARMONICS * np.exp(log_size) * foot ** np.arange(1, 17)
    stride = MeanStride(np.exp(log_cadence), harmonics, np.full((6, 16), 0.02))
    return Wearer(dataset, subject, dict.fromkeys(gaits, stride))


def test_the_fit_of_four_people_by_hand():
    people = [
        wearer("a", "1", 0.4, 0.1),
        wearer("a", "2", 0.6, -0.1, foot=-1),
        wearer("a", "2", 0.6, -0.1),  # measured twice, counted once
        wearer("b", "1", 0.8, -0.3),
        wearer("b", "2", 1.0, 0.3, foot=-1),
    ]
    turned = wearer("c", "1", 0.2, 0.5)
    turned.strides["sideways"] = wearer("c", "1", 0.1, 0.0).strides["walking"]
    population = fit_population(people, [turned])
    summary = population.summary()
    vertical = np.hypot(3, 0.6) / np.sqrt(2)
    # Squared differences from each set's own mean, over 4 - 2 degrees of freedom.
    expected = [np.exp(0.7), 100 * np.sqrt(0.04 / 2), vertical, 100 * np.sqrt(0.2 / 2), 0.4]
    np.testing.assert_allclose(summary.loc["running"], expected)
    change = summary.loc["sideways"] / summary.loc["walking"]
    np.testing.assert_allclose(change, [np.exp(-0.1), 1, np.exp(-0.5), 1, 1])

    rng = np.random.default_rng(0)
    typical, quick = (population.draw(rng, score, 0)["walking"] for score in (0, 1))
    np.testing.assert_allclose(typical.harmonics, HARMONICS, atol=1e-9)
    # The covariance of size with cadence is 0.04 / 2, and the cadence's spread is its root.
    assert np.log(quick.cadence_hz / typical.cadence_hz) == pytest.approx(np.sqrt(0.02))
    assert np.log(size(quick) / size(typical)) == pytest.approx(np.sqrt(0.02))


def test_a_gait_that_nobody_showed_is_refused():
    people = [wearer("a", name, 0.5, 0, gaits=MOVING[:3]) for name in "12"]
    with pytest.raises(ValueError, match="running"):
        fit_population(people, [wearer("c", "1", 0.5, 0)])


def test_a_file_of_another_kind_is_refused(tmp_path):
    np.savez(tmp_path / "other.npz", weights=[1.0])
    with pytest.raises(ValueError, match="fitted gaits"):
        Population.load(tmp_path / "other.npz")


def test_drawn_people_have_the_shipped_means_and_spreads():
    people = [draw_person(0, index) for index in range(600)]
    for gait, row in shipped().summary().iterrows():
        strides = [person.strides[gait] for person in people]
        logs = np.log([(stride.cadence_hz, size(stride)[2]) for stride in strides])
        np.testing.assert_allclose(np.exp(logs.mean(axis=0)), row.iloc[[0, 2]], rtol=0.03)
        np.testing.assert_allclose(100 * logs.std(axis=0), row.iloc[[1, 3]], rtol=0.12)


def test_simulated_signals_measure_as_the_people_were_drawn():
    bouts = simulate_contexts(6, duration_s=30)
    measured = [mean_strides(bouts[6 * i : 6 * i + 6]) for i in range(6)]
    drawn = [draw_person(0, i).strides for i in range(6)]
    for gait in ("walking", "upstairs", "downstairs", "running"):
        pairs = [(ours[gait], theirs[gait]) for ours, theirs in zip(measured, drawn, strict=True)]
        for measure, tolerance in ((size, 0.15), (scatter, 0.25), (lambda s: s.cadence_hz, 0.04)):
            ratio = np.mean([measure(ours) / measure(theirs) for ours, theirs in pairs], axis=0)
            np.testing.assert_allclose(ratio, 1, atol=tolerance)
        for ours, theirs in pairs:
            # The steps' own harmonics, ahead and up, do not depend on which foot comes first.
            one, other = (s.harmonics[[0, 2], 1::2].ravel() for s in (ours, theirs))
            assert np.vdot(one, other).real > 0.9 * np.linalg.norm(one) * np.linalg.norm(other)


def test_directions_are_told_from_the_path_and_the_gyroscope():
    plan = [
        Leg("walking", duration_s=6),
        Leg("walking", duration_s=6, turn_rad=2.0),
        Leg("sideways", duration_s=6, pace=1.3),
        Leg("walking", duration_s=6, direction="backward"),
    ]
    labels = by_direction(simulate_walk(plan)).truth.context_at([3, 10, 15, 21])
    assert list(labels) == ["walking", "walking", "sideways", "backward"]


@pytest.mark.public_data(*ON_THE_TRUNK, "ridi_thinned")
def test_the_command_gives_the_shipped_numbers(tmp_path):
    assert "usc" not in ON_THE_TRUNK
    result = CliRunner().invoke(app, ["fit-gaits", "--out", str(tmp_path / "gaits.npz")])
    assert result.exit_code == 0, result.output
    again = Population.load(tmp_path / "gaits.npz")
    for name, values in vars(shipped()).items():
        np.testing.assert_allclose(getattr(again, name), values, atol=0.005)
