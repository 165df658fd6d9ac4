"""Whether a public data set is used, under each data mode."""

from collections.abc import Iterable

from pdrlib import datasets
from pdrlib.compendium._errors import CompendiumError

# Downloaded by hand, so no data mode insists on them.
OPTIONAL_SETS = ("ridi",)
KNOWN_SETS = (*datasets.NAMES, *OPTIONAL_SETS)


def usable_sets(names: Iterable[str], data: str) -> list[str]:
    """Those of ``names`` that the mode and the disk allow; under ``public``, all or an error."""
    names = list(dict.fromkeys(names))
    for name in names:
        if name not in KNOWN_SETS:
            raise CompendiumError(
                f"Unknown data set {name!r}: choose from {', '.join(KNOWN_SETS)}."
            )
    if data == "simulated":
        return []
    usable = [name for name in names if datasets.is_available(name)]
    missing = [name for name in names if name not in (*usable, *OPTIONAL_SETS)]
    if missing and data == "public":
        raise CompendiumError(
            f"Public data was asked for, but {datasets.data_dir()} lacks {', '.join(missing)}.\n"
            f"Run: pdrlib data fetch {' '.join(missing)}"
        )
    return usable
