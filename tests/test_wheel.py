"""The wheel works away from the checkout, without UTF-8, in a folder with an awkward name.

It gets an environment of its own, which borrows the other packages from this one.
"""

import json
import os
import re
import shlex
import site
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import nbformat
import pytest

from pdrlib.compendium import read_results
from pdrlib.io import write_csv
from pdrlib.simulate import Leg, simulate_walk

pytestmark = pytest.mark.notebooks

ROOT = Path(__file__).resolve().parents[1]
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--quiet"]
OUTSIDE = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
NO_UTF8 = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def run(*command, cwd=None, **variables):
    environment = OUTSIDE | variables
    done = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, errors="replace"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    try:
        run(*PIP, "wheel", "--no-deps", "--retries", "1", "--wheel-dir", folder, ROOT)
    except AssertionError as error:
        if "No matching distribution found for hatchling" in str(error):
            pytest.skip("building a wheel takes hatchling, which pip could not fetch")
        raise
    (path,) = folder.glob("*.whl")
    return path


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("user") / "Zo\u00eb's walks"
    folder.mkdir()
    return folder


@pytest.fixture(scope="module")
def pdrlib(wheel, home):
    """Run the installed command in ``home``, with no public data."""
    folder = home / "venv"
    venv.create(folder, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": str(folder), "platbase": str(folder)})
    scripts = Path(paths["scripts"])
    python = scripts / ("python.exe" if os.name == "nt" else "python")
    run(*PIP, "--python", python, "install", "--no-deps", "--no-index", wheel)
    borrowed = f"import sys; sys.path += {site.getsitepackages()!a}\n"
    Path(paths["purelib"], "borrowed.pth").write_text(borrowed, encoding="ascii")
    run(python, "-c", "import pdrlib, sys; assert pdrlib.__file__.startswith(sys.prefix)", cwd=home)
    settings = {
        **NO_UTF8,
        "PDRLIB_WORKERS": "2",
        "PDRLIB_DATA": str(home / "data"),
        "PDRLIB_CACHE": str(home / "cache"),
        "PDRLIB_NO_BOOK": "1",
    }
    return lambda *words, **more: run(scripts / "pdrlib", *words, cwd=home, **settings | more)


def test_it_holds_the_package_the_notebooks_and_the_published_numbers(wheel):
    places = {
        "pdrlib": "pdrlib",
        "notebooks": "pdrlib/_bundled/notebooks",
        "docs": "pdrlib/_bundled/docs",
        "data/course": "pdrlib/_bundled/data/course",
        "data/published": "pdrlib/_bundled/published",
    }
    wanted = {
        f"{place}/{inside.as_posix()}"
        for source, place in places.items()
        for path in (ROOT / source).rglob("*")
        for inside in [path.relative_to(ROOT / source)]
        if path.is_file() and not any(part.startswith((".", "__py")) for part in inside.parts)
    }
    wanted |= {"pdrlib/_bundled/reference/results.csv", "pdrlib/_bundled/reference/run.json"}
    wanted.add("pdrlib/_bundled/data/README.md")
    assert {"pdrlib/pipeline/model.npz", "pdrlib/simulate/gaits.npz"} <= wanted
    with zipfile.ZipFile(wheel) as archive:
        assert wanted - set(archive.namelist()) == set()


def test_reproduce_runs_a_notebook_and_quotes_its_paper(pdrlib, home):
    said = pdrlib("reproduce", "11", PDRLIB_NO_BOOK="0")
    assert "1 passed" in said
    assert said.strip().endswith("index.html")
    results = read_results(home / "build")
    assert set(results["dataset"]) == {"simulated"}
    assert results["published"].notna().any()
    page = (home / "build" / "index.html").read_text(encoding="utf-8")
    assert "11_foot_step_counting.html" in page
    shown = re.findall(r'<img src="(_static/reference/[^"]+)"', page)
    assert len(shown) == 3, "pyproject.toml must ship the reference run's three main figures"
    assert all((home / "build" / picture).is_file() for picture in shown)
    assert b"pdrlib.systems.MartinelliPDR" in (home / "build/api/pdrlib.systems.html").read_bytes()


def test_it_hands_out_a_week_and_writes_its_assignment(pdrlib, home):
    pdrlib("notebooks", "class", "--week", "1")
    for name in ("README.md", "docs/teaching.md", "labs/lab1_step_counter.ipynb"):
        assert (home / "class" / name).is_file()
    assert "Wrote 4 of 4" in pdrlib("notebooks", "course", "--nbgrader", "--week", "1")
    assert (home / "course" / "nbgrader_config.py").is_file()


def test_a_notebook_that_needs_torch_is_skipped_without_it(pdrlib, home):
    # The environment borrows everything, so PyTorch has to be hidden.
    borrowed = next(home.rglob("borrowed.pth"))
    hidden = borrowed.with_name("without_torch.pth")
    hidden.write_text("import sys; sys.modules['torch'] = None\n", encoding="ascii")
    said = pdrlib("reproduce", "40", "--out", "skipped")
    hidden.unlink()
    assert "1 skipped" in said
    assert re.search(r'Run: pip install "torch[<>]', said)


def test_the_manual_extends_it_with_a_study_a_notebook_and_a_sweep(pdrlib, home):
    page = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8").split("\n## A method")[0]
    module, parameters, work = re.findall(r"(?s)```python\n(.*?)```", page)
    (home / "my_steps.py").write_text(module, encoding="utf-8")
    cells = [nbformat.v4.new_code_cell(source) for source in (parameters, work)]
    cells[0].metadata["tags"] = ["parameters"]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), home / "counting.ipynb")
    for line in "".join(re.findall(r"(?s)```sh\n(.*?)```", page)).splitlines():
        pdrlib(*shlex.split(line)[1:])

    results = read_results(home / "build").query("dataset == 'mylab'")
    values = results.groupby("notebook")["value"].apply(list)
    assert list(values.index) == ["05_calibration", "own_05_calibration", "own_counting"]
    assert values["own_05_calibration"] == values["05_calibration"]
    assert "study mylab (simulated)" in (home / "build" / "README.md").read_text(encoding="utf-8")
    swept = read_results(home / "build" / "sweep.csv")["value"]
    assert swept.nunique() == 4
    assert [swept[0]] == values["own_counting"]
    assert (home / "build" / "sweep.png").is_file()


def test_analyze_and_calibrate_use_the_shipped_model(pdrlib, home):
    name, stand = "caf\u00e9 walk.csv", Leg("stationary", duration_s=2)
    write_csv(simulate_walk([stand, Leg("walking", 30), stand], placement="pocket"), home / name)

    summary = pdrlib("analyze", name, "--report", "page.html", "--steps-csv", "steps.csv")
    assert "90% interval" in summary
    assert "data:image/png" in (home / "page.html").read_text(encoding="utf-8")
    for written in ("page.html", "steps.csv"):
        assert name in (home / written).read_text(encoding="utf-8")

    pdrlib("calibrate", name, "--distance", "30", "--out", "me.json")
    result = json.loads(pdrlib("analyze", name, "--calibration", "me.json", "--json"))
    assert result["file"] == name
    assert result["distance_m"] == pytest.approx(30, rel=0.05)
