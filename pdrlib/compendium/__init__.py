"""Run the notebooks, collect their results and build the report."""

from pdrlib.compendium._exercise import Check
from pdrlib.compendium._published import published
from pdrlib.compendium._results import read_results
from pdrlib.compendium._run import Run
from pdrlib.compendium._slider import slider

__all__ = ["Check", "Run", "published", "read_results", "slider"]
