"""Run the notebooks, collect their results and build the report."""

from pdrlib.compendium._course._exercise import Check
from pdrlib.compendium._course._slider import slider
from pdrlib.compendium._published import published
from pdrlib.compendium._results._table import read_results
from pdrlib.compendium._run import Run

__all__ = ["Check", "Run", "published", "read_results", "slider"]
