"""Each paper's chain of stages, from raw signal to distance, as one estimator."""

from pdrlib.systems._anacleto import AnacletoPDR
from pdrlib.systems._live import LiveWalk
from pdrlib.systems._martinelli import MartinelliPDR
from pdrlib.systems._stepnet import StepNetPDR
from pdrlib.systems._system import Walk
from pdrlib.systems._wang import WangPDR
from pdrlib.systems._zhou import ZhouPDR

__all__ = ["AnacletoPDR", "LiveWalk", "MartinelliPDR", "StepNetPDR", "Walk", "WangPDR", "ZhouPDR"]
