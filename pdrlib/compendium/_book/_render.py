"""An executed notebook as a file, and as a web page that needs no network."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

import jinja2
import nbformat
from nbconvert import HTMLExporter

from pdrlib.compendium._book._markdown import to_html

_EXPORTING = Lock()


def write_notebook(node: nbformat.NotebookNode, folder: Path, name: str) -> list[str]:
    """Write ``name.ipynb`` and ``name.html``, and return those two file names."""
    (folder / f"{name}.ipynb").write_bytes(nbformat.writes(node).encode("utf-8", "replace"))
    with _EXPORTING:
        page, _ = _exporter().from_notebook_node(node, resources={"metadata": {"name": name}})
    (folder / f"{name}.html").write_bytes(page.encode("utf-8", "replace"))
    return [f"{name}.ipynb", f"{name}.html"]


class _Exporter(HTMLExporter):
    @jinja2.pass_context
    def markdown2html(self, context: Mapping[str, Any], source: str) -> str:
        attachments = context.get("cell", {}).get("attachments", {})
        return to_html(source, page="notebooks/", attachments=attachments)


@cache
def _exporter() -> HTMLExporter:
    """One for all notebooks, since compiling its templates costs more than using them."""
    exporter = _Exporter(
        template_name="lab",
        template_file="notebook.html.jinja",
        extra_loaders=[jinja2.PackageLoader("pdrlib.compendium._book", "_templates")],
    )
    # Widgets and other scripts cannot run in the page, so their fallbacks are shown.
    shown = exporter.config.NbConvertBase.display_data_priority
    shown[:] = [kind for kind in shown if not kind.startswith("application/")]
    # It warns of every picture without alternative text, on the runner's terminal.
    exporter.log.setLevel("ERROR")
    return exporter
