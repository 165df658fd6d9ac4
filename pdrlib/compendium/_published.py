"""The numbers that the papers print."""

import pandas as pd

from pdrlib.compendium import _locations
from pdrlib.compendium._errors import CompendiumError


def published(paper: str, table: str) -> pd.DataFrame:
    """A paper's own table, such as ``published("martinelli2018", "table3")``.

    The file's first column is the index. These numbers were measured on the authors' data.
    """
    files = {path.stem: path for path in _locations.published_dir().glob("*.csv")}
    name = f"{paper}_{table}"
    if name not in files:
        known = ", ".join(sorted(files)) or "none"
        raise CompendiumError(f"There is no published table {name!r}. Known tables: {known}.")
    return pd.read_csv(files[name], index_col=0, encoding="utf-8")
