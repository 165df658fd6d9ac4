"""Spare a network on small images the work of multiplying by zero."""

import torch
from torch import Tensor, nn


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
