import re

import matplotlib
from matplotlib.figure import Figure

from pdrlib.compendium._figures import stamped_pdf, stamped_png
from pdrlib.compendium._latex import latex_table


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


def test_latex_keeps_the_digits_and_escapes_the_rest():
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
