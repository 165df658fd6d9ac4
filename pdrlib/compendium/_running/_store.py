"""A folder of checksummed entries that several processes may share without a lock."""

import hashlib
import os
import re
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pdrlib._support._drafts import draft_of

# Only files named like this are ever counted or deleted, whatever else the folder holds.
_OURS = re.compile(r"[0-9a-f]{64}\.(entry|[0-9a-f]{32}\.part)")
_ABANDONED_S = 3600


@dataclass(frozen=True)
class Store:
    """Bytes by key, a SHA-256 in hex. An entry is whole or absent, and a damaged one is absent."""

    folder: Path

    def get(self, key: str) -> bytes | None:
        """The entry, which then counts as recently used."""
        path = self.folder / f"{key}.entry"
        try:
            stored = path.read_bytes()
        except OSError:
            return None
        checksum, content = stored[:32], stored[32:]
        if checksum != _checksum(key, content):
            return None
        with suppress(OSError):
            os.utime(path)
        return content

    def put(self, key: str, content: bytes) -> None:
        """Write an entry in one step, or raise ``OSError`` and leave things as they were."""
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with draft_of(self.folder / f"{key}.entry") as draft:
            draft.write_bytes(_checksum(key, content) + content)

    def sizes(self) -> dict[str, int]:
        """The bytes that each key takes on disk."""
        return {path.stem: s.st_size for path, s in self._files() if path.suffix == ".entry"}

    def trim(self, limit_bytes: float) -> None:
        """Delete the entries longest unused until the rest fit, and what a crash left behind."""
        total = 0
        for path, status in sorted(self._files(), key=lambda file: -file[1].st_mtime_ns):
            if path.suffix == ".part":
                unwanted = time.time() - status.st_mtime > _ABANDONED_S
            else:
                total += status.st_size
                unwanted = total >= limit_bytes
            if unwanted:
                path.unlink(missing_ok=True)

    def _files(self) -> list[tuple[Path, os.stat_result]]:
        files = []
        for path in self.folder.glob("*"):
            if _OURS.fullmatch(path.name):
                with suppress(FileNotFoundError):  # another run was quicker
                    files.append((path, path.stat()))
        return files


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()
