import numpy as np
import pytest
from sklearn.base import clone

pytest.importorskip("torch")

from pdrlib.nets import DenoisingLstmRegressor

RNG = np.random.default_rng(0)
SIZE, CONSTANT = RNG.uniform(-1, 1, (2, 300))
WAVE = (2 + SIZE[:, None]) * np.sin(np.linspace(0, 2 * np.pi, 8))
X = np.stack([WAVE, np.repeat(CONSTANT[:, None], 8, axis=1)], axis=-1)
LENGTHS_M = 1.4 + 0.2 * SIZE + 0.2 * CONSTANT
NETWORK = DenoisingLstmRegressor(
    units=8, constants=1, epochs=20, batch_size=32, learning_rate=0.02, progress=False
)


def test_it_learns_from_both_the_sequence_and_the_constants():
    """Either alone explains half the variance."""
    network = clone(NETWORK).fit(X[:200], LENGTHS_M[:200])
    assert network.score(X[200:], LENGTHS_M[200:]) > 0.85


def test_the_seed_fixes_the_result_and_the_autoencoder_bears_on_it():
    def lengths_m(**settings):
        network = clone(NETWORK).set_params(epochs=2, validation_share=0, **settings)
        return network.fit(X, LENGTHS_M).predict(X)

    np.testing.assert_array_equal(lengths_m(), lengths_m())
    assert not np.allclose(lengths_m(), lengths_m(corruption=0.6))


@pytest.mark.parametrize("setting", [{"constants": 2}, {"corruption": 1}, {"units": 0}])
def test_a_bad_setting_is_named(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        clone(NETWORK).set_params(**setting).fit(X, LENGTHS_M)
