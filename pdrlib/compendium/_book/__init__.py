"""The pages and figures that a run is read in."""
