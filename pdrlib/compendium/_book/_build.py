"""Build the book of an output folder with Sphinx, and put its files beside the results."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from pdrlib.compendium._book._sources import sources
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._results._folder import opened
from pdrlib.compendium._running._cache import BOOK_FOLDER, limit_mb
from pdrlib.compendium._running._environment import kernel_environment, versions
from pdrlib.compendium._running._inputs import digest_of

# What Sphinx and the theme write, and no page uses.
_UNUSED = ("*.map", "*.po", "*.mo", "*macros.html", ".buildinfo*", "objects.inv")


def build_book(out_dir: Path, cache_dir: Path | None = None) -> str:
    """Bring the book in ``out_dir`` up to date with its results, and return Sphinx's warnings.

    Sphinx's working files stay in ``cache_dir``, so that the next build redoes only what changed.
    """
    with _work_folder(cache_dir) as work:
        while True:
            with opened(out_dir, reference=None) as folder:
                records, wanted = folder.records, sources(folder)
            warnings = _sphinx(work, wanted)
            built = {
                path.relative_to(work / "html").as_posix(): path
                for path in sorted((work / "html").rglob("*"))
                if path.is_file() and not any(map(path.match, _UNUSED))
            }
            with opened(out_dir, reference=False) as folder:
                if folder.records == records:  # Or another run has added to it meanwhile.
                    folder.put_book(built)
                    return warnings


@contextmanager
def _work_folder(cache_dir: Path | None) -> Iterator[Path]:
    """One folder in the cache for all of a user's books, or else a temporary one."""
    with ExitStack() as stack:
        work = None
        if cache_dir is not None and limit_mb():
            with suppress(OSError):  # The cache cannot be written.
                (cache_dir / BOOK_FOLDER).mkdir(mode=0o700, parents=True, exist_ok=True)
                stack.enter_context(FileLock(cache_dir / BOOK_FOLDER / "lock"))
                work = cache_dir / BOOK_FOLDER / "work"
        yield work or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pdrlib-")))


def _sphinx(work: Path, wanted: Mapping[str, str | bytes]) -> str:
    """In a process of its own, since Sphinx changes global state and imports every stage."""
    here = Path(__file__).parent
    code = [(here / name).read_bytes() for name in ("_extension.py", "_mathml.py")]
    maker, stamp = digest_of(str(here), str(work), code, versions(())), work / "finished"
    # A build that was cut short, or made by other code, cannot be trusted.
    if not stamp.is_file() or stamp.read_text(encoding="ascii") != maker:
        shutil.rmtree(work, ignore_errors=True)
    stamp.unlink(missing_ok=True)
    _update(work, wanted)
    done = subprocess.run(
        [sys.executable, "-m", "sphinx", "-q", "--no-color", "-d", "doctrees", "source", "html"],
        cwd=work,
        env=kernel_environment(workers=1, scratch=work, scheduler=None),
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if done.returncode:
        said = "\n".join(done.stderr.strip().splitlines()[-25:])
        raise CompendiumError(f"Sphinx could not build the book. It said:\n{said}")
    stamp.write_text(maker, encoding="ascii")
    return done.stderr


def _update(work: Path, wanted: Mapping[str, str | bytes]) -> None:
    """Touch only the sources that differ, since Sphinx goes by their times."""
    source = work / "source"
    for path in list(source.rglob("*")):
        if path.is_file() and (name := path.relative_to(source)).as_posix() not in wanted:
            path.unlink()
            for made in (name, name.with_suffix(".html")):
                (work / "html" / made).unlink(missing_ok=True)
    for file, text in wanted.items():
        path = source / file
        content = text.encode("utf-8", "replace") if isinstance(text, str) else text
        if not path.is_file() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
