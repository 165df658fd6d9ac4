"""``pdrlib reproduce --check``: a run against the reference run."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pdrlib import datasets
from pdrlib.compendium import _locations
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._results._folder import OutputFolder, opened
from pdrlib.compendium._results._record import RECORD_FILE, Record
from pdrlib.compendium._results._table import Row
from pdrlib.compendium._running._catalogue import Notebook, open_notebooks
from pdrlib.compendium._running._parameters import check_parameters
from pdrlib.compendium._running._sources import usable_sets
from pdrlib.compendium._settings import plain

_POINTS = 0.1
_SHARE_OF_VALUE = 0.01
_SHARE_OF_INTERVAL = 0.1
TOLERANCE = (
    f"{_POINTS:g} points for a percentage and {_SHARE_OF_VALUE:.0%} for any other value, "
    f"or {_SHARE_OF_INTERVAL:.0%} of the width of the reference's interval if that is more"
)
_EXACT = ("n", "dataset", "protocol", "published")


@dataclass
class Comparison:
    """One sentence for each result that differs, and for each likely cause."""

    agreed: int = 0
    moved: list[str] = field(default_factory=list)
    new: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    causes: list[str] = field(default_factory=list)

    @property
    def differs(self) -> bool:
        return bool(self.moved or self.new or self.missing)

    def __str__(self) -> str:
        lists = {"Moved": self.moved, "New": self.new, "Missing": self.missing}
        lines = []
        for title, entries in {**lists, "Possible causes": self.causes}.items():
            lines += [f"{title}:", *(f"  {entry}" for entry in entries)] if entries else []
        counts = "".join(f", {len(entries)} {title.lower()}" for title, entries in lists.items())
        summary = f"Against the reference run: {self.agreed} agree{counts}."
        return "\n".join([*lines, f"Tolerance: {TOLERANCE}.", summary])


class ReferenceCheck:
    """Made before the run, it raises if the run could not be compared with the reference."""

    def __init__(
        self,
        wanted: Sequence[str] = (),
        *,
        data: str,
        profile: str,
        parameters: Mapping[str, Any] | None = None,
        reference_dir: Path | None = None,
        notebook_dir: Path | None = None,
    ) -> None:
        self._reference = _read_reference(reference_dir or _locations.reference_dir())
        records = self._reference.records
        notebooks = open_notebooks(wanted, notebook_dir or _locations.notebook_dir())
        names = [notebook.name for notebook in notebooks]
        if own := [notebook.own_file for notebook in notebooks if notebook.own_file]:
            raise CompendiumError(
                f"Nothing was run: {own[0]} is your own file, and the reference run has only the "
                "packaged notebooks. Leave out --check, or name a notebook by its number."
            )
        parameters = {name: plain(value) for name, value in (parameters or {}).items()}
        check_parameters(parameters, notebooks)
        known = [notebook for notebook in notebooks if notebook.name in records]
        if not known:
            raise CompendiumError(f"The reference run has none of {', '.join(names)}.")
        for notebook in known:
            record = records[notebook.name]
            fault = (
                _other_settings(record, data, profile, wanted)
                or _other_parameters(record, notebook, parameters)
                or _other_data(record, notebook)
            )
            if fault:
                raise CompendiumError(f"Nothing was run: the reference for {notebook.name} {fault}")
        # With no selection, a notebook that has gone from the project counts too.
        self._names = names if wanted else sorted({*names, *records})

    def compare(self, out_dir: Path, ran: Mapping[str, Record]) -> Comparison:
        """Compare the notebooks that just ran, and not what earlier runs left in the folder."""
        with opened(out_dir, reference=None) as folder:
            rows = {name: folder.rows.get(name, []) for name in ran}
        result = Comparison()
        for name in self._names:
            then = {row["key"]: row for row in self._reference.rows.get(name, [])}
            now = {row["key"]: row for row in rows.get(name, [])}
            agreed = 0
            for key, row in then.items():
                if key not in now:
                    result.missing.append(f"{key}: was {row['value']}")
                elif changes := _changes(row, now[key]):
                    result.moved.append(f"{key}: {'; '.join(changes)}")
                else:
                    agreed += 1
            result.new += [f"{key}: {row['value']}" for key, row in now.items() if key not in then]
            result.agreed += agreed
            if agreed < len(then | now):
                causes = _causes(self._reference.records.get(name), ran.get(name))
                result.causes += [f"{name}: {cause}" for cause in causes]
        return result


def _read_reference(path: Path) -> OutputFolder:
    if not (path / RECORD_FILE).is_file():
        raise CompendiumError(f"There is no reference run in {path}; `make figures` writes one.")
    reference = OutputFolder(path, reference=None)  # Without a lock: it may be read-only.
    for name, record in reference.records.items():
        if record.status != "passed":
            raise CompendiumError(f"The reference for {name} in {path} is damaged. {record.reason}")
    return reference


def _other_settings(record: Record, data: str, profile: str, wanted: Sequence[str]) -> str | None:
    if (profile, data) == (record.profile, record.data):
        return None
    options = ["--check", "--profile", record.profile, "--data", record.data]
    return (
        f"has the {record.profile} profile and {record.data} data, so a run with --profile "
        f"{profile} --data {data} cannot be compared with it.\n"
        f"Run: pdrlib reproduce {shlex.join([*wanted, *options])}"
    )


def _other_parameters(record: Record, notebook: Notebook, given: Mapping[str, Any]) -> str | None:
    """Only those set by hand on either side: a changed default is a change to look for."""
    for name, default in notebook.defaults.items():
        if name not in given and name not in record.overridden:
            continue
        now = given.get(name, default)
        if now != (then := record.parameters.get(name, default)):
            advice = "Give it with -p." if name in record.overridden else f"Leave out -p {name}."
            return f"has {name} = {then!r}, and this run would have {now!r}. {advice}"
    return None


def _other_data(record: Record, notebook: Notebook) -> str | None:
    if notebook.missing_extras():
        return None
    for name in usable_sets(notebook.datasets, record.data):
        if name in record.data_hashes and datasets.fingerprint(name) != record.data_hashes[name]:
            return f"was computed on other files of {name} than those in {datasets.data_dir()}."
    return None


def _changes(then: Row, now: Row) -> list[str]:
    allowed = _tolerance(then)
    changes = []
    for column in ("value", "ci_low", "ci_high", *_EXACT):
        old, new = then[column], now[column]
        numeric = old and new and column not in _EXACT
        # Rounded, so that a step of exactly the tolerance passes.
        if old != new and not (numeric and round(abs(float(new) - float(old)) - allowed, 9) <= 0):
            limit = f" (tolerance {allowed:.3g})" if numeric and column == "value" else ""
            changes.append(f"{column} {old or 'none'} -> {new or 'none'}{limit}")
    return changes


def _tolerance(row: Row) -> float:
    floor = _POINTS if row["key"].endswith("_pct") else _SHARE_OF_VALUE * abs(float(row["value"]))
    width = float(row["ci_high"]) - float(row["ci_low"]) if row["ci_low"] else 0.0
    return max(floor, _SHARE_OF_INTERVAL * width)


def _causes(then: Record | None, now: Record | None) -> list[str]:
    if then is None:
        return ["it is not in the reference run"]
    if now is None:
        return ["there is no such notebook any more"]
    if now.status != "passed":
        return [f"{now.status}: {now.reason}"]
    causes = ["its code cells have changed"] if now.code_hash != then.code_hash else []
    if other := sorted(now.data_hashes.keys() ^ then.data_hashes.keys()):
        causes.append(f"only one of the two runs used {', '.join(other)}")
    versions = [
        f"{name} {version} -> {now.versions[name]}"
        for name, version in then.versions.items()
        if now.versions.get(name, version) != version
    ]
    return causes + ([f"other versions: {', '.join(versions)}"] if versions else [])
