"""The networks have the published layers, and learn what they are for."""

import subprocess
import sys

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from pdrlib.nets import CnnLstmClassifier, FeatureCnnRegressor, ResNetRegressor  # noqa: E402


def weights(module):
    return sum(parameter.numel() for parameter in module.parameters())


def waves(cycles, rng, samples=24):
    """Two channels of a sine, with a random phase and some noise."""
    angle = (
        2 * np.pi * (np.outer(cycles, np.arange(samples) / samples) + rng.random((len(cycles), 1)))
    )
    return np.dstack([np.sin(angle), np.cos(angle)]) + rng.normal(0, 0.1, (len(cycles), samples, 2))


def test_the_feature_networks_have_the_published_layers():
    first_two = (3 * 32 + 32) + (32 * 3 * 32 + 32)
    assert weights(FeatureCnnRegressor()._build((28,), 1)) == first_two + (14 * 32 + 1) * 128 + 129
    cnn2 = FeatureCnnRegressor(filters=(32, 32, 64), dense_units=64)._build((5,), 1)
    assert weights(cnn2) == first_two + (32 * 3 * 64 + 64) + (3 * 64 + 1) * 64 + 65


def test_the_recogniser_has_the_published_layers_and_optimiser():
    model = CnnLstmClassifier()
    module = model._build((100, 6), 4)
    lstm = 4 * (2 * 32 * 32 + 2 * 32)
    assert weights(module) == (6 * 3 * 32 + 32) + (32 * 3 * 32 + 32) + lstm + (32 * 4 + 4)
    assert [m.p for m in module.modules() if isinstance(m, torch.nn.Dropout)] == [0.6]
    assert isinstance(model._optimizer(list(module.parameters())), torch.optim.RMSprop)


def test_the_resnet_has_the_weights_of_resnet_18():
    imagenet, its_classifier, two_colours = 11_689_512, 513_000, 2 * 64 * 7 * 7
    module = ResNetRegressor(skip_padding=False)._build((100, 6), 1)
    assert weights(module) == imagenet - its_classifier - two_colours + (4 * 512 + 1)


@pytest.mark.parametrize("shape", [(12, 6), (25, 4), (50, 7), (200, 6), (2, 1), (33, 3)])
def test_skipping_the_padding_changes_neither_outputs_nor_training(shape):
    images = torch.randn(16, *shape, generator=torch.Generator().manual_seed(0)).double()
    outputs, sizes = [], []
    for skip in (False, True):
        torch.manual_seed(0)
        module = ResNetRegressor(width=4, skip_padding=skip)._build(shape, 1).double()
        optimizer = torch.optim.Adam(module.parameters(), lr=0.01)
        for _ in range(3):
            optimizer.zero_grad()
            (module(images) - images[:, 0, :1]).square().mean().backward()
            optimizer.step()
        outputs.append(module.eval()(images).detach().numpy())
        sizes.append(weights(module))
    assert outputs[0].std() > 1e-4
    assert outputs[1] == pytest.approx(outputs[0], abs=1e-7)
    assert sizes[1] < sizes[0] / 2


@pytest.mark.parametrize("size", [(50, 2), (7, 3), (1, 1)])
def test_a_narrow_shortcut_is_a_strided_convolution(size):
    module = ResNetRegressor(width=4)._build((200, 6), 1).double()
    layers = [layer for layer in module.modules() if isinstance(layer, torch.nn.Conv2d)]
    (shortcut,) = (layer for layer in layers if layer.weight.shape == (8, 4, 1, 1))
    image = torch.randn(5, 4, *size, generator=torch.Generator().manual_seed(0)).double()
    expected = torch.nn.functional.conv2d(image, shortcut.weight, stride=2)
    torch.testing.assert_close(shortcut(image), expected)


def test_a_narrow_resnet_trains_on_long_windows():
    # In a process of its own, because the failure is a crash.
    program = """
import numpy as np
from pdrlib.nets import ResNetRegressor
X = np.random.default_rng(0).normal(size=(120, 400, 6))
for width in (2, 4, 7):
    model = ResNetRegressor(width=width, epochs=2, progress=False).fit(X, X[:, 0, 0])
    assert np.isfinite(model.predict(X)).all()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr


def test_the_feature_network_learns_a_product_that_ends_an_odd_row():
    X = np.random.default_rng(0).uniform(-1, 1, (700, 5))
    y = X[:, 0] * X[:, 4]
    model = FeatureCnnRegressor(epochs=15, learning_rate=0.005, progress=False)
    assert model.fit(X[:600], y[:600]).score(X[600:], y[600:]) > 0.9


def test_the_recogniser_tells_waves_of_one_mean_and_spread_apart():
    rng = np.random.default_rng(0)
    cycles = rng.choice([1, 4], 400)
    X, y = waves(cycles, rng), np.where(cycles == 1, "slow", "fast")
    model = CnnLstmClassifier(units=16, epochs=12, learning_rate=0.01, progress=False)
    assert model.fit(X[:300], y[:300]).score(X[300:], y[300:]) > 0.95
    assert model.predict_proba(X).sum(axis=1) == pytest.approx(1)


def test_the_resnet_learns_a_frequency():
    rng = np.random.default_rng(0)
    cycles = rng.uniform(1, 4, 500)
    X = waves(cycles, rng)
    model = ResNetRegressor(width=4, epochs=6, batch_size=32, learning_rate=0.02, progress=False)
    assert model.fit(X[:400], cycles[:400]).score(X[400:], cycles[400:]) > 0.8
    with pytest.raises(ValueError, match=r"shape \(24, 1\), but had \(24, 2\)"):
        model.predict(X[:, :, :1])


@pytest.mark.parametrize(
    ("model", "shape", "message"),
    [
        (ResNetRegressor(), (10, 6), "rows, samples, channels"),
        (ResNetRegressor(width=0), (10, 6, 3), "width"),
        (CnnLstmClassifier(), (10, 5, 3), "needs 6 samples"),
        (FeatureCnnRegressor(kernel_size=2), (10, 6), "must be odd"),
        (FeatureCnnRegressor(filters=(8, 0)), (10, 6), "filters"),
    ],
)
def test_what_cannot_be_built_is_named(model, shape, message):
    with pytest.raises(ValueError, match=message):
        model.fit(np.ones(shape), np.arange(10) % 2)
