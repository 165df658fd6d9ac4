"""``pdrlib notebooks``."""

from pathlib import Path
from typing import Annotated

import typer

from pdrlib.cli._errors import plain_errors


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it does not exist.")],
    solutions: Annotated[
        bool, typer.Option("--solutions", help="Include the worked solutions.")
    ] = False,
) -> None:
    """Copy out the notebooks for a class. Edited files are never overwritten."""
    with plain_errors():
        from pdrlib.compendium._course._edition import copy_edition

        outcomes = copy_edition(folder, solutions=solutions)
        written, current, kept = (
            [name for name, outcome in outcomes.items() if outcome == kind]
            for kind in ("written", "current", "kept")
        )
        edition = "with solutions" if solutions else "without solutions"
        typer.echo(f"Wrote {len(written)} of {len(outcomes)} notebooks to {folder}, {edition}.")
        if current:
            typer.echo(f"Already up to date: {len(current)}.")
        for name in kept:
            typer.echo(f"Kept {name}: it was edited, run, or copied from another version.")
        if kept:
            typer.echo("For a fresh copy of one, rename it and run this again.")
        typer.echo(f'To open them: jupyter lab "{folder}"')
