"""The wheel works away from the checkout, without UTF-8, in a folder with an awkward name.

It gets an environment of its own, which borrows the other packages from this one.
"""

import json
import os
import site
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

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
    templates = Path(sys.prefix, "share", "jupyter")  # nbconvert's, which are borrowed too
    settings = {
        **NO_UTF8,
        "PDRLIB_WORKERS": "2",
        "PDRLIB_DATA": str(home / "data"),
        "PDRLIB_CACHE": str(home / "cache"),
        "JUPYTER_PATH": str(templates),
    }
    return lambda *words: run(scripts / "pdrlib", *words, cwd=home, **settings)


def test_it_holds_the_package_the_notebooks_and_the_published_numbers(wheel):
    places = {
        "pdrlib": "pdrlib",
        "notebooks": "pdrlib/_bundled/notebooks",
        "docs": "pdrlib/_bundled/docs",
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
    assert "pdrlib/pipeline/model.npz" in wanted
    with zipfile.ZipFile(wheel) as archive:
        assert wanted - set(archive.namelist()) == set()


def test_reproduce_runs_a_notebook_and_quotes_its_paper(pdrlib, home):
    assert "1 passed" in pdrlib("reproduce", "11")
    results = read_results(home / "build")
    assert set(results["dataset"]) == {"simulated"}
    assert results["published"].notna().any()
    assert "11_foot_step_counting" in (home / "build" / "index.html").read_text(encoding="utf-8")


def test_a_notebook_that_needs_torch_is_skipped_without_it(pdrlib, home):
    # The environment borrows everything, so PyTorch has to be hidden.
    borrowed = next(home.rglob("borrowed.pth"))
    hidden = borrowed.with_name("without_torch.pth")
    hidden.write_text("import sys; sys.modules['torch'] = None\n", encoding="ascii")
    said = pdrlib("reproduce", "40", "--out", "skipped")
    hidden.unlink()
    assert "1 skipped" in said
    assert 'Run: pip install "torch==' in said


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
