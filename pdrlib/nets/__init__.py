"""The PyTorch models. They need the ``deep`` extra."""

from pdrlib.nets._accelerator import choose_device
from pdrlib.nets._training import NetworkClassifier, NetworkRegressor

__all__ = ["NetworkClassifier", "NetworkRegressor", "choose_device"]
