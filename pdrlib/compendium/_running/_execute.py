"""One notebook through papermill, in a kernel of this interpreter."""

import copy
import logging
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from typing import IO, Any

import psutil
from jupyter_client.asynchronous import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from papermill.engines import NBClientEngine
from papermill.iorw import load_notebook_node
from papermill.parameterize import parameterize_notebook

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_START_TIMEOUT_S = 180
_STARTS = 3

# Or it prints "Kernel died" on Ctrl-C, and ahead of our own report of a real crash.
logging.getLogger("papermill").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Failure:
    """Why a notebook failed. ``cell`` counts the stored notebook's cells of all kinds from 1."""

    message: str
    cell: int | None = None
    first_line: str = ""

    def __str__(self) -> str:
        where = "" if self.cell is None else f"cell {self.cell} ({self.first_line}): "
        return where + self.message


class Stopped(Exception):
    """The run was interrupted before this notebook ended."""


def execute(
    stored: NotebookNode,
    parameters: Mapping[str, Any],
    *,
    folder: Path,
    log_file: Path,
    environment: Mapping[str, str],
    stop: Event,
    on_cell: Callable[[int], None],
) -> tuple[NotebookNode, Failure | None, float | None]:
    """Run a copy of a notebook in ``folder``; return it as far as it got, and its CPU seconds.

    Setting ``stop`` kills the kernel and raises ``Stopped``. Safe to call from several threads.
    """
    node = load_notebook_node(copy.deepcopy(stored))
    node.metadata["kernelspec"] = dict(_KERNEL)
    node.metadata.pop("language_info", None)
    node = parameterize_notebook(node, dict(parameters), kernel_name="python3", language="python")
    added = len(node.cells) - len(stored.cells)
    injected = [("injected-parameters" in cell.metadata.tags) for cell in node.cells].index(True)
    running: NotebookNode | None = None
    number: int | None = None

    def on_cell_start(cell: NotebookNode, cell_index: int) -> None:
        nonlocal running, number
        if stop.is_set():
            raise Stopped
        running, number = cell, cell_index + 1 - (added if cell_index >= injected else 0)
        on_cell(number)

    cpu_s = None

    def on_shutdown(pid: int) -> None:
        nonlocal cpu_s
        cpu_s = _cpu_s(pid)

    def attempt(log: IO[bytes]) -> str | None:
        """Run the notebook in a new kernel, and say what went wrong with the kernel if anything."""
        try:
            NBClientEngine.execute_notebook(
                node,
                kernel_name="python3",
                progress_bar=False,
                autosave_cell_every=0,
                start_timeout=_START_TIMEOUT_S,
                kernel_manager_class=_manager_class(folder, environment, log, stop, on_shutdown),
                on_cell_start=on_cell_start,
            )
        except (RuntimeError, TimeoutError) as error:
            if stop.is_set():
                raise Stopped from error
            died = isinstance(error, DeadKernelError)
            message = "The kernel died: it crashed, was killed or ran out of memory."
            return (message if died else f"The kernel failed: {error}.") + _last_words(log)
        return None

    for _ in range(_STARTS):
        with log_file.open("w+b") as log:
            message = attempt(log)
        # Another kernel can take a port between its being chosen and this kernel's opening it.
        if running is not None or "died before replying" not in (message or ""):
            break
    if message is None and running is not None and running.metadata.papermill["exception"]:
        errors = [output for output in running.outputs if output.output_type == "error"]
        message = f"{errors[-1].ename}: {errors[-1].evalue}" if errors else "The cell failed."
    if message is None:
        return node, None, cpu_s
    lines = running.source.strip().splitlines() if running is not None else []
    return node, Failure(message, number, lines[0][:60] if lines else ""), cpu_s


def _cpu_s(pid: int) -> float | None:
    """CPU time of a process and of its workers. Only Linux counts those that have ended."""
    with suppress(psutil.Error):
        kernel = psutil.Process(pid)
        total = sum(kernel.cpu_times()[:4])
        for worker in kernel.children(recursive=True):
            with suppress(psutil.Error):
                total += sum(worker.cpu_times()[:4])
        return round(total, 1)
    return None


def _last_words(log: IO[bytes]) -> str:
    log.seek(0)
    lines = log.read().decode("utf-8", "replace").strip().splitlines()
    return f" Its last output: {lines[-1][:300]}" if lines else ""


def _manager_class(
    folder: Path,
    environment: Mapping[str, str],
    log: IO[bytes],
    stop: Event,
    on_shutdown: Callable[[int], None],
) -> type[AsyncKernelManager]:
    """A manager that starts this interpreter without consulting the installed kernels."""
    launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    # The kernel's warnings about its own set-up would pass for the last words of a crash.
    spec = KernelSpec(argv=[*launch, "--log-level=ERROR"], **_KERNEL)

    class Client(AsyncKernelClient):
        async def is_alive(self) -> bool:
            # Polled every second while a cell runs. The kill reaches joblib's workers too.
            manager: Any = self.parent
            if stop.is_set() and await manager.is_alive():
                await manager.provisioner.kill()
                await manager.provisioner.wait()
            return await super().is_alive()

    class Manager(AsyncKernelManager):
        @property
        def kernel_spec(self) -> KernelSpec:
            return spec

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            options.update(cwd=str(folder), env=dict(environment), stdout=log, stderr=log)
            await super().start_kernel(**options)

        async def shutdown_kernel(self, **options: Any) -> None:  # type: ignore[override]
            if pid := getattr(self.provisioner, "pid", None):
                on_shutdown(pid)
            await super().shutdown_kernel(**options)

        def client(self, **options: Any) -> Any:
            self.client_factory = Client
            return super().client(**options)

    return Manager
