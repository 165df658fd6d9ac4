"""The ``pdrlib`` command. Each subcommand imports what it needs, so that help is instant."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from pdrlib.cli import (
    _analyze,
    _cache,
    _calibrate,
    _data,
    _fit_gaits,
    _notebooks,
    _reproduce,
    _sweep,
    _train,
)

__all__ = ["app"]

app = typer.Typer(
    help="Learn, rerun and extend pedestrian dead reckoning.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
"""The Typer application behind ``pdrlib`` and ``python -m pdrlib``."""
app.command("analyze")(_analyze.command)
app.command("calibrate", cls=_calibrate.SeveralDistances)(_calibrate.command)
app.command("train")(_train.command)
app.command("fit-gaits")(_fit_gaits.command)
app.command("reproduce", cls=_reproduce.PairedParameters)(_reproduce.command)
app.command("sweep", cls=_reproduce.PairedParameters)(_sweep.command)
app.command("notebooks")(_notebooks.command)
app.add_typer(_data.group, name="data")
app.command("cache")(_cache.command)


def _print_version(asked: bool) -> None:
    if asked:
        from pdrlib._support._project import version

        typer.echo(f"pdrlib {version()}")
        raise typer.Exit


@app.callback()
def _start(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    # Python's last search for garbage among the libraries takes longer than analysing a walk.
    atexit.register(gc.freeze)
    # Authors' names and error messages have letters that a legacy code page lacks.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
