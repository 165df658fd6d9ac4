"""The project's Markdown as HTML for a report: equations as MathML, and no dead link."""

import posixpath
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from pdrlib.compendium import _locations
from pdrlib.compendium._book._mathml import mathml
from pdrlib.compendium._book._report import INDEX_FILE, MANUAL_FILE
from pdrlib.compendium._settings import NOTEBOOK_NAME


def to_html(source: str, *, page: str, attachments: Mapping[str, Any] | None = None) -> str:
    """``page`` is the text's path in the project, such as ``docs/report.md``, or its folder's."""
    return str(MarkdownWithMath(_Renderer(page, attachments or {})).render(source))


def anchor(page: str, heading: str = "") -> str:
    """Where a page or one of its headings is in the manual, whose pages share one file."""
    return f"{page}/{heading}" if heading else page


class _Renderer(IPythonRenderer):
    def __init__(self, page: str, attachments: Mapping[str, Any]) -> None:
        super().__init__(escape=False, attachments=dict(attachments))
        self._page = page
        self._manual = _locations.manual_pages()

    def inline_math(self, body: str) -> str:
        return mathml(body, display="inline")

    def block_math(self, body: str) -> str:
        return mathml(body, display="block")

    def latex_environment(self, name: str, body: str) -> str:
        if re.fullmatch(r"equation\*?", name):
            return self.block_math(body)
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")

    def heading(self, text: str, level: int, **attrs: Any) -> str:
        if self._page not in self._manual:
            return super().heading(text, level, **attrs)
        # As GitHub names it, since the pages are written to be read there.
        name = re.sub(r"<.*?>|&\w+;|[^\w\- ]", "", text).lower().replace(" ", "-")
        return f'<h{level} id="{anchor(self._page, name)}">{text}</h{level}>\n'

    def image(self, text: str, url: str, title: str | None = None) -> str:
        return text if self._page in self._manual else super().image(text, url, title)

    def link(self, text: str, url: str, title: str | None = None) -> str:
        parts = urlsplit(url)
        path = posixpath.normpath(posixpath.join(posixpath.dirname(self._page), parts.path))
        path = path if parts.path else self._page
        if parts.scheme or (not parts.path and path not in self._manual):
            return super().link(text, url, title)
        if path in self._manual:
            return super().link(text, f"{MANUAL_FILE}#{anchor(path, parts.fragment)}", title)
        if found := re.fullmatch(rf"notebooks/({NOTEBOOK_NAME.pattern})\.ipynb", path):
            # Its entry in the report, since its own page exists only once it has been run.
            return super().link(text, f"{INDEX_FILE}#{found[1]}", title)
        file = self.escape_html(path)
        return text if file in text else f"{text} (<code>{file}</code>)"
