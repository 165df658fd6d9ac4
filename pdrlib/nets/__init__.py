"""The PyTorch models. They need the ``deep`` extra."""

from pdrlib.nets._accelerator import choose_device
from pdrlib.nets._cnn_lstm import CnnLstmClassifier
from pdrlib.nets._feature_cnn import FeatureCnnRegressor
from pdrlib.nets._resnet import ResNetRegressor
from pdrlib.nets._tapeline import DenoisingLstmRegressor
from pdrlib.nets._training import NetworkClassifier, NetworkRegressor

__all__ = [
    "CnnLstmClassifier",
    "DenoisingLstmRegressor",
    "FeatureCnnRegressor",
    "NetworkClassifier",
    "NetworkRegressor",
    "ResNetRegressor",
    "choose_device",
]
