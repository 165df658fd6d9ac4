"""The pages of the manual as one web page, which travels with a report."""

from functools import cache

from pdrlib.compendium import _locations
from pdrlib.compendium._book._report import templates


@cache
def manual_page() -> str:
    """The text of the page, which needs no network."""
    from pdrlib.compendium._book._markdown import anchor, to_html  # nbconvert is slow to import

    pages = []
    for name, path in _locations.manual_pages().items():
        source = path.read_text(encoding="utf-8")
        title = source.partition("\n")[0].lstrip("# ").replace("`", "")
        pages.append({"id": anchor(name), "title": title, "html": to_html(source, page=name)})
    return templates().get_template("manual.html.jinja").render(pages=pages)
