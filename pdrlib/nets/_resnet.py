"""ResNet-18 on a window of raw signal, read as a one-channel image."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from pdrlib.nets._training import NetworkRegressor


@dataclass(kw_only=True, eq=False, repr=False)
class ResNetRegressor(NetworkRegressor):
    """The two-dimensional ResNet-18 of He et al. (2016), giving one number a window.

    ``X`` has shape ``(windows, samples, channels)``, and each window is one grey image. As in
    Klein and Asraf (2020), the first convolution takes a single channel, and one dense layer
    stands in place of the average pooling and the classifier.

    Args:
        width: Filters in the first of the four stages; each later one doubles it.
        skip_padding: Leave out the weights that only ever meet zero padding. A window is so small
            an image that these are most of them. The function and its training stay the same.

    The other settings are those of ``NetworkRegressor``.
    """

    width: int = 64
    skip_padding: bool = True

    _input_ndim = 3

    def _build(self, shape: tuple[int, ...], n_outputs: int) -> nn.Module:
        self._check_counts("width")
        self._check_counts("batch_size", least=2)
        layers = [nn.Unflatten(1, (1, -1)), _convolution(1, self.width, 7, 2), nn.ReLU()]
        layers.append(nn.MaxPool2d(3, stride=2, padding=1))
        before = self.width
        for stage in range(4):
            after = self.width * 2**stage
            layers += [_Block(before, after, 2 if stage else 1), _Block(after, after, 1)]
            before = after
        # Five strides of two, each rounding up.
        rows, columns = (-(-size // 32) for size in shape)
        dense = nn.Linear(before * rows * columns, n_outputs)
        # Starting at the mean spares the first updates from undoing a large random output.
        nn.init.zeros_(dense.weight)
        module = nn.Sequential(*layers, nn.Flatten(), dense)
        if self.skip_padding:
            drop_padding_weights(module, shape)
        return module.to(memory_format=torch.channels_last)  # type: ignore[call-overload, unused-ignore]


def _convolution(before: int, after: int, size: int, stride: int) -> nn.Module:
    layer = _Pointwise if size == 1 and before < 8 else nn.Conv2d
    convolution = layer(before, after, size, stride, padding=size // 2, bias=False)
    nn.init.kaiming_normal_(convolution.weight, mode="fan_out", nonlinearity="relu")
    return nn.Sequential(convolution, nn.BatchNorm2d(after))


class _Pointwise(nn.Conv2d):
    """A 1 by 1 convolution that picks its pixels first, in place of striding over them.

    The function is the same. Training PyTorch 2.13's strided one corrupts memory on AVX2
    processors, when the channels come last and are fewer than eight. Wider layers keep the
    strided one, whose rounding the reference run has.
    """

    def forward(self, image: Tensor) -> Tensor:
        down, across = self.stride
        return nn.functional.conv2d(image[:, :, ::down, ::across], self.weight, self.bias)


class _Block(nn.Module):
    """Two convolutions, added to their own input."""

    def __init__(self, before: int, after: int, stride: int) -> None:
        super().__init__()
        self.residual = nn.Sequential(
            _convolution(before, after, 3, stride), nn.ReLU(), _convolution(after, after, 3, 1)
        )
        self.shortcut = nn.Identity() if stride == 1 else _convolution(before, after, 1, stride)

    def forward(self, image: Tensor) -> Tensor:
        return torch.relu(self.residual(image) + self.shortcut(image))


def drop_padding_weights(module: nn.Module, shape: tuple[int, ...]) -> None:
    """Cut from each undilated ``Conv2d`` the rows and columns that never touch its input.

    Where an image has shrunk to one pixel across, the outer columns of a 3 by 3 kernel lie on the
    padding wherever it is placed. They add nothing and get no gradient. Afterwards the module
    suits only inputs of ``(batch, *shape)``.
    """
    layers = [layer for layer in module.modules() if isinstance(layer, nn.Conv2d)]
    hooks = [layer.register_forward_pre_hook(_trim) for layer in layers]
    training = module.training
    with torch.no_grad():
        module.eval()(torch.zeros(1, *shape))
    module.train(training)
    for hook in hooks:
        hook.remove()


def _trim(layer: nn.Conv2d, inputs: tuple[Tensor, ...]) -> None:
    kept, padding = [], []
    for size, kernel, stride, pad in zip(
        inputs[0].shape[2:], layer.kernel_size, layer.stride, map(int, layer.padding), strict=True
    ):
        placed_once = size + 2 * pad - kernel < stride
        kept.append(slice(pad, pad + size) if placed_once and pad + size <= kernel else slice(None))
        padding.append(pad if kept[-1] == slice(None) else 0)
    layer.weight = nn.Parameter(layer.weight[:, :, kept[0], kept[1]].clone())
    layer.kernel_size, layer.padding = tuple(layer.weight.shape[2:]), tuple(padding)
