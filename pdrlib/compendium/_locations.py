"""Where the notebooks, the manual and the papers' numbers are, in a wheel and in a checkout."""

import site
from pathlib import Path

_BUNDLED = Path(__file__).resolve().parents[1] / "_bundled"


def checkout_dir() -> Path | None:
    """The root of the repository that this code runs from, or ``None`` in a wheel."""
    return None if _BUNDLED.is_dir() else _BUNDLED.parents[1]


def notebook_dir() -> Path:
    """The folder of ``NN_topic.ipynb`` files."""
    return (checkout_dir() or _BUNDLED) / "notebooks"


def manual_pages() -> dict[str, Path]:
    """The Markdown files that notebooks may link to, by their path in the project."""
    root = checkout_dir() or _BUNDLED
    paths = [*sorted(root.glob("docs/*.md")), *root.glob("data/README.md")]
    return {path.relative_to(root).as_posix(): path for path in paths}


def book_page_of(path: str) -> str:
    """The book's name for a page of the manual, from its path in the project."""
    folder, _, file = path.removesuffix(".md").rpartition("/")
    return f"manual/{file if folder == 'docs' else folder}"


def course_dir() -> Path:
    """The folder of the labs, and of each week's points, hidden inputs and rubrics."""
    return (checkout_dir() or _BUNDLED) / "data" / "course"


def published_dir() -> Path:
    """The folder of ``PAPER_TABLE.csv`` files."""
    root = checkout_dir()
    return _BUNDLED / "published" if root is None else root / "data" / "published"


def reference_dir() -> Path:
    """The folder with the reference run's ``results.csv``, ``run.json`` and main figures."""
    root = checkout_dir()
    return _BUNDLED / "reference" if root is None else root / "figures"


def library_dirs() -> list[Path]:
    """The folders that pip installs into."""
    return [Path(each).resolve() for each in (*site.getsitepackages(), site.getusersitepackages())]
