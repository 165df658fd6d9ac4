"""The scorecard and the report page, made from the run record and the results alone."""

import base64
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import jinja2

from pdrlib.compendium import _locations
from pdrlib.compendium._results import _digits, _scorecard
from pdrlib.compendium._results._glossary import read_glossary
from pdrlib.compendium._results._latex import latex_table
from pdrlib.compendium._results._record import Record
from pdrlib.compendium._results._table import Row
from pdrlib.compendium._results._verdicts import RULE
from pdrlib.compendium._running._catalogue import notebook_paths
from pdrlib.recording import SIMULATED

SCORECARD_FILE = "README.md"
INDEX_FILE = "index.html"
MANUAL_FILE = "pdrlib_manual.html"


@dataclass(frozen=True)
class _Section:
    name: str
    record: Record
    compared: list[Row]
    further: list[Row]

    @property
    def settings(self) -> str:
        record = self.record
        parts = [f"{record.profile} profile", f"data mode {record.data}", f"seed {record.seed}"]
        changed = [name for name in record.overridden if name != "seed"]
        return ", ".join(parts + [f"{name} = {record.parameters[name]!r}" for name in changed])

    @property
    def datasets(self) -> str:
        names = {
            *self.record.data_hashes,
            *(row["dataset"] for row in self.compared + self.further),
        }
        if self.record.data == SIMULATED and self.record.status == "passed":
            names.add(SIMULATED)
        return ", ".join(sorted(names))

    def files(self, suffix: str) -> list[tuple[str, str]]:
        """The label and the path of each file of one kind."""
        paths = [path for path in self.record.files if path.endswith(suffix)]
        return [(path.rpartition("/")[2].removesuffix(suffix), path) for path in paths]

    def twin(self, path: str, suffix: str) -> str | None:
        """The same figure or table in another format, if the run wrote it."""
        other = path.rpartition(".")[0] + suffix
        return other if other in self.record.files else None


def scorecard(records: Mapping[str, Record], rows: Mapping[str, list[Row]]) -> str:
    """The text of ``README.md``."""
    return _render("scorecard.md.jinja", records, rows)


def index_page(records: Mapping[str, Record], rows: Mapping[str, list[Row]]) -> str:
    """The text of ``index.html``, which needs no network."""
    return _render("index.html.jinja", records, rows)


def _render(template: str, records: Mapping[str, Record], rows: Mapping[str, list[Row]]) -> str:
    sections = []
    papers: dict[str, list[_Section]] = {}
    for name in sorted(records):
        own = rows.get(name, [])
        compared = [row for row in own if row["published"]]
        further = [row for row in own if not row["published"]]
        sections.append(_Section(name, records[name], compared, further))
        papers.setdefault(records[name].paper or "No results", []).append(sections[-1])
    words = read_glossary()
    claims = _scorecard.findings_by_paper(records, rows)
    findings = [finding for each in claims.values() for finding in each]
    shown = [line for finding in findings for line in _scorecard.lines(finding, words)]
    names = {line.data.partition(",")[0] for line in shown}
    names |= {protocol for line in shown for protocol in (line.protocol, line.held_out_protocol)}
    text = (
        templates()
        .get_template(template)
        .render(
            sections=sections,
            papers=papers,
            records=records,
            not_run=sorted(notebook_paths(_locations.notebook_dir()).keys() - records.keys()),
            claims=claims,
            findings=findings,
            verdicts=list(_scorecard.tally(findings)),
            words=words,
            terms={
                kind: {name: meaning for name, meaning in meanings.items() if name in names}
                for kind, meanings in (("Protocol", words.protocols), ("Data", words.datasets))
            },
        )
    )
    return text.strip() + "\n"


@cache
def templates() -> jinja2.Environment:
    """The templates of the report's pages."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pdrlib.compendium._book", "_templates"),
        autoescape=jinja2.select_autoescape(["html.jinja"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        md=_markdown,
        value=_digits.value,
        interval=_digits.interval,
        quoted=_digits.quoted,
        for_print=_scorecard.for_print,
        lines=_scorecard.lines,
        tally=_scorecard.tally,
        as_csv=_scorecard.as_csv,
        as_latex=latex_table,
        address=_address,
    )
    environment.globals.update(SIMULATED=SIMULATED, RULE=RULE, MANUAL_FILE=MANUAL_FILE)
    return environment


def _markdown(text: str) -> str:
    """Text on one line that Markdown shows as it is. An underscore inside a word is safe."""
    return re.sub(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))


def _address(text: str) -> str:
    """A link that carries a small file within it."""
    return "data:text/plain;charset=utf-8;base64," + base64.b64encode(text.encode()).decode()
