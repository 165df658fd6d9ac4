"""A classifier for windows of raw signal."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from pdrlib.nets._training import NetworkClassifier


@dataclass(kw_only=True, eq=False, repr=False)
class CnnLstmClassifier(NetworkClassifier):
    """Two convolutions that find short shapes, then an LSTM that reads them in order.

    ``X`` has shape ``(windows, samples, channels)``. The layers are convolution, convolution,
    dropout, max pooling by two, LSTM and a dense layer, and the optimiser is RMSProp. The defaults
    are the location recogniser of Klein and Asraf (2020), whose text gives no kernel size.

    Args:
        units: Filters in each convolution, and the size of the LSTM.
        kernel_size: Samples that a filter spans.
        dropout: Share of the second convolution's outputs that training drops.

    The other settings are those of ``NetworkRegressor``.
    """

    units: int = 32
    kernel_size: int = 3
    dropout: float = 0.6

    _input_ndim = 3

    def _build(self, shape: tuple[int, ...], n_outputs: int) -> nn.Module:
        self._check_counts("units", "kernel_size")
        samples, channels = shape
        if samples < 2 * self.kernel_size:
            raise ValueError(f"A window needs {2 * self.kernel_size} samples, not {samples}.")
        shapes = nn.Sequential(
            nn.Conv1d(channels, self.units, self.kernel_size),
            nn.ReLU(),
            nn.Conv1d(self.units, self.units, self.kernel_size),
            nn.ReLU(),
            nn.Dropout(self.dropout),
            nn.MaxPool1d(2),
        )
        return _CnnLstm(shapes, self.units, n_outputs)

    def _optimizer(self, parameters: list[nn.Parameter]) -> torch.optim.Optimizer:
        return torch.optim.RMSprop(parameters, lr=self.learning_rate, alpha=0.9)


class _CnnLstm(nn.Module):
    def __init__(self, shapes: nn.Module, units: int, n_outputs: int) -> None:
        super().__init__()
        self.shapes = shapes
        self.lstm = nn.LSTM(units, units, batch_first=True)
        self.dense = nn.Linear(units, n_outputs)

    def forward(self, windows: Tensor) -> Tensor:
        states, _ = self.lstm(self.shapes(windows.mT).mT)
        return self.dense(states[:, -1])
