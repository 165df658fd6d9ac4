"""The table of claims and verdicts as text, the same for every format that shows it."""

import csv
import io
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, fields

from pdrlib.compendium._claims import read_claims
from pdrlib.compendium._record import Record
from pdrlib.compendium._results import Row
from pdrlib.compendium._verdicts import VERDICTS, Finding, Outcome, Trial, judge
from pdrlib.recording import SIMULATED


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


def findings_by_paper(
    records: Mapping[str, Record], rows: Mapping[str, list[Row]]
) -> dict[str, list[Finding]]:
    """Every claim, judged on this run."""
    papers: dict[str, list[Finding]] = {}
    for claim in read_claims():
        finding = judge(claim, records.get(claim.notebook), rows.get(claim.notebook, []))
        papers.setdefault(claim.paper, []).append(finding)
    return papers


def tally(findings: Sequence[Finding]) -> str:
    """How many claims got each verdict."""
    counts = Counter(finding.verdict for finding in findings)
    weak = Counter(finding.verdict for finding in findings if finding.is_weak)
    return "; ".join(
        f"{verdict}: {counts[verdict]}"
        + (f" ({weak[verdict]} on weak evidence)" if weak[verdict] else "")
        for verdict in VERDICTS
        if counts[verdict]
    )


def lines(finding: Finding) -> list[Line]:
    """One for each case, and a blank one for a claim that has none."""
    unit = "%" if finding.claim.key.endswith("_pct") else ""
    return [_line(trial, unit) for trial in finding.trials] or [Line()]


def as_csv(papers: Mapping[str, Sequence[Finding]], columns: Sequence[str] = ()) -> str:
    """The table with one row for each case, in these columns or in all."""
    names = ["paper", "where", "claim", "verdict", "detail", "note"]
    names += [field.name for field in fields(Line)]
    text = io.StringIO()
    writer = csv.DictWriter(text, columns or names, lineterminator="\n", extrasaction="ignore")
    writer.writeheader()
    for finding in (finding for findings in papers.values() for finding in findings):
        claim = finding.claim
        first = (claim.paper, claim.where, claim.says, finding.verdict, finding.detail, claim.note)
        for line in lines(finding):
            writer.writerow(dict(zip(names, (*first, *astuple(line)), strict=True)))
    return text.getvalue()


def short(number: str | float) -> str:
    """Four significant digits, or all of a large number's."""
    value = float(number)
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e15 else f"{value:.4g}"


def interval(row: Row) -> str:
    """A row's interval in words, if it has one."""
    return f"{short(row['ci_low'])} to {short(row['ci_high'])}" if row["ci_low"] else ""


def _line(trial: Trial, unit: str) -> Line:
    case, own, held = trial.case, trial.outcome, trial.held_out
    figures = [each for each in (case.published, case.published_rival) if each is not None]
    ours, rival, outcome = _cells(own, unit)
    held_out, held_out_rival, held_out_outcome = _cells(held, unit)
    return Line(
        published=" against ".join(short(figure) + unit for figure in figures) or "no number",
        ours=ours,
        rival=rival,
        outcome=outcome,
        data=case.data.replace(".", ", "),
        protocol=own.row["protocol"] if own else case.protocol,
        held_out=held_out,
        held_out_rival=held_out_rival,
        held_out_outcome=held_out_outcome,
        held_out_protocol=held.row["protocol"] if held else "",
        key=own.row["key"] if own else "",
    )


def _cells(outcome: Outcome | None, unit: str) -> tuple[str, str, str]:
    """Our figure, the best rival's, and whether the claim was met."""
    if outcome is None:
        return "", "", ""
    rival = ""
    if outcome.rival_row is not None:
        rival = f"{outcome.rival.rpartition('.')[2]} {_figure(outcome.rival_row, unit)}"
    words = ["met" if outcome.met else "missed", outcome.doubt]
    judged = outcome.met is not None and outcome.row["dataset"] != SIMULATED
    return _figure(outcome.row, unit), rival, ", ".join(filter(None, words)) if judged else ""


def _figure(row: Row, unit: str) -> str:
    return short(row["value"]) + unit + (f" ({interval(row)})" if row["ci_low"] else "")
