"""Whether a public data set is used, under each data mode."""

from collections.abc import Iterable

from pdrlib.compendium._errors import CompendiumError

# Downloaded by hand, so no data mode insists on them.
OPTIONAL_SETS = ("ridi",)


def known_sets() -> tuple[str, ...]:
    """Every set that a notebook may ask for."""
    from pdrlib import datasets

    return (*datasets.NAMES, *OPTIONAL_SETS)


def usable_sets(names: Iterable[str], data: str) -> list[str]:
    """Those of ``names`` that the mode and the disk allow; under ``public``, all or an error."""
    from pdrlib import datasets

    names = list(dict.fromkeys(names))
    for name in names:
        if name not in known_sets():
            raise CompendiumError(
                f"Unknown data set {name!r}: choose from {', '.join(known_sets())}."
            )
    if data == "simulated":
        return []
    usable = [name for name in names if _on_disk(name)]
    missing = [name for name in names if name not in (*usable, *OPTIONAL_SETS)]
    if missing and data == "public":
        raise CompendiumError(
            f"Public data was asked for, but {datasets.data_dir()} lacks {', '.join(missing)}.\n"
            f"Run: pdrlib data fetch {' '.join(missing)}"
        )
    return usable


def _on_disk(name: str) -> bool:
    from pdrlib import datasets

    return bool(datasets.is_available(name))
