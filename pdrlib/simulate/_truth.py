"""What is known about a simulated walk, read off its footfalls."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from pdrlib._support._types import BoolArray, FloatArray, StrArray
from pdrlib.recording import Segment, Truth
from pdrlib.simulate._footfalls import Footfalls
from pdrlib.simulate._plan import TREAD_M, Leg, direction_of

_MARK_M = 10.0


def read_truth(plan: Sequence[Leg], falls: Footfalls, duration_s: float) -> Truth:
    """Everything that does not depend on where the sensor is worn."""
    contexts: list[Segment] = []
    marked: list[Segment] = []
    for context, group in groupby(range(len(plan)), key=lambda i: plan[i].context):
        legs = list(group)
        beats = np.flatnonzero(np.isin(falls.leg, legs))
        start_s, end_s = falls.leg_span_s(legs[0])[0], falls.leg_span_s(legs[-1])[1]
        contexts.append(Segment(start_s, end_s, context, _total(falls.length_m[beats])))
        marked += _marks(context, falls.time_s[beats[0] - 1 : beats[-1] + 1], falls.length_m[beats])
    contexts[-1] = replace(contexts[-1], end_s=duration_s)
    steps = _planned_steps(plan, falls)
    strides_s, stride_lengths_m = _strides(falls, steps)
    return Truth(
        contexts=tuple(contexts),
        marked=tuple(marked),
        actions=tuple(
            Segment(*falls.leg_span_s(i), leg.action) for i, leg in enumerate(plan) if leg.action
        ),
        step_times_s=falls.time_s[steps],
        step_lengths_m=falls.length_m[steps],
        strides_s=strides_s,
        stride_lengths_m=stride_lengths_m,
        distance_m=_total(falls.length_m[steps]),
    )


def describe_steps(plan: Sequence[Leg], falls: Footfalls) -> dict[str, StrArray]:
    """The foot and the direction of each step."""
    steps = _planned_steps(plan, falls)
    return {
        "step_feet": np.where(falls.side[steps] > 0, "left", "right"),
        "step_directions": np.array([direction_of(leg) for leg in plan])[falls.leg[steps]],
    }


def _planned_steps(plan: Sequence[Leg], falls: Footfalls) -> BoolArray:
    return falls.stepping & (falls.leg >= 0) & (falls.leg < len(plan))


def _total(lengths_m: FloatArray) -> float:
    return round(float(lengths_m.sum()), 9)


def _marks(context: str, contacts_s: FloatArray, lengths_m: FloatArray) -> list[Segment]:
    """Single steps on stairs; elsewhere, the whole 10 m stretches from where the context began."""
    if context not in TREAD_M:
        count = int(_total(lengths_m) // _MARK_M)
        travelled_m = np.concatenate([[0.0], np.cumsum(lengths_m)])
        contacts_s = np.interp(_MARK_M * np.arange(count + 1), travelled_m, contacts_s)
        lengths_m = np.full(count, _MARK_M)
    spans = zip(pairwise(contacts_s.tolist()), lengths_m.tolist(), strict=True)
    return [Segment(start, end, context, length) for (start, end), length in spans if start >= 0]


def _strides(falls: Footfalls, steps: BoolArray) -> tuple[FloatArray, FloatArray]:
    """Strides of the right foot. One that follows a halt starts when the person sets off."""
    contacts = np.flatnonzero(falls.stepping & (falls.side < 0))
    if not len(contacts):
        return np.empty((0, 2)), np.empty(0)
    landings_m = falls.foot_m[:2, contacts]
    lengths_m = np.linalg.norm(np.diff(landings_m, prepend=falls.home_m[:2, None]), axis=0)
    begins = np.where(falls.stepping[contacts - 1], contacts - 2, contacts - 1)
    strides_s = np.column_stack([falls.time_s[begins], falls.time_s[contacts]])
    whole = steps[contacts] & (strides_s[:, 0] >= 0)
    return strides_s[whole], lengths_m[whole]
