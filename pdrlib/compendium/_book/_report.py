"""The scorecard and the first page, made from the run record and the results alone."""

import base64
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property

import jinja2

from pdrlib.compendium._book._headlines import OUTPUTS, Headline, headlines, published_rmse
from pdrlib.compendium._results import _digits, _scorecard
from pdrlib.compendium._results._glossary import read_glossary
from pdrlib.compendium._results._latex import latex_table
from pdrlib.compendium._results._record import SIMULATED_STUDY, Record
from pdrlib.compendium._results._table import Row
from pdrlib.compendium._results._verdicts import RULE
from pdrlib.recording import SIMULATED

README_FILE = "README.md"
# In the reference run, whose README is the first page.
SCORECARD_FILE = "scorecard.md"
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
        data = f"study {record.label(record.study)}" if record.study else f"data mode {record.data}"
        parts = [f"{record.profile} profile", data, f"seed {record.seed}"]
        parts = [f"your own file {record.own_file}", *parts] if record.own_file else parts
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
        return ", ".join(map(self.record.label, sorted(names)))

    @property
    def simulated(self) -> bool:
        """Whether it passed on simulated recordings alone."""
        record = self.record
        if record.status != "passed" or record.study:
            return bool(record.notes.get(SIMULATED_STUDY))
        named = {row["dataset"] for row in self.compared + self.further}
        if record.data_hashes or named - {SIMULATED}:
            return False
        return bool(named) or record.data == SIMULATED or not record.own_file

    def files(self, suffix: str) -> list[tuple[str, str]]:
        """The label and the path of each file of one kind."""
        paths = [path for path in self.record.files if path.endswith(suffix)]
        return [(path.rpartition("/")[2].removesuffix(suffix), path) for path in paths]

    def twin(self, path: str, suffix: str) -> str | None:
        """The same figure or table in another format, if the run wrote it."""
        other = path.rpartition(".")[0] + suffix
        return other if other in self.record.files else None


class Report:
    """The results of one folder, ready for any of the templates."""

    def __init__(self, records: Mapping[str, Record], rows: Mapping[str, list[Row]]) -> None:
        self.records, self.rows = records, rows
        self.sections: dict[str, _Section] = {}
        self.papers: dict[str, list[_Section]] = {}
        for name in sorted(records):
            own = rows.get(name, [])
            compared = [row for row in own if row["published"]]
            further = [row for row in own if not row["published"]]
            self.sections[name] = section = _Section(name, records[name], compared, further)
            self.papers.setdefault(section.record.paper or "No results", []).append(section)
        self.words = read_glossary()
        self.claims = _scorecard.findings_by_paper(records, rows)
        self.findings = [finding for each in self.claims.values() for finding in each]
        self.verdicts = list(_scorecard.tally(self.findings))

    @cached_property
    def headlines(self) -> dict[str, Headline]:
        """The main paper's four outputs, as far as this run has them."""
        return headlines(self.records, self.rows)

    @property
    def terms(self) -> dict[str, dict[str, str]]:
        """The meaning of each protocol and data set that the claims name."""
        words = self.words
        shown = [line for finding in self.findings for line in _scorecard.lines(finding, words)]
        names = {line.data.partition(",")[0] for line in shown}
        names |= {each for line in shown for each in (line.protocol, line.held_out_protocol)}
        return {
            kind: {name: meaning for name, meaning in meanings.items() if name in names}
            for kind, meanings in (("Protocol", words.protocols), ("Data", words.datasets))
        }

    def render(self, template: str, **more: object) -> str:
        """The text of a page."""
        return render(template, **vars(self) | {"report": self} | more)


def render(template: str, **values: object) -> str:
    """The text of a page that needs no results."""
    return _templates().get_template(template).render(values).strip() + "\n"


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pdrlib.compendium._book", "_templates"),
        autoescape=jinja2.select_autoescape(["html.jinja"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        md=markdown_text,
        value=_digits.value,
        interval=_digits.interval,
        quoted=_digits.quoted,
        for_print=_scorecard.for_print,
        lines=_scorecard.lines,
        tally=_scorecard.tally,
        as_csv=_scorecard.as_csv,
        as_latex=latex_table,
        address=_address,
        raw=_raw,
    )
    environment.globals.update(
        SIMULATED=SIMULATED, RULE=RULE, OUTPUTS=OUTPUTS, published_rmse=published_rmse
    )
    return environment


def markdown_text(text: str) -> str:
    """Text on one line that Markdown shows as it is. An underscore inside a word is safe."""
    return re.sub(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))


def _address(text: str) -> str:
    """A link that carries a small file within it."""
    return "data:text/plain;charset=utf-8;base64," + base64.b64encode(text.encode()).decode()


def _raw(html: str) -> str:
    """HTML as a block of a Markdown source, which no text inside it can end."""
    return "```{raw} html\n" + str(html).strip().replace("`", "&#96;") + "\n```\n"


def numbered(name: str, title: str) -> str:
    """A notebook's title in a list, after its number if it has one."""
    return f"{name[:2]} {title}" if name[0].isdigit() else title
