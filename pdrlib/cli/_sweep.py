"""``pdrlib sweep``."""

from pathlib import Path
from typing import Annotated

import typer

from pdrlib.cli import _reproduce as shared
from pdrlib.cli._errors import plain_errors
from pdrlib.errors import PdrError


def command(
    notebook: Annotated[
        str,
        typer.Argument(metavar="NN|PATH", help="A notebook by number, or the path of your own."),
    ],
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="NAME=A,B,C",
            help="A parameter and its values. Repeat it for every combination; the first is the "
            "figure's x axis, and seed gives its spread.",
        ),
    ],
    show: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATTERN",
            help="Draw the results whose keys contain this, where * is any text. May be repeated. "
            "Default: the notebook's main results.",
        ),
    ] = None,
    data: shared.Data = "auto",
    profile: shared.ProfileOption = shared.Profile.quick,
    out: shared.Out = Path("build"),
    parameter: shared.Parameters = None,
    jobs: shared.Jobs = 1,
    scheduler: shared.Scheduler = None,
    no_cache: shared.NoCache = False,
) -> None:
    """Run a notebook over many values, into one table and one figure."""
    with plain_errors():
        from pdrlib.compendium._running._cache import cache_dir
        from pdrlib.compendium._running._parameters import parse_value, parse_values
        from pdrlib.compendium._running._sweep import FIGURE_FILES, TABLE_FILE, sweep

        varied = shared.named_texts(vary, "--vary", "seed=0,1,2")
        fixed = shared.named_texts(parameter, "-p", "seed 1")
        done = sweep(
            notebook,
            {name: parse_values(text) for name, text in varied.items()},
            out_dir=out,
            show=show or (),
            data=data,
            profile=profile.value,
            parameters={name: parse_value(text) for name, text in fixed.items()},
            jobs=jobs,
            cache_dir=None if no_cache else cache_dir(),
            scheduler=scheduler,
        )
        records = done.records.values()
        typer.echo(f"Points: {shared.summary_of(records)}. Table: {(out / TABLE_FILE).resolve()}")
        if done.keys:
            figure = (out / FIGURE_FILES[0]).resolve()
            typer.echo(f"Figure of {len(done.keys)} of its keys (--show chooses others): {figure}")
        if failed := [path for path, each in done.records.items() if each.status == "failed"]:
            places = "".join(f"\n  {path}" for path in failed)
            raise PdrError(f"these points failed; their partial output is in:{places}")
        if not any(record.rows for record in records):
            raise PdrError(f"{notebook} handed in no results, so the table is empty.")
        if not done.keys:
            raise PdrError(f"no key in {TABLE_FILE} matches --show {' '.join(show or ())}.")
