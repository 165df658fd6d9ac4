"""``pdrlib reproduce``: check the request, run the notebooks, and collect what they hand in."""

import json
import signal
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pdrlib._project import install_command
from pdrlib.compendium import _locations
from pdrlib.compendium._cache import Cache, Slot
from pdrlib.compendium._catalogue import Notebook, notebook_paths, read_notebook, select
from pdrlib.compendium._cluster import connect
from pdrlib.compendium._environment import kernel_environment, versions, without_paths
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._execute import Failure, Stopped, execute
from pdrlib.compendium._folder import opened
from pdrlib.compendium._parameters import check_parameters, with_full_paths
from pdrlib.compendium._progress import Display, display
from pdrlib.compendium._record import Record
from pdrlib.compendium._render import write_notebook
from pdrlib.compendium._results import Row
from pdrlib.compendium._settings import JOURNAL_FILE, check_settings, plain, worker_count
from pdrlib.compendium._sources import usable_sets


def reproduce(
    wanted: Sequence[str] = (),
    *,
    out_dir: Path,
    data: str = "auto",
    profile: str = "quick",
    parameters: Mapping[str, Any] | None = None,
    jobs: int = 1,
    cache_dir: Path | None = None,
    scheduler: str | None = None,
    notebook_dir: Path | None = None,
) -> dict[str, Record]:
    """Run notebooks into ``out_dir`` and return the record of each, whether it passed or not.

    A bad request raises ``CompendiumError`` before anything runs. After Ctrl-C, the notebooks
    that had ended are in the folder, the others are as they were, and ``KeyboardInterrupt``
    is raised. Without a ``cache_dir`` every notebook runs in full.
    """
    parameters = {name: plain(value) for name, value in (parameters or {}).items()}
    check_settings(data=data, profile=profile, seed=parameters.get("seed", 0))
    if jobs < 1:
        raise CompendiumError(f"--jobs must be 1 or more, not {jobs}.")
    notebook_dir = notebook_dir or _locations.notebook_dir()
    paths = notebook_paths(notebook_dir)
    if not paths:
        raise CompendiumError(f"{notebook_dir} has no notebooks named like 01_topic.ipynb.")
    names = select(list(paths), wanted)
    notebooks = [read_notebook(paths[name]) for name in names]
    check_parameters(parameters, notebooks)
    runnable = [notebook for notebook in notebooks if not notebook.missing_extras()]
    usable_sets([name for notebook in runnable for name in notebook.datasets], data)
    if scheduler is not None:
        connect(scheduler).close()
    cache = None if cache_dir is None else Cache(cache_dir)
    slots = {
        each.name: Slot(cache, each, with_full_paths(_injected(each, data, profile, parameters)))
        for each in notebooks
    }
    jobs = max(1, min(jobs, sum(not slots[each.name].is_filled() for each in runnable)))
    workers = max(1, worker_count() // jobs)

    stop = threading.Event()
    with _stopping_on_signals(stop), display() as shown, ThreadPoolExecutor(jobs) as pool:
        with opened(out_dir, reference=False) as folder:
            folder.refuse_to_overwrite(
                name + suffix for name in names for suffix in (".ipynb", ".html")
            )
            folder.prune(paths, numbered_like=names if wanted else None)
        batch = _Batch(out_dir, data, profile, parameters, workers, scheduler, stop, shown)
        futures = {each.name: pool.submit(batch.run, each, slots[each.name]) for each in notebooks}
        # A wait without a time limit does not see Ctrl-C on Windows.
        while wait(futures.values(), timeout=0.2).not_done:
            pass
    records = {}
    for name, future in futures.items():
        with suppress(Stopped):
            records[name] = future.result()
    if len(records) < len(futures):
        raise KeyboardInterrupt
    return records


def _injected(
    notebook: Notebook, data: str, profile: str, parameters: Mapping[str, Any]
) -> dict[str, Any]:
    """The values that replace a notebook's defaults."""
    given = {name: parameters[name] for name in notebook.defaults if name in parameters}
    return {"data": data, "profile": profile, **given, "out_dir": "."}


@dataclass(frozen=True)
class _Batch:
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
        injected = _injected(notebook, self.data, self.profile, self.parameters)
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
        journal_path = scratch / notebook.name / JOURNAL_FILE
        journal = json.loads(journal_path.read_bytes()) if journal_path.exists() else {}
        failure = failure or _broken_contract(notebook.name, record, journal)
        rows = [] if failure else journal["rows"]
        return replace(
            record,
            paper=journal.get("paper", ""),
            status="failed" if failure else "passed",
            reason=str(failure or ""),
            notes=journal.get("notes", {}),
            data_hashes=journal.get("data_hashes", {}),
            wall_s=round(time.monotonic() - started, 1),
            cpu_s=cpu_s,
            cached_stages=slot.stages_reused(scratch),
            rows=len(rows),
            files=files + [f"{notebook.name}/{file}" for file in journal.get("files", ())],
        ), rows


def _broken_contract(name: str, record: Record, journal: Mapping[str, Any]) -> Failure | None:
    """Catch a notebook that ran to its end, but not as the run record would say."""
    if not journal:
        return Failure(f'It never made Run("{name}", ..., out_dir=out_dir).')
    for setting, used in journal["settings"].items():
        if used != (asked := getattr(record, setting)):
            return Failure(f"Its Run has {setting}={used!r}, but {asked!r} was asked for.")
    return None


@contextmanager
def _stopping_on_signals(stop: threading.Event) -> Iterator[None]:
    """Turn Ctrl-C and SIGTERM into a request to stop, so that no write is cut in two."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = (signal.SIGINT, signal.SIGTERM)
    previous = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
