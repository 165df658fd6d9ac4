"""The table of claims and verdicts as text, the same for every format that shows it."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, fields

from pdrlib.compendium._results import _digits
from pdrlib.compendium._results._claims import Claim, read_claims
from pdrlib.compendium._results._glossary import Glossary
from pdrlib.compendium._results._record import Record
from pdrlib.compendium._results._table import Row
from pdrlib.compendium._results._verdicts import VERDICTS, Finding, Outcome, Trial, judge
from pdrlib.recording import SIMULATED

_OURS = "ours"
_UNITS = {"pct": "%", "m": " m", "s": " s", "ms": " ms"}


@dataclass(frozen=True)
class Line:
    """The cells of one case of a claim."""

    published: str = ""
    ours: str = ""
    rival: str = ""
    outcome: str = ""
    data: str = ""
    protocol: str = ""
    held_out: str = ""
    held_out_rival: str = ""
    held_out_outcome: str = ""
    held_out_protocol: str = ""
    key: str = ""
    difference: str = ""
    held_out_difference: str = ""
    baseline: str = ""
    held_out_baseline: str = ""


def findings_by_paper(
    records: Mapping[str, Record], rows: Mapping[str, list[Row]]
) -> dict[str, list[Finding]]:
    """Every claim, judged on this run. Our own claims come last, and count for no paper."""
    papers: dict[str, list[Finding]] = {}
    for claim in sorted(read_claims(), key=lambda claim: claim.ours):
        finding = judge(claim, records.get(claim.notebook), rows.get(claim.notebook, []))
        papers.setdefault(_OURS if claim.ours else claim.paper, []).append(finding)
    return papers


def tally(findings: Sequence[Finding]) -> dict[str, int]:
    """How many claims got each verdict that any got."""
    counts = Counter(finding.verdict for finding in findings)
    return {verdict: counts[verdict] for verdict in VERDICTS if counts[verdict]}


def lines(finding: Finding, words: Glossary) -> list[Line]:
    """One for each case, and a blank one for a claim that has none."""
    unit = _UNITS.get(finding.claim.key.rpartition("_")[2], "")
    return [_line(finding.claim, trial, unit, words) for trial in finding.trials] or [Line()]


def as_csv(findings: Iterable[Finding], words: Glossary) -> str:
    """The whole table, with one row for each case."""
    head = ["paper", "where", "claim", "verdict", "detail", "note"]
    rows = [[*head, *(field.name for field in fields(Line)), "margin", "claimed_by"]]
    for finding in findings:
        claim = finding.claim
        first = (claim.paper, claim.where, claim.says, finding.verdict, finding.detail, claim.note)
        last = (f"{claim.margin:g}" if claim.rivals else "", "us" if claim.ours else "the paper")
        rows += [[*first, *astuple(line), *last] for line in lines(finding, words)]
    return _csv(rows)


def for_print(findings: Iterable[Finding], words: Glossary) -> str:
    """As much of the table as fits a page, as CSV. A claim stands on its first row only."""
    rows = [["Claim", "Verdict", "Published", "Ours (95% interval)", "Data", "Protocol"]]
    for finding in findings:
        claim = finding.claim
        whose = "our own claim, after " if claim.ours else ""
        first = [
            f"{claim.says} ({whose}{words.paper(claim.paper)}, {claim.where})",
            finding.verdict + (f": {finding.detail}" if finding.detail else ""),
        ]
        for line in lines(finding, words):
            ours = " against ".join(filter(None, [line.ours, line.rival, line.baseline]))
            rows.append([*first, line.published, ours, line.data, line.protocol])
            first = ["", ""]
    return _csv(rows)


def _csv(rows: list[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _line(claim: Claim, trial: Trial, unit: str, words: Glossary) -> Line:
    case, own, held = trial.case, trial.outcome, trial.held_out
    figures = [each for each in (case.published, case.published_rival) if each is not None]
    cells = _cells(claim, own, case.published, unit, words)
    for name, text in _cells(claim, held, case.published, unit, words).items():
        cells["held_out" if name == "ours" else f"held_out_{name}"] = text
    return Line(
        published=" against ".join(_digits.quoted(each) + unit for each in figures) or "no number",
        data=case.data.replace(".", ", "),
        key=own.row["key"] if own else "",
        **{"protocol": case.protocol} | cells,
    )


def _cells(
    claim: Claim, outcome: Outcome | None, published: float | None, unit: str, words: Glossary
) -> dict[str, str]:
    """Our figure, the rival's or the baseline's, their difference, and the case's outcome."""
    if outcome is None:
        return {}
    row, rival = outcome.row, outcome.rival_row
    decimals = _digits.decimals_of(row)
    if (bar := float(rival["value"]) if rival and claim.rivals else published) is not None:
        decimals = _digits.decimals_to_tell(float(row["value"]), bar, decimals)
    cells = {"ours": _figure(row, unit, decimals), "protocol": row["protocol"]}
    if rival:
        shown = _figure(rival, unit, decimals) if claim.rivals else _digits.value(rival) + unit
        cells["rival" if claim.rivals else "baseline"] = f"{words.method(outcome.rival)}: {shown}"
    if outcome.difference_row:
        cells["difference"] = _figure(outcome.difference_row, unit.replace("%", " points"))
    if row["dataset"] != SIMULATED:
        cells["outcome"] = ", ".join(filter(None, [outcome.word, outcome.reason]))
    return cells


def _figure(row: Row, unit: str, decimals: int | None = None) -> str:
    ends = _digits.interval(row, decimals)
    return _digits.value(row, decimals) + unit + (f" ({ends})" if ends else "")
