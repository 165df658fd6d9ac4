"""Text from files and their names: how it is encoded, and how to make it fit to show."""

import codecs
import re

# How Python holds the bytes of a name that the locale's encoding cannot decode.
_UNDECODED = re.compile("[\udc80-\udcff]+")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)


def encoding_of(head: bytes) -> str:
    """The encoding of a file that starts so. Any code page is taken for that of Western Europe."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:400]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def readable(text: str) -> str:
    """The text with undecoded bytes read as UTF-8, which they nearly always are."""
    return _UNDECODED.sub(
        lambda found: found[0].encode("utf-8", "surrogateescape").decode("utf-8", "replace"), text
    )


def one_line(text: object) -> str:
    """``readable``, with line breaks and control codes spelt out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in readable(str(text)))


def is_litter(name: str) -> bool:
    """What macOS and office programs leave beside a user's files."""
    return re.match(r"__MACOSX$|\.[^.]|~\$", name) is not None
