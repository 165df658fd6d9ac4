"""Options that ``analyze`` and ``calibrate`` share, and the care they take with files."""

from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pdrlib.errors import PdrError


class Place(StrEnum):
    auto = "auto"
    waist = "waist"
    hand = "hand"
    pocket = "pocket"
    bag = "bag"
    arm = "arm"
    foot = "foot"


Files = Annotated[
    list[str],
    typer.Argument(metavar="FILE...", help="Exports of a logging app: files, zips or folders."),
]
Placement = Annotated[
    Place, typer.Option(case_sensitive=False, help="Where the sensor was carried.")
]
AccUnit = Annotated[
    str | None, typer.Option(metavar="m/s2|g|mg", help="Unit of acceleration, if it is misjudged.")
]
GyrUnit = Annotated[str | None, typer.Option(metavar="rad/s|deg/s", help="Unit of rotation.")]
TimeUnit = Annotated[str | None, typer.Option(metavar="s|ms|us|ns", help="Unit of time.")]
Gravity = Annotated[
    bool | None,
    typer.Option(
        "--gravity/--no-gravity", help="Whether acceleration includes gravity.", show_default=False
    ),
]
Rate = Annotated[
    float | None, typer.Option(metavar="HZ", help="Rows a second, for a file without usable times.")
]


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[str | Path | None]) -> None:
    """Refuse, before any work, an output that has no folder or would replace an input."""
    taken = {Path(name).resolve() for name in inputs if name is not None}
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise PdrError(f"{path} is named twice, and writing it would destroy it. Rename one.")
        if path.is_dir():
            raise PdrError(f"{path} is a folder. Name a file in it.")
        if not path.parent.is_dir():
            raise PdrError(f"{path} cannot be written: there is no folder {path.parent}.")
        taken.add(path.resolve())


def one_line(text: object) -> str:
    """Text that may hold a file's name or content, with line breaks and control codes spelt out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))
