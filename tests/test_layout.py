"""The package is a stack of stages, and each names what it makes public."""

import ast
import importlib
import re
import subprocess
import sys
from importlib.util import find_spec, resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "pdrlib"
FILES = sorted(PACKAGE.rglob("*.py"))

# A stage may import those before it.
STAGES = [
    "errors",
    "_support",
    "recording",
    "filters",
    "io",
    "datasets",
    "simulate",
    "steps",
    "features",
    "context",
    "length",
    "nets",
    "track",
    "systems",
    "evaluate",
    "plots",
    "pipeline",
    "compendium",
    "cli",
    "__main__",
]


def module_name(path):
    parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


def rank(module):
    stage = module.split(".")[1]
    assert stage in STAGES, f"give {module} a place in STAGES"
    return STAGES.index(stage)


def imports(source, package):
    """Every dotted name that the source imports, at any depth and under any condition."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def imports_of(path):
    return list(imports(path.read_text(encoding="utf-8"), module_name(path.parent / "__init__.py")))


def test_lazy_and_relative_imports_are_seen():
    source = "import a.b\ndef f():\n    from .. import plots\n    from pdrlib.cli import app"
    assert set(imports(source, "pdrlib.steps")) == {"a.b", "pdrlib.plots", "pdrlib.cli.app"}


def test_imports_point_to_earlier_stages_only():
    backwards = [
        f"{module_name(path)} imports {name}"
        for path in FILES
        if module_name(path) != "pdrlib"
        for name in imports_of(path)
        if name.startswith("pdrlib.") and rank(name) > rank(module_name(path))
    ]
    assert backwards == []


def test_a_stage_uses_only_the_public_names_of_another():
    inside = [
        f"{module_name(path)} imports {name}"
        for path in FILES
        # The command line is the front of the other stages' private code.
        if module_name(path) != "pdrlib" and path.parent.name != "cli"
        for name in imports_of(path)
        if re.match(r"pdrlib\.[a-z]\w*\._", name) and rank(name) != rank(module_name(path))
    ]
    assert inside == []


def test_only_nets_imports_torch():
    users = [path for path in FILES if any(n.split(".")[0] == "torch" for n in imports_of(path))]
    assert [path for path in users if PACKAGE / "nets" not in path.parents] == []


@pytest.mark.parametrize("name", [name for name in map(module_name, FILES) if "._" not in name])
def test_a_public_module_lists_names_that_exist(name):
    if name.startswith("pdrlib.nets") and find_spec("torch") is None:
        pytest.skip("needs the deep extra")
    module = importlib.import_module(name)
    assert module.__all__
    assert len(set(module.__all__)) == len(module.__all__)
    assert [public for public in module.__all__ if not hasattr(module, public)] == []


def test_analyze_loads_none_of_the_libraries_that_only_fitting_or_drawing_needs():
    script = (
        "import sys, pdrlib; pdrlib.analyze; pdrlib.pipeline.default_model(); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    slow = {"matplotlib", "pdrlib.datasets", "pdrlib.simulate", "sklearn.metrics", "torch"}
    assert "sklearn.base" in loaded
    assert slow.isdisjoint(loaded)
