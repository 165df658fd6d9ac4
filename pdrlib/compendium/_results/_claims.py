"""The papers' claims, from ``data/published/claims.toml``. docs/report.md has the fields."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from pdrlib.compendium import _locations
from pdrlib.compendium._errors import CompendiumError
from pdrlib.recording import SIMULATED

CLAIMS_FILE = "claims.toml"
_SENSES = ("higher", "lower", "nearer zero")


@dataclass(frozen=True, kw_only=True)
class Case:
    """A claim on one data set, or on one part of it such as ``llio.running``."""

    data: str
    protocol: str = ""
    held_out: str = ""
    published: float | None = None
    published_rival: float | None = None

    @property
    def dataset(self) -> str:
        return self.data.partition(".")[0]

    def simulated(self) -> "Case":
        """The case that stands in for this one in a run without its data."""
        return replace(self, data=SIMULATED + self.data.removeprefix(self.dataset))


@dataclass(frozen=True, kw_only=True)
class Claim:
    """That a method reaches a published figure or, if it has ``rivals``, that it beats them."""

    paper: str
    says: str
    where: str
    notebook: str
    cases: tuple[Case, ...] = ()
    key: str = ""
    method: str = ""
    rivals: tuple[str, ...] = ()
    difference: str = ""
    better: str = ""
    margin: float = 0.0
    no_worse: bool = False
    baseline: str = ""
    ours: bool = False
    note: str = ""
    untestable: str = ""
    unscored: str = ""

    def key_of(self, method: str, case: Case, protocol: str) -> str:
        return self.key.format(method=method, data=case.data, protocol=protocol)

    def difference_from(self, rival: str) -> str:
        """The ``{method}`` of the row that holds our paired difference from a rival."""
        return self.difference or f"{self.method}_minus_{rival.rpartition('.')[2]}"

    def keys_for(self, case: Case, protocol: str) -> list[str]:
        """The key of our result, then those of the rivals, the differences and the baseline."""
        differences = map(self.difference_from, self.rivals)
        methods = [self.method, *self.rivals, *differences, *filter(None, [self.baseline])]
        return [self.key_of(method, case, protocol) for method in methods]

    def all_keys(self) -> list[str]:
        """Every key that the claim needs in a full run."""
        return [
            key
            for case in self.cases
            for protocol in (case.protocol, *filter(None, [case.held_out]))
            for key in self.keys_for(case, protocol)
        ]


def read_claims() -> list[Claim]:
    """The claims in the order of their file."""
    path = _locations.published_dir() / CLAIMS_FILE
    try:
        papers = tomllib.loads(path.read_text(encoding="utf-8"))
        return [claim_of(paper, entry) for paper, entries in papers.items() for entry in entries]
    except (OSError, ValueError, TypeError, KeyError, IndexError) as error:
        raise CompendiumError(f"{path} is not a list of claims: {error}") from error


def claim_of(paper: str, entry: Mapping[str, Any]) -> Claim:
    """One entry of the file, checked."""
    fields = dict(entry)
    data = fields.pop("data", [])
    columns = {"data": data}
    for name in ("protocol", "held_out", "published", "published_rival"):
        if name in fields:
            value = fields.pop(name)
            columns[name] = value if isinstance(value, list) else [value] * len(data)
    if any(len(column) != len(data) for column in columns.values()):
        raise ValueError(f"{entry.get('says')!r} has a list that is not as long as its data")
    cases = [Case(**{name: each[i] for name, each in columns.items()}) for i in range(len(data))]
    fields["rivals"] = tuple(fields.get("rivals", ()))
    claim = Claim(paper=paper, cases=tuple(cases), **fields)
    if fault := _fault(claim):
        raise ValueError(f"{claim.says!r} {fault}")
    claim.all_keys()  # Raises on a name in braces that is not filled in.
    return claim


def _fault(claim: Claim) -> str | None:
    if claim.cases and (not claim.key or claim.better not in _SENSES):
        return f"needs a key, and better as one of: {', '.join(_SENSES)}"
    if claim.difference and len(claim.rivals) != 1:
        return "can name its difference only if it has one rival"
    if claim.rivals and not claim.margin > 0:
        return "needs a margin above zero"
    if claim.untestable or claim.unscored:
        return None
    if not claim.cases or any(case.dataset == SIMULATED for case in claim.cases):
        return "needs public data, or the reason why it is untestable"
    if not claim.rivals and any(case.published is None for case in claim.cases):
        return "needs a published figure or rivals"
    if not claim.rivals and not claim.baseline:
        return "needs a baseline beside its published figure"
    return None
