"""``pdrlib cache``."""

import shutil
from typing import Annotated

import typer

from pdrlib.cli._errors import plain_errors


def command(
    clear: Annotated[
        bool, typer.Option("--clear", help="Delete the results. Data sets are kept.")
    ] = False,
) -> None:
    """Show or clear the cache of notebook results."""
    with plain_errors():
        from pdrlib.compendium._running._cache import BOOK_FOLDER, cache_dir, limit_mb
        from pdrlib.compendium._running._store import Store

        store, limit = Store(cache_dir()), limit_mb()
        if clear:
            store.trim(0)
            shutil.rmtree(store.folder / BOOK_FOLDER, ignore_errors=True)
        sizes = store.sizes()
    entries = f"{len(sizes)} {'entry' if len(sizes) == 1 else 'entries'}"
    typer.echo(f"{store.folder}: {entries}, {sum(sizes.values()) / 1e6:.1f} of {limit:g} MB.")
