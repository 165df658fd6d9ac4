"""One notebook of a command: from the cache or through a kernel, into the output folder."""

import tempfile
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pdrlib._support._project import install_command
from pdrlib.compendium._book._render import write_notebook
from pdrlib.compendium._results._folder import opened
from pdrlib.compendium._results._record import Record
from pdrlib.compendium._results._table import Row
from pdrlib.compendium._running._cache import Slot
from pdrlib.compendium._running._catalogue import Notebook
from pdrlib.compendium._running._environment import kernel_environment, versions, without_paths
from pdrlib.compendium._running._execute import Failure, Stopped, execute
from pdrlib.compendium._running._journal import Journal
from pdrlib.compendium._running._parameters import with_full_paths
from pdrlib.compendium._running._progress import Display


def injected_values(
    notebook: Notebook, data: str, profile: str, parameters: Mapping[str, Any]
) -> dict[str, Any]:
    """The values that replace a notebook's defaults."""
    given = {name: parameters[name] for name in notebook.defaults if name in parameters}
    return {"data": data, "profile": profile, **given, "out_dir": "."}


@dataclass(frozen=True)
class Batch:
    """What the notebooks of one command share."""

    out_dir: Path
    data: str
    profile: str
    parameters: Mapping[str, Any]
    workers: int
    scheduler: str | None
    stop: threading.Event
    shown: Display

    def run(self, notebook: Notebook, slot: Slot) -> Record:
        """Run in a scratch folder, and touch the output folder only when the notebook has ended."""
        if self.stop.is_set():
            raise Stopped
        try:
            with tempfile.TemporaryDirectory(prefix="pdrlib-", ignore_cleanup_errors=True) as name:
                scratch = Path(name).resolve()
                record, rows = slot.restore(scratch) or self._run_and_keep(notebook, slot, scratch)
                stored = replace(record, reason=without_paths(record.reason, scratch))
                with opened(self.out_dir, reference=False) as folder:
                    folder.put(notebook.name, stored, rows, scratch)
        except BaseException:
            self.stop.set()  # A fault outside the notebook, such as a full disk, stops them all.
            raise
        self.shown.finished(notebook.name, record, not_cached=slot.refusal)
        return record

    def _run_and_keep(
        self, notebook: Notebook, slot: Slot, scratch: Path
    ) -> tuple[Record, list[Row]]:
        try:
            record, rows = self._outcome(notebook, slot, scratch)
        except Stopped:
            slot.keep(scratch, None, [])
            raise
        slot.keep(scratch, record, rows)
        return record, rows

    def _outcome(self, notebook: Notebook, slot: Slot, scratch: Path) -> tuple[Record, list[Row]]:
        injected = injected_values(notebook, self.data, self.profile, self.parameters)
        resolved = {**notebook.defaults, **injected}
        del resolved["out_dir"]
        record = Record(
            title=notebook.title,
            status="skipped",
            profile=self.profile,
            data=self.data,
            seed=resolved["seed"],
            parameters=resolved,
            overridden=[name for name in notebook.defaults if name in self.parameters],
            code_hash=notebook.code_hash,
            versions=versions(notebook.extras),
        )
        if extras := notebook.missing_extras():
            return replace(record, reason=f"It needs an extra. Run: {install_command(*extras)}"), []

        environment = kernel_environment(
            workers=self.workers, scratch=scratch, scheduler=self.scheduler
        )
        started = time.monotonic()
        with self.shown.running(notebook.name, len(notebook.node.cells)) as on_cell:
            executed, failure, cpu_s = execute(
                notebook.node,
                with_full_paths(injected),
                folder=scratch,
                environment=environment | slot.stage_variables(scratch),
                stop=self.stop,
                on_cell=on_cell,
            )
            files = write_notebook(executed, scratch, notebook.name)
        journal = Journal.read(scratch / notebook.name)
        failure = failure or _broken_contract(notebook.name, record, journal)
        rows = [] if failure else journal.rows
        return replace(
            record,
            paper=journal.paper,
            status="failed" if failure else "passed",
            reason=str(failure or ""),
            notes=journal.notes,
            data_hashes=journal.data_hashes,
            wall_s=round(time.monotonic() - started, 1),
            cpu_s=cpu_s,
            cached_stages=slot.stages_reused(scratch),
            rows=len(rows),
            files=files + [f"{notebook.name}/{file}" for file in journal.files],
        ), rows


def _broken_contract(name: str, record: Record, journal: Journal) -> Failure | None:
    """Catch a notebook that ran to its end, but not as the run record would say."""
    if not journal.settings:
        return Failure(f'It never made Run("{name}", ..., out_dir=out_dir).')
    for setting, used in journal.settings.items():
        if used != (asked := getattr(record, setting)):
            return Failure(f"Its Run has {setting}={used!r}, but {asked!r} was asked for.")
    return None
