"""What the first page says about each kind of run. These read its source, and need no Sphinx."""

import re
from dataclasses import replace

import pytest

from pdrlib.compendium import _locations
from pdrlib.compendium._book._headlines import OUTPUTS
from pdrlib.compendium._book._report import Report
from pdrlib.compendium._book._sources import _reference
from pdrlib.compendium._results._table import COLUMNS


@pytest.fixture(scope="module")
def reference():
    return _reference()


@pytest.fixture
def run(passed):
    """The records and rows of notebooks 04, 06 and 07 on one data set."""

    def run(data, /, **changes):
        values = {
            "04_context": {
                f"context.rvm.{data}.shuffled.accuracy_pct": (90.04,),
                f"context.rvm.{data}.by_subject.accuracy_pct": (70,),
            },
            "06_distance": {
                f"course.hc.{data}.by_subject.rmse_pct": (9,),
                f"course.wc.{data}.by_subject.rmse_pct": (6,),
                f"course.walking_only.{data}.by_subject.rmse_pct": (31,),
                f"course.wc_minus_hc.{data}.by_subject.rmse_pct": (-3, -5, -1),
                f"course.hc.{data}.by_subject.bias_pct": (-4,),
                f"course.wc.{data}.by_subject.bias_pct": (2,),
            },
            "07_threshold": {
                f"threshold.best.{data}.threshold": (1,),
                f"threshold.fixed_minus_hc.{data}.rmse_pct": (2, 1, 3),
            },
        }
        pictures = [f"table3_{data}", "fig13_distances", "fig14_threshold_sweep"]
        records, rows = {}, {}
        for (name, own), picture in zip(values.items(), pictures, strict=True):
            about = {"files": [f"{name}/{picture}.png"], "parameters": {"threshold": 0.6}}
            records[name] = replace(passed, **about, **changes)
            blank = dict.fromkeys(COLUMNS, "") | {"dataset": data}
            ends = ("value", "ci_low", "ci_high")
            rows[name] = [
                blank | {"key": key} | dict(zip(ends, map(str, numbers), strict=False))
                for key, numbers in own.items()
            ]
        return records, rows

    return run


@pytest.fixture
def page(reference):
    def page(records, rows):
        titles = {name: name for name in records}
        return Report(records, rows).render(
            "first_page.md.jinja", book=True, reference=reference, titles=titles, contents={}
        )

    return page


def test_each_output_has_our_numbers_beside_the_papers(run, page):
    text = page(*run("hapt"))
    for part in (
        "91.1% with shuffled folds; on hapt we get 90.0% in the same way, and 70.0% on new people",
        "| same path | 7.9 | 5.2 | -2.7 |",
        "| This run | hapt | by subject | 9.0 | 6.0 | -3.0 (-5.0 to -1.0) |",
        "it helps on hapt",
        "With no contexts at all, the %RMSE on hapt is 31.0, against 9.0 with HC",
        "a threshold of 0.6 changes it by 2.0 (1.0 to 3.0), so weighting hurts",
        "-6.9% with HC and -2.4% with WC; on hapt, on new people, it is -4.0% and 2.0%",
    ):
        assert part in text
    assert text.count("<img") == 3
    assert "simulated" not in text
    assert "reference run" not in text.lower()


@pytest.mark.parametrize(
    ("data", "changes", "simulated"),
    [
        ("simulated", {"data": "auto"}, True),
        ("mylab", {"data": "mylab", "notes": {"simulated_study": True}}, True),
        ("mylab", {"data": "mylab"}, False),
    ],
)
def test_only_a_simulated_run_gets_the_notice_and_the_reference(
    run, page, data, changes, simulated
):
    text = page(*run(data, **changes))
    assert ("pdrlib data fetch" in text) == simulated
    assert text.count("on **simulated** recordings") == 4 * simulated
    assert text.count('<img src="_static/reference/') == 3 * simulated
    assert text.count('<img src="0') == 3


def test_an_absent_output_is_explained_and_never_filled_in_as_this_runs(run, page):
    records, rows = run("mylab", data="mylab")
    del records["04_context"], rows["04_context"], rows["07_threshold"]
    records["07_threshold"] = replace(records["07_threshold"], status="failed", reason="No | luck")
    rows["06_distance"] = []
    text = page(records, rows)
    for part in ("`pdrlib reproduce 04` makes it", "did not record it", "failed.*", r"No \| luck"):
        assert part in text
    assert "This run." not in text
    assert text.count("The reference run, with real recordings") == 4


def test_the_reference_run_has_all_four_outputs_and_a_short_readme(reference):
    assert reference.headlines.keys() == OUTPUTS.keys()
    assert not any(each.simulated for each in reference.headlines.values())
    shipped = (_locations.checkout_dir() / "pyproject.toml").read_text(encoding="utf-8")
    readme = reference.render("first_page.md.jinja", book=False, titles={})
    for picture in filter(None, (each.picture for each in reference.headlines.values())):
        assert f"pdrlib/_bundled/reference/{picture}" in shipped
        assert f"]({picture})" in readme
    assert "(scorecard.md)" in readme
    assert re.search(r"Over all \d real data sets, shuffled folds give [\d.]+ to", readme)
    assert len(readme) < 10_000


@pytest.mark.parametrize(("data", "own"), [("mylab", True), ("public", False)])
def test_the_scorecard_of_a_study_leads_to_its_results(run, data, own):
    text = Report(*run("mylab", data=data)).render("scorecard.md.jinja")
    assert ("results on your study are under [Notebooks](#notebooks)" in text) == own
