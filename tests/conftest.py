import os
import shutil
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

from pdrlib import datasets
from pdrlib.compendium._settings import ONE_THREAD

CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
CHROMIUM_FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


def skip_or_fail(reason):
    if os.environ.get("PDRLIB_REQUIRE_DATA") == "1":
        pytest.fail(f"PDRLIB_REQUIRE_DATA=1 and this test {reason}", pytrace=False)
    pytest.skip(reason)


def pytest_configure():
    """One thread in each test process, since threads that wait for a busy core spin on it."""
    os.environ.update(ONE_THREAD)
    threadpool_limits(limits=1)


def pytest_collection_modifyitems(items):
    """The files that run notebooks go first, so that no core waits for one at the end."""
    slow = {item.path for item in items if item.get_closest_marker("notebooks")}
    items.sort(key=lambda item: item.path not in slow)


def pytest_runtest_setup(item):
    """Skip a ``public_data`` test without its sets, or fail it if ``PDRLIB_REQUIRE_DATA=1``."""
    names = [name for marker in item.iter_markers("public_data") for name in marker.args]
    absent = " ".join(name for name in dict.fromkeys(names) if not datasets.is_available(name))
    if not absent:
        return
    reason = f"needs public data; run: pdrlib data fetch {absent}"
    skip_or_fail(reason)


@pytest.fixture(scope="session", autouse=True)
def _own_cache_and_no_cluster(tmp_path_factory):
    """No test finds or leaves results in the user's cache, or sends work to their cluster."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PDRLIB_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("PDRLIB_NO_BOOK", "1")  # Sphinx takes many seconds, so few tests ask for it.
        patch.setenv("PDRLIB_WORKERS", "1")  # Each worker would import every library again.
        patch.delenv("PDRLIB_CACHE_MB", raising=False)
        patch.delenv("PDRLIB_SCHEDULER", raising=False)
        yield


@pytest.fixture(scope="session")
def exports():
    """The folder of real exports from phone apps. Other people's, so not in the project."""
    beside = Path(__file__).resolve().parents[2] / "shared" / "exports"
    folder = Path(os.environ.get("PDRLIB_EXPORTS") or beside)
    if folder.is_dir():
        return folder
    reason = f"needs real app exports in {folder}; PDRLIB_EXPORTS names another folder"
    return skip_or_fail(reason)


@pytest.fixture(scope="session")
def cases(exports):
    """The folder of small synthetic files that lies beside the exports."""
    folder = exports.parent / "cases"
    return folder if folder.is_dir() else skip_or_fail(f"needs the folder {folder}")


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium from the PATH, as a Playwright ``Browser``.

    It lasts one module: Playwright keeps an event loop running, which notebooks' kernels mind.
    """
    found = next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)
    if found is None:
        skip_or_fail("needs Chromium on the PATH; on Debian: apt-get install chromium")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        skip_or_fail('needs Playwright; run: pip install ".[dev]"')
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=found, args=list(CHROMIUM_FLAGS))
        yield chromium
        chromium.close()
