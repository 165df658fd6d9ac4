"""The recordings that a test of distance over a mixed course needs from each person."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from pdrlib.evaluate._splice import splice_course
from pdrlib.length import measured_stretches, usual_step_m
from pdrlib.recording import Recording, Segment
from pdrlib.simulate import COURSE, PRACTICE, simulate_contexts, simulate_course, simulate_walk
from pdrlib.steps import detect_steps_cwt


class CourseStudy(NamedTuple):
    """Bouts to train a classifier, a course to score, and a practice walk to calibrate on.

    Attributes:
        bouts: Recordings with labelled contexts, to train a classifier on.
        walks: The walks to score, such as one a person along ``COURSE``.
        practice: One walk a person, such as along ``PRACTICE``, or none at all. It shares no
            sample with that person's course.
    """

    bouts: list[Recording]
    walks: list[Recording]
    practice: list[Recording]

    def without(self, people: Iterable[str]) -> "CourseStudy":
        """The study with every recording of these subjects left out."""
        absent = {people} if isinstance(people, str) else set(people)
        return CourseStudy(*([r for r in part if r.subject not in absent] for part in self))

    def training(self) -> list[Recording]:
        """What to fit a system on: the bouts for the contexts, and the walks for their distances.

        A walk that is not among the bouts gives only its ``marked`` stretches. Otherwise a
        classifier would learn the seams of a spliced course.
        """
        bouts = set(self.bouts)
        others = [walk for walk in self.walks if walk not in bouts]
        return self.bouts + [replace(w, truth=replace(w.truth, contexts=())) for w in others]

    def usual_steps_m(self) -> dict[str, float]:
        """A usual length of a step for each moving context, for a system's ``fixed_lengths_m``.

        The system uses one only where its training people measured no distance in that context.
        """
        labels = {s.label for each in self.bouts for s in each.truth.contexts} - {"stationary"}
        return {label: usual_step_m(label) for label in sorted(labels)}


def course_study(recordings: Iterable[Recording]) -> CourseStudy:
    """A study of your own recordings, such as those of ``datasets.load_folder``.

    Every labelled recording is a bout, and every one with a total distance is a walk. If each
    walker has a further recording with measured walking, it becomes their practice walk and is not
    scored: the one with "practice" or "calib" in its name, or else the shortest.

    Each recording's stretches of known length become ``truth.marked``, with a total shared out as
    in ``MartinelliPDR.fit``. In a study with no labels at all, every walk counts as level walking.
    """
    given = list(recordings)
    labelled = any(each.truth.contexts for each in given)
    given = [_with_marks(each, as_walking=not labelled) for each in given]
    walks = [each for each in given if each.truth.distance_m]
    practice: list[Recording] = []
    for person in dict.fromkeys(walk.subject for walk in walks):
        own = [each for each in given if each.subject == person]
        fit = [
            each
            for each in own
            if any(s.label == "walking" for s in each.truth.marked)
            and any(other in walks for other in own if other is not each)
        ]
        if not fit:
            practice = []
            break
        practice.append(min(fit, key=lambda each: (not _named_practice(each), each.duration_s)))
    bouts = [each for each in given if each.truth.contexts]
    return CourseStudy(bouts, [walk for walk in walks if walk not in practice], practice)


def _named_practice(recording: Recording) -> bool:
    return any(word in recording.name.lower() for word in ("practice", "calib"))


def _with_marks(recording: Recording, *, as_walking: bool) -> Recording:
    truth = recording.truth
    marked = measured_stretches(
        recording, detect_steps_cwt(recording) if truth.distance_m else None
    )
    if truth.distance_m and as_walking and not marked:
        marked = [Segment(0, recording.duration_s, "walking", truth.distance_m)]
    in_order = tuple(sorted(marked, key=lambda each: each.start_s))
    return replace(recording, truth=replace(truth, marked=in_order))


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
