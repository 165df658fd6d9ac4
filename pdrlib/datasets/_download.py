"""Download a set: in a few requests through git, and whatever is then left one file at a time."""

import math
import os
import subprocess
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import requests
from urllib3.exceptions import InvalidHeader, MaxRetryError
from urllib3.util import Retry

from pdrlib.datasets._fetch import Delivery
from pdrlib.datasets._registry import DatasetError, Repository, repository_of

_FEW_FILES = 10
_BYTES_A_GIT_FETCH = 40e6
_GIT_LISTING_TIMEOUT_S = 45.0
# Never ask for a password, and give up on a connection that has stalled.
_GIT_SETTINGS = (
    "credential.helper=",
    "http.lowSpeedLimit=1",
    "http.lowSpeedTime=60",
    "fetch.negotiationAlgorithm=noop",
    "maintenance.auto=false",
)
_GIT_VARIABLES = {"GIT_TERMINAL_PROMPT": "0", "GIT_ASKPASS": "", "GIT_ALLOW_PROTOCOL": "https:http"}

_TRIES = 3
_FRUITLESS_WAITS = 5
_USUAL_WAIT_S = 60
_LONGEST_WAIT_S = 3600
_CONNECT_TIMEOUT_S = 5.0
_READ_TIMEOUT_S = 20.0
_PARALLEL_REQUESTS = 6
_KEPT = "The files that arrived are kept, and the same command goes on from there."


def download(delivery: Delivery) -> None:
    """Deliver every wanted file, or raise ``DatasetError``."""
    repository = repository_of(delivery.dataset)
    if repository and len(delivery.wanted) > _FEW_FILES:
        with tempfile.TemporaryDirectory(prefix="pdrlib-", ignore_cleanup_errors=True) as scratch:
            try:
                _through_git(delivery, repository, Path(scratch))
            except _GitFailed as error:
                delivery.say(f"git did not work ({error}). Downloading single files instead.")
    _one_by_one(delivery)


class _GitFailed(Exception):
    """Git is absent or too old, or the server refused it."""


def _through_git(delivery: Delivery, repository: Repository, scratch: Path) -> None:
    """Fetch the commit's list of files, and then only the wanted ones, in batches.

    Nothing is checked out, so a user's settings for line endings cannot change a file.
    """
    fetch = ("fetch", "--quiet", "--no-tags", "--filter=blob:none", "origin")
    _git(scratch, "init", "--quiet", "--bare")
    _git(scratch, "remote", "add", "origin", repository.address)
    _git(scratch, *fetch, "--depth=1", repository.commit, timeout_s=_GIT_LISTING_TIMEOUT_S)
    listing = _git(scratch, "ls-tree", "-r", "-z", repository.commit).decode("utf-8", "replace")
    rows = (row.partition("\t") for row in listing.split("\0"))
    blobs = [(path, entry.split()[-1]) for entry, _, path in rows if path in delivery.wanted]
    batches = min(len(blobs), math.ceil(delivery.dataset.download_bytes / _BYTES_A_GIT_FETCH))
    for batch in (blobs[first::batches] for first in range(batches)):
        names = "".join(f"{blob}\n" for _, blob in batch).encode()
        _git(scratch, *fetch, "--stdin", given=names)
        contents, end = _git(scratch, "cat-file", "--batch=%(objectsize)", given=names), -1
        for path, _ in batch:  # Each is a line with its size, its content, and a line end.
            start = contents.index(b"\n", end + 1) + 1
            if not (size := contents[end + 1 : start - 1]).isdigit():
                raise _GitFailed(f"the server left out {path}")
            end = start + int(size)
            delivery.accept(path, contents[start:end])


def _git(folder: Path, *words: str, given: bytes = b"", timeout_s: float | None = None) -> bytes:
    settings = [word for setting in _GIT_SETTINGS for word in ("-c", setting)]
    try:
        return subprocess.run(
            ["git", f"--git-dir={folder}", *settings, *words],
            input=given,
            capture_output=True,
            check=True,
            timeout=timeout_s,
            env=os.environ | _GIT_VARIABLES,
        ).stdout
    except OSError as error:
        raise _GitFailed(f"it could not be started: {error.strerror}") from error
    except subprocess.TimeoutExpired as error:
        raise _GitFailed(f"no answer in {error.timeout:g} s") from error
    except subprocess.CalledProcessError as error:
        complaint = error.stderr.decode("utf-8", "replace").strip()
        raise _GitFailed(complaint.partition("\n")[0]) from error


@dataclass(frozen=True)
class _Fault:
    """Why a file did not arrive. ``wait_s`` is set if the server is only asking for a pause."""

    cause: str
    wait_s: float | None = None
    connected: bool = True


def _one_by_one(delivery: Delivery) -> None:
    dataset = delivery.dataset
    tries: Counter[str] = Counter()
    waits = 0
    while lacking := len(delivery.wanted):
        faults = _until_a_fault(delivery)
        fruitless = len(delivery.wanted) == lacking
        if fruitless and not any(fault.connected for fault in faults.values()):
            raise DatasetError(
                f"Could not reach {dataset.source} to download {dataset.name}. Check the "
                f"network, or use an archive: pdrlib data fetch {dataset.name} --from FOLDER"
            )
        if pauses_s := [fault.wait_s for fault in faults.values() if fault.wait_s is not None]:
            waits = waits + 1 if fruitless else 1
            _pause(delivery, max(1, math.ceil(max(pauses_s))), give_up=waits > _FRUITLESS_WAITS)
        elif faults:
            tries.update(faults.keys())
            path, count = tries.most_common(1)[0]
            if count == _TRIES:
                raise DatasetError(
                    f"Could not download {dataset.source}{quote(path)} in {_TRIES} tries: "
                    f"{faults[path].cause}. {_KEPT}"
                )
            time.sleep(count)


def _pause(delivery: Delivery, wait_s: int, *, give_up: bool) -> None:
    span = f"{wait_s} s" if wait_s < 120 else f"{math.ceil(wait_s / 60)} min"
    name, left = delivery.dataset.name, len(delivery.wanted)
    if give_up or wait_s > _LONGEST_WAIT_S:
        raise DatasetError(
            f"The server limits requests. Wait {span} or more for the last {left} files of {name}. "
            + _KEPT
        )
    until = time.strftime("%H:%M:%S", time.localtime(time.time() + wait_s))
    delivery.say(
        f"The server limits requests. Waiting {span}, until {until}, with {left} files to go. "
        "Ctrl-C keeps those that have arrived."
    )
    time.sleep(wait_s)


def _until_a_fault(delivery: Delivery) -> dict[str, _Fault]:
    """Ask for the wanted files, several at a time, but for no more once one has failed."""
    faults: dict[str, _Fault] = {}
    stop, writing = threading.Event(), threading.Lock()

    def get(path: str) -> None:
        if stop.is_set():
            return
        answer = _request(session, delivery.dataset.source + quote(path))
        with writing:
            if isinstance(answer, _Fault):
                faults[path] = answer
            elif not delivery.accept(path, answer):
                faults[path] = _Fault("what arrived has the wrong SHA-256")
            if faults:
                stop.set()

    with requests.Session() as session, ThreadPoolExecutor(_PARALLEL_REQUESTS) as pool:
        try:
            for job in as_completed([pool.submit(get, path) for path in list(delivery.wanted)]):
                job.result()
        finally:
            stop.set()
    return faults


def _request(session: requests.Session, url: str) -> bytes | _Fault:
    try:
        response = session.get(url, timeout=(_CONNECT_TIMEOUT_S, _READ_TIMEOUT_S))
    except requests.RequestException as error:
        # There is one error for no connection and a lost one; what it wraps tells which.
        if any(isinstance(reason, MaxRetryError) for reason in error.args):
            return _Fault("the server could not be reached", connected=False)
        return _Fault(f"the connection was cut ({type(error).__name__})")
    if response.ok:
        return response.content
    wait_s: float | None
    try:
        wait_s = Retry().parse_retry_after(response.headers["Retry-After"])
    except (KeyError, InvalidHeader, ValueError, OverflowError):
        wait_s = _USUAL_WAIT_S if response.status_code == requests.codes.too_many_requests else None
    return _Fault(f"the server answered {response.status_code} {response.reason}", wait_s)
