"""How much the reader takes on."""

from pdrlib.io._problems import ReadError

MAX_DURATION_S = 24 * 3600
MAX_BYTES = 4 * 10**9
MAX_FILES = 5_000
MAX_CELLS = 100_000_000
MAX_HELD_SAMPLES = 10_000_000
"""Samples that gaps may add: a day at 100 Hz."""
# Sensor tables pack 3 to 30 times. Small files cannot do harm, however well they pack.
_MAX_PACKING = 200
_HARMLESS_BYTES = 20 * 10**6


def check_size(unpacked_bytes: int, packed_bytes: int | None = None) -> None:
    if unpacked_bytes > MAX_BYTES:
        raise ReadError(
            f"it holds {unpacked_bytes / 1e9:.1f} GB unpacked, and the limit is "
            f"{MAX_BYTES / 1e9:g} GB. Export a shorter recording, or only the motion sensors."
        )
    if packed_bytes is not None and unpacked_bytes > max(
        _HARMLESS_BYTES, _MAX_PACKING * packed_bytes
    ):
        raise ReadError(
            f"it would unpack to {unpacked_bytes / 1e6:.0f} MB, over {_MAX_PACKING} times its "
            "size, like a zip bomb. If you trust it, unpack it and pass the folder."
        )


def check_count(files: int) -> None:
    if files > MAX_FILES:
        raise ReadError(f"it holds more than {MAX_FILES} files. Pass one recording at a time.")


def check_sheet(rows: int, columns: int) -> None:
    """A sheet is loaded whole, with every empty cell up to the farthest that is filled."""
    if rows * columns > MAX_CELLS:
        raise ReadError(
            f"a sheet spans {rows} rows by {columns} columns, and the limit is {MAX_CELLS} cells. "
            "Save the sensors' columns as CSV."
        )


def check_duration(duration_s: float) -> None:
    if duration_s > MAX_DURATION_S:
        raise ReadError(
            f"its time stamps span {duration_s / 3600:.4g} hours, and the limit is "
            f"{MAX_DURATION_S // 3600} hours. Split the recording or, if it is not that long, "
            "give the stamps' unit with --time-unit."
        )
