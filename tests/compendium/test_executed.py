"""The executed notebooks of the reference run."""

import json
from dataclasses import replace

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from pdrlib.compendium import _locations
from pdrlib.compendium._results._executed import FOLDERS, for_publishing
from pdrlib.compendium._results._record import read_records
from pdrlib.compendium._running._catalogue import notebook_paths, read_notebook

COMMITTED = notebook_paths(_locations.reference_dir())


def printed(text, name="stdout"):
    return new_output("stream", name=name, text=text)


@pytest.fixture
def published(tmp_path, write_notebook, passed):
    """Publish a run of a notebook, after ``edit`` has changed the stored one's cells."""
    path = write_notebook(tmp_path, "01_a", "draw()", "draw()", "mine = ...")
    stored = nbformat.read(path, as_version=4)
    stored.cells[-1].metadata["tags"] = ["exercise"]
    nbformat.write(stored, path)
    record = replace(passed, code_hash=read_notebook(path).code_hash)

    ran = nbformat.read(path, as_version=4)
    ran.metadata.update(widgets={"state": {}}, papermill={"duration": 3.2})
    ran.cells.insert(2, new_code_cell("seed = 0", metadata={"tags": ["injected-parameters"]}))
    first, second, exercise = ran.cells[-3:]
    first.metadata["execution"] = {"iopub.status.busy": "2020-01-01T00:00:00Z"}
    first.outputs = [printed("in /home/ann/"), printed("a warning", "stderr"), printed("w.csv\n")]
    data = {"text/plain": "<Walk at 0x7f3a>", "application/vnd.jupyter.widget-view+json": {}}
    second.outputs = [new_output("display_data", data=data | {"image/gif": "/ab/cd"})]
    exercise.outputs = [printed("old")]
    nbformat.write(ran, tmp_path / "ran.ipynb")

    def published(edit):
        edit(stored.cells)
        nbformat.write(stored, path)
        text = for_publishing(tmp_path / "ran.ipynb", record, read_notebook(path))
        (tmp_path / "out.ipynb").write_text(text, encoding="utf-8")
        notebook = read_notebook(tmp_path / "out.ipynb")
        nbformat.validate(notebook.node)
        assert notebook.code_hash == record.code_hash
        return text, notebook.node.cells

    return published


def test_todays_prose_and_exercises_get_the_outputs_of_the_run(published):
    def edit(cells):
        cells[-1].source = "yours = ..."
        cells.insert(-2, new_markdown_cell("A new remark."))

    text, cells = published(edit)
    first, remark, second, exercise = cells[-4:]
    assert first.outputs == [printed("in .../w.csv\n")]
    assert remark.source == "A new remark."
    assert [each.data for each in second.outputs] == [
        {"text/plain": "<Walk>", "image/gif": "/ab/cd"}
    ]
    assert (exercise.source, exercise.outputs) == ("yours = ...", [])
    assert "`data = 'public'`, `profile = 'paper'`" in cells[2].source
    assert [word for word in ("papermill", "widget", "iopub", "injected") if word in text] == []


def test_outputs_are_never_put_under_other_code(published):
    def edit(cells):
        cells[0].source, cells[-2].source = "# Retitled", "redraw()"

    text, cells = published(edit)
    assert "redraw" not in text
    assert "Retitled" not in text
    assert cells[-1].outputs == [printed("old")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("PosixPath('/tmp/pdrlib-x1/walk.csv')", "PosixPath('walk.csv')"),
        (r"in C:\Users\Ann Lee\walk.csv", "in walk.csv"),
        ("<td>/data/sets/hapt</td>", "<td>hapt</td>"),
        ("9.8 m/s/s, a / b, https://example.org/a/b, ../docs/a.md", None),
    ],
)
def test_the_folders_of_a_machine_are_recognised(text, expected):
    assert FOLDERS.sub("", text) == (expected or text)


@pytest.mark.skipif(not COMMITTED, reason="figures/ has no executed notebooks; run: make figures")
@pytest.mark.parametrize("name", notebook_paths(_locations.notebook_dir()))
def test_a_committed_notebook_has_todays_code_and_no_path_of_a_machine(name):
    advice = f"run: make figures NB={name[:2]}"
    assert name in COMMITTED, advice
    executed = read_notebook(COMMITTED[name])
    record = read_records(_locations.reference_dir() / "run.json")[0][name]
    stored = read_notebook(_locations.notebook_dir() / f"{name}.ipynb")
    assert executed.code_hash == record.code_hash == stored.code_hash, advice
    outputs = [output for cell in executed.node.cells for output in cell.get("outputs", ())]
    assert outputs
    texts = [json.dumps(executed.node.metadata), *(each.get("text", "") for each in outputs)]
    for data in (each.get("data", {}) for each in outputs):
        texts += [data[kind] for kind in data if kind.startswith("text/")]
    assert [text for text in texts if ";base64," not in text and FOLDERS.search(text)] == []
