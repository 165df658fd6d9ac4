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
    week: Annotated[
        list[int] | None,
        typer.Option("--week", metavar="N", help="Only this week of the plan. May be repeated."),
    ] = None,
    nbgrader: Annotated[
        bool,
        typer.Option("--nbgrader", help="Write a lecturer's course folder for nbgrader instead."),
    ] = False,
) -> None:
    """Copy out the notebooks, the labs and the manual. Edited files are never overwritten."""
    with plain_errors():
        from pdrlib.compendium._course._assignments import write_course
        from pdrlib.compendium._course._edition import copy_edition

        if nbgrader:
            outcomes = write_course(folder, weeks=week or ())
            main = [outcome for name, outcome in outcomes.items() if name.endswith(".ipynb")]
            edition = "for nbgrader. They hold the answers, so keep this folder from the students"
            first = f"nbgrader generate_assignment week{min(week or [1])}"
            advice = f'Next, in that folder and with the "teach" extra installed: {first}'
        else:
            outcomes = copy_edition(folder, solutions=solutions, weeks=week or ())
            main = [outcome for name, outcome in outcomes.items() if name[0].isdigit()]
            edition = "with solutions" if solutions else "without solutions"
            advice = f'To open them: jupyter lab "{folder}"'
        typer.echo(
            f"Wrote {main.count('written')} of {len(main)} notebooks to {folder}, {edition}."
        )
        if "current" in main:
            typer.echo(f"Already up to date: {main.count('current')}.")
        if not nbgrader:
            typer.echo("README.md there leads to them, to the labs and to the manual.")
        kept = [name for name, outcome in outcomes.items() if outcome == "kept"]
        for name in kept:
            typer.echo(f"Kept {name}: it was edited, run, or copied from another version.")
        if kept:
            typer.echo("For a fresh copy of one, rename it and run this again.")
        typer.echo(advice)
