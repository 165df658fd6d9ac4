"""Download a set's files, one request each."""

import logging
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

import pooch
import requests
from urllib3.exceptions import MaxRetryError

from pdrlib.datasets._registry import DatasetError, DatasetInfo

_RETRIES = 2
_CONNECT_TIMEOUT_S = 5.0
_READ_TIMEOUT_S = 20.0
_PARALLEL_REQUESTS = 6


def download(
    dataset: DatasetInfo, wanted: Mapping[str, str], target: Path, on_file: Callable[[], object]
) -> None:
    """Write the ``wanted`` files (path to SHA-256) under ``target``, or stop at the first failure.

    The first file goes alone, so that a machine with no network finds out in seconds.
    """
    for path in wanted:
        (target / path).parent.mkdir(parents=True, exist_ok=True)
    urls = {path: dataset.source + quote(path) for path in wanted}
    store = pooch.Pooch(target, dataset.source, dict(wanted), urls, retry_if_failed=_RETRIES)
    http = pooch.HTTPDownloader(timeout=(_CONNECT_TIMEOUT_S, _READ_TIMEOUT_S), chunk_size=1 << 16)

    def get(path: str) -> None:
        try:
            store.fetch(path, downloader=http)
        except (requests.RequestException, ValueError) as error:
            if _never_connected(error):
                raise DatasetError(
                    f"Could not reach {dataset.source} to download {dataset.name}. Check the "
                    f"network, or use an archive: pdrlib data fetch {dataset.name} --from FOLDER"
                ) from error
            raise DatasetError(
                f"Could not download {urls[path]} in {_RETRIES + 1} tries: {_cause(error)}."
            ) from error

    first, *rest = wanted
    with _quiet(pooch.get_logger()), ThreadPoolExecutor(_PARALLEL_REQUESTS) as pool:
        get(first)
        on_file()
        try:
            for job in as_completed([pool.submit(get, path) for path in rest]):
                job.result()
                on_file()
        finally:
            pool.shutdown(cancel_futures=True)


def _never_connected(error: Exception) -> bool:
    """``requests`` has one error for no connection and a lost one; what it wraps tells which."""
    return any(isinstance(reason, MaxRetryError) for reason in error.args)


def _cause(error: Exception) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code} {error.response.reason}"
    if isinstance(error, requests.RequestException):
        return f"the connection was cut ({type(error).__name__})"
    return "what arrived has the wrong SHA-256"


@contextmanager
def _quiet(logger: logging.Logger) -> Iterator[None]:
    """Keep pooch from printing a line for each of thousands of files."""
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled
