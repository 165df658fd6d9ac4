"""Whether a public data set is used, under each data mode."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from pdrlib import datasets
from pdrlib.compendium._errors import CompendiumError
from pdrlib.recording import Recording

# Downloaded by hand, so no data mode insists on them.
OPTIONAL_SETS = ("ridi",)
KNOWN_SETS = (*datasets.NAMES, *OPTIONAL_SETS)
# Together these stand in for the whole of RIDI, under its name.
RIDI_COPIES = ("ridi_sample", "ridi_thinned")


def usable_sets(names: Iterable[str], data: str) -> list[str]:
    """The sets on disk that serve ``names`` in this mode; under ``public``, all or an error.

    Without a folder of its own, ``"ridi"`` is served by its two copies, if both are there.
    """
    names = list(dict.fromkeys(names))
    for name in names:
        if name not in KNOWN_SETS:
            raise CompendiumError(
                f"Unknown data set {name!r}: choose from {', '.join(KNOWN_SETS)}."
            )
    if data == "simulated":
        return []
    usable = list(dict.fromkeys(each for name in names for each in _on_disk(name)))
    missing = [name for name in names if name not in (*usable, *OPTIONAL_SETS)]
    if missing and data == "public":
        raise CompendiumError(
            f"Public data was asked for, but {datasets.data_dir()} lacks {', '.join(missing)}.\n"
            f"Run: pdrlib data fetch {' '.join(missing)}"
        )
    return usable


def load_set(name: str, placement: str | Sequence[str] | None) -> list[Recording]:
    """As ``datasets.load``, but the copies of RIDI stand in for it, at the rate of the slower."""
    if name != "ridi" or _on_disk(name) != RIDI_COPIES:
        return datasets.load(name, placement=placement)
    originals, thinned = map(datasets.load, RIDI_COPIES)
    walks = sorted([*map(_every_second_sample, originals), *thinned], key=lambda walk: walk.name)
    places = datasets.info(name).chosen_placements(placement)
    return [walk for place in places for walk in walks if walk.placement == place]


def _on_disk(name: str) -> tuple[str, ...]:
    if datasets.is_available(name):
        return (name,)
    return RIDI_COPIES if name == "ridi" and all(map(datasets.is_available, RIDI_COPIES)) else ()


def _every_second_sample(walk: Recording) -> Recording:
    """Unfiltered and without the magnetometer, as ``ridi_thinned`` was made."""
    assert walk.gyr is not None
    assert walk.truth.position_m is not None
    return replace(
        walk,
        acc=walk.acc[::2],
        gyr=walk.gyr[::2],
        mag=None,
        rate_hz=walk.rate_hz / 2,
        truth=replace(walk.truth, position_m=walk.truth.position_m[::2]),
        meta={k: v[::2] if isinstance(v, np.ndarray) else v for k, v in walk.meta.items()},
    )
