import csv
import io
from dataclasses import replace

import pytest

from pdrlib.compendium import _locations
from pdrlib.compendium._results._claims import claim_of, read_claims
from pdrlib.compendium._results._glossary import Glossary, read_glossary
from pdrlib.compendium._results._scorecard import as_csv, lines, tally
from pdrlib.compendium._results._table import read_rows
from pdrlib.compendium._results._verdicts import RULE, judge
from pdrlib.compendium._running._catalogue import notebook_paths
from pdrlib.errors import PdrError

ENTRY = {
    "says": "It works.",
    "where": "Table I",
    "notebook": "01_a",
    "key": "{method}.{data}.{protocol}.x_pct",
    "method": "m",
    "data": ["hapt"],
    "protocol": "shuffled",
    "better": "higher",
    "published": 90,
}


def row(value, *ends, method="m", data="hapt", protocol="shuffled"):
    low, high = ends or ("", "")
    return {
        "key": f"{method}.{data}.{protocol}.x_pct",
        "dataset": data,
        "protocol": protocol,
        "value": str(value),
        "ci_low": str(low),
        "ci_high": str(high),
    }


@pytest.fixture
def verdict(passed):
    def verdict(*rows, record=passed, **changes):
        finding = judge(claim_of("doe2020", ENTRY | changes), record, rows)
        return finding.verdict, finding.detail

    return verdict


@pytest.mark.parametrize(
    ("better", "numbers", "expected"),
    [
        ("higher", (93, 91, 95), ("holds", "")),
        ("higher", (90, 89, 91), ("holds", "within noise")),
        ("higher", (89.9, 10, 100), ("does not hold", "within noise")),
        ("higher", (85, 80, 89), ("does not hold", "")),
        ("higher", (91,), ("holds", "no interval")),
        ("lower", (85, 80, 89), ("holds", "")),
        ("lower", (93, 91, 95), ("does not hold", "")),
        ("nearer zero", (-93, -95, -91), ("does not hold", "")),
        ("nearer zero", (93, -95, 99), ("does not hold", "within noise")),
    ],
)
def test_a_figure_is_judged_by_the_estimate_and_qualified_by_the_interval(
    better, numbers, expected, verdict
):
    assert verdict(row(*numbers), better=better) == expected


def test_a_method_must_beat_its_best_rival(verdict):
    rivals = [row(50, 49, 51, method="a"), row(70, 68, 72, method="b")]
    assert verdict(row(80, 75, 85), *rivals, rivals=["a", "b"]) == ("holds", "")
    assert verdict(row(74, 71, 77), *rivals, rivals=["a", "b"]) == ("holds", "within noise")
    assert verdict(row(70, 69, 71), *rivals, rivals=["a", "b"]) == ("does not hold", "a tie")
    assert verdict(row(60, 59, 61), *rivals, rivals=["a", "b"]) == ("does not hold", "")
    assert verdict(row(69.5, 69, 70), *rivals, rivals=["b"], margin=1)[0] == "holds"


def test_a_paired_difference_settles_what_overlapping_intervals_do_not(verdict):
    rows = [row(5, 1, 9), row(6, 2, 10, method="a"), row(-1, -1.2, -0.8, method="d")]
    assert verdict(*rows, rivals=["a"], better="lower") == ("holds", "within noise")
    assert verdict(*rows, rivals=["a"], better="lower", difference="d") == ("holds", "")


def test_a_close_comparison_shows_the_digits_and_the_difference_that_decide_it(passed):
    rows = [row(8.703, 5, 11), row(8.694, 6, 14, method="a"), row(0.009, -0.1, 0.1, method="d")]
    entry = ENTRY | {"rivals": ["a"], "difference": "d", "better": "lower"}
    finding = judge(claim_of("doe2020", entry), passed, rows)
    (line,) = lines(finding, Glossary(methods={"a": "Other"}))
    assert (line.ours, line.rival) == ("8.70% (5.00 to 11.00)", "Other: 8.69% (6.00 to 14.00)")
    assert line.difference == "0.01 points (-0.10 to 0.10)"


def test_one_miss_among_the_sets_is_enough(verdict):
    rows = [row(93, 91, 95), row(80, 79, 81, data="dsads")]
    assert verdict(*rows, data=["hapt", "dsads"]) == ("does not hold", "met in 1 of 2 cases")


def test_the_tally_counts_weak_verdicts(passed):
    rows = [row(93, 91, 95), row(93, 80, 95), row(93), row(50, 40, 60)]
    findings = [judge(claim_of("doe2020", ENTRY), passed, [each]) for each in rows]
    assert tally(findings) == {"holds": "3 (2 weak)", "does not hold": "1"}


def test_the_held_out_figure_is_shown_and_does_not_decide(passed):
    rows = [row(93, 91, 95), row(80, 79, 81, protocol="by_subject")]
    finding = judge(claim_of("doe2020", ENTRY | {"held_out": "by_subject"}), passed, rows)
    assert (finding.verdict, finding.detail) == ("holds", "missed when held out")
    (cells,) = csv.DictReader(io.StringIO(as_csv([finding], Glossary())))
    shown = [cells[name] for name in ("published", "ours", "held_out", "held_out_outcome")]
    assert shown == ["90%", "93.0% (91.0 to 95.0)", "80.0% (79.0 to 81.0)", "missed"]


def test_only_a_full_run_with_default_parameters_gives_a_verdict(verdict, passed):
    good = row(99, 98, 100)
    quick, seeded = replace(passed, profile="quick"), replace(passed, overridden=["seed"])
    assert verdict(good, record=quick) == ("provisional", "quick profile; would hold")
    assert verdict(good, record=seeded) == ("provisional", "seed set by hand; would hold")
    assert verdict(good, data=["hapt", "dsads"]) == ("provisional", "without dsads; would hold")


def test_simulated_rows_are_shown_and_never_judged(verdict, passed):
    simulated = row(99, 98, 100, data="simulated")
    finding = judge(claim_of("doe2020", ENTRY), passed, [simulated])
    assert (finding.verdict, finding.detail) == ("not tested", "simulated data only")
    (line,) = lines(finding, Glossary())
    assert (line.data, line.ours, line.outcome) == ("simulated", "99.0% (98.0 to 100.0)", "")
    untestable = verdict(simulated, data=["simulated"], untestable="No such set.")
    assert untestable == ("cannot be tested on public data", "No such set.")


def test_a_claim_without_results_says_why(verdict, passed):
    assert verdict(record=None) == ("not tested", "notebook 01 was not run")
    assert verdict(record=replace(passed, status="failed"))[1] == "notebook 01 failed"
    assert verdict(record=replace(passed, status="skipped"))[1] == "notebook 01 was skipped"
    used = replace(passed, data_hashes={"hapt": "0"})
    assert "lacks" in verdict(row(99), record=used, rivals=["absent"])[1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data": ["simulated"]}, "needs public data"),
        ({"better": "more"}, "better as one of"),
        ({"published": [1, 2]}, "not as long"),
        ({"published": None}, "needs a published figure"),
        ({"difference": "d"}, "one rival"),
    ],
)
def test_a_malformed_claim_is_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        claim_of("doe2020", ENTRY | changes)


def test_a_damaged_file_is_named(tmp_path, monkeypatch):
    (tmp_path / "claims.toml").write_text('[[doe2020]]\nsays = "x"\n', encoding="utf-8")
    monkeypatch.setattr(_locations, "published_dir", lambda: tmp_path)
    with pytest.raises(PdrError, match=r"claims\.toml is not a list of claims"):
        read_claims()


def test_the_claims_cover_five_papers_and_name_real_notebooks():
    claims = read_claims()
    tables = _locations.published_dir().glob("*.csv")
    assert {claim.paper for claim in claims} == {path.stem.partition("_")[0] for path in tables}
    assert {claim.notebook for claim in claims} <= set(notebook_paths(_locations.notebook_dir()))


def test_the_manual_states_the_rule():
    manual = (_locations.checkout_dir() / "docs" / "report.md").read_text(encoding="utf-8")
    assert [part for part in RULE if part not in " ".join(manual.split())] == []


def test_the_glossary_has_every_name_that_the_claims_use():
    words, claims = read_glossary(), read_claims()
    cases = [case for claim in claims for case in claim.cases]
    assert {claim.paper for claim in claims} <= words.papers.keys() & words.titles.keys()
    assert {name.rpartition(".")[2] for c in claims for name in c.rivals} <= words.methods.keys()
    assert {case.dataset for case in cases} <= words.datasets.keys()
    assert {name for c in cases for name in (c.protocol, c.held_out)} <= {"", *words.protocols}


@pytest.fixture
def reference():
    path = _locations.reference_dir() / "results.csv"
    if not path.exists():
        pytest.skip("there is no reference run; run: make figures")
    return {(row["notebook"], row["key"]): row for row in read_rows(path)}


def test_every_claims_keys_are_in_the_reference_run(reference):
    needed = [(claim.notebook, key) for claim in read_claims() for key in claim.all_keys()]
    assert [each for each in needed if each not in reference] == []


def test_the_claims_quote_the_same_figures_as_the_notebooks(reference):
    compared = 0
    for claim in read_claims():
        for case in claim.cases:
            keys = claim.keys_for(case, case.protocol)[: 1 + len(claim.rivals)]
            quoted = [reference.get((claim.notebook, key), {}).get("published") for key in keys]
            ours, *rivals = [float(each) if each else None for each in quoted]
            best = (max if claim.better == "higher" else min)(filter(None, rivals), default=None)
            for listed, recorded in ((case.published, ours), (case.published_rival, best)):
                if listed is not None and recorded is not None:
                    assert listed == pytest.approx(recorded, abs=0.005), claim.says
                    compared += 1
    assert compared
