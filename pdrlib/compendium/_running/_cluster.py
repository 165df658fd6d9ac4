"""A joblib backend that sends work to a Dask cluster.

joblib's own Dask backend scatters large arguments to the workers, and whatever was scattered to a
worker is lost with it. Here each batch carries its data, so the scheduler can send it again.
"""

import os
import pickle
import sys
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from joblib.parallel import AutoBatchingMixin, ParallelBackendBase, SequentialBackend
from threadpoolctl import threadpool_limits

from pdrlib._support._project import install_command
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._running._environment import versions
from pdrlib.compendium._running._inputs import package_digest
from pdrlib.compendium._settings import ONE_THREAD, OWN_VARIABLE

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_S = 5
_FIRST_WORKER_S = 10
_SOURCE = "pdrlib's source"
# Seeds and thread limits belong to a process, so two tasks in one would disturb each other.
_ONE_AT_A_TIME = threading.Lock()


def connect(address: str) -> "Client":
    """A client of a cluster that has a worker, and runs the same code as this machine."""
    if find_spec("distributed") is None:
        raise CompendiumError(f"A Dask cluster needs an extra. Run: {install_command('cluster')}")
    from distributed import Client, versions

    hint = "It is the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
    if not address.strip():
        raise CompendiumError(f"The scheduler's address is empty. {hint}")
    try:
        with warnings.catch_warnings(action="ignore", category=versions.VersionMismatchWarning):
            client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, RuntimeError, AssertionError) as error:
        raise CompendiumError(
            f"No Dask scheduler answered at {address} within {_CONNECT_S} s. {hint}"
        ) from error
    except (ValueError, TypeError) as error:
        raise CompendiumError(f"{address!r} cannot be used: {error}. {hint}") from error
    try:
        _check_cluster(client, address)
    except BaseException:
        client.close()
        raise
    return client


def _check_cluster(client: "Client", address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
    except TimeoutError as error:
        raise CompendiumError(
            f"The scheduler at {address} has no workers. Start one: dask worker {address}"
        ) from error
    try:
        # The scheduler unpacks each task, so it must be able to import it.
        client.run_on_scheduler(package_digest)
        client.run(_check_worker, _software())
    except ImportError as error:
        raise CompendiumError(
            f"The cluster at {address} cannot import pdrlib ({error}). "
            "Install it from requirements.lock for the scheduler and every worker."
        ) from error


@cache
def _software() -> dict[str, str]:
    """What this process has loaded. A build's label and Python's patch level may differ."""
    found = {name: version.partition("+")[0] for name, version in versions(["deep"]).items()}
    return {**found, "python": found["python"].rpartition(".")[0], _SOURCE: package_digest()}


def _check_worker(wanted: dict[str, str]) -> None:
    # The files may have been replaced since this worker imported some of them.
    for found in (_software(), {_SOURCE: package_digest()}):
        for name in wanted.keys() & found.keys():
            if found[name] != wanted[name]:
                raise CompendiumError(
                    f"A Dask worker differs from this machine in {name}: {found[name][:12]}, not "
                    f"{wanted[name][:12]}. Install the same on both, and restart the workers."
                )


def _run_batch(software: dict[str, str], batch: bytes) -> bytes:
    """On a worker, do what one of joblib's own processes would."""
    import cloudpickle

    with _ONE_AT_A_TIME:
        _check_worker(software)
        os.environ.update(ONE_THREAD)
        calls = pickle.loads(batch)
        with threadpool_limits(limits=1):
            return cloudpickle.dumps(calls())


@cache
def _client(address: str) -> "Client":
    """One for a kernel, made only when the notebook first has work to send."""
    warnings.filterwarnings("ignore", "Sending large graph")
    return connect(address)


def _modules_here() -> list[Any]:
    """Those that a user's notebook has imported from its own folder, which no worker has."""
    if not os.environ.get(OWN_VARIABLE):
        return []
    here = Path.cwd()
    return [
        module
        for name, module in list(sys.modules.items())
        if name.partition(".")[0] != "pdrlib"
        and isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str)
        and file.startswith(tuple(f"{here / name.partition('.')[0]}{end}" for end in (".", os.sep)))
    ]


class ClusterBackend(AutoBatchingMixin, ParallelBackendBase):
    """Runs every ``Parallel`` on the cluster, except with ``n_jobs=1``. Nested ones run in turn."""

    supports_retrieve_callback = True

    def __init__(self, address: str) -> None:
        super().__init__()
        self._address = address
        self._pending: set[Any] = set()  # Dask forgets a task that nothing refers to.

    def effective_n_jobs(self, n_jobs: int | None) -> int:
        if n_jobs == 1:
            return 1
        # With 1, joblib would do the work here.
        return max(2, len(_client(self._address).nthreads()))

    def get_nested_backend(self) -> tuple[SequentialBackend, None]:
        return SequentialBackend(nesting_level=1), None

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Future[Any]:
        import cloudpickle

        outcome: Future[Any] = Future()
        outcome.add_done_callback(callback)
        try:
            for module in _modules_here():
                cloudpickle.register_pickle_by_value(module)
            batch = cloudpickle.dumps(func)
            task = _client(self._address).submit(_run_batch, _software(), batch, pure=False)
        except Exception as error:  # joblib calls this from a thread where nobody would see it
            outcome.set_exception(error)
        else:
            self._pending.add(task)
            task.add_done_callback(partial(self._finish, outcome))
        return outcome

    def retrieve_result_callback(self, out: Future[Any]) -> Any:
        return out.result()

    def abort_everything(self, ensure_ready: bool = True) -> None:
        while self._pending:
            self._pending.pop().release()

    def terminate(self) -> None:
        self.reset_batch_stats()

    def _finish(self, outcome: Future[Any], task: Any) -> None:
        try:
            result = pickle.loads(task.result())
        except CancelledError:
            message = f"The scheduler at {self._address} was lost, or cancelled the work."
            outcome.set_exception(CompendiumError(message))
        except BaseException as error:
            outcome.set_exception(error)
        else:
            outcome.set_result(result)
        finally:
            self._pending.discard(task)
