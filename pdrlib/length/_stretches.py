"""The stretches of a recording whose length is known."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from pdrlib.length._linear import STAIR_STEP_M
from pdrlib.recording import Recording, Segment


def measured_stretches(recording: Recording, steps_s: ArrayLike | None = None) -> list[Segment]:
    """The moving stretches whose length is known, from the finest truth that each context has.

    That is ``marked``, or else ``contexts``. Given the times of the steps, the labelled stretches
    that have no length each get a share of what the measured ones leave of the total distance. The
    shares follow the count of steps and ``usual_step_m``. Steps without a label take a share too.
    """
    truth = recording.truth
    marked = [each for each in truth.marked if each.distance_m is not None]
    done = {each.label for each in marked}
    moving = [each for each in truth.contexts if each.label != "stationary"]
    found = marked + [s for s in moving if s.distance_m is not None and s.label not in done]
    for each in found:
        if not 0 <= (each.distance_m or 0) < np.inf:
            raise ValueError(f"{recording!r} has a stretch whose length is no distance: {each}.")
    shared = [] if steps_s is None else _shared_stretches(recording, steps_s)
    return [each for each in found if each.label != "stationary"] + shared


def _shared_stretches(recording: Recording, steps_s: ArrayLike) -> list[Segment]:
    truth, times_s = recording.truth, np.asarray(steps_s, dtype=float)
    if truth.marked or not truth.distance_m:
        return []
    usual_m = np.array([usual_step_m(label) for label in truth.context_at(times_s)])
    left_m, shares = truth.distance_m, {}
    for each in truth.contexts:
        inside = (times_s >= each.start_s) & (times_s < each.end_s)
        if each.distance_m is not None:
            left_m, usual_m[inside] = left_m - each.distance_m, 0
        elif share := usual_m[inside].sum():
            shares[each] = share
    if left_m <= 0:
        return []
    return [replace(s, distance_m=left_m * share / usual_m.sum()) for s, share in shares.items()]


def usual_step_m(context: str) -> float:
    """A first guess at the length of a step. A context that is not known counts as walking."""
    return {"stationary": 0.0, "sideways": 0.35, "running": 1.0, **STAIR_STEP_M}.get(context, 0.7)
