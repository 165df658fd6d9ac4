"""``pdrlib reproduce``: check the request, and run its notebooks side by side."""

import signal
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pdrlib.compendium import _locations
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._results._folder import opened
from pdrlib.compendium._results._record import Record
from pdrlib.compendium._running._batch import Batch, Task, reason_to_skip
from pdrlib.compendium._running._cache import Cache, Slot
from pdrlib.compendium._running._catalogue import notebook_paths, open_notebooks
from pdrlib.compendium._running._cluster import connect
from pdrlib.compendium._running._cores import worker_count
from pdrlib.compendium._running._execute import Stopped
from pdrlib.compendium._running._inputs import Study
from pdrlib.compendium._running._parameters import check_parameters, with_full_paths
from pdrlib.compendium._running._progress import display
from pdrlib.compendium._running._sources import usable_sets
from pdrlib.compendium._settings import check_settings, plain, study_folder


def reproduce(
    wanted: Sequence[str] = (),
    *,
    out_dir: Path,
    data: str | Path = "auto",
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
    notebook_dir = notebook_dir or _locations.notebook_dir()
    notebooks = open_notebooks(wanted, notebook_dir)
    check_parameters(parameters, notebooks)
    names = [notebook.name for notebook in notebooks]
    tasks = [Task(notebook.name, notebook, parameters, out_dir) for notebook in notebooks]

    def prepare() -> None:
        files = [name + suffix for name in names for suffix in (".ipynb", ".html")]
        sources = {each.own_file.resolve() for each in notebooks if each.own_file}
        if clash := sources & {(out_dir / file).resolve() for file in files}:
            raise CompendiumError(f"{min(clash)} would be overwritten. Choose another folder.")
        with opened(out_dir, reference=False) as folder:
            folder.refuse_to_overwrite(files)
            folder.prune(notebook_paths(notebook_dir), numbered_like=names if wanted else None)

    records = run_tasks(
        tasks,
        prepare,
        data=data,
        profile=profile,
        jobs=jobs,
        cache_dir=cache_dir,
        scheduler=scheduler,
    )
    if len(records) < len(tasks):
        raise KeyboardInterrupt
    return records


def run_tasks(
    tasks: Sequence[Task],
    prepare: Callable[[], None],
    *,
    data: str | Path,
    profile: str,
    jobs: int,
    cache_dir: Path | None,
    scheduler: str | None,
) -> dict[str, Record]:
    """The record of each task by its label; after Ctrl-C, of those that had ended.

    ``prepare`` makes the output folder ready, once the request has been found to be good.
    """
    if jobs < 1:
        raise CompendiumError(f"--jobs must be 1 or more, not {jobs}.")
    study = None if (folder := study_folder(data)) is None else Study.load(folder)
    data = study.name if study else str(data)
    runnable = [task for task in tasks if not reason_to_skip(task.notebook, study)]
    if study is None:
        usable_sets([name for task in runnable for name in task.notebook.datasets], data)
    if scheduler is not None:
        connect(scheduler).close()
    cache = None if cache_dir is None else Cache(cache_dir, study)
    slots = {
        task.label: Slot(cache, task.notebook, with_full_paths(task.injected(data, profile)))
        for task in tasks
    }
    jobs = max(1, min(jobs, sum(not slots[task.label].is_filled() for task in runnable)))
    workers = max(1, worker_count() // jobs)

    stop = threading.Event()
    with _stopping_on_signals(stop), display() as shown, ThreadPoolExecutor(jobs) as pool:
        prepare()
        for sentence in study.recordings[0].meta["study_notes"] if study else ():
            shown.say(sentence)
        batch = Batch(data, study, profile, workers, scheduler, stop, shown)
        futures = {task.label: pool.submit(batch.run, task, slots[task.label]) for task in tasks}
        # A wait without a time limit does not see Ctrl-C on Windows.
        while wait(futures.values(), timeout=0.2).not_done:
            pass
    records = {}
    for label, future in futures.items():
        with suppress(Stopped):
            records[label] = future.result()
    return records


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
