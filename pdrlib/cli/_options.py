"""Options that ``analyze`` and ``calibrate`` share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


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
    str | None,
    typer.Option(metavar="m/s2|g|mg|N", help="Unit of acceleration, or the counts in 1 g."),
]
GyrUnit = Annotated[
    str | None,
    typer.Option(metavar="rad/s|deg/s|N", help="Unit of rotation, or the counts in 1 deg/s."),
]
TimeUnit = Annotated[
    str | None, typer.Option(metavar="s|ms|us|ns|N", help="Unit of time, or the ticks in 1 s.")
]
Gravity = Annotated[
    bool | None,
    typer.Option(
        "--gravity/--no-gravity", help="Whether acceleration includes gravity.", show_default=False
    ),
]
Rate = Annotated[
    float | None, typer.Option(metavar="HZ", help="Rows a second, for a file without usable times.")
]
Columns = Annotated[
    str | None,
    typer.Option(
        metavar="ROLE=NAME,...",
        help="The columns of time, acc, gyr, mag or gravity, by name or by number from 1, as in "
        "time=t,acc=2,3,4.",
    ),
]
Model = Annotated[
    Path | None,
    typer.Option(metavar="MODEL.npz", help="A model from pdrlib train, in place of the built-in."),
]
