"""The 28 features of all windows at once, against a loop over the windows."""

from collections.abc import Callable

import numpy as np
from scipy import stats

from benchmarks.measure import Line, interleaved
from pdrlib import Recording
from pdrlib.features import magnitude_features
from pdrlib.filters import low_pass
from pdrlib.simulate import COURSE, simulate_walk

Shape = Callable[[np.ndarray], tuple[float, float]]


def against_a_loop() -> list[Line]:
    walk = simulate_walk(COURSE * 2)
    table = magnitude_features(walk).to_numpy()
    equal = all(np.allclose(table, _loop(walk, shape), 1e-9, 1e-12) for shape in (_scipy, _numpy))
    at_once, scipy_loop, numpy_loop = interleaved(
        [
            lambda: magnitude_features(walk),
            lambda: _loop(walk, _scipy),
            lambda: _loop(walk, _numpy),
        ],
        3,
    )
    ratio = scipy_loop.cpu / at_once.cpu
    measured = (
        f"{1e3 * at_once.cpu:.0f} ms for {len(table)} windows: {ratio:.0f} times faster than a "
        f"loop with `scipy.stats`, and {numpy_loop.cpu / at_once.cpu:.1f} times than one without, "
        f"for {'equal' if equal else 'UNEQUAL'} values"
    )
    goal = "30 times faster"
    return [Line("The 28 features", goal, measured, equal and ratio >= 30)]


def _scipy(x: np.ndarray) -> tuple[float, float]:
    return stats.skew(x), stats.kurtosis(x, fisher=False)


def _numpy(x: np.ndarray) -> tuple[float, float]:
    z = (x - x.mean()) / x.std()
    return (z * z * z).mean(), (z * z * z * z).mean()


def _loop(walk: Recording, shape: Shape) -> np.ndarray:
    """Table II a window at a time. The magnitudes and the filter are still computed once."""
    acc, gyr, mag = walk.magnitude("acc"), walk.magnitude("gyr"), walk.magnitude("mag")
    signals = (acc, low_pass(acc, walk.rate_hz, 5), gyr, mag)
    size, rows = round(2 * walk.rate_hz), []
    for start in range(0, len(walk) - size + 1, size // 2):
        four = [signal[start : start + size] for signal in signals]
        skewness, kurtosis = zip(*map(shape, four), strict=True)
        spectra = [np.abs(np.fft.rfft(x - x.mean())) for x in four[:3]]
        rows.append(
            [
                *(x.max() - x.min() for x in four),
                *(x.std() for x in four),
                *skewness,
                *kurtosis,
                *(x @ x for x in four),
                *(x.max() for x in spectra),
                *(x.argmax() * walk.rate_hz / size for x in spectra),
                *(np.diff(x > x.mean()).mean() for x in four[:2]),
            ]
        )
    return np.array(rows)
