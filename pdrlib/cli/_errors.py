"""How a command ends when it cannot go on."""

from collections.abc import Iterator
from contextlib import contextmanager

import typer

from pdrlib.errors import PdrError


@contextmanager
def plain_errors() -> Iterator[None]:
    """End with one message, and no traceback, on whatever the user can put right."""
    try:
        yield
    except BrokenPipeError:
        raise  # As in `pdrlib data list | head`, which Typer ends quietly.
    except (PdrError, OSError) as error:
        typer.echo(f"Error: {error}", err=True)
        raise typer.Exit(1) from None
    except KeyboardInterrupt:
        typer.echo("Interrupted. Whatever had finished is kept.", err=True)
        raise typer.Exit(130) from None
