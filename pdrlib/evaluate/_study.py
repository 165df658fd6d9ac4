"""The recordings that a test of distance over a mixed course needs from each person."""

from collections.abc import Iterable
from typing import NamedTuple

from pdrlib.evaluate._splice import splice_course
from pdrlib.recording import Recording
from pdrlib.simulate import COURSE, PRACTICE, simulate_contexts, simulate_course, simulate_walk

__all__ = ["CourseStudy", "simulate_study", "splice_study"]


class CourseStudy(NamedTuple):
    """Bouts to train a classifier, a course to score, and a practice walk to calibrate on.

    Attributes:
        bouts: Recordings of one context each, several a person.
        walks: One walk a person along ``COURSE``.
        practice: One walk a person along ``PRACTICE``, in the order of ``walks``. It shares no
            sample with that person's course.
    """

    bouts: list[Recording]
    walks: list[Recording]
    practice: list[Recording]


def simulate_study(n_people: int = 15, *, seed: int = 0, bout_s: float = 45.0) -> CourseStudy:
    """A study of simulated people with a phone on the belt."""
    return CourseStudy(
        simulate_contexts(n_people, seed=seed, duration_s=bout_s),
        simulate_course(n_people, seed=seed),
        [simulate_walk(PRACTICE, person=person, seed=seed) for person in range(n_people)],
    )


def splice_study(recordings: Iterable[Recording]) -> CourseStudy:
    """A study spliced from the torso and legs of ``dsads``, which has no sideways walking.

    The walks are cut from the bouts, so a classifier must be trained on other people's.
    """
    units = list(recordings)
    course, practice = (
        [leg for leg in plan if leg.context != "sideways"] for plan in (COURSE, PRACTICE)
    )
    return CourseStudy(
        [unit for unit in units if unit.placement == "torso"],
        splice_course(units, course),
        splice_course(units, practice, after=course),
    )
