"""File names, and text that holds them, made fit to show."""

import re

# How Python holds the bytes of a name that the locale's encoding cannot decode.
_UNDECODED = re.compile("[\udc80-\udcff]+")


def readable(text: str) -> str:
    """The text with undecoded bytes read as UTF-8, which they nearly always are."""
    return _UNDECODED.sub(
        lambda found: found[0].encode("utf-8", "surrogateescape").decode("utf-8", "replace"), text
    )


def one_line(text: object) -> str:
    """``readable``, with line breaks and control codes spelt out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in readable(str(text)))
