"""An equation as MathML, which browsers draw without a script or a web font."""

import re
from html import escape, unescape
from xml.etree import ElementTree

from latex2mathml.converter import convert_to_element

# LaTeX that the converter lacks, or turns into what Chromium ignores, and its equivalent.
_REWRITES = {
    r"\\arg(?![a-zA-Z])": r"\\operatorname{arg}",
    r"(\\math(?:bb|bf|cal|rm)) +(\w)": r"\1{\2}",
}
_BARS = ("|", "\N{DOUBLE VERTICAL LINE}")


def mathml(latex: str, *, display: str) -> str:
    """The markup of an equation, or of its source if that cannot be converted."""
    known = latex
    for pattern, replacement in _REWRITES.items():
        known = re.sub(pattern, replacement, known)
    try:
        math = convert_to_element(known, display=display)
    except Exception:  # The library's errors have no common base.
        return f'<code class="unread-math">{escape(latex)}</code>'
    for element in math.iter():
        # The library leaves character references in the text, and its own writer escapes nothing.
        element.text = element.text and unescape(element.text)
        if element.tag == "mo" and element.text in _BARS:
            element.attrib.setdefault("stretchy", "false")
    return ElementTree.tostring(math, encoding="unicode", short_empty_elements=False)
