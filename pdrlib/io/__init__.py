"""From a phone app's export to a ``Recording``. The formats are in ``docs/file-formats.md``."""

from pdrlib.io._problems import ReadError
from pdrlib.io._read import read
from pdrlib.io._write_csv import write_csv

__all__ = ["ReadError", "read", "write_csv"]
