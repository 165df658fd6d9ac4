"""The ``pdrlib`` command. Each subcommand imports what it needs, so that help is instant."""

import io
import sys
import textwrap
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from pdrlib.errors import PdrError

__all__ = ["app"]

_WIDTH = 79

app = typer.Typer(
    help="Learn, rerun and extend pedestrian dead reckoning.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_data = typer.Typer(help="List and fetch the public data sets.", no_args_is_help=True)
app.add_typer(_data, name="data")


class _DataMode(StrEnum):
    auto = "auto"
    public = "public"
    simulated = "simulated"


class _Profile(StrEnum):
    quick = "quick"
    paper = "paper"


class _PairedParameters(TyperCommand):
    """Reads ``-p NAME VALUE`` as ``-p NAME=VALUE``: Typer cannot repeat an option of two values."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        rest, joined = list(args), []
        while rest:
            joined.append(rest.pop(0))
            paired = joined[-1] in ("-p", "--parameter") and len(rest) >= 2
            if paired and "=" not in rest[0] and not rest[1].startswith("--") and rest[1] != "-p":
                joined.append(f"{rest.pop(0)}={rest.pop(0)}")
        return super().parse_args(ctx, joined)


@contextmanager
def _plain_errors() -> Iterator[None]:
    """End with one message, and no traceback, on whatever the user can put right."""
    try:
        yield
    except BrokenPipeError:
        raise  # As in `pdrlib data list | head`, which Typer ends quietly.
    except (PdrError, OSError) as error:
        typer.echo(f"Error: {error}", err=True)
        raise typer.Exit(1) from None
    except KeyboardInterrupt:
        typer.echo("Interrupted. Whatever had finished is kept.", err=True)
        raise typer.Exit(130) from None


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"pdrlib {version('pdrlib')}")
        raise typer.Exit


@app.callback()
def _start(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    # Authors' names and error messages have letters that a legacy code page lacks.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")


@app.command("reproduce", cls=_PairedParameters)
def _reproduce(
    notebooks: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NN]...", help="Notebooks by number, such as 02 04. Default: all."),
    ] = None,
    data: Annotated[
        _DataMode,
        typer.Option(help="auto uses the public sets on disk and the simulator for the rest."),
    ] = _DataMode.auto,
    profile: Annotated[
        _Profile, typer.Option(help="paper uses the published settings; quick cuts them down.")
    ] = _Profile.quick,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")] = Path("build"),
    parameter: Annotated[
        list[str] | None,
        typer.Option(
            "--parameter",
            "-p",
            metavar="NAME VALUE",
            help="Set a parameter in the notebooks that have it. May be repeated.",
        ),
    ] = None,
    jobs: Annotated[int, typer.Option(metavar="N", help="Notebooks to run at once.")] = 1,
) -> None:
    """Run the notebooks and write a report."""
    with _plain_errors():
        from pdrlib.compendium._parameters import parse_value
        from pdrlib.compendium._report import INDEX_FILE
        from pdrlib.compendium._runner import reproduce

        parameters: dict[str, Any] = {}
        for pair in parameter or ():
            name, has_value, text = pair.partition("=")
            if not has_value:
                raise PdrError(f"-p {name} needs a value, as in: -p seed 1")
            if name in parameters:
                raise PdrError(f"-p {name} is given twice.")
            parameters[name] = parse_value(text)
        records = reproduce(
            notebooks or (),
            out_dir=out,
            data=data.value,
            profile=profile.value,
            parameters=parameters,
            jobs=jobs,
        )
    counts = Counter(record.status for record in records.values())
    summary = ", ".join(f"{count} {status}" for status, count in counts.most_common())
    typer.echo(f"Notebooks: {summary}. Report: {(out / INDEX_FILE).resolve()}")
    if failed := [name for name, record in records.items() if record.status == "failed"]:
        typer.echo(f"Error: {', '.join(failed)} failed; the partial output is in {out}.", err=True)
        raise typer.Exit(1)


@_data.command("list")
def _list() -> None:
    """Show each set's size, terms and credit, and whether it is on disk."""
    with _plain_errors():
        from pdrlib import datasets

        typer.echo(f"Data folder: {datasets.data_dir()}")
        missing = [name for name in datasets.NAMES if not datasets.is_available(name)]
        for name in datasets.NAMES:
            info = datasets.info(name)
            state = "not on disk" if name in missing else "on disk"
            typer.echo(f"\n{name}: {info.download_bytes / 1e6:.0f} MB, {state}")
            for label in ("summary", "credit", "terms", "source"):
                typer.echo(_field(label, getattr(info, label)))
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


@_data.command("fetch")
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
    with _plain_errors():
        from pdrlib import datasets

        wanted = list(dict.fromkeys(names or datasets.NAMES))
        for name in wanted:
            datasets.info(name)  # A misspelt name stops the command before any download.
        for name in wanted:
            datasets.fetch(name, source=source)
            typer.echo(f"{name} is on disk.")
        typer.echo(f"Data folder: {datasets.data_dir()}")
