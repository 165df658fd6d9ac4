"""``pdrlib train``."""

from pathlib import Path
from typing import Annotated

import typer

from pdrlib.cli._errors import plain_errors
from pdrlib.cli._outputs import check_outputs


def command(
    out: Annotated[Path, typer.Option(metavar="MODEL.npz", help="Where to write the model.")],
    seed: Annotated[int, typer.Option(min=0, help="Seeds the simulator and the network.")] = 0,
) -> None:
    """Train the model that analyze uses, on the public sets. It takes minutes."""
    with plain_errors():
        check_outputs([out], [])
        from pdrlib.pipeline import train_model

        model = train_model(seed=seed)
        model.save(out)
    typer.echo(model.walking.laws().round(2).to_string())
    for name, margin in vars(model.margins).items():
        typer.echo(f"margin, {name.replace('_', ' ')}: {margin:.1%}")
    typer.echo(f"Model {model.fingerprint}: {out} ({out.stat().st_size / 1e3:.0f} kB)")
    typer.echo(f"To use it: pdrlib analyze FILE --model {out}")
