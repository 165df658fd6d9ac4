import csv
import io
from dataclasses import replace
from itertools import product

import pytest

from pdrlib.compendium import _locations
from pdrlib.compendium._results._claims import claim_of, read_claims
from pdrlib.compendium._results._glossary import Glossary, read_glossary
from pdrlib.compendium._results._scorecard import as_csv, findings_by_paper, lines, tally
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
    "baseline": "guess",
    "data": ["hapt"],
    "protocol": "shuffled",
    "better": "higher",
    "published": 90,
}
AGAINST_A = {"rivals": ["a"], "margin": 1.0}


def row(value, *ends, method="m", data="hapt", protocol="shuffled", n=10):
    low, high = ends or ("", "")
    return {
        "key": f"{method}.{data}.{protocol}.x_pct",
        "dataset": data,
        "protocol": protocol,
        "value": str(value),
        "ci_low": str(low),
        "ci_high": str(high),
        "n": str(n),
    }


def contest(*difference, rival="a", n=10, **where):
    """Two scores whose own intervals overlap widely, and their paired difference."""
    return [
        row(70, 50, 90, **where),
        row(70 - difference[0], 50, 90, method=rival, **where),
        row(*difference, method=f"m_minus_{rival}", n=n, **where),
    ]


@pytest.fixture
def verdict(passed):
    def verdict(*rows, record=passed, **changes):
        finding = judge(claim_of("doe2020", ENTRY | changes), record, rows)
        return finding.verdict, finding.detail

    return verdict


@pytest.fixture
def line(passed):
    def line(*rows, **changes):
        finding = judge(claim_of("doe2020", ENTRY | changes), passed, rows)
        (only,) = lines(finding, Glossary(methods={"a": "Other"}))
        return only

    return line


@pytest.mark.parametrize(
    ("better", "numbers", "expected"),
    [
        ("higher", (93, 91, 95), "better"),
        ("higher", (91, 90, 92), "compatible"),
        ("higher", (60, 10, 100), "compatible"),
        ("higher", (85, 80, 89), "worse"),
        ("higher", (91,), "no interval"),
        ("lower", (85, 80, 89), "better"),
        ("lower", (93, 91, 95), "worse"),
        ("nearer zero", (-93, -95, -91), "worse"),
        ("nearer zero", (93, -95, 99), "compatible"),
    ],
)
def test_a_figure_is_placed_and_never_judged(better, numbers, expected, verdict):
    assert verdict(row(*numbers), better=better) == ("a figure, not judged", expected)


def test_a_figure_stands_beside_its_baseline(line):
    assert line(row(85, 80, 89), row(25, 25, 25, method="guess")).baseline == "guess: 25.0%"


@pytest.mark.parametrize(
    ("difference", "if_higher", "if_lower"),
    [
        ((3, 2, 4), "supported", "contradicted"),
        ((1, 0.1, 1.9), "supported", "contradicted"),
        ((-3, -4, -2), "contradicted", "supported"),
        ((0.3, 0.2, 0.4), "equivalent", "equivalent"),
        ((0, -0.9, 0.9), "equivalent", "equivalent"),
        ((0.8, 0.4, 1.2), "inconclusive", "inconclusive"),
        ((5, -0.1, 10), "inconclusive", "inconclusive"),
        ((5,), "inconclusive", "inconclusive"),
    ],
)
def test_a_comparison_is_judged_by_its_paired_interval(difference, if_higher, if_lower, verdict):
    rows = contest(*difference)
    assert verdict(*rows, **AGAINST_A) == (if_higher, "")
    assert verdict(*rows, **AGAINST_A, better="lower") == (if_lower, "")
    assert verdict(*rows, **AGAINST_A, better="nearer zero") == (if_lower, "")


@pytest.mark.parametrize(
    ("difference", "expected"),
    [
        ((-0.5, -0.9, -0.1), "supported"),
        ((-1.5, -2.5, -0.5), "inconclusive"),
        ((-2, -2.9, -1.1), "contradicted"),
    ],
)
def test_a_claim_to_be_no_worse_may_lose_by_the_margin(difference, expected, verdict):
    assert verdict(*contest(*difference), **AGAINST_A, no_worse=True)[0] == expected


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ((2, 1, 3), "supported"),
        ((2, -1, 5), "inconclusive"),
        ((0, -0.5, 0.5), "equivalent"),
        ((-2, -3, -1), "contradicted"),
    ],
)
def test_a_method_must_beat_every_rival(second, expected, line):
    shown = line(*contest(9, 8, 10), *contest(*second, rival="b"), rivals=["a", "b"], margin=1)
    assert (shown.outcome, shown.rival[:2]) == (expected, "b:")


def test_two_strides_in_495_are_a_tie_at_the_ceiling(line):
    rows = [row(99.6, 98.5, 100), row(100, 99.3, 100, method="a")]
    rows.append(row(-0.4, -0.5, -0.3, method="m_minus_a"))
    assert line(*rows, rivals=["a"], margin=0.3).outcome == "inconclusive, a tie at the ceiling"
    rows[:2] = row(99.6, 99.5, 99.7), row(100, 99.99, 100, method="a")
    assert line(*rows, rivals=["a"], margin=0.3).outcome == "contradicted"


def test_one_walk_or_a_run_without_paired_rows_is_inconclusive(line):
    assert line(*contest(9, n=1), **AGAINST_A).outcome == "inconclusive, a single walk"
    assert line(*contest(9)[:2], **AGAINST_A).outcome == "inconclusive, no paired interval"


def test_a_close_comparison_shows_the_digits_and_the_difference_that_decide_it(line):
    rows = [row(8.703, 5, 11), row(8.694, 6, 14, method="a"), row(0.009, -0.1, 0.1, method="d")]
    shown = line(*rows, **AGAINST_A, difference="d", better="lower")
    assert (shown.ours, shown.rival) == ("8.70% (5.00 to 11.00)", "Other: 8.69% (6.00 to 14.00)")
    assert shown.difference == "0.01 points (-0.10 to 0.10)"


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ((3, 2, 4), ("supported", "2 supported")),
        ((-3, -9, 4), ("supported", "1 supported, 1 inconclusive")),
        ((-3, -4, -2), ("mixed", "1 supported, 1 contradicted")),
    ],
)
def test_only_evidence_against_a_claim_changes_its_verdict(second, expected, verdict):
    rows = [*contest(3, 2, 4), *contest(*second, data="dsads")]
    assert verdict(*rows, **AGAINST_A, data=["hapt", "dsads"]) == expected


def test_the_tally_counts_each_verdict(passed):
    claim = claim_of("doe2020", ENTRY | AGAINST_A)
    findings = [judge(claim, passed, contest(*d)) for d in ((3, 2, 4), (0, -5, 5), (4, 3, 5))]
    assert tally(findings) == {"supported": 2, "inconclusive": 1}


def test_our_own_claims_count_for_no_paper():
    papers = findings_by_paper({}, {})
    assert list(papers)[-1] == "ours"
    assert all(f.claim.ours == (name == "ours") for name, own in papers.items() for f in own)


def test_the_held_out_outcome_is_shown_and_does_not_decide(passed):
    rows = [*contest(3, 2, 4), *contest(-3, -4, -2, protocol="by_subject")]
    entry = ENTRY | AGAINST_A | {"held_out": "by_subject"}
    finding = judge(claim_of("doe2020", entry), passed, rows)
    assert (finding.verdict, finding.detail) == ("supported", "held out: contradicted")
    (cells,) = csv.DictReader(io.StringIO(as_csv([finding], Glossary())))
    shown = [cells[name] for name in ("published", "ours", "held_out_outcome", "margin")]
    assert shown == ["90%", "70.0% (50.0 to 90.0)", "contradicted", "1"]


@pytest.mark.parametrize(
    ("record", "data", "limit"),
    [
        ({"profile": "quick"}, ["hapt"], "quick profile"),
        ({"overridden": ["seed"]}, ["hapt"], "seed set by hand"),
        ({}, ["hapt", "dsads"], "without dsads"),
    ],
)
def test_only_a_full_run_gives_a_verdict(record, data, limit, verdict, passed):
    run = {"record": replace(passed, **record), "data": data}
    found = verdict(*contest(3, 2, 4), **AGAINST_A, **run)
    assert found == ("provisional", f"{limit}; would be supported")
    assert verdict(row(99, 98, 100), **run)[1] == f"{limit}; better"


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
    assert "lacks" in verdict(row(99), record=used, rivals=["absent"], margin=1)[1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data": ["simulated"]}, "needs public data"),
        ({"better": "more"}, "better as one of"),
        ({"published": [1, 2]}, "not as long"),
        ({"published": None}, "needs a published figure"),
        ({"difference": "d"}, "one rival"),
        ({"rivals": ["a"]}, "needs a margin"),
        ({"baseline": ""}, "needs a baseline"),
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
    others = {name.rpartition(".")[2] for c in claims for name in (*c.rivals, c.baseline)}
    assert others <= {"", *words.methods}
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


def test_a_paired_difference_is_that_of_the_two_scores(reference):
    compared = 0
    # Two window lengths are scored on different samples, which their pairing weights alike.
    for claim in (each for each in read_claims() if not each.key.startswith("window.")):
        size = abs if claim.better == "nearer zero" else float
        for case, rival in product(claim.cases, claim.rivals):
            for protocol in (case.protocol, *filter(None, [case.held_out])):
                ours, theirs, difference = (
                    float(reference[claim.notebook, claim.key_of(name, case, protocol)]["value"])
                    for name in (claim.method, rival, claim.difference_from(rival))
                )
                assert difference == pytest.approx(size(ours) - size(theirs), abs=2e-3), claim.says
                compared += 1
    assert compared
