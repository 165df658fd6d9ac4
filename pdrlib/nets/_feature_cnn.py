"""A convolutional regressor for a row of features."""

from dataclasses import dataclass
from itertools import pairwise
from numbers import Integral

import torch
from torch import nn

from pdrlib.nets._training import NetworkRegressor


@dataclass(kw_only=True, eq=False, repr=False)
class FeatureCnnRegressor(NetworkRegressor):
    """Convolutions along a row of features, max pooling by two, a dense layer and one output.

    The row is read as a one-channel sequence, so the order of the columns matters. The defaults
    are CNN1 of Klein and Asraf (2020); their CNN2 is ``filters=(32, 32, 64), dense_units=64``.
    Their text gives no kernel size. Rows are padded with zeros, so that short ones fit.

    Args:
        filters: Filters in each convolution.
        dense_units: Size of the dense layer.
        kernel_size: Neighbouring features that a filter spans; odd.

    The other settings are those of ``NetworkRegressor``.
    """

    filters: tuple[int, ...] = (32, 32)
    dense_units: int = 128
    kernel_size: int = 3

    def _build(self, shape: tuple[int, ...], n_outputs: int) -> nn.Module:
        self._check_counts("dense_units", "kernel_size")
        if self.kernel_size % 2 == 0:
            raise ValueError(f"kernel_size must be odd, not {self.kernel_size}.")
        if not self.filters or not all(isinstance(n, Integral) and n > 0 for n in self.filters):
            raise ValueError(f"filters must list a count for each layer, not {self.filters!r}.")
        # An image one pixel high, channels last, is the layout that the CPU kernels are fast on.
        layers: list[nn.Module] = [nn.Unflatten(1, (1, 1, -1))]
        for before, after in pairwise((1, *self.filters)):
            convolution = nn.Conv2d(before, after, (1, self.kernel_size), padding="same")
            layers += [convolution, nn.ReLU(inplace=True)]
        module = nn.Sequential(
            *layers,
            nn.MaxPool2d((1, 2), ceil_mode=True),
            nn.Flatten(),
            nn.Linear(self.filters[-1] * ((shape[0] + 1) // 2), self.dense_units),
            nn.ReLU(inplace=True),
            nn.Linear(self.dense_units, n_outputs),
        )
        return module.to(memory_format=torch.channels_last)  # type: ignore[call-overload, unused-ignore]
