"""An executed notebook as the reference run keeps it, to be read on a forge."""

import copy
import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._results._record import Record
from pdrlib.compendium._running._catalogue import Notebook

# The folders of an absolute path, on any system. A unit such as m/s/s is not one.
FOLDERS = re.compile(
    r"""(?<![^\s"'`(\[=>])"""
    r"""(?:(?:file://)?(?:/[\w.@+-]+)+/(?=[\w.])|[A-Za-z]:(?:\\+[\w .@+-]+)+\\+)"""
)
_OBJECT_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


def for_publishing(path: Path, record: Record, stored: Notebook | None) -> str:
    """The text of the executed notebook, with nothing of the machine or the moment in it.

    If ``stored`` has the code that was run, the prose and the exercises are taken from it. An
    exercise's cell keeps its outputs only if its code is also the same.
    """
    try:
        executed = nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise CompendiumError(f"{path} is not a notebook: {error}") from error
    outputs: dict[str, list[list[NotebookNode]]] = {}
    for cell in executed.cells:
        if cell.cell_type == "code":
            outputs.setdefault(cell.source, []).append(cell.outputs)
    current = stored is not None and stored.code_hash == record.code_hash
    node = copy.deepcopy(stored.node) if stored and current else executed

    cells, count = [], 0
    for cell in node.cells:
        tags = cell.metadata.get("tags", [])
        if "injected-parameters" in tags:
            continue
        kept = ("tags", "jupyter")
        cell.metadata = {key: cell.metadata[key] for key in kept if cell.metadata.get(key)}
        cells.append(cell)
        if cell.cell_type == "code":
            count += 1
            ran = outputs.get(cell.source)
            cell.execution_count = count if ran else None
            cell.outputs = _cleaned(ran.pop(0), count) if ran else []
        if "parameters" in tags:
            cells.append(_settings_cell(record))
    for number, cell in enumerate(cells):
        cell["id"] = f"cell-{number}"
    metadata = {
        "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    return nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata=metadata)) + "\n"


def _settings_cell(record: Record) -> NotebookNode:
    names = dict.fromkeys(["data", "profile", *record.overridden])
    values = {**record.parameters, "data": record.data, "profile": record.profile}
    given = ", ".join(_plain(f"`{name} = {values[name]!r}`") for name in names)
    return nbformat.v4.new_markdown_cell(
        f"*These are the outputs of [the reference run](README.md), which set* {given}."
    )


def _cleaned(outputs: list[NotebookNode], count: int) -> list[NotebookNode]:
    """Without warnings and widgets, and with printed text in one piece however it arrived."""
    kept: list[NotebookNode] = []
    for output in outputs:
        if output.output_type == "stream":
            if output.name == "stdout" and kept and kept[-1].output_type == "stream":
                kept[-1].text += output.text
            elif output.name == "stdout":
                kept.append(output)
        elif "data" in output:
            output.data = {
                kind: _plain(text) if kind.startswith("text/") and ";base64," not in text else text
                for kind, text in output.data.items()
                if not kind.startswith("application/")
            }
            if "execution_count" in output:
                output.execution_count = count
            kept += [output] if output.data else []
    for output in kept:
        if output.output_type == "stream":
            output.text = _plain(output.text)
    return kept


def _plain(text: str) -> str:
    return _OBJECT_ADDRESS.sub("", FOLDERS.sub(".../", text))
