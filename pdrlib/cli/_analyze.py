"""``pdrlib analyze``."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pdrlib._support._text import one_line, readable
from pdrlib.cli import _options
from pdrlib.cli._errors import plain_errors
from pdrlib.cli._outputs import check_outputs
from pdrlib.errors import PdrError

if TYPE_CHECKING:
    from pdrlib.pipeline import Analysis


def command(
    files: _options.Files,
    as_json: Annotated[bool, typer.Option("--json", help="Print one line of JSON a file.")] = False,
    report: Annotated[
        Path | None, typer.Option(metavar="PAGE.html", help="Write a page with the figures.")
    ] = None,
    steps_csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a table with a row a step.")
    ] = None,
    calibration: Annotated[
        Path | None, typer.Option(metavar="ME.json", help="A file from pdrlib calibrate.")
    ] = None,
    height: Annotated[
        float | None, typer.Option(metavar="M", help="The walker's height in metres.")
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
    """Find the steps, distance and track in your own recordings."""
    with plain_errors():
        check_outputs([report, steps_csv], [*files, calibration, model])
        from pdrlib import pipeline
        from pdrlib.pipeline._analyze import check_options

        check_options(height, placement.value)
        personal = None if calibration is None else pipeline.Calibration.load(calibration)
        trained = None if model is None else pipeline.Model.load(model)
        kept, failures = [], []
        for file in files:
            try:
                result = pipeline.analyze(
                    file,
                    height_m=height,
                    placement=placement.value,
                    calibration=personal,
                    model=trained,
                    acc_unit=acc_unit,
                    gyr_unit=gyr_unit,
                    time_unit=time_unit,
                    gravity=gravity,
                    rate_hz=rate,
                    columns=columns,
                )
            except Exception as error:  # Whatever one file does, the others are still analysed.
                failures.append(_failure(file, error))
                typer.echo(f"Error: {failures[-1]}", err=True)
                if as_json:
                    typer.echo(json.dumps({"file": readable(file), "error": failures[-1]}))
                continue
            typer.echo(json.dumps(result.to_dict()) if as_json else _summary(result))
            if report or steps_csv:
                kept.append(result)
        if steps_csv and kept:
            pipeline.write_steps_csv(kept, steps_csv)
            typer.echo(f"Steps: {one_line(steps_csv)}", err=as_json)
        if report and kept:
            pipeline.write_report(kept, report, failures=failures)
            typer.echo(f"Report: {one_line(report)}", err=as_json)
    if failures:
        raise typer.Exit(1)


def _failure(file: str, error: Exception) -> str:
    if isinstance(error, PdrError):
        return one_line(error)
    if isinstance(error, MemoryError):
        return one_line(f"{file}: there is not enough memory. Cut the recording into parts.")
    return one_line(
        f"{file}: {type(error).__name__}: {error}. pdrlib.analyze in Python shows where."
    )


def _summary(result: "Analysis") -> str:
    low_m, high_m = result.distance_interval_m
    contexts = (f"{name} {s:.1f} s" for name, s in result.context_s.items() if s >= 0.05)
    lines = [
        ("steps", f"{result.steps} in {result.duration_s:.1f} s"),
        ("distance", f"{result.distance_m:.1f} m (90% interval {low_m:.1f} to {high_m:.1f} m)"),
        ("placement", result.placement),
        ("contexts", ", ".join(contexts)),
        ("track", _track(result)),
        *(("note", warning) for warning in result.warnings),
    ]
    return "\n".join([one_line(result.file), *(f"  {k:10} {one_line(v)}" for k, v in lines)])


def _track(result: "Analysis") -> str:
    if result.track_m is None:
        return "none without a gyroscope"
    if not result.steps:
        return "none without steps"
    ends = f"ends {abs(complex(*result.track_m[-1])):.1f} m from its start"
    return (
        ends if result.placement == "foot" else f"{ends}, if the phone kept its angle to the body"
    )
