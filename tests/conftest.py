import os
from pathlib import Path

import pytest

from pdrlib import datasets


def pytest_runtest_setup(item):
    """Skip a ``public_data`` test without its sets, or fail it if ``PDRLIB_REQUIRE_DATA=1``."""
    names = [name for marker in item.iter_markers("public_data") for name in marker.args]
    absent = " ".join(name for name in dict.fromkeys(names) if not datasets.is_available(name))
    if not absent:
        return
    reason = f"needs public data; run: pdrlib data fetch {absent}"
    if os.environ.get("PDRLIB_REQUIRE_DATA") == "1":
        pytest.fail(f"PDRLIB_REQUIRE_DATA=1 and this test {reason}", pytrace=False)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def exports():
    """The folder of real exports from phone apps. Other people's, so not in the project."""
    beside = Path(__file__).resolve().parents[2] / "shared" / "exports"
    folder = Path(os.environ.get("PDRLIB_EXPORTS") or beside)
    if folder.is_dir():
        return folder
    reason = f"needs real app exports in {folder}; PDRLIB_EXPORTS names another folder"
    if os.environ.get("PDRLIB_REQUIRE_DATA") == "1":
        pytest.fail(f"PDRLIB_REQUIRE_DATA=1 and this test {reason}", pytrace=False)
    pytest.skip(reason)
