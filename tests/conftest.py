import os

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
