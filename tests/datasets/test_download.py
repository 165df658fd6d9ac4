"""Downloads, from a server that each test starts on the loopback interface."""

import os
import shutil
import socket
import subprocess
import threading
import time
from collections import Counter
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import unquote

import pytest
from typer.testing import CliRunner

from pdrlib import datasets
from pdrlib.cli import app
from pdrlib.datasets import DatasetError, _download, _registry

FIRST, LAST = "READ ME.md", "validation/user2_bag_2.csv"


@pytest.fixture(autouse=True)
def slept(monkeypatch):
    """The pauses that were asked for. None is taken."""
    pauses = []
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(_download, "time", SimpleNamespace(**vars(time) | {"sleep": pauses.append}))
    return pauses


@pytest.fixture
def server(toy):
    """Serves the toy set. ``faults[path]`` lists what goes wrong on successive requests.

    A fault is a word, a status, or a status with its Retry-After. Under ``/git/`` it serves the
    repositories in the folder ``git_root``, if that is set.
    """
    state = SimpleNamespace(faults={}, requests=Counter(), git_root=None, git_requests=0)
    state.git_bytes = 0

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path.startswith("/git/"):
                return self.do_POST()
            path = next(path for path in toy.files if unquote(self.path).endswith(f"/{path}"))
            state.requests[path] += 1
            fault = state.faults[path].pop(0) if state.faults.get(path) else None
            body = toy.files[path]
            if isinstance(fault, int):
                self.send_error(fault)
            elif isinstance(fault, tuple):
                self.send_response(fault[0])
                self.send_header("Retry-After", fault[1])
                self.end_headers()
            elif fault == "stall":
                time.sleep(1.5)
            elif fault != "drop":
                self.send_response(200)
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write({"cut": body[:9], "changed": body[::-1], None: body}[fault])
            return None

        def do_POST(self):
            state.git_requests += 1
            if state.git_root is None:
                return self.send_error(429)
            path, _, query = self.path.removeprefix("/git").partition("?")
            variables = {
                "GIT_PROJECT_ROOT": str(state.git_root),
                "GIT_HTTP_EXPORT_ALL": "1",
                "GIT_PROTOCOL": self.headers.get("Git-Protocol", ""),
                "HTTP_CONTENT_ENCODING": self.headers.get("Content-Encoding", ""),
                "CONTENT_TYPE": self.headers.get("Content-Type", ""),
                "REQUEST_METHOD": self.command,
                "PATH_INFO": path,
                "QUERY_STRING": query,
            }
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            answer = git("http-backend", input=body, env=os.environ | variables)
            state.git_bytes += len(answer)
            return self.wfile.write(b"HTTP/1.0 200 OK\r\n" + answer)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,)).start()
        state.address = f"http://127.0.0.1:{http.server_port}/"
        toy.move_to(state.address)
        yield state
        http.shutdown()


def git(*words, **options):
    return subprocess.run(["git", *words], capture_output=True, check=True, **options).stdout


@pytest.fixture
def hosted(toy, server, tmp_path, monkeypatch):
    """A set of 154 files, in a repository that also has a large file and a later commit."""
    if not shutil.which("git"):
        pytest.skip("needs git")
    (settings := tmp_path / "gitconfig").write_bytes(
        b"[user]\nname = A\nemail = a@example.org\n[uploadpack]\nallowFilter = true\n"
    )
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(settings))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    toy.files.update({f"more/č {i}.txt": b"%d\r\n\n\0" % (i // 2) for i in range(150)}, empty=b"")
    folder = tmp_path / "host" / "owner" / "walks"
    for path, content in (toy.files | {"film": os.urandom(1_000_000)}).items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content)
    for words in (["init"], ["add", "."], ["commit", "-m", "pinned"]):
        git(*words, cwd=folder)
    commit = git("rev-parse", "HEAD", cwd=folder).decode().strip()
    (folder / LAST).write_bytes(b"later")
    git("commit", "-am", "later", cwd=folder)
    git("config", "--global", "core.autocrlf", "true")
    monkeypatch.setattr(_registry, "_RAW_FILES", f"{server.address}raw/")
    monkeypatch.setattr(_registry, "_REPOSITORIES", f"{server.address}git/")
    toy.move_to(f"{server.address}raw/owner/walks/{commit}/")
    server.git_root = tmp_path / "host"
    return server


def is_whole(toy):
    on_disk = toy.on_disk()
    del on_disk["oxford/.fetched"]
    return on_disk == {f"oxford/{path}": content for path, content in toy.files.items()}


@pytest.mark.parametrize(("batch_bytes", "most_requests"), [(40e6, 6), (5e6, 12)])
def test_git_brings_only_the_wanted_files_in_a_few_requests(
    toy, hosted, monkeypatch, batch_bytes, most_requests
):
    monkeypatch.setattr(_download, "_BYTES_A_GIT_FETCH", batch_bytes)
    datasets.fetch("oxford")
    assert is_whole(toy)
    assert not hosted.requests
    assert hosted.git_requests <= most_requests
    assert hosted.git_bytes < 100_000


def test_git_works_with_a_server_that_cannot_leave_files_out(toy, hosted):
    git("config", "--global", "uploadpack.allowFilter", "false")
    datasets.fetch("oxford")
    assert (is_whole(toy), hosted.requests) == (True, {})


def test_what_git_lacks_or_has_wrong_is_downloaded_singly(toy, hosted):
    toy.files.update({FIRST: b"not as in the commit", "new": b"not in the commit"})
    datasets.fetch("oxford")
    assert (is_whole(toy), hosted.requests) == (True, {FIRST: 1, "new": 1})


@pytest.mark.parametrize(("fault", "cause"), [("absent", "not be started"), ("refused", "429")])
def test_without_git_single_files_are_the_fallback(toy, hosted, monkeypatch, capsys, fault, cause):
    if fault == "absent":
        monkeypatch.setenv("PATH", "")
    hosted.git_root = None
    datasets.fetch("oxford")
    assert (is_whole(toy), hosted.requests) == (True, dict.fromkeys(toy.files, 1))
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("fault", "wait_s", "words"),
    [
        ((429, "7"), 7, "7 s"),
        ((503, "600"), 600, "10 min"),
        ((403, "0"), 1, "1 s"),
        ((429, "soon"), 60, "60 s"),
        (429, 60, "60 s"),
    ],
)
def test_a_wait_is_honoured_announced_and_costs_no_try(
    toy, server, slept, capsys, fault, wait_s, words
):
    server.faults[LAST] = [fault] * 4
    datasets.fetch("oxford", progress=False)
    assert (is_whole(toy), slept) == (True, [wait_s] * 4)
    assert f"{words}, until " in capsys.readouterr().err


def test_a_wait_can_be_given_as_a_date(server, slept):
    server.faults[LAST] = [(429, formatdate(time.time() + 300, usegmt=True))]
    datasets.fetch("oxford")
    assert slept == [pytest.approx(300, abs=30)]


@pytest.mark.parametrize(("faults", "waits"), [([(429, "7200")], 0), ([(429, "5")] * 9, 5)])
def test_a_long_or_endless_refusal_keeps_what_has_arrived(
    toy, server, slept, monkeypatch, faults, waits
):
    monkeypatch.setattr(_download, "_PARALLEL_REQUESTS", 1)
    toy.files.update({f"more/{i}": b"%d" % i for i in range(151)})
    paths = list(toy.files)
    server.faults[paths[140]] = list(faults)
    with pytest.raises(DatasetError, match=r"(120 min|5 s).*14 files.*kept"):
        datasets.fetch("oxford")
    assert (list(server.requests), len(slept)) == (paths[:141], waits)
    assert not datasets.is_available("oxford")
    server.faults.clear()
    server.requests.clear()
    datasets.fetch("oxford")
    assert (is_whole(toy), list(server.requests)) == (True, paths[140:])


def test_a_download_brings_every_file_once_and_shows_progress(toy, server, capsys):
    folder = datasets.fetch("oxford")
    assert {path: (folder / path).read_bytes() for path in toy.files} == toy.files
    assert datasets.is_available("oxford")
    assert "3/3" in capsys.readouterr().err
    datasets.fetch("oxford")
    assert server.requests == dict.fromkeys(toy.files, 1)


@pytest.mark.parametrize("path", [FIRST, LAST])
@pytest.mark.parametrize("fault", [503, "cut", "changed", "drop"])
def test_a_passing_fault_is_retried(toy, server, path, fault):
    server.faults[path] = [fault, fault]
    assert (datasets.fetch("oxford") / path).read_bytes() == toy.files[path]
    assert server.requests[path] == 3


def test_a_stalled_server_is_given_up_on_and_asked_again(server, monkeypatch):
    monkeypatch.setattr(_download, "_READ_TIMEOUT_S", 1.0)
    server.faults[FIRST] = ["stall"]
    datasets.fetch("oxford")
    assert server.requests[FIRST] >= 2


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("changed", "wrong SHA-256"), ("cut", "was cut"), ("drop", "was cut"), (404, "answered 404")],
)
def test_a_lasting_fault_names_file_and_cause_and_keeps_only_right_files(toy, server, fault, cause):
    server.faults[LAST] = [fault] * 3
    with pytest.raises(DatasetError, match=f"user2_bag_2.csv in 3 tries.*{cause}"):
        datasets.fetch("oxford")
    assert toy.on_disk() == {f"oxford/{p}": toy.files[p] for p in toy.files if p != LAST}
    assert not datasets.is_available("oxford")


def test_only_a_damaged_file_is_downloaded_again(toy, server):
    folder = datasets.fetch("oxford")
    whole = toy.on_disk()
    (folder / LAST).write_bytes(b"edited")
    server.requests.clear()
    datasets.fetch("oxford")
    assert (server.requests, toy.on_disk()) == ({LAST: 1}, whole)


def test_two_fetches_at_once_take_turns(toy, server):
    threads = [threading.Thread(target=datasets.fetch, args=["oxford"]) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert server.requests == dict.fromkeys(toy.files, 1)
    assert datasets.is_available("oxford")


def test_with_nothing_listening_the_command_says_so_and_offers_archives(toy):
    with socket.socket() as released:
        released.bind(("127.0.0.1", 0))
        toy.move_to(f"http://127.0.0.1:{released.getsockname()[1]}/")
    result = CliRunner().invoke(app, ["data", "fetch", "oxford"], catch_exceptions=False)
    assert result.exit_code == 1
    assert "Error: Could not reach" in result.stderr
    assert "pdrlib data fetch oxford --from FOLDER" in result.stderr
    assert toy.on_disk() == {}
