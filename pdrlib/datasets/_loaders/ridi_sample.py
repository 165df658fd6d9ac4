"""Nine RIDI sequences, in the layout of the whole set. ``meta`` is as in ``ridi``."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from pdrlib.datasets._loaders import ridi
from pdrlib.datasets._loaders._shared import matching
from pdrlib.recording import Recording


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    for path in matching(paths, "processed/data.csv"):
        yield from ridi.pieces(path, "ridi_sample")
