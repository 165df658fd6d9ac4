"""Downloads, from a server that each test starts on the loopback interface."""

import socket
import threading
import time
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import unquote

import pooch.core
import pytest
from typer.testing import CliRunner

from pdrlib import datasets
from pdrlib.cli import app
from pdrlib.datasets import DatasetError, _download

FIRST, LAST = "READ ME.md", "validation/user2_bag_2.csv"


@pytest.fixture(autouse=True)
def direct_and_impatient(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(pooch.core, "time", SimpleNamespace(sleep=lambda seconds: None))


@pytest.fixture
def server(toy):
    """Serves the toy set. ``faults[path]`` lists what goes wrong on successive requests."""
    state = SimpleNamespace(faults={}, requests=Counter())

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            path = unquote(self.path[1:])
            state.requests[path] += 1
            fault = state.faults[path].pop(0) if state.faults.get(path) else None
            body = toy.files[path]
            if isinstance(fault, int):
                self.send_error(fault)
            elif fault == "stall":
                time.sleep(1.5)
            elif fault != "drop":
                self.send_response(200)
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write({"cut": body[:9], "changed": body[::-1], None: body}[fault])

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,)).start()
        toy.move_to(f"http://127.0.0.1:{http.server_port}/")
        yield state
        http.shutdown()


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
def test_a_lasting_fault_names_file_and_cause_and_leaves_nothing(toy, server, fault, cause):
    server.faults[LAST] = [fault] * 3
    with pytest.raises(DatasetError, match=f"user2_bag_2.csv in 3 tries.*{cause}"):
        datasets.fetch("oxford")
    assert toy.on_disk() == {}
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
