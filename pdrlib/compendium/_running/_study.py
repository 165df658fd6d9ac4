"""Whether a user's study has the truth that a notebook needs."""

from collections.abc import Callable, Iterable, Sequence

from pdrlib.compendium._errors import CompendiumError
from pdrlib.recording import CONTEXTS, Recording

_PEOPLE = 3  # One is held out, and settings are chosen by holding out one of the others.
_SHORTEST_S = 4.0


def _people(recordings: Iterable[Recording]) -> int:
    return len({each.subject for each in recordings})


def _labels(recording: Recording) -> set[str]:
    return {s.label for s in recording.truth.contexts if s.end_s - s.start_s >= _SHORTEST_S}


def _contexts(recordings: Sequence[Recording]) -> bool:
    """Whoever is held out, the others still have two contexts to tell apart."""
    labelled = [each for each in recordings if _labels(each)]
    left = [
        {label for each in labelled if each.subject != absent.subject for label in _labels(each)}
        for absent in labelled
    ]
    return _people(labelled) >= _PEOPLE and min(map(len, left)) >= 2


def _measured(recording: Recording) -> bool:
    return bool(recording.truth.distance_m or any(s.distance_m for s in recording.truth.contexts))


def _placements(recordings: Sequence[Recording]) -> bool:
    places = {each.placement for each in recordings}
    worn_by = [_people(each for each in recordings if each.placement == p) for p in places]
    return _people(recordings) >= _PEOPLE and sum(count >= 2 for count in worn_by) >= 2


def _labels_or_distances(recordings: Sequence[Recording]) -> bool:
    """Enough people have the same kind of truth. A foot's total is scored apart from a phone's."""
    on_foot = [each for each in recordings if each.placement == "foot"]
    on_body = [each for each in recordings if each.placement != "foot"]
    alike = (
        [each for each in on_body if _labels(each).intersection(CONTEXTS)],
        [each for each in on_body if each.truth.distance_m],
        [each for each in on_foot if each.truth.distance_m],
    )
    return _contexts(recordings) or max(map(_people, alike)) >= _PEOPLE


_CANNOT = "which the tables of a study have no column for"
_NEEDS: dict[str, tuple[Callable[[Sequence[Recording]], bool] | None, str]] = {
    "contexts": (
        _contexts,
        f"the column context in labels.csv, with two or more contexts of {_SHORTEST_S:g} s or "
        "longer, for three or more people in the column subject",
    ),
    "walking": (
        lambda all_: _people(each for each in all_ if "walking" in _labels(each)) >= _PEOPLE,
        "walking in the column context of labels.csv, for three or more people",
    ),
    "totals": (
        lambda all_: _people(each for each in all_ if each.truth.distance_m) >= _PEOPLE,
        "the column distance_m in recordings.csv, for three or more people",
    ),
    "distances": (
        lambda all_: _people(filter(_measured, all_)) >= _PEOPLE,
        "the column distance_m in labels.csv or recordings.csv, for three or more people",
    ),
    "labels_or_distances": (
        _labels_or_distances,
        "the column context in labels.csv, or the column distance_m in recordings.csv, for three "
        "or more people in the column subject",
    ),
    "placements": (
        _placements,
        "two or more places in the column placement of recordings.csv, each used by two or more "
        "of at least three people",
    ),
    "foot": (
        lambda all_: _contexts([each for each in all_ if "foot" in each.placement]),
        "foot in the column placement of recordings.csv for three or more people, and two or more "
        "contexts for those files in labels.csv",
    ),
    "gyroscope": (
        lambda all_: all(each.gyr is not None for each in all_),
        "a gyroscope in every file of recordings.csv",
    ),
    "gravity": (
        lambda all_: all(each.has_gravity for each in all_),
        "acceleration with gravity in every file of recordings.csv, so remove the rows of those "
        "that lack it",
    ),
    "step_times": (None, f"the true time of every step, {_CANNOT}"),
    "stride_lengths": (None, f"the true length of every stride, {_CANNOT}"),
    "positions": (None, f"true positions along the walk, {_CANNOT}"),
    "two_sensors": (None, f"sensors on a foot and at the waist on one clock, {_CANNOT}"),
    "one_file": (None, "one recording and no study: give the file with -p path FILE"),
}


def unmet_need(needs: Iterable[str], recordings: Sequence[Recording]) -> str:
    """A sentence on what the study lacks for these needs, or ``""`` if it has it all."""
    lacking = []
    for need in needs:
        if need not in _NEEDS:
            raise CompendiumError(f"A study has no need {need!r}: choose from {', '.join(_NEEDS)}.")
        is_met, words = _NEEDS[need]
        if is_met is None or not is_met(recordings):
            lacking.append(words)
    return f"It needs {'; and '.join(lacking)}." if lacking else ""
