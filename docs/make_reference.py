"""Write reference.md from the first line of each public name's docstring.

    python docs/make_reference.py

It reads the source without importing it, so it needs none of the extras.
"""

import ast
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "reference.md"
STAGES = (
    "errors", "recording", "filters", "io", "datasets", "simulate", "steps", "features", "context",
    "length", "nets", "track", "systems", "evaluate", "plots", "pipeline", "compendium", "cli",
)  # fmt: skip
HEAD = """# Reference

Every public name, by stage. Each links to its source, or in [the book](report.md) to its signature.
`help(name)` also gives its arguments and the sensors that it needs.
Units and axes are in the [conventions](conventions.md), and `pdrlib --help`
lists the commands. `python docs/make_reference.py` writes this page from the docstrings.

{top} can also be imported from `pdrlib` itself.
"""


def source_of(module: str) -> Path:
    path = ROOT.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


def parse(module: str) -> ast.Module:
    return ast.parse(source_of(module).read_text(encoding="utf-8"))


def assigned(node: ast.stmt) -> str | None:
    match node:
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
    return None


def public_names(module: str) -> list[str]:
    (node,) = (node for node in parse(module).body if assigned(node) == "__all__")
    return sorted(ast.literal_eval(node.value), key=str.casefold)


def summary(docstring: str) -> str:
    return " ".join(docstring.split("\n\n")[0].split()).replace("``", "`").replace("|", r"\|")


def describe(module: str, name: str) -> tuple[Path, str]:
    """The file that defines a name, and its summary; for a constant without one, its value."""
    # The imports of a stage with lazy names stand inside an ``if``.
    body = [
        node
        for outer in parse(module).body
        for node in (outer.body if isinstance(outer, ast.If) else [outer])
    ]
    for node, following in zip(body, [*body[1:], None], strict=True):
        if isinstance(node, ast.ImportFrom) and name in (alias.name for alias in node.names):
            return describe(node.module, name)
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name == name:
            if not (docstring := ast.get_docstring(node)):
                raise ValueError(f"{module}.{name} is public, so it needs a docstring.")
            return source_of(module), summary(docstring)
        if assigned(node) == name:
            match following:
                case ast.Expr(value=ast.Constant(value=str(docstring))):
                    return source_of(module), summary(docstring)
            return source_of(module), f"`{ast.unparse(node.value)}`"
    raise ValueError(f"{module} lists {name} but does not define it.")


def page() -> str:
    *others, last = (f"`{name}`" for name in public_names("pdrlib"))
    lines = [HEAD.format(top=f"{', '.join(others)} and {last}")]
    for module in (f"pdrlib.{stage}" for stage in STAGES):
        lines += [f"## `{module}`", "", summary(ast.get_docstring(parse(module))), ""]
        lines += ["| Name | Summary |", "|---|---|"]
        for name in public_names(module):
            path, text = describe(module, name)
            lines.append(f"| [`{name}`](../{path.relative_to(ROOT).as_posix()}) | {text} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
