import re
import shutil
import subprocess

import matplotlib
import pytest
from matplotlib.figure import Figure

from pdrlib.compendium import _locations
from pdrlib.compendium._book._figures import stamped_pdf, stamped_png
from pdrlib.compendium._results import _digits
from pdrlib.compendium._results._latex import latex_table


def test_a_pdf_has_its_stamp_on_the_page_and_leaves_the_figure_alone():
    figure = Figure(layout="constrained")
    figure.subplots().plot([1, 2])
    stamped_png(figure, ["hapt"])
    with matplotlib.rc_context({"pdf.compression": 0, "pdf.use14corefonts": True}):
        pdf = stamped_pdf(figure, ["hapt"])
        assert stamped_pdf(figure, ["hapt"]) == pdf
    width, height = map(float, re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+)", pdf).groups())
    x, y = map(float, re.search(rb"(\S+)\s+(\S+)\s+T[dm]\s+\(Data: hapt\)", pdf).groups())
    assert width / 2 < x < width
    assert 0 < y < height / 10
    assert not figure.texts
    assert figure.get_constrained_layout()


def test_latex_escapes_text():
    text = latex_table('name,error_pct\n"[a] & b, 5%",-1.5\n\\x,\n', comment="Origin")
    assert text.splitlines() == [
        "% Origin",
        r"\begin{tabular}{lr}",
        r"\hline",
        r"name & error\_pct \\",
        r"\hline",
        r"{[}a] \& b, 5\% & $-$1.5 \\",
        r"\textbackslash{}x &  \\",
        r"\hline",
        r"\end{tabular}",
    ]


def test_latex_rounds_a_column_alike_and_spares_counts_and_small_values():
    text = latex_table("n,x,y\n01,91.3333,0.5\n1200,7,0.25\n3,0.000859,\n4,-12.26,1\n")
    assert text.splitlines()[4:8] == [
        r"01 & 91.33 & 0.50 \\",
        r"1200 & 7.00 & 0.25 \\",
        r"3 & 0.0009 &  \\",
        r"4 & $-$12.26 & 1.00 \\",
    ]


def test_a_long_latex_table_is_split_and_loses_no_row():
    text = latex_table("n\n" + "".join(f"{n}\n" for n in range(100)))
    assert text.count(r"\begin{tabular}") == text.count("\nn \\\\") == 3
    assert re.findall(r"(?m)^\d+", text) == list(map(str, range(100)))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("preamble", ["", r"\usepackage{graphicx}"])
def test_the_tables_of_the_reference_run_compile(tmp_path, preamble):
    paths = _locations.reference_dir().glob("*/*.csv")
    tables = ["k (m²/s⁴),Δθ ≤ 5°\n[a] ± µ,-1\n", *(p.read_text(encoding="utf-8") for p in paths)]
    body = "\n".join(map(latex_table, tables))
    document = rf"\documentclass{{article}}{preamble}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "all.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-draftmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, stdin=subprocess.DEVNULL, capture_output=True)
    assert done.returncode == 0, done.stdout[-500:]


@pytest.mark.parametrize(
    ("key", "numbers", "shown"),
    [
        ("a.x_pct", ("6.46012", "0.5205", "11.08"), ("6.5", "0.5 to 11.1")),
        ("a.x_pct", ("99.912", "99.81", "100"), ("99.91", "99.81 to 100.00")),
        ("a.x_pct", ("-8.586e-05", "", ""), ("0.00", "")),
        ("a.f1", ("0.94912", "0.9411", "0.9564"), ("0.949", "0.941 to 0.956")),
        ("a.lag_s", ("0.067923", "", ""), ("0.0679", "")),
        ("a.people", ("1234567", "", ""), ("1234567", "")),
    ],
)
def test_the_report_shows_the_digits_that_an_interval_supports(key, numbers, shown):
    row = dict(zip(("key", "value", "ci_low", "ci_high"), (key, *numbers), strict=True))
    assert (_digits.value(row), _digits.interval(row)) == shown


def test_a_published_figure_keeps_its_printed_digits():
    figures = [98.82, 100, 2.13333, 0.036, 1658.73, 0]
    assert list(map(_digits.quoted, figures)) == ["98.82", "100", "2.13", "0.036", "1658.73", "0"]
