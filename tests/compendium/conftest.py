import os
from dataclasses import replace

import joblib
import matplotlib
import nbformat
import pytest
from threadpoolctl import threadpool_limits

from pdrlib.compendium._results._folder import opened
from pdrlib.compendium._results._record import Record

PARAMETERS = 'data = "auto"\nprofile = "quick"\nseed = 0\nout_dir = None\n'
# The plot style is left out, since importing seaborn takes longer than all the rest.
START = """import sys, types
sys.modules["pdrlib.plots"] = types.SimpleNamespace(use_style=lambda: None)
from pdrlib.compendium import Run
run = Run({name!r}, paper="doe2020", data=data, profile=profile, seed=seed, out_dir=out_dir)
def record(key, value):
    run.record(key, value, item="Table I", method="m", dataset="simulated", protocol="none")
"""


@pytest.fixture
def isolated(tmp_path, monkeypatch):
    """No public data, and none of a Run's process-wide settings left for the next test."""
    monkeypatch.setenv("PDRLIB_DATA", str(tmp_path / "data"))
    monkeypatch.delenv("PDRLIB_WORKERS", raising=False)
    matplotlib.use("agg")
    variables = dict(os.environ)
    with joblib.parallel_config(n_jobs=1), threadpool_limits(), matplotlib.rc_context():
        yield
    os.environ.clear()
    os.environ.update(variables)


@pytest.fixture(scope="session")
def write_notebook():
    """Write a notebook of a title, the parameters, a Run, and then these cells from cell 4 on."""

    def write(folder, name, *sources, parameters="", needs=None, start=START):
        cells = [
            nbformat.v4.new_markdown_cell(f"# About {name}\n\nProse."),
            nbformat.v4.new_code_cell(PARAMETERS + parameters, metadata={"tags": ["parameters"]}),
            *map(nbformat.v4.new_code_cell, [start.format(name=name), *sources]),
        ]
        kernel = {"name": "not-installed", "display_name": "Elsewhere", "language": "python"}
        metadata = {"kernelspec": kernel, "pdrlib": needs or {}}
        folder.mkdir(exist_ok=True)
        path = folder / f"{name}.ipynb"
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), path)
        return path

    return write


@pytest.fixture(scope="session")
def passed():
    """The record of a notebook that passed with the reference run's settings."""
    return Record(
        title="",
        paper="doe2020",
        status="passed",
        profile="paper",
        data="public",
        seed=0,
        parameters={},
        overridden=[],
        code_hash="",
        versions={},
    )


@pytest.fixture
def put(tmp_path, passed):
    """Put a finished notebook in an output folder without running one."""

    def put(out, name, *, value="1", figures=("plot",), rows=({},), **changes):
        scratch = tmp_path / "scratch"
        (scratch / name).mkdir(parents=True, exist_ok=True)
        files = [f"{name}.ipynb", f"{name}.html", *(f"{name}/{each}.png" for each in figures)]
        for file in files:
            (scratch / file).write_text(value, encoding="utf-8")
        cells = [nbformat.v4.new_markdown_cell(value)]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), scratch / files[0])
        row = {
            "key": f"{name}.hapt.f1",
            "notebook": name,
            "paper": "doe2020",
            "item": "Table I",
            "method": "m",
            "dataset": "hapt",
            "protocol": "by_subject",
            "metric": "f1",
            "value": value,
            **dict.fromkeys(["ci_low", "ci_high", "n", "published"], ""),
        }
        record = replace(passed, title=f"About {name}", rows=len(rows), files=files)
        with opened(out, reference=False) as folder:
            folder.put(name, replace(record, **changes), [row | each for each in rows], scratch)

    return put


@pytest.fixture(scope="session")
def contents():
    """Every file under a folder, with its bytes."""
    return lambda folder: {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }
