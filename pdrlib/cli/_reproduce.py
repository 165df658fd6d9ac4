"""``pdrlib reproduce``."""

from collections import Counter
from collections.abc import Collection
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from pdrlib.cli._errors import plain_errors
from pdrlib.errors import PdrError

if TYPE_CHECKING:
    from pdrlib.compendium._results._record import Record


class Profile(StrEnum):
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


# The options that reproduce and sweep share.
Data = Annotated[
    str,
    typer.Option(
        metavar="MODE|FOLDER",
        help="auto, public, simulated, or the folder of your own study. "
        "auto uses the public sets on disk and the simulator for the rest.",
    ),
]
ProfileOption = Annotated[
    Profile, typer.Option(help="paper uses the published settings; quick cuts them down.")
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")]
Parameters = Annotated[
    list[str] | None,
    typer.Option(
        "--parameter",
        "-p",
        metavar="NAME VALUE",
        help="Set a parameter in the notebooks that have it. May be repeated.",
    ),
]
Jobs = Annotated[int, typer.Option(metavar="N", help="Notebooks to run at once.")]
Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        envvar="PDRLIB_SCHEDULER",
        help="Send the notebooks' folds and searches to this Dask scheduler.",
    ),
]
NoCache = Annotated[
    bool, typer.Option("--no-cache", help="Run everything afresh, and cache nothing.")
]


def named_texts(pairs: list[str] | None, option: str, example: str) -> dict[str, str]:
    """The values of a repeated ``NAME=VALUE`` option, still as text."""
    texts: dict[str, str] = {}
    for pair in pairs or ():
        name, has_value, text = pair.partition("=")
        if not has_value:
            raise PdrError(f"{option} {name} needs a value, as in: {option} {example}")
        if name in texts:
            raise PdrError(f"{option} {name} is given twice.")
        texts[name] = text
    return texts


def summary_of(records: "Collection[Record]") -> str:
    """How many passed, failed and were skipped."""
    counts = Counter(record.status for record in records)
    summary = ", ".join(f"{count} {status}" for status, count in counts.most_common())
    if cached := sum(record.cached for record in records):
        summary += f" ({cached} from the cache; --no-cache runs them afresh)"
    return summary


def command(
    notebooks: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NN|PATH]...",
            help="Notebooks by number, such as 02 04, or the path of your own. Default: all.",
        ),
    ] = None,
    data: Data = "auto",
    profile: ProfileOption = Profile.quick,
    out: Out = Path("build"),
    parameter: Parameters = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    no_cache: NoCache = False,
    no_book: Annotated[
        bool,
        typer.Option(
            "--no-book", envvar="PDRLIB_NO_BOOK", help="Write the results, but not the web pages."
        ),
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
    """Run the notebooks and build the book of their results."""
    with plain_errors():
        from pdrlib.compendium._book._build import build_book
        from pdrlib.compendium._book._report import INDEX_FILE, README_FILE
        from pdrlib.compendium._results._check import ReferenceCheck
        from pdrlib.compendium._running._cache import cache_dir
        from pdrlib.compendium._running._parameters import parse_value
        from pdrlib.compendium._running._runner import reproduce
        from pdrlib.compendium._settings import study_folder

        study_folder(data)  # A misspelt mode is named before anything else.
        texts = named_texts(parameter, "-p", "seed 1")
        parameters = {name: parse_value(text) for name, text in texts.items()}
        reference = None
        if check:
            reference = ReferenceCheck(
                notebooks or (), data=data, profile=profile.value, parameters=parameters
            )
        records = reproduce(
            notebooks or (),
            out_dir=out,
            data=data,
            profile=profile.value,
            parameters=parameters,
            jobs=jobs,
            cache_dir=None if no_cache else cache_dir(),
            scheduler=scheduler,
        )
        comparison = reference.compare(out, records) if reference else None
        typer.echo(f"Notebooks: {summary_of(records.values())}.")
        if comparison:
            typer.echo(str(comparison))
        if no_book:
            typer.echo(f"Report: {(out / README_FILE).resolve()}")
        else:
            typer.echo("Building the book.")
            build_book(out, None if no_cache else cache_dir())
            typer.echo(f"Report: {(out / INDEX_FILE).resolve()}")
    if failed := [name for name, record in records.items() if record.status == "failed"]:
        typer.echo(f"Error: {', '.join(failed)} failed; the partial output is in {out}.", err=True)
        raise typer.Exit(1)
    if records and all(each.study and each.status == "skipped" for each in records.values()):
        typer.echo(f"Error: none of these notebooks can run on {data}.", err=True)
        raise typer.Exit(1)
    if comparison and comparison.differs:
        raise typer.Exit(1)
