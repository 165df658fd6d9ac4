"""What Sphinx reads: the first page, the notebooks, the scorecards, the manual and the API."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import nbformat

from pdrlib.compendium import _locations
from pdrlib.compendium._book._report import MANUAL_FILE, Report, markdown_text, numbered, render
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._results._folder import OutputFolder
from pdrlib.compendium._running._catalogue import notebook_paths, read_notebook

# By the first digit of a notebook's number.
_PARTS = {
    "0": "The main paper",
    "1": "A sensor on the foot",
    "2": "Terrain and direction",
    "3": "Carrying modes",
    "4": "Neural networks",
}
_BEYOND, _OWN = "Beyond the papers", "Your notebooks"
# The manual opens with these, and its other pages follow by name.
_OPENING = (
    "reproducing", "report", "conventions", "data", "own-study", "own-recordings", "file-formats",
    "teaching", "extending", "martinelli",
)  # fmt: skip
_APART = {"glossary": "Glossary", "bibliography": "Bibliography", "reference": "API reference"}
# Cells with these tags are folded, under these names.
_FOLDED = {
    "parameters": "the default parameters",
    "injected-parameters": "this run's parameters",
    "check": "the check",
    "solution": "the solution",
}


def sources(folder: OutputFolder) -> dict[str, str | bytes]:
    """The content of each file of the Sphinx project, by its path."""
    report, reference = Report(folder.records, folder.rows), _reference()
    found = dict(_manual())
    titles: dict[str, str] = {}
    stored = notebook_paths(_locations.notebook_dir())
    for name in sorted({*stored, *folder.records}):
        title, found[f"{name}.ipynb"] = _lesson(name, stored.get(name), folder.path, report)
        titles[name] = numbered(name, title)

    contents: dict[str, dict[str, str]] = {part: {} for part in (_OWN, *_PARTS.values(), _BEYOND)}
    for name, title in titles.items():
        contents[_PARTS.get(name[0], _BEYOND) if name[0].isdigit() else _OWN][name] = title
    contents["Scorecards"] = {"scorecard": "This run", "reference_scorecard": "The reference run"}
    contents["Look it up"] = {MANUAL_FILE.removesuffix(".html"): "The manual"}
    contents["Look it up"] |= {f"manual/{name}": title for name, title in _APART.items()}

    for output, headline in reference.headlines.items():
        if (path := _locations.reference_dir() / headline.picture).is_file():
            found[f"_static/reference/{headline.picture}"] = path.read_bytes()
        else:
            reference.headlines[output] = replace(headline, picture="")
    headings = [str(text).partition("\n")[0] for name, text in found.items() if ".md" in name]
    digest = hashlib.sha256(ascii([contents, headings]).encode()).hexdigest()
    return found | {
        "index.md": report.render(
            "first_page.md.jinja", book=True, reference=reference, titles=titles, contents=contents
        ),
        "scorecard.md": report.render("claims.md.jinja", is_reference=False, linked=titles),
        "reference_scorecard.md": reference.render("claims.md.jinja", is_reference=True, linked=()),
        "conf.py": render("conf.py.jinja", digest=digest),
        "_static/book.css": files(__package__).joinpath("_templates/book.css").read_bytes(),
    }


def _reference() -> Report:
    """The reference run; an empty one if it is absent or damaged."""
    try:
        folder = OutputFolder(_locations.reference_dir(), reference=None)
    except (CompendiumError, OSError):
        return Report({}, {})
    return Report(folder.records, folder.rows)


def _manual() -> Iterator[tuple[str, str | bytes]]:
    paths = _locations.manual_pages()
    addresses = {name: _locations.book_page_of(name) for name in paths}
    for name, page in addresses.items():
        text = paths[name].read_text(encoding="utf-8")
        for picture in re.findall(r"\]\(\.\./figures/([\w/]+\.png)\)", text):
            with suppress(OSError):  # A wheel has only a few of them.
                yield f"figures/{picture}", (_locations.reference_dir() / picture).read_bytes()
        if page == "manual/reference":
            modules = dict(re.findall(r"(?ms)^## `(pdrlib\.\w+)`(.*?)(?=^## |\Z)", text))
            for module, table in modules.items():
                # autodoc leaves out a constant that a stage imports, so this page describes them.
                constants = dict(re.findall(r"(?m)^\| \[`([A-Z\d_]+)`\]\S+ \| (.+) \|$", table))
                yield (
                    f"api/{module}.rst",
                    render("api.rst.jinja", module=module, constants=constants),
                )
            entries = "".join(f"/api/{module}\n" for module in modules)
            text = text.replace("\n## ", f"\n```{{toctree}}\n:hidden:\n\n{entries}```\n\n## ", 1)
        yield f"{page}.md", text
    names = [page.removeprefix("manual/") for page in addresses.values()]
    ordered = dict.fromkeys([*(name for name in _OPENING if name in names), *names])
    pages = [f"manual/{name}" for name in ordered if name not in _APART]
    contents = render("manual.md.jinja", pages=pages, addresses=addresses)
    yield MANUAL_FILE.replace(".html", ".md"), contents


def _lesson(name: str, stored: Path | None, folder: Path, report: Report) -> tuple[str, str]:
    """The title and the source of a notebook's page. One that has not run has no outputs."""
    section = report.sections.get(name)
    title, cells, executed = section.record.title if section else name, [], False
    if section and f"{name}.ipynb" in section.record.files:
        with suppress(OSError, ValueError, KeyError, TypeError):
            cells, executed = json.loads((folder / f"{name}.ipynb").read_bytes())["cells"], True
    if stored and not executed:
        with suppress(CompendiumError):  # Running it will name the fault.
            title, cells = read_notebook(stored).title, json.loads(stored.read_bytes())["cells"]

    cells = [_for_reading(cell) for cell in cells]
    heading = f"# {markdown_text(title)}"
    if cells and cells[0]["cell_type"] == "markdown" and cells[0]["source"].startswith("# "):
        heading, _, cells[0]["source"] = cells[0]["source"].partition("\n")
    values = {"name": name, "section": section, "executed": executed, "heading": heading}
    before, after = (render("lesson.md.jinja", top=top, **values) for top in (True, False))
    cells = [nbformat.v4.new_markdown_cell(before), *cells, nbformat.v4.new_markdown_cell(after)]
    for number, cell in enumerate(cells):
        cell["id"] = str(number)
    metadata = {"language_info": {"name": "python", "pygments_lexer": "ipython3"}}
    node = {"nbformat": 4, "nbformat_minor": 5, "metadata": metadata, "cells": cells}
    return title, json.dumps(node)


def _for_reading(cell: dict) -> dict:
    """The cell with its bookkeeping folded, and without what differs between equal runs."""
    cell["source"] = "".join(cell["source"])
    tags, options = list(cell["metadata"].get("tags", ())), dict[str, object]()
    if what := next((_FOLDED[tag] for tag in tags if tag in _FOLDED), None):
        tags.append("hide-cell")
        options = {"code_prompt_show": f"Show {what}", "code_prompt_hide": f"Hide {what}"}
    elif cell["metadata"].get("jupyter", {}).get("source_hidden"):
        tags.append("hide-input")
    for file, bundle in cell.pop("attachments", {}).items():
        for kind, content in bundle.items():
            address = f"data:{kind};base64,{''.join(''.join(content).split())}"
            cell["source"] = cell["source"].replace(f"attachment:{file}", address)
    descriptions = []
    for output in (each for each in cell.get("outputs", ()) if "data" in each):
        # Widgets need a kernel, and their scripts the network, so their fallbacks are shown.
        shown = {k: v for k, v in output["data"].items() if not k.startswith("application/")}
        output["data"] = shown
        about = (output["metadata"].get(kind, {}) for kind in shown if kind.startswith("image/"))
        descriptions += [each.get("alt", "A figure") for each in about]
    if descriptions:
        options["image"] = {"alt": "; ".join(descriptions)}
    cell["metadata"] = {"tags": list(dict.fromkeys(tags)), "mystnb": options}
    return cell
