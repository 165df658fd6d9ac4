"""Simulated people with exact truth: the body moves first, and the sensors follow from it."""

from pdrlib.simulate._measure import MeanStride, mean_strides
from pdrlib.simulate._plan import ACTIONS, MODES, PLACEMENTS, Leg
from pdrlib.simulate._studies import COURSE, PRACTICE, simulate_contexts, simulate_course
from pdrlib.simulate._walk import simulate_walk

__all__ = [
    "ACTIONS",
    "COURSE",
    "MODES",
    "PLACEMENTS",
    "PRACTICE",
    "Leg",
    "MeanStride",
    "mean_strides",
    "simulate_contexts",
    "simulate_course",
    "simulate_walk",
]
