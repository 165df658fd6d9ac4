"""pyproject.toml, requirements.lock and environment.yml describe one environment."""

import re
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PROJECT = PYPROJECT["project"]
# What a CUDA build of torch installs by itself.
LEFT_TO_TORCH = PYPROJECT["tool"]["uv"]["exclude-dependencies"]
CONDA = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
LOCK_LINES = (ROOT / "requirements.lock").read_text(encoding="utf-8").splitlines()

PLATFORMS = [("linux", "Linux", "posix"), ("darwin", "Darwin", "posix"), ("win32", "Windows", "nt")]


def declared():
    groups = [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]
    return [Requirement(line) for group in groups for line in group]


def locked(machine=None):
    pins = [Requirement(line) for line in LOCK_LINES]
    pins = [pin for pin in pins if pin.marker is None or pin.marker.evaluate(machine)]
    versions = {canonicalize_name(pin.name): next(iter(pin.specifier)).version for pin in pins}
    assert len(versions) == len(pins), "a package is locked twice"
    return versions


def test_conda_lists_what_the_project_declares():
    expected = {Requirement("python" + PROJECT["requires-python"]), Requirement("pip"), *declared()}
    *from_conda, from_pip = CONDA["dependencies"]
    assert {Requirement(line) for line in from_conda + from_pip["pip"][:-1]} == expected


def test_conda_uses_conda_forge_and_installs_the_project():
    assert CONDA["channels"] == ["conda-forge", "nodefaults"]
    assert CONDA["dependencies"][-1]["pip"][-1] == "--editable ."


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
@pytest.mark.parametrize(("platform", "system", "os_name"), PLATFORMS)
def test_the_lock_satisfies_the_project_everywhere(python, platform, system, os_name):
    machine = {
        "python_version": python,
        "python_full_version": f"{python}.9",
        "sys_platform": platform,
        "platform_system": system,
        "os_name": os_name,
    }
    versions = locked(machine)
    for wanted in declared():
        if wanted.marker is None or wanted.marker.evaluate(machine):
            version = versions.get(canonicalize_name(wanted.name))
            assert version is not None, f"{wanted} is not locked"
            assert version in wanted.specifier, f"{wanted} is locked at {version}"


def test_the_lock_is_plain_pins_without_hosts_hashes_or_local_versions():
    assert LOCK_LINES
    for line in LOCK_LINES:
        assert re.fullmatch(r"[a-z0-9-]+==[0-9][0-9a-z.]*( ; [^@/\\]+)?", line), line
        assert "--hash" not in line


def test_the_lock_holds_nothing_that_the_project_does_not_need():
    versions = locked()
    try:
        installed = {name: metadata.version(name).partition("+")[0] for name in versions}
    except metadata.PackageNotFoundError:
        installed = None
    if installed != versions:
        pytest.skip("this environment was not installed from the lock")
    seen = set()
    waiting = [each for each in declared() if each.marker is None or each.marker.evaluate()]
    while waiting:
        wanted = waiting.pop()
        for extra in ("", *wanted.extras):
            if (key := (canonicalize_name(wanted.name), extra)) not in seen:
                seen.add(key)
                for each in map(Requirement, metadata.requires(wanted.name) or ()):
                    needed = each.marker is None or each.marker.evaluate({"extra": extra})
                    if needed and canonicalize_name(each.name) not in LEFT_TO_TORCH:
                        waiting.append(each)
    assert {name for name, _ in seen} == set(versions)
