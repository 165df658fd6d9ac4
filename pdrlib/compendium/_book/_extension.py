"""A Sphinx extension that makes pages written for the repository work from disk, offline."""

import posixpath
import re
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.osutil import relative_uri

from pdrlib.compendium._book._mathml import mathml
from pdrlib.compendium._locations import book_page_of

_POLICY = "default-src 'self' file: data: blob: 'unsafe-inline'"
_HEAD = (
    f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
    '<link rel="icon" href="data:,">'
)
_REFERENCE_RUN = ("figures", "figures/README.md", "figures/scorecard.md")
# Pages that the book writes itself. Their links to its other files need no change.
_GENERATED = ("index", "scorecard", "reference_scorecard")


def setup(app: Sphinx) -> dict[str, bool]:
    """Called by Sphinx."""
    app.add_html_math_renderer("mathml", (_inline_math, None), (_block_math, None))
    # Before Sphinx collects the images and the headings.
    for change in (_name_headings, _lead_links, _drop_absent_images):
        app.connect("doctree-read", change, priority=100)
    app.connect("autodoc-skip-member", _is_inherited_routing)
    app.connect("html-page-context", _forbid_the_network)
    app.connect("build-finished", _delete_unused_images)
    return {"parallel_read_safe": True}


def _inline_math(writer: Any, node: nodes.Element) -> None:
    writer.body.append(mathml(node.astext(), display="inline"))
    raise nodes.SkipNode


def _block_math(writer: Any, node: nodes.Element) -> None:
    latex = re.sub(r"\\(begin|end)\{equation\*?\}", "", node.astext())
    writer.body.append(f'<div class="math">{mathml(latex, display="block")}</div>')
    raise nodes.SkipNode


def _name_headings(app: Sphinx, tree: nodes.document) -> None:
    """Also as GitHub names them, since the links are written to work there."""
    for section in tree.findall(nodes.section):
        name = re.sub(r"[^\w\- ]", "", section[0].astext()).lower().replace(" ", "-")
        if name and name not in tree.ids:
            section["ids"].append(name)
            tree.ids[name] = section


def _lead_links(app: Sphinx, tree: nodes.document) -> None:
    """A link leads to the book's page for its file, or else names the file in the text."""
    page = app.env.docname
    folder = {"manual/data": "data"}.get(page, "docs" if "/" in page else "notebooks")
    for link in list(tree.findall(nodes.reference)):
        parts = urlsplit(link.get("refuri", ""))
        if parts.scheme or not parts.path:
            continue
        path = posixpath.normpath(posixpath.join(folder, parts.path))
        target, anchor = "", parts.fragment
        if path in _REFERENCE_RUN:
            target, anchor = "reference_scorecard", ""
        elif found := re.fullmatch(r"notebooks/(\w+)\.ipynb", path):
            target = found[1]
        elif re.fullmatch(r"docs/[^/]+\.md|data/README\.md", path):
            target = book_page_of(path)
        elif page == "manual/reference" and (found := re.match(r"pdrlib/([a-z]+)", path)):
            module = _module_above(link) or f"pdrlib.{found[1]}"
            target, anchor = f"api/{module}", f"{module}.{link.astext()}"
        if target in app.env.found_docs:
            address = relative_uri(f"{page}.html", f"{target}.html")
            link["refuri"] = address + (f"#{anchor}" if anchor else "")
        elif page not in _GENERATED:
            named = [nodes.Text(" ("), nodes.literal(text=path), nodes.Text(")")]
            link.replace_self([*link.children, *([] if path in link.astext() else named)])


def _module_above(node: nodes.Element) -> str:
    while not isinstance(node, nodes.section):
        node = node.parent
    heading = node[0].astext()
    return heading if heading.startswith("pdrlib.") else ""


def _drop_absent_images(app: Sphinx, tree: nodes.document) -> None:
    """One on the network, or beside a user's notebook, is replaced by its description."""
    for image in list(tree.findall(nodes.image)):
        uri = image["uri"]
        if not uri.startswith("data:") and not Path(app.env.relfn2path(uri)[1]).is_file():
            image.replace_self(nodes.inline(text=f"[Picture: {image.get('alt') or uri}]"))


def _is_inherited_routing(app: Sphinx, what: str, name: str, *_: object) -> bool | None:
    """scikit-learn adds these methods to every estimator."""
    return True if re.fullmatch(r"set_\w+_request", name) else None


def _forbid_the_network(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: object
) -> None:
    context["metatags"] = _HEAD + context.get("metatags", "")


def _delete_unused_images(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        used = {name for _, name in app.env.images.values()}
        for folder in (Path(app.outdir, "_images"), Path(app.env.mystnb_config.output_folder)):  # type: ignore[attr-defined]
            for path in folder.glob("*.*"):
                if path.name not in used:
                    path.unlink()
