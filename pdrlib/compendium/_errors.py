"""The error of this package."""

from pdrlib.errors import PdrError


class CompendiumError(PdrError, ValueError):
    """A setting, notebook or output folder that cannot be used as it is."""
