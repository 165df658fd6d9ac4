"""The PyTorch models. They need the ``deep`` extra."""

from pdrlib.nets._accelerator import choose_device
from pdrlib.nets._tapeline import DenoisingLstmRegressor
from pdrlib.nets._training import NetworkClassifier, NetworkRegressor

__all__ = ["DenoisingLstmRegressor", "NetworkClassifier", "NetworkRegressor", "choose_device"]
