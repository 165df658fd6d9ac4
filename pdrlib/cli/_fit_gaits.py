"""``pdrlib fit-gaits``."""

from pathlib import Path
from typing import Annotated

import typer

from pdrlib.cli._errors import plain_errors
from pdrlib.cli._outputs import check_outputs


def command(
    out: Annotated[Path, typer.Option(metavar="GAITS.npz", help="Where to write the numbers.")],
) -> None:
    """Fit the simulator's gaits to the people of the public sets."""
    with plain_errors():
        check_outputs([out], [])
        from pdrlib.simulate._population import fit_population
        from pdrlib.simulate._sources import trunk_wearers, turned_wearers

        population = fit_population(trunk_wearers(), turned_wearers())
        population.save(out)
    typer.echo(population.summary().round(2).to_string())
    typer.echo(f"Gaits: {out} ({out.stat().st_size / 1e3:.0f} kB)")
    typer.echo("The simulator reads gaits.npz in the package's folder simulate.")
