"""``pdrlib reproduce``: check the request, and run its notebooks side by side."""

import signal
import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pdrlib.compendium import _locations
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._results._folder import opened
from pdrlib.compendium._results._record import Record
from pdrlib.compendium._running._batch import Batch, injected_values
from pdrlib.compendium._running._cache import Cache, Slot
from pdrlib.compendium._running._catalogue import notebook_paths, read_notebook, select
from pdrlib.compendium._running._cluster import connect
from pdrlib.compendium._running._cores import worker_count
from pdrlib.compendium._running._execute import Stopped
from pdrlib.compendium._running._parameters import check_parameters, with_full_paths
from pdrlib.compendium._running._progress import display
from pdrlib.compendium._running._sources import usable_sets
from pdrlib.compendium._settings import check_settings, plain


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
        each.name: Slot(
            cache, each, with_full_paths(injected_values(each, data, profile, parameters))
        )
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
        batch = Batch(out_dir, data, profile, parameters, workers, scheduler, stop, shown)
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
