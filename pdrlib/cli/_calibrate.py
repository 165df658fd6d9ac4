"""``pdrlib calibrate``."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from pdrlib._support._text import one_line
from pdrlib.cli import _options
from pdrlib.cli._errors import plain_errors
from pdrlib.cli._outputs import check_outputs


class SeveralDistances(TyperCommand):
    """Reads ``--distance 20 30`` as ``--distance 20 --distance 30``, which Typer understands."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        spread: list[str] = []
        for word in args:
            follows = spread[-2:-1] == ["--distance"] or any(
                last.startswith("--distance=") for last in spread[-1:]
            )
            spread += ["--distance", word] if follows and _is_number(word) else [word]
        return super().parse_args(ctx, spread)


def _is_number(word: str) -> bool:
    try:
        float(word.replace(",", "."))  # so that a decimal comma is refused as a distance
    except ValueError:
        return False
    return True


def command(
    files: _options.Files,
    out: Annotated[Path, typer.Option(metavar="ME.json", help="Where to write the calibration.")],
    distance: Annotated[
        list[float] | None,
        typer.Option(
            metavar="M...",
            help="The measured metres of each file, or one for all. Without it, the GPS is used.",
        ),
    ] = None,
    placement: _options.Placement = _options.Place.auto,
    acc_unit: _options.AccUnit = None,
    gyr_unit: _options.GyrUnit = None,
    time_unit: _options.TimeUnit = None,
    gravity: _options.Gravity = None,
    rate: _options.Rate = None,
    columns: _options.Columns = None,
    model: _options.Model = None,
) -> None:
    """Learn your own step length from level walks of known length, or with a GPS."""
    with plain_errors():
        check_outputs([out], [*files, model])
        from pdrlib.pipeline import Model, calibrate

        calibration = calibrate(
            files,
            distance or None,
            placement=placement.value,
            model=None if model is None else Model.load(model),
            acc_unit=acc_unit,
            gyr_unit=gyr_unit,
            time_unit=time_unit,
            gravity=gravity,
            rate_hz=rate,
            columns=columns,
        )
        calibration.save(out)
    for walk in calibration.walks:
        by_gps = f"at {walk.cadence_hz:.2f} steps a second, {walk.distance_m:.1f} m by GPS"
        measured = by_gps if walk.by_gps else f"{walk.distance_m:g} m measured"
        typer.echo(
            f"{one_line(walk.file)}: {walk.context}, {walk.placement}; {measured} "
            f"and {walk.estimated_m:.1f} m estimated, a factor of {walk.factor:.3f}"
        )
    for note in calibration.notes:
        typer.echo(f"Note: {one_line(note)}")
    same_model = "" if model is None else f" --model {one_line(model)}"
    typer.echo(f"To use it: pdrlib analyze FILE --calibration {one_line(out)}{same_model}")
