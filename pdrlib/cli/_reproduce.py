"""``pdrlib reproduce``."""

from collections import Counter
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from pdrlib.cli._errors import plain_errors
from pdrlib.errors import PdrError


class _DataMode(StrEnum):
    auto = "auto"
    public = "public"
    simulated = "simulated"


class _Profile(StrEnum):
    quick = "quick"
    paper = "paper"


class PairedParameters(TyperCommand):
    """Reads ``-p NAME VALUE`` as ``-p NAME=VALUE``: Typer cannot repeat an option of two values."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        rest, joined = list(args), []
        while rest:
            joined.append(rest.pop(0))
            paired = joined[-1] in ("-p", "--parameter") and len(rest) >= 2
            if paired and "=" not in rest[0] and not rest[1].startswith("--") and rest[1] != "-p":
                joined.append(f"{rest.pop(0)}={rest.pop(0)}")
        return super().parse_args(ctx, joined)


def command(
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
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            envvar="PDRLIB_SCHEDULER",
            help="Send folds and sweeps to this Dask scheduler.",
        ),
    ] = None,
    no_cache: Annotated[
        bool, typer.Option("--no-cache", help="Run everything afresh, and cache nothing.")
    ] = False,
    check: Annotated[
        bool,
        typer.Option(
            "--check",
            help="Compare the results with the reference run, and fail if they differ. "
            "Takes --profile paper --data public.",
        ),
    ] = False,
) -> None:
    """Run the notebooks and write a report."""
    with plain_errors():
        from pdrlib.compendium._book._report import INDEX_FILE
        from pdrlib.compendium._results._check import ReferenceCheck
        from pdrlib.compendium._running._cache import cache_dir
        from pdrlib.compendium._running._parameters import parse_value
        from pdrlib.compendium._running._runner import reproduce

        parameters: dict[str, Any] = {}
        for pair in parameter or ():
            name, has_value, text = pair.partition("=")
            if not has_value:
                raise PdrError(f"-p {name} needs a value, as in: -p seed 1")
            if name in parameters:
                raise PdrError(f"-p {name} is given twice.")
            parameters[name] = parse_value(text)
        reference = None
        if check:
            reference = ReferenceCheck(
                notebooks or (), data=data.value, profile=profile.value, parameters=parameters
            )
        records = reproduce(
            notebooks or (),
            out_dir=out,
            data=data.value,
            profile=profile.value,
            parameters=parameters,
            jobs=jobs,
            cache_dir=None if no_cache else cache_dir(),
            scheduler=scheduler,
        )
        comparison = reference.compare(out, records) if reference else None
    counts = Counter(record.status for record in records.values())
    summary = ", ".join(f"{count} {status}" for status, count in counts.most_common())
    if cached := sum(record.cached for record in records.values()):
        summary += f" ({cached} from the cache; --no-cache runs them afresh)"
    typer.echo(f"Notebooks: {summary}. Report: {(out / INDEX_FILE).resolve()}")
    if comparison:
        typer.echo(str(comparison))
    if failed := [name for name, record in records.items() if record.status == "failed"]:
        typer.echo(f"Error: {', '.join(failed)} failed; the partial output is in {out}.", err=True)
        raise typer.Exit(1)
    if comparison and comparison.differs:
        raise typer.Exit(1)
