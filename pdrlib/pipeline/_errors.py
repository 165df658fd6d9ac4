"""Why a recording could not be analysed."""

from pdrlib.errors import PdrError


class AnalysisError(PdrError, ValueError):
    """A recording, a calibration or a model that cannot be used, with the reason in one line."""
