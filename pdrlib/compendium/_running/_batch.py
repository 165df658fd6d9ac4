"""One notebook of a command: from the cache or through a kernel, into the output folder."""

import errno
import tempfile
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import nbformat

from pdrlib._support._drafts import write_whole
from pdrlib._support._project import install_command
from pdrlib.compendium._book._report import render
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._results._folder import opened
from pdrlib.compendium._results._record import SIMULATED_STUDY, Record
from pdrlib.compendium._results._table import Row
from pdrlib.compendium._running._cache import Slot
from pdrlib.compendium._running._catalogue import Notebook
from pdrlib.compendium._running._environment import kernel_environment, versions, without_paths
from pdrlib.compendium._running._execute import Failure, Stopped, execute
from pdrlib.compendium._running._inputs import Study
from pdrlib.compendium._running._journal import Journal
from pdrlib.compendium._running._parameters import given_to, with_full_paths
from pdrlib.compendium._running._progress import Display
from pdrlib.compendium._running._study import unmet_need
from pdrlib.compendium._settings import OWN_VARIABLE

# Not the notebook's fault, so its earlier results stay.
_FULL_DISK = (f"[Errno {errno.ENOSPC}]", f"[Errno {errno.EDQUOT}]")

_HOW_TO_START = """
It needs a cell with the tag "parameters" (in JupyterLab: the gear wheels, then Add Tag):

    data = "auto"
    profile = "quick"
    seed = 0
    out_dir = None

and after it this cell, so that it can hand in results with run.record and run.figure:

    from pdrlib.compendium import Run
    run = Run("mine", paper="mine", data=data, profile=profile, seed=seed, out_dir=out_dir)
"""


@dataclass(frozen=True)
class Task:
    """One notebook with its parameters. ``label`` is what the terminal calls it."""

    label: str
    notebook: Notebook
    parameters: Mapping[str, Any]
    out_dir: Path

    def injected(self, data: str, profile: str) -> dict[str, Any]:
        """The values that replace the notebook's defaults."""
        given = given_to(self.notebook, self.parameters)
        if self.notebook.own_file and self.notebook.defaults["seed"] == 0:
            given.setdefault("seed", 0)  # It may not set one itself.
        return {"data": data, "profile": profile, **given, "out_dir": "."}


def reason_to_skip(notebook: Notebook, study: Study | None) -> str:
    """A sentence on what the study or this interpreter lacks, or ``""`` if the notebook can run."""
    if study and (lack := unmet_need(notebook.study, study.recordings)):
        return lack
    extras = notebook.missing_extras()
    return f"It needs an extra. Run: {install_command(*extras)}" if extras else ""


@dataclass(frozen=True)
class Batch:
    """What the notebooks of one command share."""

    data: str  # a mode, or the study's name
    study: Study | None
    profile: str
    workers: int
    scheduler: str | None
    stop: threading.Event
    shown: Display

    def run(self, task: Task, slot: Slot) -> Record:
        """Run in a scratch folder, and touch the output folder only when the notebook has ended."""
        if self.stop.is_set():
            raise Stopped
        try:
            with tempfile.TemporaryDirectory(prefix="pdrlib-", ignore_cleanup_errors=True) as name:
                scratch = Path(name).resolve()
                record, rows = slot.restore(scratch) or self._run_and_keep(task, slot, scratch)
                stored = replace(record, reason=without_paths(record.reason, scratch))
                with opened(task.out_dir, reference=False) as folder:
                    folder.put(task.notebook.name, stored, rows, scratch)
        except BaseException:
            self.stop.set()  # A fault outside the notebook, such as a full disk, stops them all.
            raise
        self.shown.finished(task.label, record, not_cached=slot.refusal)
        return record

    def _run_and_keep(self, task: Task, slot: Slot, scratch: Path) -> tuple[Record, list[Row]]:
        record, rows = self._outcome(task, scratch)
        slot.keep(scratch, record, rows)
        return record, rows

    def _outcome(self, task: Task, scratch: Path) -> tuple[Record, list[Row]]:
        notebook, own = task.notebook, task.notebook.own_file
        injected = task.injected(self.data, self.profile)
        resolved = {**notebook.defaults, **injected}
        del resolved["out_dir"]
        record = Record(
            title=notebook.title,
            own_file=own.name if own else "",
            status="skipped",
            profile=self.profile,
            data=self.data,
            seed=resolved["seed"],
            parameters=resolved,
            overridden=[name for name in notebook.defaults if name in task.parameters],
            code_hash=notebook.code_hash,
            versions=versions(notebook.extras),
        )
        if reason := reason_to_skip(notebook, self.study):
            return replace(record, reason=reason), []
        if self.study:
            injected["data"] = str(self.study.folder)

        environment = kernel_environment(
            workers=self.workers, scratch=scratch, scheduler=self.scheduler
        )
        if own:
            # Python would take a module's compiled copy for current after an edit within a second.
            environment["PYTHONDONTWRITEBYTECODE"] = "1"
            environment[OWN_VARIABLE] = str(scratch / notebook.name)
        started = time.monotonic()
        with self.shown.running(task.label, len(notebook.node.cells)) as on_cell:
            executed, failure, cpu_s = execute(
                notebook.node,
                with_full_paths(injected),
                folder=own.parent if own else scratch,
                log_file=scratch / "kernel.log",
                environment=environment,
                stop=self.stop,
                on_cell=on_cell,
            )
        files = [f"{notebook.name}.ipynb", f"{notebook.name}.html"]
        write_whole(scratch / files[0], nbformat.writes(executed))
        write_whole(scratch / files[1], render("stand_in.html.jinja"))  # until the book is built
        if failure and any(sign in failure.message for sign in _FULL_DISK):
            raise CompendiumError(f"{task.label} ran out of disk space in {failure}")
        journal = Journal.read(scratch / notebook.name)
        asked = {"data": injected["data"], "profile": self.profile, "seed": record.seed}
        failure = failure or _broken_contract(notebook, asked, journal)
        remarks = {SIMULATED_STUDY: True} if self.study and self.study.is_simulated else {}
        rows = [] if failure else journal.rows
        return replace(
            record,
            paper=journal.paper,
            status="failed" if failure else "passed",
            reason=str(failure or ""),
            notes=journal.notes | remarks,
            data_hashes=journal.data_hashes,
            wall_s=round(time.monotonic() - started, 1),
            cpu_s=cpu_s,
            rows=len(rows),
            files=files + [f"{notebook.name}/{file}" for file in journal.files],
        ), rows


def _broken_contract(
    notebook: Notebook, asked: Mapping[str, Any], journal: Journal
) -> Failure | None:
    """Catch a notebook that ran to its end, but not as the run record would say."""
    advice = _HOW_TO_START if notebook.own_file else ""
    if not journal.settings:
        if advice:
            return Failure("It ran to its end, but it never made a Run." + advice)
        return Failure(f'It never made Run("{notebook.name}", ..., out_dir=out_dir).')
    for setting, used in journal.settings.items():
        if used != (wanted := asked[setting]):
            fault = f"Its Run has {setting}={used!r}, but {wanted!r} was asked for."
            return Failure(fault + advice)
    return None
