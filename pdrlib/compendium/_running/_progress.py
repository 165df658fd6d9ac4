"""What the terminal shows while notebooks run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.text import Text

from pdrlib.compendium._results._record import Record

_COLOURS = {"passed": "green", "failed": "bold red", "skipped": "yellow"}


class Display:
    """A bar for each running notebook on a terminal, and plain lines everywhere else."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress

    @contextmanager
    def running(self, name: str, cells: int) -> Iterator[Callable[[int], None]]:
        """Show a notebook as running. Call the result with the number of each cell it starts."""
        if self._progress.disable:
            self._print(Text(f"started {name}"))
        task = self._progress.add_task(name, total=cells, cell=0)
        try:
            yield lambda cell: self._progress.update(task, completed=cell - 1, cell=cell)
        finally:
            self._progress.remove_task(task)

    def finished(self, name: str, record: Record, *, not_cached: str) -> None:
        """Report how a notebook ended, and why it could not be cached, if so."""
        detail = record.reason
        if record.status == "passed":
            detail = f"{record.rows} result{'' if record.rows == 1 else 's'}"
            detail += " from the cache" if record.cached else f" in {record.wall_s:.0f} s"
            if not_cached:
                detail += f" (not cached: {not_cached})"
        self._print(
            Text.assemble((f"{record.status:7}", _COLOURS[record.status]), f" {name}: {detail}")
        )

    def say(self, sentence: str) -> None:
        """Print it as it is."""
        self._print(Text(sentence))

    def _print(self, line: Text) -> None:
        self._progress.console.print(line, soft_wrap=True)


@contextmanager
def display() -> Iterator[Display]:
    """The display, on standard output."""
    console = Console()
    progress = Progress(
        TextColumn("running {task.description}"),
        BarColumn(bar_width=20),
        TextColumn("cell {task.fields[cell]} of {task.total}"),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        refresh_per_second=2,
        disable=not console.is_interactive,
    )
    with progress:
        yield Display(progress)
