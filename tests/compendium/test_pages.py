"""The book and the page of ``pdrlib analyze``, opened from disk. The tests share one book."""

import base64
import csv
import importlib
import io
import os
import re
import shutil
import subprocess
import sys
from html import unescape
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import nbformat
import pytest
from PIL import Image
from typer.testing import CliRunner

from pdrlib import simulate
from pdrlib.cli import app
from pdrlib.compendium import _locations
from pdrlib.compendium._book._build import build_book
from pdrlib.compendium._results._claims import read_claims
from pdrlib.compendium._results._folder import opened
from pdrlib.io import write_csv

HOSTILE = "<img src=x onerror=alert(1)>&amp;{{ 2 }}"
PROSE = r"""Take $a < b$ and `$not_math$`:

$$L = \frac{k}{2} \sqrt[4]{a_{\max}} \quad \text{if <b> \& c}$$

See [the next](05_calibration.ipynb), [the rule](../docs/report.md#verdicts) and [it](../LICENSE).

A quokka: ![pasted](attachment:dot.gif) ![elsewhere](absent.png)"""
CELL = f"""import base64
import pandas as pd
from IPython.display import display
from matplotlib import pyplot
figure, axes = pyplot.subplots()
axes.plot([1, 2])
run.figure(figure, "table3_simulated", dataset="simulated")
for protocol, value in (("shuffled", 99.5), ("by_subject", 80)):
    run.record(f"context.rvm.simulated.{{protocol}}.accuracy_pct", value, ci=(value - .5, 100),
               item="Table III", method={HOSTILE!r}, dataset="simulated", protocol=protocol)
run.say("So $x^2$ it is.")
display({{"image/gif": GIF, "text/plain": "a film"}}, raw=True)
display({{"image/png": GIF}}, raw=True)  # as notebook 00 sends its film, for the forges' sake
display({{"text/html": f'<img id="film" src="data:image/gif;base64,{{GIF}}">'}}, raw=True)
run.table(pd.DataFrame({{"error_pct": [1.5]}}), "errors")
"""
PHONE = {"width": 375, "height": 667}


@pytest.fixture(scope="module")
def book(tmp_path_factory, write_notebook):
    """The real notebooks, unrun; a small 04 that passes; and a user's own file that fails."""
    root = tmp_path_factory.mktemp("pages")
    notebooks = shutil.copytree(_locations.notebook_dir(), root / "notebooks")
    shutil.copyfile(notebooks / "04_context.ipynb", notebooks / "08_context.ipynb")
    Image.new("P", (7, 7)).save(picture := io.BytesIO(), "gif")
    gif = base64.b64encode(picture.getvalue()).decode()
    path = write_notebook(notebooks, "04_context", f"GIF = {gif!r}", CELL, "answer = 6 * 7")
    node = nbformat.read(path, as_version=4)
    node.cells[-2].metadata["tags"], node.cells[-1].metadata["tags"] = ["hide-input"], ["solution"]
    attached = {"dot.gif": {"image/gif": gif}}
    node.cells.append(nbformat.v4.new_markdown_cell(PROSE, attachments=attached))
    nbformat.write(node, path)
    own = write_notebook(root, "mine", "print('so far')", f"raise KeyError({HOSTILE!r})", start="")
    out, cache = root / "a book #1 é", root / "cache"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_locations, "notebook_dir", lambda: notebooks)
        patch.setenv("PDRLIB_CACHE", str(cache))
        patch.delenv("PDRLIB_NO_BOOK")
        line = ["04", str(own), "--data", "simulated", "--profile", "paper", "--out", str(out)]
        result = CliRunner().invoke(app, ["reproduce", *line], catch_exceptions=False)
        assert "Notebooks: 1 passed, 1 failed" in result.stdout, result.output
        assert result.stdout.endswith(f"Report: {out.resolve() / 'index.html'}\n"), result.output
        yield SimpleNamespace(out=out, cache=cache)


def on_disk(url):
    return Path(url2pathname(urlsplit(url).path))


@pytest.fixture
def visit(browser):
    """Open a page offline. It must load only files of its own folder, and fit the window."""
    context = browser.new_context(offline=True, viewport={"width": 1366, "height": 768})
    context.set_default_timeout(120_000)
    faults = []

    def visit(path, viewport=None):
        page = context.new_page()
        if viewport:
            page.set_viewport_size(viewport)

        def check(request):
            if not on_disk(request.url).is_relative_to(path.parent):
                faults.append(request.url)

        page.on("request", check)
        # A request that the page's own policy blocks shows only in the console.
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append("a script ran"), dialog.dismiss()))
        page.goto(path.as_uri())
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
        return page

    yield visit
    context.close()
    assert faults == []


def test_the_first_page_has_this_run_beside_the_paper_and_the_reference(book, visit):
    page = visit(book.out / "index.html")
    text = page.inner_text("article")
    for part in ("used simulated recordings", "pdrlib data fetch", "pdrlib reproduce 06", HOSTILE):
        assert part in text
    ours, reference = page.locator("#confusion-matrix .panel").all()
    assert re.search(r"simulated.*91\.1%.*99\.5%.*80\.0%", ours.inner_text())
    assert "reference run" in reference.inner_text()
    assert ours.locator("img").bounding_box()["y"] < 2 * 768
    assert page.locator(".panel.reference img").count() == 3
    page.get_by_role("link", name="own_mine").click()
    page.wait_for_url("**/own_mine.html")
    for part in ("failed and has no results", "so far", "KeyError"):
        assert part in page.inner_text("article")


def test_a_phone_has_the_navigation(book, visit):
    page = visit(book.out / "index.html", PHONE)
    page.locator(".primary-toggle:visible").click()
    page.get_by_role("link", name="04 About 04_context").and_(page.locator("nav a")).click()
    page.wait_for_url("**/04_context.html")
    visit(book.out / "06_distance.html", PHONE)


def test_search_works_from_disk(book, visit):
    page = visit(book.out / "search.html")
    page.goto(page.url + "?q=quokka")
    page.locator("#search-results li a").click()
    page.wait_for_url("**/04_context.html*")


def test_the_scorecard_has_every_claim(book, visit):
    page = visit(book.out / "scorecard.html")
    verdicts = page.locator(".verdict b").all_inner_texts()
    assert len(verdicts) == len(read_claims())
    assert set(verdicts) == {"not tested", "cannot be tested on public data"}
    claim = page.locator(".claims tbody", has_text="An RVM recognises").inner_text()
    for text in ("simulated data only", "91.1%", "99.5% (99.0 to 100.0)", "shuffled"):
        assert text in claim
    assert "notebook 06 was not run" in page.inner_text("article")
    with page.expect_download() as started:
        page.get_by_role("link", name="CSV").click()
    rows = csv.DictReader(started.value.path().read_text(encoding="utf-8").splitlines())
    assert {row["claim"] for row in rows} == {claim.says for claim in read_claims()}


def test_a_notebook_shows_equations_and_films_and_folds_its_bookkeeping(book, visit):
    page = visit(book.out / "04_context.html")
    assert page.locator("math").count() == 3
    above, below = (page.locator("mfrac > *").nth(i).bounding_box() for i in (0, 1))
    assert 0 < above["y"] + above["height"] <= below["y"]
    assert "<b>" in page.locator("mtext").text_content()
    widths = page.locator("article img").evaluate_all("all => all.map(e => e.naturalWidth)")
    assert widths[1:] == [7, 7, 7, 7]
    text = page.inner_text("article")
    for shown in ("$not_math$", "it (LICENSE)", "[Picture: elsewhere]", "error_pct"):
        assert shown in text
    for hidden in (r"\frac", "pyplot.subplots", "6 * 7"):
        assert hidden not in text
    page.get_by_text("Show the solution").click()
    page.get_by_text("Results with no published figure").click()
    assert "6 * 7" in page.inner_text("article")
    assert HOSTILE in page.inner_text(".results")

    for label, start in {"PNG": b"\x89PNG", "PDF": b"%PDF", "CSV": b"error", "LaTeX": b"%"}.items():
        link = page.get_by_role("link", name=label, exact=True)
        assert on_disk(link.evaluate("e => e.href")).read_bytes().startswith(start)
    page.get_by_role("link", name="the rule").click()
    page.wait_for_url("**/manual/report.html#verdicts")


def test_an_address_in_the_released_manual_leads_to_its_heading(book, visit):
    page = visit(book.out / "index.html")
    address = (book.out / "pdrlib_manual.html").as_uri() + "#docs/report.md/verdicts"
    page.evaluate("address => { location = address }", address)
    page.wait_for_url("**/manual/report.html#verdicts")


def test_every_equation_converts_and_every_link_leads_somewhere(book):
    pages = {path: path.read_text(encoding="utf-8") for path in book.out.rglob("*.html")}
    ids = {path: set(map(unescape, re.findall(r' id="([^"]+)"', pages[path]))) for path in pages}
    assert sum(text.count("<math") for text in pages.values()) > 100
    faults = []
    for path, text in pages.items():
        faults += re.findall(r"unread-math.*|<m[ion]\b[^>]*>\\\w+", text)
        for tag, link in re.findall(r'<(\w+) [^<>]*?\b(?:href|src)="(?!data:)([^"]+)"', text):
            parts = urlsplit(unescape(link))
            target = Path(os.path.normpath(path.parent / parts.path)) if parts.path else path
            if parts.scheme:
                good = tag == "a"
            elif parts.fragment:
                good = unquote(parts.fragment) in ids.get(target, ())
            else:
                good = target.is_file()
            faults += [] if good else [f"{path.name}: {link}"]
    assert faults == []


def test_the_api_reference_has_every_public_name_with_its_signature(book):
    pages = {path.stem: path.read_text(encoding="utf-8") for path in book.out.glob("api/*.html")}
    for module in pages.keys() - {"pdrlib.nets"}:  # That one needs an extra.
        for name in importlib.import_module(module).__all__:
            assert f'id="{module}.{name}"' in pages[module]
    text = re.sub(r"<[^>]*>", "", pages["pdrlib.systems"])
    assert re.search(r"(?s)class MartinelliPDR\([^)]*threshold: float = 0\.8", text)
    assert "set_fit_request" not in text


def test_a_later_build_redoes_only_what_changed(book):
    """It changes the folder, so it comes last."""

    def times():
        return {path.stem: path.stat().st_mtime_ns for path in book.cache.rglob("*.doctree")}

    before = times()
    images = set((book.out / "_images").iterdir())
    (book.out / "04_context.ipynb").unlink()
    with opened(book.out, reference=False) as folder:
        folder.save()
    assert build_book(book.out, book.cache) == ""
    assert {name for name, time in times().items() if time != before[name]} == {"04_context"}
    assert b"is missing from this folder" in (book.out / "04_context.html").read_bytes()
    assert b"Confusion matrix" in (book.out / "index.html").read_bytes()
    assert set((book.out / "_images").iterdir()) < images


def test_the_analyze_page_keeps_file_names_as_text(tmp_path, visit):
    name = ("&amp;{{ 2 }}" if os.name == "nt" else HOSTILE) + ".csv"
    write_csv(simulate.simulate_course(1, seed=0)[0], tmp_path / name)
    (tmp_path / f"empty {name}").touch()
    command = [sys.executable, "-m", "pdrlib", "analyze", name, f"empty {name}"]
    subprocess.run([*command, "--report", "page.html"], cwd=tmp_path, capture_output=True)
    page = visit(tmp_path / "page.html")
    assert page.locator("h2").all_inner_texts() == ["Not analysed", name]
    assert f"empty {name}" in page.locator(".notes").first.inner_text()
    assert page.locator("img").count() == 3
