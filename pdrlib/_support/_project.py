"""The version and dependencies of pdrlib itself, whether or not it has been installed."""

import tomllib
from importlib import metadata
from pathlib import Path
from typing import Any

_PYPROJECT = Path(__file__).resolve().parents[2] / "pyproject.toml"


def version() -> str:
    """The version of the code that is running."""
    project = _checkout()
    return project["version"] if project else metadata.version("pdrlib")


def dependencies() -> list[str]:
    """The requirement lines of pdrlib without its extras."""
    if project := _checkout():
        return project["dependencies"]
    return [line for line in metadata.requires("pdrlib") or () if "extra ==" not in line]


def install_command(*extras: str) -> str:
    """How to add these extras, whether pdrlib came from a checkout or from a wheel."""
    if project := _checkout():
        lines = [line for extra in extras for line in project["optional-dependencies"][extra]]
    else:
        pairs = (line.partition("; extra == ") for line in metadata.requires("pdrlib") or ())
        lines = [line for line, _, extra in pairs if extra.strip("'\"") in extras]
    return " ".join(["pip install", *(f'"{line}"' for line in lines)])


def _checkout() -> dict[str, Any] | None:
    """A checkout's own file, since its installed metadata may be absent or out of date."""
    if not _PYPROJECT.is_file():
        return None
    project = tomllib.loads(_PYPROJECT.read_text(encoding="utf-8")).get("project", {})
    return project if project.get("name") == "pdrlib" else None
