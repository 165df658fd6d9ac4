"""``pdrlib data``."""

import os
import shlex
import subprocess
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from pdrlib.cli._errors import plain_errors
from pdrlib.errors import PdrError

_WIDTH = 79

group = typer.Typer(
    help="List and fetch the public data sets, or write an example study.", no_args_is_help=True
)


@group.command("list")
def _list() -> None:
    """Show each set's size, terms and credit, and whether it is on disk."""
    with plain_errors():
        from pdrlib import datasets

        typer.echo(f"Data folder: {datasets.data_dir()}")
        missing = [name for name in datasets.NAMES if not datasets.is_available(name)]
        for name in datasets.NAMES:
            info = datasets.info(name)
            state = "not on disk" if name in missing else "on disk"
            typer.echo(f"\n{name}: {info.download_bytes / 1e6:.0f} MB, {state}")
            for label in ("summary", "credit", "terms"):
                typer.echo(_field(label, getattr(info, label)))
            typer.echo(_field("source", info.homepage.removeprefix("https://")))
        if missing:
            typer.echo("\nTo download what is missing: pdrlib data fetch")


def _field(label: str, text: str) -> str:
    head = f"  {label:9}"
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=head,
        subsequent_indent=" " * len(head),
        break_long_words=False,
        break_on_hyphens=False,
    )


@group.command("fetch")
def _fetch(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Sets to fetch. Default: all.")
    ] = None,
    notebooks: Annotated[
        list[str] | None,
        typer.Option("--for", metavar="NN...", help="Fetch the sets that these notebooks use."),
    ] = None,
    source: Annotated[
        Path | None,
        typer.Option(
            "--from",
            metavar="PATH",
            help="Download nothing: take a zip or tar archive, or a folder of them.",
        ),
    ] = None,
) -> None:
    """Download data sets, or unpack their archives, and check every file's hash."""
    with plain_errors():
        from pdrlib import datasets

        if source and source.is_file() and not (names or notebooks):
            raise PdrError(f"Name the set that it holds: pdrlib data fetch NAME --from {source}")
        wanted = _used_by(notebooks, names or []) if notebooks else names or datasets.NAMES
        for name in wanted:
            datasets.info(name)  # A misspelt name stops the command before any download.
        failed = []
        for name in dict.fromkeys(wanted):
            try:
                datasets.fetch(name, source=source)
                typer.echo(f"{name} is on disk.")
            except datasets.DatasetError as error:
                typer.echo(f"Error: {error}", err=True)
                failed.append(name)
        typer.echo(f"Data folder: {datasets.data_dir()}" if wanted else "No public data is needed.")
        if failed:
            typer.echo(f"Not fetched: {' '.join(failed)}", err=True)
            raise typer.Exit(1)


def _used_by(notebooks: list[str], words: list[str]) -> list[str]:
    """The sets that notebooks declare. In ``--for 04 06``, all but the first come as ``words``."""
    from pdrlib import datasets
    from pdrlib.compendium._locations import notebook_dir
    from pdrlib.compendium._running._catalogue import open_notebooks
    from pdrlib.compendium._running._sources import RIDI_COPIES

    names = [word for word in words if word in datasets.NAMES]
    others = [word for word in words if word not in names]
    for notebook in open_notebooks([*notebooks, *others], notebook_dir()):
        names += notebook.datasets
    if "ridi" in names and not datasets.is_available("ridi"):
        names += RIDI_COPIES
    return [name for name in names if name != "ridi"]


@group.command("example")
def _example(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
) -> None:
    """Write a small simulated study: sample recordings, and a model for your own tables."""
    with plain_errors():
        from pdrlib.simulate._example import write_example

        files = write_example(folder)
        typer.echo(f"Wrote {len(files)} simulated recordings and their two tables to {folder}.")
        typer.echo("\nNext, analyse one recording, or run two notebooks on the whole study:")
        join = subprocess.list2cmdline if os.name == "nt" else shlex.join
        typer.echo(f"  {join(['pdrlib', 'analyze', str(files[0])])}")
        typer.echo(f"  {join(['pdrlib', 'reproduce', '04', '06', '--data', _as_path(folder)])}")


def _as_path(folder: Path) -> str:
    """After ``--data``, these two names would not mean a folder."""
    return f"./{folder}" if str(folder) in ("simulated", "public") else str(folder)
