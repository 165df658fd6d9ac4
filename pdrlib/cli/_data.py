"""``pdrlib data``."""

import textwrap
from pathlib import Path
from typing import Annotated

import typer

from pdrlib.cli._errors import plain_errors

_WIDTH = 79

group = typer.Typer(help="List and fetch the public data sets.", no_args_is_help=True)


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
    source: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="FOLDER", help="Take NAME.tar.* from here instead of downloading."
        ),
    ] = None,
) -> None:
    """Download data sets, or unpack their archives, and check every file's hash."""
    with plain_errors():
        from pdrlib import datasets

        wanted = list(dict.fromkeys(names or datasets.NAMES))
        for name in wanted:
            datasets.info(name)  # A misspelt name stops the command before any download.
        for name in wanted:
            datasets.fetch(name, source=source)
            typer.echo(f"{name} is on disk.")
        typer.echo(f"Data folder: {datasets.data_dir()}")
