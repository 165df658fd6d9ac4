"""Where joblib's work goes, and how much of it at once."""

import os

from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._settings import ONE_THREAD, SCHEDULER_VARIABLE, WORKERS_VARIABLE


def worker_count() -> int:
    """Processes that may compute at once: ``PDRLIB_WORKERS``, or else the number of CPUs."""
    import joblib

    text = os.environ.get(WORKERS_VARIABLE, "").strip()
    if not text:
        return int(joblib.cpu_count())
    if not text.isdecimal() or int(text) < 1:
        raise CompendiumError(f"{WORKERS_VARIABLE} must be 1 or more, not {text!r}.")
    return int(text)


def use_cores() -> None:
    """Work in parallel over folds and people, never inside a sum, whose order changes its value."""
    import joblib
    from threadpoolctl import threadpool_limits

    os.environ.update(ONE_THREAD)
    threadpool_limits(limits=1)
    if address := os.environ.get(SCHEDULER_VARIABLE):
        from pdrlib.compendium._running._cluster import ClusterBackend

        joblib.parallel_config(ClusterBackend(address), n_jobs=-1)
    else:
        joblib.parallel_config(n_jobs=worker_count())
