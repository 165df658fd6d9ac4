"""The rule that turns results into a verdict on each claim."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pdrlib.compendium._results._claims import Case, Claim
from pdrlib.compendium._results._record import Record
from pdrlib.compendium._results._table import Row

HOLDS = "holds"
FAILS = "does not hold"
UNTESTABLE = "cannot be tested on public data"
PROVISIONAL = "provisional"
NOT_TESTED = "not tested"
VERDICTS = (HOLDS, FAILS, PROVISIONAL, UNTESTABLE, NOT_TESTED)

RULE = (
    "A claim holds if it is met on every public data set listed for it, under the protocol "
    "nearest to the paper's. One miss, and it does not hold. If no public set has what it needs, "
    "it cannot be tested.",
    "A published figure is met if our estimate is at least as good. A method beats its rivals if "
    "our estimate for it is better than that for the best of them; a tie misses.",
    "The 95% intervals do not decide. Where they allow the opposite outcome, the verdict is "
    "within noise: weak evidence either way, as is a tie or a figure with no interval.",
    "The figure under a stricter, held-out protocol is judged alike and does not decide.",
    "Only the paper profile with default parameters gives a verdict. Other runs are provisional, "
    "and simulated recordings test nothing.",
)

_NOISE = "within noise"
_NO_INTERVAL = "no interval"
_TIE = "a tie"


class _Span(NamedTuple):
    """A result and its interval, turned so that more is better."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Outcome:
    """One case under one protocol. ``met`` is ``None`` if there is nothing to compare with."""

    row: Row
    met: bool | None
    doubt: str = ""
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

    @property
    def is_weak(self) -> bool:
        """Whether the verdict rests on a tie, or on figures that chance could reverse."""
        doubts = {_NOISE, _NO_INTERVAL, _TIE} & set(self.detail.split("; "))
        return self.verdict in (HOLDS, FAILS) and bool(doubts)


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
    outcomes = [trial.outcome for trial in trials if trial.outcome]
    if not outcomes:
        return _without_results(claim, record, by_key, trials)

    verdict = HOLDS if all(outcome.met for outcome in outcomes) else FAILS
    remarks = _remarks(outcomes, [trial.held_out for trial in trials if trial.held_out])
    limits = [] if record.profile == "paper" else [f"{record.profile} profile"]
    if record.overridden:
        limits.append(f"{', '.join(record.overridden)} set by hand")
    if absent := [trial.case.data for trial in trials if not trial.outcome]:
        limits.append(f"without {', '.join(absent)}")
    if limits:
        leaning = "would hold" if verdict == HOLDS else "would not hold"
        return Finding(claim, PROVISIONAL, "; ".join([*limits, leaning, *remarks]), trials)
    return Finding(claim, verdict, "; ".join(remarks), trials)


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


def _remarks(outcomes: Sequence[Outcome], held_out: Sequence[Outcome]) -> list[str]:
    missed = [outcome for outcome in outcomes if not outcome.met]
    remarks = []
    if 0 < len(missed) < len(outcomes):
        remarks.append(f"met in {len(outcomes) - len(missed)} of {len(outcomes)} cases")
    # One clear miss settles a failure, and one doubtful case unsettles a success.
    if not missed or all(outcome.doubt for outcome in missed):
        remarks += sorted({outcome.doubt for outcome in missed or outcomes} - {""})
    if not missed and (lost := sum(not outcome.met for outcome in held_out)):
        share = "" if lost == len(held_out) else f" in {lost} of {len(held_out)} cases"
        remarks.append(f"missed when held out{share}")
    return remarks


def _trial(claim: Claim, case: Case, rows: Mapping[str, Row]) -> Trial:
    held_out = _outcome(claim, case, case.held_out, rows) if case.held_out else None
    return Trial(case, _outcome(claim, case, case.protocol, rows), held_out)


def _outcome(claim: Claim, case: Case, protocol: str, rows: Mapping[str, Row]) -> Outcome | None:
    keys = claim.keys_for(case, protocol)
    if not all(key in rows for key in keys):
        return None
    row = rows[keys[0]]
    ours = _span(row, claim.better)
    if not claim.rivals:
        if case.published is None:
            return Outcome(row, None)
        bar = _turned(case.published, claim.better)
        met = ours.value >= bar
        opposite = ours.low < bar if met else ours.high >= bar
        return Outcome(row, met, _doubt([row], opposite))

    rivals = {name: rows[claim.key_of(name, case, protocol)] for name in claim.rivals}
    spans = {name: _span(rival, claim.better) for name, rival in rivals.items()}
    best = max(spans, key=lambda name: spans[name].value)
    met = ours.value + claim.margin > spans[best].value
    if claim.difference:
        used = [rows[keys[-1]]]
        _, least, most = _span(used[0], claim.better)
    else:
        used = [row, *rivals.values()]
        least = ours.low - max(span.high for span in spans.values())
        most = ours.high - max(span.low for span in spans.values())
    opposite = least + claim.margin <= 0 if met else most + claim.margin > 0
    doubt = _TIE if ours.value + claim.margin == spans[best].value else _doubt(used, opposite)
    return Outcome(row, met, doubt, best, rivals[best], used[0] if claim.difference else None)


def _doubt(rows: Sequence[Row], opposite_possible: bool) -> str:
    if not all(row["ci_low"] for row in rows):
        return _NO_INTERVAL
    return _NOISE if opposite_possible else ""


def _span(row: Row, better: str) -> _Span:
    value = float(row["value"])
    low, high = (float(row[end] or value) for end in ("ci_low", "ci_high"))
    ends = [_turned(low, better), _turned(high, better)]
    if better == "nearer zero" and low <= 0 <= high:
        ends.append(0.0)
    return _Span(_turned(value, better), min(ends), max(ends))


def _turned(value: float, better: str) -> float:
    return {"higher": value, "lower": -value, "nearer zero": -abs(value)}[better]
