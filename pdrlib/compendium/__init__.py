"""Run the notebooks, collect their results and build the report."""

from pdrlib.compendium._published import published
from pdrlib.compendium._results import read_results
from pdrlib.compendium._run import Run

__all__ = ["Run", "published", "read_results"]
