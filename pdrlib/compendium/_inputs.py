"""All that a notebook's results depend on besides its own cells and parameters."""

import ast
import hashlib
import os
import platform
import re
import site
import sys
from collections.abc import Iterable, Iterator, Mapping
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from pdrlib import _project, datasets
from pdrlib.compendium import _locations
from pdrlib.compendium._catalogue import Notebook
from pdrlib.compendium._sources import KNOWN_SETS, OPTIONAL_SETS

PACKAGE_DIR = Path(__file__).resolve().parents[1]
_TEXT = (".py", ".csv", ".jinja", ".json", ".sha256", ".toml")
# Ways to reach outside the notebook without naming a path.
_OUTWARD_NAMES = ("environ", "getenv", "expandvars", "home", "gettempdir", "get_ipython")


class Inputs:
    """The package, the published tables, the libraries and the data, as they are now."""

    def __init__(self) -> None:
        self._stamp = _stamp()
        libraries = [each.metadata for each in metadata.distributions()]
        self.digest = digest_of(
            package_digest(),
            _files_digest(_locations.published_dir()),
            [sys.version, platform.system(), platform.machine(), _project.version()],
            sorted({f"{each['Name']} {each['Version']}" for each in libraries}),
            {name: datasets.fingerprint(name) for name in _available_sets()},
        )

    def unchanged(self) -> bool:
        """False once any of them has been touched, even if it was then put back."""
        try:
            return _stamp() == self._stamp
        except OSError:
            return False


def digest_of(*parts: object) -> str:
    """SHA-256 of text, numbers, lists and mappings. It tells ``1`` from ``1.0`` and ``True``."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def package_digest() -> str:
    """SHA-256 of the package's source and bundled models: the same in a wheel and on Windows."""
    return _files_digest(PACKAGE_DIR)


def outside_input(notebook: Notebook, parameters: Mapping[str, Any]) -> str | None:
    """Something that the notebook may read and ``Inputs`` does not cover, if there is any.

    A kernel starts in an empty folder, so a user's file takes a full path, and a user's module an
    import. Hashing a named file would not be enough: a reader may open those beside it too.
    """
    try:
        cells = [ast.parse(cell.source) for cell in notebook.node.cells if cell.cell_type == "code"]
    except (SyntaxError, ValueError):
        return "a cell that is not plain Python"
    texts = list(_texts(parameters))
    for node in (node for cell in cells for node in ast.walk(cell)):
        modules = []
        match node:
            case ast.Constant(value=str(text)):
                texts.append(text)
            case ast.Attribute(attr=name) | ast.Name(id=name) if name in _OUTWARD_NAMES:
                return name
            case ast.Import(names=aliases):
                modules = [alias.name for alias in aliases]
            case ast.ImportFrom(module=str(module)):
                modules = [module]
        if own := next(filter(_is_unversioned, modules), None):
            return f"the module {own}"
    return next(filter(_points_outside, texts), None)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping):
        yield from _texts([*value, *value.values()])
    elif isinstance(value, list):
        for each in value:
            yield from _texts(each)


def _points_outside(text: str) -> bool:
    """Whether it is a URL, or the whole or start of a path that leaves the kernel's folder."""
    if re.match(r"\w+://|\.\.([/\\]|$)", text):
        return True
    path = Path(os.path.expanduser(text.partition("\0")[0]))  # noqa: PTH111 (never raises)
    return path.is_absolute() and any(map(os.path.exists, [path, *path.parents][:-1]))


def _is_unversioned(module: str) -> bool:
    """Whether it is imported from a folder where it can be edited without a change of version."""
    top = module.partition(".")[0]
    if top == "pdrlib" or top in sys.stdlib_module_names:
        return False
    try:
        spec = find_spec(top)
    except ValueError:
        return True
    if spec is None:  # Perhaps the notebook adds its folder to the search path.
        return True
    places = spec.submodule_search_locations or [spec.origin or ""]
    return not all(Path(place).parent.resolve() in _library_dirs() for place in places)


def _library_dirs() -> list[Path]:
    return [Path(each).resolve() for each in (*site.getsitepackages(), site.getusersitepackages())]


def _available_sets() -> list[str]:
    return [name for name in KNOWN_SETS if datasets.is_available(name)]


def _files(folder: Path) -> list[Path]:
    """Without the notebooks and tables that a wheel carries, which count by themselves."""
    found: list[Path] = []
    for parent, folders, names in os.walk(folder, followlinks=True):
        folders[:] = [name for name in folders if name not in ("__pycache__", "_bundled")]
        folders[:] = [name for name in folders if not name.startswith(".")]
        found += [Path(parent, name) for name in names if not name.startswith(".")]
    return sorted(found)


def _files_digest(folder: Path) -> str:
    hashes = {}
    for path in _files(folder):
        content = path.read_bytes()
        content = content.replace(b"\r\n", b"\n") if path.suffix in _TEXT else content
        hashes[path.relative_to(folder).as_posix()] = hashlib.sha256(content).hexdigest()
    return digest_of(sorted(hashes.items()))


def _stamp() -> object:
    """A cheap sign of any change to what ``Inputs`` hashes."""
    by_hand = [path for name in OPTIONAL_SETS for path in _files(datasets.data_dir() / name)]
    files = [*_files(PACKAGE_DIR), *_files(_locations.published_dir()), *by_hand]
    libraries = {path for folder in _library_dirs() for path in folder.glob("*-info")}
    return _times(files), libraries, _available_sets()


def _times(files: Iterable[Path]) -> dict[Path, tuple[int, int, int]]:
    statuses = {path: path.stat() for path in files}
    return {path: (s.st_size, s.st_mtime_ns, s.st_ctime_ns) for path, s in statuses.items()}
