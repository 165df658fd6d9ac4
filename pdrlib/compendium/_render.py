"""An executed notebook as a file and as a web page."""

from functools import cache
from pathlib import Path
from threading import Lock

import nbformat
from nbconvert import HTMLExporter

_EXPORTING = Lock()


def write_notebook(node: nbformat.NotebookNode, folder: Path, name: str) -> list[str]:
    """Write ``name.ipynb`` and ``name.html``, and return those two file names."""
    (folder / f"{name}.ipynb").write_bytes(nbformat.writes(node).encode("utf-8", "replace"))
    with _EXPORTING:
        page, _ = _exporter().from_notebook_node(node, resources={"metadata": {"name": name}})
    (folder / f"{name}.html").write_bytes(page.encode("utf-8", "replace"))
    return [f"{name}.ipynb", f"{name}.html"]


@cache
def _exporter() -> HTMLExporter:
    """One for all notebooks, since compiling its templates costs more than using them."""
    exporter = HTMLExporter(template_name="lab")
    # It warns of every picture without alternative text, on the runner's terminal.
    exporter.log.setLevel("ERROR")
    return exporter
