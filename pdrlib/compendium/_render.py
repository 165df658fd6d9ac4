"""An executed notebook as a file, and as a web page that needs no network."""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any
from urllib.parse import urlsplit

import jinja2
import nbformat
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from pdrlib.compendium._mathml import mathml
from pdrlib.compendium._report import INDEX_FILE
from pdrlib.compendium._settings import NOTEBOOK_NAME

_EXPORTING = Lock()


def write_notebook(node: nbformat.NotebookNode, folder: Path, name: str) -> list[str]:
    """Write ``name.ipynb`` and ``name.html``, and return those two file names."""
    (folder / f"{name}.ipynb").write_bytes(nbformat.writes(node).encode("utf-8", "replace"))
    with _EXPORTING:
        page, _ = _exporter().from_notebook_node(node, resources={"metadata": {"name": name}})
    (folder / f"{name}.html").write_bytes(page.encode("utf-8", "replace"))
    return [f"{name}.ipynb", f"{name}.html"]


class _Renderer(IPythonRenderer):
    """Markdown with its equations as MathML, and no link to a file that a report lacks."""

    def inline_math(self, body: str) -> str:
        return mathml(body, display="inline")

    def block_math(self, body: str) -> str:
        return mathml(body, display="block")

    def latex_environment(self, name: str, body: str) -> str:
        if re.fullmatch(r"equation\*?", name):
            return self.block_math(body)
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")

    def link(self, text: str, url: str, title: str | None = None) -> str:
        if url.startswith("#") or re.match(r"\w+:", url):
            return super().link(text, url, title)
        path = urlsplit(url).path
        if path.endswith(".ipynb") and NOTEBOOK_NAME.fullmatch(name := path.removesuffix(".ipynb")):
            # Its section in the report, since its own page exists only once it has been run.
            return super().link(text, f"{INDEX_FILE}#{name}", title)
        file = self.escape_html(path.removeprefix("../"))
        return text if file in text else f"{text} (<code>{file}</code>)"


class _Exporter(HTMLExporter):
    @jinja2.pass_context
    def markdown2html(self, context: Mapping[str, Any], source: str) -> str:
        attachments = context.get("cell", {}).get("attachments", {})
        return MarkdownWithMath(_Renderer(escape=False, attachments=attachments)).render(source)


@cache
def _exporter() -> HTMLExporter:
    """One for all notebooks, since compiling its templates costs more than using them."""
    exporter = _Exporter(
        template_name="lab",
        template_file="notebook.html.jinja",
        extra_loaders=[jinja2.PackageLoader("pdrlib.compendium", "_templates")],
    )
    # Widgets and other scripts cannot run in the page, so their fallbacks are shown.
    shown = exporter.config.NbConvertBase.display_data_priority
    shown[:] = [kind for kind in shown if not kind.startswith("application/")]
    # It warns of every picture without alternative text, on the runner's terminal.
    exporter.log.setLevel("ERROR")
    return exporter
