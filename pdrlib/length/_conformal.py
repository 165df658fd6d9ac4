"""An interval around a distance, from the errors made on people whom the model had not seen."""

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._checks import check_level
from pdrlib._support._types import FloatArray

_SLACK_M = 1.5  # a walk's two ends hold about two steps of doubt


def half_width_m(distance_m: ArrayLike, margin: ArrayLike, *, bouts: int = 1) -> FloatArray:
    """``margin`` times the distance, with 1.5 m a bout in quadrature for starting and stopping.

    A person's steps are all too long or all too short together, so the share does not shrink as
    the walk goes on.
    """
    share_m = np.asarray(margin, dtype=float) * np.asarray(distance_m, dtype=float)
    return np.hypot(share_m, _SLACK_M * np.sqrt(bouts))


def conformal_margin(
    estimated_m: ArrayLike, true_m: ArrayLike, *, people: ArrayLike, level: float = 0.9
) -> float:
    """The least margin at which ``half_width_m`` would have covered ``level`` of these walks.

    The estimates must come from models that had not seen the walker. Each person weighs the same
    however often they walked, and the level is raised by ``1 + 1 / walks``. With one walk a person
    this is split conformal prediction, which guarantees the level for a new person like these.
    With several it pools the people's distributions, and the level is reached as people are added.
    Too few walks for the level give the largest margin seen.
    """
    estimated, true = np.asarray(estimated_m, dtype=float), np.asarray(true_m, dtype=float)
    _, person, walks = np.unique(np.asarray(people), return_inverse=True, return_counts=True)
    if not (estimated.ndim == 1 and estimated.shape == true.shape == person.shape and len(true)):
        raise ValueError("Give an estimate, a true distance and a person for one or more walks.")
    if not (np.isfinite(estimated + true).all() and (estimated > 0).all()):
        raise ValueError("Distances must be finite, and estimates above zero.")
    check_level(level)
    needed = np.sqrt(np.maximum((true - estimated) ** 2 - _SLACK_M**2, 0)) / estimated
    share = min(level * (1 + 1 / len(needed)) - 1e-9, 1)
    return float(np.quantile(needed, share, weights=1 / walks[person], method="inverted_cdf"))
