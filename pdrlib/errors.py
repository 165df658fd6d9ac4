"""Errors whose message is written for the user."""

__all__ = ["MissingSensorError", "PdrError"]


class PdrError(Exception):
    """Something the user can put right; the command line prints it without a traceback."""


class MissingSensorError(PdrError, ValueError):
    """A method needs a signal that the recording does not have."""
