"""The rule that turns results into a verdict on each claim."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pdrlib.compendium._results._claims import Case, Claim
from pdrlib.compendium._results._record import Record
from pdrlib.compendium._results._table import Row

SUPPORTED = "supported"
CONTRADICTED = "contradicted"
MIXED = "mixed"
EQUIVALENT = "equivalent"
INCONCLUSIVE = "inconclusive"
FIGURE = "a figure, not judged"
UNTESTABLE = "cannot be tested on public data"
PROVISIONAL = "provisional"
NOT_TESTED = "not tested"
VERDICTS = (
    *(SUPPORTED, MIXED, CONTRADICTED, EQUIVALENT, INCONCLUSIVE),
    *(FIGURE, PROVISIONAL, UNTESTABLE, NOT_TESTED),
)

RULE = (
    "A published figure gets no verdict from other data. Ours is compatible with it if our 95% "
    "interval contains it, and otherwise better or worse. A trivial baseline stands beside it.",
    "A comparison is judged on each data set by the paired difference over people, against the "
    "claim's margin. It is supported or contradicted if the 95% interval excludes zero and the "
    "difference reaches the margin. It is equivalent if the whole interval lies within the margin.",
    "Anything else is inconclusive, and so is a single walk or a tie at the ceiling.",
    "A claim with both supported and contradicted cases is mixed. Inconclusive cases count "
    "neither way. The protocol nearest to the paper's decides, and a stricter one is shown too.",
    "Only the paper profile with default parameters gives a verdict. Other runs are provisional, "
    "and simulated recordings test nothing.",
)

_CEILING_PCT = 99.0
# Among several rivals, the first of these that occurs settles the case.
_AGAINST_RIVALS = (CONTRADICTED, EQUIVALENT, INCONCLUSIVE, SUPPORTED)


class _Span(NamedTuple):
    """A result and its interval, turned so that more is better."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Outcome:
    """One case under one protocol. ``word`` is blank if there is nothing to compare with.

    ``rival`` is the one that settles a comparison, or the trivial baseline of a figure.
    """

    row: Row
    word: str
    reason: str = ""
    rival: str = ""
    rival_row: Row | None = None
    difference_row: Row | None = None


@dataclass(frozen=True)
class Trial:
    """What a run has for one case."""

    case: Case
    outcome: Outcome | None = None
    held_out: Outcome | None = None


@dataclass(frozen=True)
class Finding:
    """A claim, its verdict, and what qualifies that."""

    claim: Claim
    verdict: str
    detail: str
    trials: Sequence[Trial]


def judge(claim: Claim, record: Record | None, rows: Sequence[Row]) -> Finding:
    """Apply ``RULE`` to the record and rows of the claim's notebook."""
    by_key = {row["key"]: row for row in rows}
    trials = [_trial(claim, case, by_key) for case in claim.cases]
    if claim.untestable:
        return Finding(claim, UNTESTABLE, claim.untestable, trials)
    if claim.unscored:
        return Finding(claim, NOT_TESTED, claim.unscored, trials)
    if record is None or record.status != "passed":
        state = {"failed": "failed", "skipped": "was skipped"}
        why = "was not run" if record is None else state[record.status]
        return Finding(claim, NOT_TESTED, f"notebook {claim.notebook[:2]} {why}", trials)
    words = [trial.outcome.word for trial in trials if trial.outcome]
    if not words:
        return _without_results(claim, record, by_key, trials)

    verdict = _verdict(words) if claim.rivals else FIGURE
    remarks = [_counted(words)] if len(words) > 1 or not claim.rivals else []
    if held_out := [trial.held_out.word for trial in trials if trial.held_out]:
        remarks.append(f"held out: {_counted(held_out)}")
    limits = [] if record.profile == "paper" else [f"{record.profile} profile"]
    if record.overridden:
        limits.append(f"{', '.join(record.overridden)} set by hand")
    if absent := [trial.case.data for trial in trials if not trial.outcome]:
        limits.append(f"without {', '.join(absent)}")
    if limits and claim.rivals:
        verdict, limits = PROVISIONAL, [*limits, f"would be {verdict}"]
    return Finding(claim, verdict, "; ".join([*limits, *remarks]), trials)


def _verdict(words: Sequence[str]) -> str:
    if SUPPORTED in words and CONTRADICTED in words:
        return MIXED
    return next((w for w in (SUPPORTED, CONTRADICTED, EQUIVALENT) if w in words), INCONCLUSIVE)


def _counted(words: Iterable[str]) -> str:
    counts = Counter(words)
    if counts.total() == 1:
        return next(iter(counts))
    return ", ".join(f"{count} {word}" for word, count in counts.most_common())


def _without_results(
    claim: Claim, record: Record, rows: Mapping[str, Row], trials: Sequence[Trial]
) -> Finding:
    if any(case.dataset in record.data_hashes for case in claim.cases):
        return Finding(claim, NOT_TESTED, "this run lacks the results that it needs", trials)
    stand_ins = {}
    for case in map(Case.simulated, claim.cases):
        if (trial := _trial(claim, case, rows)).outcome:
            stand_ins[case.data] = trial
    detail = "simulated data only" if stand_ins else "this run did not use its public data"
    return Finding(claim, NOT_TESTED, detail, list(stand_ins.values()) or trials)


def _trial(claim: Claim, case: Case, rows: Mapping[str, Row]) -> Trial:
    held_out = _outcome(claim, case, case.held_out, rows) if case.held_out else None
    return Trial(case, _outcome(claim, case, case.protocol, rows), held_out)


def _outcome(claim: Claim, case: Case, protocol: str, rows: Mapping[str, Row]) -> Outcome | None:
    def find(method: str) -> Row | None:
        return rows.get(claim.key_of(method, case, protocol))

    if (row := find(claim.method)) is None:
        return None
    if not claim.rivals:
        baseline = find(claim.baseline) if claim.baseline else None
        word = _against_figure(row, case.published, claim.better)
        return Outcome(row, word, rival=claim.baseline, rival_row=baseline)

    ranked = []
    for name in claim.rivals:
        if (rival := find(name)) is None:
            return None
        difference = find(claim.difference_from(name))
        word, reason = _against_rival(claim, row, rival, difference)
        rank = _AGAINST_RIVALS.index(word), -_span(rival, claim.better).value
        ranked.append((rank, Outcome(row, word, reason, name, rival, difference)))
    return min(ranked, key=lambda pair: pair[0])[1]


def _against_figure(row: Row, published: float | None, better: str) -> str:
    if published is None:
        return ""
    if not row["ci_low"]:
        return "no interval"
    ours, bar = _span(row, better), _turned(published, better)
    return "better" if ours.low > bar else "worse" if ours.high < bar else "compatible"


def _against_rival(claim: Claim, row: Row, rival: Row, difference: Row | None) -> tuple[str, str]:
    """The case's word, and the reason if the interval alone does not show it."""
    if difference is None or not difference["ci_low"]:
        single = difference is not None and difference["n"] == "1"
        return INCONCLUSIVE, "a single walk" if single else "no paired interval"
    ours, theirs = _span(row, claim.better), _span(rival, claim.better)
    overlap = ours.low <= theirs.high and theirs.low <= ours.high
    if row["key"].endswith("_pct") and min(ours.value, theirs.value) >= _CEILING_PCT and overlap:
        return INCONCLUSIVE, "a tie at the ceiling"

    # For "nearer zero", the difference is that of the two sizes.
    gain = _span(difference, "higher" if claim.better == "higher" else "lower")
    margin = claim.margin
    if claim.no_worse:
        supported, contradicted = gain.low > -margin, gain.high < -margin
    elif -margin < gain.low and gain.high < margin:
        return EQUIVALENT, ""
    else:
        supported = gain.low > 0 and gain.value >= margin
        contradicted = gain.high < 0 and gain.value <= -margin
    return SUPPORTED if supported else CONTRADICTED if contradicted else INCONCLUSIVE, ""


def _span(row: Row, better: str) -> _Span:
    value = float(row["value"])
    low, high = (float(row[end] or value) for end in ("ci_low", "ci_high"))
    ends = [_turned(low, better), _turned(high, better)]
    if better == "nearer zero" and low <= 0 <= high:
        ends.append(0.0)
    return _Span(_turned(value, better), min(ends), max(ends))


def _turned(value: float, better: str) -> float:
    return {"higher": value, "lower": -value, "nearer zero": -abs(value)}[better]
