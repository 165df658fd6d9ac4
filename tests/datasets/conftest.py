import hashlib
import io
import tarfile
from dataclasses import replace
from types import SimpleNamespace

import pytest

from pdrlib.datasets import _registry


def _walk(seed):
    """One second in the format of the Oxford set, with a step every half second."""
    rows = (f"{i * 10_000_000},{seed},{i % 7},9.8,0,{i // 50},0\n" for i in range(101))
    return "".join(rows).encode()


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """An empty data folder, and three invented files registered in place of the set ``oxford``."""
    files = {
        "READ ME.md": b"An invented set.\n",
        "validation/user1_hand_1.csv": _walk(1),
        "validation/user2_bag_2.csv": _walk(2),
    }
    root = tmp_path / "data"
    monkeypatch.setenv("PDRLIB_DATA", str(root))
    monkeypatch.setattr(
        _registry,
        "manifest",
        lambda name: {path: hashlib.sha256(content).hexdigest() for path, content in files.items()},
    )

    def move_to(source):
        monkeypatch.setitem(
            _registry.SETS, "oxford", replace(_registry.info("oxford"), source=source)
        )

    def archive(contents=files, *, suffix="gz", first=None):
        """Pack these files, after the member ``first``, and return the archive's path."""
        path = tmp_path / "archives" / f"oxford.tar.{suffix}".rstrip(".")
        path.parent.mkdir(exist_ok=True)
        with tarfile.open(path, f"w:{suffix}") as tar:
            if first is not None:
                tar.addfile(first, io.BytesIO())
            for name, content in contents.items():
                member = tarfile.TarInfo(name)
                member.size = len(content)
                tar.addfile(member, io.BytesIO(content))
        return path

    def on_disk():
        """Every file in the data folder but the locks."""
        paths = [path for path in root.rglob("*") if path.is_file() and path.suffix != ".lock"]
        return {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}

    move_to("no-source/")  # not an address, so a stray download goes nowhere
    return SimpleNamespace(
        files=files, root=root, move_to=move_to, archive=archive, on_disk=on_disk
    )
