"""The docs' links lead somewhere, their examples run, and the reference is current."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pytest

from pdrlib.io import write_csv
from pdrlib.simulate import Leg, simulate_walk

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = ("benchmarks", "data", "docs", "figures", "notebooks", "pdrlib", "tests")
PAGES = sorted(
    [
        *ROOT.glob("*.md"),
        *(path for folder in FOLDERS for path in (ROOT / folder).rglob("*.md")),
        *ROOT.glob("notebooks/*.ipynb"),
    ]
)


def prose(path):
    if path.suffix == ".ipynb":
        cells = nbformat.read(path, as_version=4).cells
        text = "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    else:
        text = path.read_text(encoding="utf-8")
    return re.sub(r"(?s)```.*?```", "", text)


def anchors(path):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ +(.+?) *$", prose(path))
    made = {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
    return made | set(re.findall(r'<a (?:id|name)="([^"]+)"', prose(path)))


def broken_links(path):
    text = re.sub(r"`[^`\n]*`|\$[^$\n]+\$", "", prose(path))
    links = re.findall(r'(?:(?<!\\)\]\(|(?:src|href)="|(?m:^)\[[^]]+\]: +)([^\s")]+)', text)
    broken = []
    for link in links:
        if re.match(r"[a-z]+:", link):
            continue
        file, _, anchor = unquote(link).partition("#")
        target = path.parent / file if file else path
        if not target.exists() or (
            anchor and target.suffix == ".md" and anchor not in anchors(target)
        ):
            broken.append(link)
    return broken


def examples(section):
    page = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
    text = page.split(f"\n## {section}\n")[1].split("\n## ")[0]
    return [textwrap.dedent(code) for code in re.findall(r"(?s)```python\n(.*?)```", text)]


def test_a_broken_link_is_seen(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# The `top`\n[a](page.md#the-top) [b](#gone) ![c](c.png) [d](https://example.org) "
        '`[e](e.md)` <img src="f.png">\n\n[g]: g.md\n',
        encoding="utf-8",
    )
    assert broken_links(page) == ["#gone", "c.png", "f.png", "g.md"]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_relative_links_resolve(path):
    assert broken_links(path) == []


def test_the_reference_is_current_and_has_every_stage():
    maker = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))
    stages = {path.stem for path in (ROOT / "pdrlib").glob("[a-z]*") if path.suffix in ("", ".py")}
    assert set(maker["STAGES"]) == stages
    written = maker["PAGE"].read_text(encoding="utf-8")
    assert written == maker["page"](), "run: python docs/make_reference.py"


def test_the_example_methods_work():
    names = {}
    for code in examples("A method"):
        exec(code, names)
    assert names["f1"].value > 0.9
    assert 0 < names["error_pct"].value < 20


def test_the_example_data_set_can_be_added_to_a_copy_of_the_package(tmp_path):
    loader, entry, manifest, use = examples("A data set")
    ignore = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(ROOT / "pdrlib", tmp_path / "pdrlib", ignore=ignore) / "datasets"
    (package / "_loaders" / "corridor.py").write_text(loader, encoding="utf-8")
    registry = (package / "_registry.py").read_text(encoding="utf-8")
    registry = registry.replace("_FETCHABLE = (\n", f"_FETCHABLE = (\n{entry},\n")
    (package / "_registry.py").write_text(registry, encoding="utf-8")
    (tmp_path / "corridor" / "walks").mkdir(parents=True)
    for person in (1, 2):
        walk = simulate_walk([Leg("walking", 40)], person=person, placement="pocket", rate_hz=50)
        write_csv(walk, tmp_path / "corridor" / "walks" / f"p0{person}_40m.csv")

    done = subprocess.run(
        [sys.executable, "-c", manifest + use],
        cwd=tmp_path,
        env={**os.environ, "PDRLIB_DATA": str(tmp_path / "data")},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    rows = [line.split() for line in done.stdout.decode().splitlines()]
    assert [row[:2] for row in rows] == [["corridor_p01", "40.0"], ["corridor_p02", "40.0"]]
    assert [float(row[2]) for row in rows] == pytest.approx([40, 40], rel=0.25)


def run_examples(page):
    names = {}
    for code in re.findall(r"(?s)```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8")):
        exec(code, names)
    return names


def test_the_readme_fits_the_system_and_streams_a_walk():
    names = run_examples("README.md")
    assert names["live"].final_m == pytest.approx(names["walk"].distance_m, rel=0.01)
    assert names["walk"].distance_m == pytest.approx(331, rel=0.25)


def test_the_examples_of_the_main_method_page_work(capsys):
    names = run_examples("docs/martinelli.md")
    assert names["practice"].subject == names["new"].subject
    assert capsys.readouterr().out.endswith("('stationary', 'walking')\n")
