"""A mixed course of known length, spliced from one person's recordings of single contexts."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from pdrlib.length import STAIR_STEP_M
from pdrlib.recording import Recording, Segment, Truth
from pdrlib.simulate import Leg
from pdrlib.steps import detect_steps_legs

_MARK_M = 10.0
# Most people's stair files in dsads jump to another stretch of signal after three or four seconds.
_UNBROKEN_STAIRS_S = 3.0


class _Piece(NamedTuple):
    """Samples ``first`` up to ``last`` of a torso recording, and the distance covered in them."""

    source: Recording
    first: int
    last: int
    distance_m: float


def splice_course(
    recordings: Iterable[Recording], plan: Sequence[Leg], *, after: Sequence[Leg] = ()
) -> list[Recording]:
    """Each person's torso signal, cut and joined to follow a plan.

    Level distance is belt speed times time. Stairs are cut from step to step as the legs show
    them, each step counting as ``STAIR_STEP_M`` says. The magnetometer is left out: it would jump
    at every seam, and tell the stairwell from the treadmill. Turns, pace and actions are ignored.

    Args:
        recordings: ``dsads``, with the placements ``torso``, ``left_leg`` and ``right_leg``.
        plan: The legs of the course, in order.
        after: Another plan. The samples that it would take are passed over, so that the two
            courses share none.

    Returns:
        A course a person, with ``contexts``, ``marked`` and ``distance_m`` as truth.
    """
    people: dict[str, dict[str, dict[str, Recording]]] = defaultdict(lambda: defaultdict(dict))
    for recording in recordings:
        people[recording.subject][recording.trial][recording.placement] = recording
    if not plan:
        raise ValueError("The plan has no legs.")
    courses = []
    for subject, trials in people.items():
        stock: dict[str, deque[_Piece]] = defaultdict(deque)
        for trial, units in trials.items():
            if missing := {"torso", "left_leg", "right_leg"} - set(units):
                raise ValueError(f"Trial {trial!r} lacks the placements {sorted(missing)}.")
            stock[_context(units["torso"])].extend(_pieces(units))
        taken = [_take(stock[leg.context], leg, subject) for leg in (*after, *plan)]
        courses.append(_join([piece for pieces in taken[len(after) :] for piece in pieces]))
    return courses


def _context(recording: Recording) -> str:
    return recording.truth.contexts[0].label


def _pieces(units: dict[str, Recording]) -> list[_Piece]:
    """A piece for each step on stairs; elsewhere the whole recording."""
    torso = units["torso"]
    if _context(torso) not in STAIR_STEP_M:
        return [_Piece(torso, 0, len(torso), torso.meta["speed_m_s"] * torso.duration_s)]
    steps_s = detect_steps_legs(units["left_leg"], units["right_leg"])
    cuts = np.round(steps_s[steps_s < _UNBROKEN_STAIRS_S] * torso.rate_hz).astype(int)
    length_m = STAIR_STEP_M[_context(torso)]
    return [_Piece(torso, cuts[i], cuts[i + 1], length_m) for i in range(len(cuts) - 1)]


def _take(stock: deque[_Piece], leg: Leg, subject: str) -> list[_Piece]:
    """Remove a leg's worth from the front of the stock, to the nearest sample or stair."""
    by_time = leg.distance_m is None
    wanted = leg.distance_m or leg.duration_s or 0.0
    taken: list[_Piece] = []
    while stock:
        source, first, last, distance_m = piece = stock.popleft()
        size = (last - first) / source.rate_hz if by_time else distance_m
        if size < wanted:
            taken.append(piece)
            wanted -= size
            continue
        share = round(wanted / size) if leg.context in STAIR_STEP_M else wanted / size
        cut = first + round(share * (last - first))
        part_m = distance_m * (cut - first) / (last - first)
        if cut < last:
            stock.appendleft(_Piece(source, cut, last, distance_m - part_m))
        return [*taken, _Piece(source, first, cut, part_m)] if cut > first else taken
    raise ValueError(f"{subject} has too little {leg.context} signal for the plan.")


def _join(pieces: list[_Piece]) -> Recording:
    source = pieces[0].source
    contexts, marked, samples = [], [], 0
    for context, group in groupby(pieces, key=lambda piece: _context(piece.source)):
        run = list(group)
        start_s = samples / source.rate_hz
        samples += sum(piece.last - piece.first for piece in run)
        distance_m = sum(piece.distance_m for piece in run)
        contexts.append(Segment(start_s, samples / source.rate_hz, context, distance_m))
        marked += _marks(contexts[-1], distance_m)
    return Recording(
        np.vstack([piece.source.acc[piece.first : piece.last] for piece in pieces]),
        source.rate_hz,
        gyr=np.vstack([piece.source.signal("gyr")[piece.first : piece.last] for piece in pieces]),
        name=f"{source.subject}-course",
        dataset=source.dataset,
        subject=source.subject,
        placement=source.placement,
        truth=Truth(
            contexts=tuple(contexts),
            marked=tuple(marked),
            distance_m=sum(piece.distance_m for piece in pieces),
        ),
    )


def _marks(segment: Segment, distance_m: float) -> list[Segment]:
    """A whole flight of stairs, or each whole 10 m of a level stretch."""
    if segment.label in STAIR_STEP_M:
        return [segment]
    count = int(distance_m / _MARK_M + 0.01)  # cutting at a sample may leave it a little short
    if not count:
        return []
    mark_s = (segment.end_s - segment.start_s) * _MARK_M / distance_m
    starts_s = segment.start_s + mark_s * np.arange(count)
    return [Segment(start_s, start_s + mark_s, segment.label, _MARK_M) for start_s in starts_s]
