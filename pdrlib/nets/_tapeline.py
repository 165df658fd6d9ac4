"""Stride length from an LSTM, a denoising autoencoder and a regression head."""

from dataclasses import dataclass

import pandas as pd
import torch
from torch import Tensor, nn
from torch.nn.functional import dropout, mse_loss

from pdrlib.nets._training import NetworkRegressor, Rows


class _Reader(nn.Module):
    """A stride as one vector: the LSTM's mean output, and the channels that are constant."""

    def __init__(self, signals: int, units: int) -> None:
        super().__init__()
        self.lstm = nn.LSTM(signals, units, batch_first=True)

    def forward(self, strides: Tensor) -> Tensor:
        signals = self.lstm.input_size
        outputs, _ = self.lstm(strides[..., :signals])
        return torch.cat([outputs.mean(dim=1), strides[:, 0, signals:]], dim=1)


def _head(inputs: int, units: int) -> nn.Module:
    return nn.Sequential(nn.Linear(inputs, units), nn.ReLU(), nn.Linear(units, 1))


@dataclass(kw_only=True, eq=False, repr=False)
class DenoisingLstmRegressor(NetworkRegressor):
    """A network in the style of Tapeline, which Wang et al. (2019) describe only in outline.

    ``X`` comes from ``stride_sequences``. Training has three stages, each with early stopping:
    the LSTM learns under a temporary head; an autoencoder learns to restore the LSTM's features
    from a corrupted copy; its encoder and a new head learn the length. The sizes are ours. Other
    settings are those of ``NetworkRegressor``, and ``history_`` is that of the last stage.

    Args:
        units: Width of the LSTM, the code and the heads.
        constants: How many of the last channels are constant in a stride, and skip the LSTM.
        corruption: Share of the features that is set to zero at the autoencoder's input.
    """

    units: int = 32
    constants: int = 4
    corruption: float = 0.2
    learning_rate: float = 5e-3
    _input_ndim = 3

    def _build(self, shape: tuple[int, ...], n_outputs: int) -> nn.Module:
        self._check_counts("units")
        if not 0 <= self.constants < shape[-1]:
            raise ValueError(f"constants={self.constants} must leave some of {shape[-1]} channels.")
        if not 0 <= self.corruption < 1:
            raise ValueError(f"corruption must be at least 0 and below 1, not {self.corruption}.")
        encoder = nn.Sequential(nn.Linear(self.units + self.constants, self.units), nn.Tanh())
        reader = _Reader(shape[-1] - self.constants, self.units)
        return nn.Sequential(reader, encoder, _head(self.units, self.units))

    def _learn(self, module: nn.Module, train: Rows, validation: Rows | None) -> pd.DataFrame:
        reader, encoder, head = module.children()
        width, device = self.units + self.constants, train[0].device
        first = nn.Sequential(reader, _head(width, self.units)).to(device)
        self._descend(first, self._loss, train, validation)

        # The LSTM is now fixed, so its features are computed once.
        with torch.no_grad():
            train = reader(train[0]), train[1]
            if validation is not None:
                validation = reader(validation[0]), validation[1]
        autoencoder = nn.Sequential(encoder, nn.Linear(self.units, width)).to(device)
        self._descend(autoencoder, self._restoration_loss, train, validation)
        return self._descend(nn.Sequential(encoder, head), self._loss, train, validation)

    def _restoration_loss(self, module: nn.Module, inputs: Tensor, targets: Tensor) -> Tensor:
        return mse_loss(module(dropout(inputs, self.corruption, module.training)), inputs)
