"""The care that commands take before they write a file."""

from collections.abc import Iterable
from pathlib import Path

from pdrlib.errors import PdrError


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
