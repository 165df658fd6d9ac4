"""The report, a rendered notebook and the page of ``pdrlib analyze``, opened from disk."""

import csv
import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import nbformat
import pytest

from pdrlib import simulate
from pdrlib.compendium import _locations
from pdrlib.compendium._book._manual import manual_page
from pdrlib.compendium._book._render import write_notebook as render
from pdrlib.compendium._book._report import MANUAL_FILE
from pdrlib.compendium._results._claims import read_claims
from pdrlib.compendium._running._catalogue import notebook_paths
from pdrlib.compendium._running._runner import reproduce
from pdrlib.io import write_csv

HOSTILE = "<img src=x onerror=alert(1)>&amp;{{ 2 }}"
PROSE = r"""Take $a < b$ and `$not_math$`:

$$L = \frac{k}{2} \sqrt[4]{a_{\max}} \quad \text{if <b> \& c}$$

See [the next](05_calibration.ipynb), [the rule](../docs/report.md#verdicts) and [it](../LICENSE).

<script>alert(1)</script>"""
CELL = f"""import pandas as pd
from matplotlib import pyplot
figure, axes = pyplot.subplots()
axes.plot([1, 2])
run.figure(figure, "line", dataset="simulated")
run.record("context.rvm.simulated.shuffled.accuracy_pct", 99.5, ci=(99, 100), item="Table III",
           method={HOSTILE!r}, dataset="simulated", protocol="shuffled")
run.say("So $x^2$ it is.")
run.table(pd.DataFrame({{"error_pct": [1.5]}}), "errors")
"""


@pytest.fixture(scope="module")
def report(tmp_path_factory, write_notebook):
    root = tmp_path_factory.mktemp("pages")
    path = write_notebook(root / "notebooks", "04_context", CELL)
    node = nbformat.read(path, as_version=4)
    node.cells.append(nbformat.v4.new_markdown_cell(PROSE))
    nbformat.write(node, path)
    out = root / "a report #1 é"
    records = reproduce(out_dir=out, data="simulated", profile="paper", notebook_dir=path.parent)
    assert records["04_context"].status == "passed", records["04_context"].reason
    return out


def on_disk(url):
    return Path(url2pathname(urlsplit(url).path))


@pytest.fixture
def visit(browser):
    """Open a page offline. Its requests and links must all be for files in its own folder."""
    context = browser.new_context(offline=True, viewport={"width": 1366, "height": 768})

    def visit(path):
        page, requested, faults = context.new_page(), [], []
        page.on("request", lambda request: requested.append(request.url))
        page.on("requestfailed", lambda request: faults.append(request.url))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append("a script ran"), dialog.dismiss()))
        page.goto(path.as_uri())
        assert faults == []
        # A request that the page's own policy blocks raises no event, so look at the sources too.
        named = page.evaluate(
            "[...document.querySelectorAll('[href], [src]')].map(e => e.href || e.src)"
        )
        if path.name == MANUAL_FILE:  # It credits the sources of the data.
            named = [url for url in named if not url.startswith("https:")]
        for url in (url for url in requested + named if not url.startswith("data:")):
            assert url.startswith("file:")
            assert on_disk(url).is_file()
            assert on_disk(url).is_relative_to(path.parent)
            if (anchor := urlsplit(url).fragment) and on_disk(url) == path:
                assert page.evaluate("id => !!document.getElementById(id)", anchor), url
            elif anchor:
                assert f'id="{anchor}"' in on_disk(url).read_text(encoding="utf-8"), url
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
        return page

    yield visit
    context.close()


def test_the_report_opens_with_the_scorecard(report, visit):
    page = visit(report / "index.html")
    assert "Martinelli et al. 2018" in page.locator("table").first.inner_text()
    first = page.locator("#claims")
    assert first.bounding_box()["y"] < 700
    verdicts = first.locator(".verdict b").all_inner_texts()
    assert len(verdicts) == len(read_claims())
    assert set(verdicts) == {"not tested", "cannot be tested on public data"}
    claim = first.locator("tbody", has_text="An RVM recognises").inner_text()
    for text in ("simulated data only", "91.1%", "99.5% (99.0 to 100.0)", "shuffled"):
        assert text in claim
    assert "notebook 06 was not run" in first.inner_text()
    assert HOSTILE in page.inner_text("body")

    first.get_by_role("link", name="notebook 04").first.click()
    page.wait_for_url("**/04_context.html")
    page.get_by_role("link", name="Back to the report").click()
    page.wait_for_url("**/index.html#04_context")


def test_the_report_offers_every_format(report, visit):
    page = visit(report / "index.html")
    for label, start in {"PNG": b"\x89PNG", "PDF": b"%PDF", "CSV": b"error", "LaTeX": b"%"}.items():
        link = page.get_by_role("link", name=label, exact=True).last
        assert on_disk(link.evaluate("e => e.href")).read_bytes().startswith(start)
    with page.expect_download() as started:
        page.get_by_role("link", name="CSV").first.click()
    rows = csv.DictReader(started.value.path().read_text(encoding="utf-8").splitlines())
    assert {row["claim"] for row in rows} == {claim.says for claim in read_claims()}


def test_a_notebook_shows_its_equations(report, visit):
    page = visit(report / "04_context.html")
    assert page.locator("math").count() == 3
    above, below = (page.locator("mfrac > *").nth(i).bounding_box() for i in (0, 1))
    assert 0 < above["y"] + above["height"] <= below["y"]
    assert "<b>" in page.locator("mtext").text_content()
    text = page.inner_text("body")
    assert "$not_math$" in text
    assert "it (LICENSE)" in text
    assert r"\frac" not in text


def test_a_notebook_links_to_the_manual_and_no_link_of_the_manual_is_dead(report, visit):
    page = visit(report / "04_context.html")
    page.get_by_role("link", name="the rule").click()
    assert page.locator(":target").inner_text() == "Verdicts"
    visit(on_disk(page.url))


def test_every_equation_of_the_notebooks_converts_and_every_link_leads_somewhere(tmp_path):
    paths = notebook_paths(_locations.notebook_dir()).values()
    cells = [cell for path in paths for cell in nbformat.read(path, as_version=4).cells]
    prose = "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    render(nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(prose)]), tmp_path, "all")
    body = (tmp_path / "all.html").read_text(encoding="utf-8").partition("<main>")[2]
    assert "<math" in body
    assert re.findall(r"unread-math.*|\$\$.*|>\\\w+", body) == []
    anchors = re.findall(rf'href="{MANUAL_FILE}#([^"]+)"', body)
    assert [each for each in anchors if f'id="{each}"' not in manual_page()] == []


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
