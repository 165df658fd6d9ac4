"""``--scheduler``, on a real scheduler and two workers that listen on 127.0.0.1 alone."""

import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from joblib import Parallel, delayed, parallel_config
from typer.testing import CliRunner

from pdrlib.cli import app
from pdrlib.compendium import _locations, read_results
from pdrlib.compendium._running import _cluster
from pdrlib.compendium._running._runner import reproduce
from pdrlib.errors import PdrError

pytestmark = pytest.mark.usefixtures("isolated")
needs_dask = pytest.mark.skipif(not find_spec("distributed"), reason="needs the cluster extra")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# Arrays large enough for joblib's own Dask backend to scatter, and so to lose.
FOLDS = """import os, pathlib, time
import numpy as np
from joblib import Parallel, delayed
from sklearn.model_selection import cross_val_score
from pdrlib import RelevanceVectorClassifier
def fold(X, number):
    if signals and number >= 2:
        pathlib.Path(signals, str(os.getpid())).touch()
        deadline = time.monotonic() + 120
        while not pathlib.Path(signals, "go").exists() and time.monotonic() < deadline:
            time.sleep(0.05)
    y = X[:, number] + X[:, -1] > 0
    scores = cross_val_score(RelevanceVectorClassifier(), X, y, cv=2, scoring="neg_log_loss")
    return float(scores.mean()), os.getpid()
X = np.random.default_rng(seed).normal(size=(200, 9))
losses, pids = zip(*Parallel()(delayed(fold)(X, number) for number in range(8)))
for number, loss in enumerate(losses):
    record(f"fold{number}.simulated.loss", loss)
run.note(losses=losses, pids=pids, kernel=os.getpid())
"""


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


@contextmanager
def running_cluster(root, n_workers):
    """Each process has an empty folder of its own, and no data."""
    from distributed import Client

    with ExitStack() as stack:

        def start(name, *arguments):
            (root / name).mkdir()
            environment = {
                **os.environ,
                "PYTHONPATH": str(_locations.checkout_dir()),
                "PDRLIB_DATA": str(root / name),
                "DASK_TEMPORARY_DIRECTORY": str(root / name),
            }
            log = stack.enter_context((root / f"{name}.log").open("wb"))
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = psutil.Popen(command, cwd=root / name, env=environment, stderr=log)
            stack.callback(process.wait)
            stack.callback(lambda: process.poll() is None and process.kill())
            return process

        address = free_address()
        scheduler = start("scheduler", "scheduler", "--port", address.rpartition(":")[2])
        until(lambda: b"Scheduler at" in (root / "scheduler.log").read_bytes())
        options = ["--nthreads", "2", "--no-nanny"]
        workers = [start(f"worker{i}", "worker", address, *options) for i in range(n_workers)]
        if workers:
            with Client(address, set_as_default=False) as client:
                client.wait_for_workers(n_workers, timeout=120)
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers)


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with running_cluster(tmp_path_factory.mktemp("cluster"), 2) as running:
        yield running


@pytest.fixture(scope="module")
def folds(tmp_path_factory, write_notebook):
    """Run the notebook, and give its results file and its notes."""
    root = tmp_path_factory.mktemp("folds")
    write_notebook(root, "01_folds", FOLDS, parameters="signals = None")

    def run(out, scheduler=None, **parameters):
        (record,) = reproduce(
            out_dir=root / out, scheduler=scheduler, parameters=parameters, notebook_dir=root
        ).values()
        assert record.status == "passed", record.reason
        assert len(read_results(root / out)) == 8
        return ((root / out / "results.csv").read_bytes(), record.notes["losses"]), record.notes

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PDRLIB_WORKERS", "1")
        return SimpleNamespace(run=run, local=run("local")[0])


@needs_dask
def test_a_sweep_sends_the_module_beside_a_users_notebook(cluster, tmp_path, write_notebook):
    module = "import os\ndef where(): return os.getpid()\n"
    (tmp_path / "helpers.py").write_text(module, encoding="utf-8")
    work = """import helpers, joblib
record("worker.simulated.pid", *joblib.Parallel()([joblib.delayed(helpers.where)()]))"""
    words = ["sweep", str(write_notebook(tmp_path, "mine", work)), "--vary", "seed=1", "--no-cache"]
    words += ["--scheduler", cluster.address, "--out", str(tmp_path / "out")]
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    (pid,) = read_results(tmp_path / "out" / "sweep.csv")["value"]
    assert pid in [worker.pid for worker in cluster.workers]


@pytest.fixture
def on_cluster():
    """Send this process's joblib work to an address."""

    @contextmanager
    def use(address):
        client = _cluster._client(address)
        try:
            with parallel_config(_cluster.ClusterBackend(address), n_jobs=-1):
                yield
        finally:
            client.close()
            _cluster._client.cache_clear()

    return use


@needs_dask
def test_both_workers_compute_and_results_equal_the_local_run(cluster, folds):
    results, notes = folds.run("cluster", cluster.address)
    assert results == folds.local
    assert set(notes["pids"]) == {worker.pid for worker in cluster.workers}
    for process in (cluster.scheduler, *cluster.workers):
        assert {each.laddr.ip for each in process.net_connections()} == {"127.0.0.1"}


@needs_dask
def test_results_are_equal_with_one_worker_killed_midway(tmp_path, folds):
    with running_cluster(tmp_path, 2) as cluster, ThreadPoolExecutor(1) as pool:
        victim = cluster.workers[0]
        run = pool.submit(folds.run, "killed", cluster.address, signals=str(tmp_path))
        until(lambda: run.done() or (tmp_path / str(victim.pid)).exists())
        assert not run.done()
        victim.kill()
        victim.wait()
        (tmp_path / "go").touch()
        results, notes = run.result(timeout=240)
    assert results == folds.local
    assert set(notes["pids"][2:]) == {cluster.workers[1].pid}


@needs_dask
def test_joblib_behaves_as_it_does_locally(cluster, on_cluster):
    with on_cluster(cluster.address):
        squares = Parallel(return_as="generator")(delayed(pow)(i, 2) for i in range(40))
        assert list(squares) == [i * i for i in range(40)]
        assert Parallel(n_jobs=1)([delayed(os.getpid)()]) == [os.getpid()]
        with pytest.raises(ZeroDivisionError):
            Parallel()(delayed(divmod)(1, i) for i in range(6, -6, -1))
        with socket.socket() as unsendable, pytest.raises(TypeError, match="pickle"):
            Parallel()(delayed(id)(each) for each in [*range(10), unsendable])
        assert Parallel()(delayed(abs)(i) for i in (-1, -2)) == [1, 2]


@needs_dask
def test_tasks_in_one_worker_do_not_share_a_global_seed(cluster, on_cluster):
    def draw(seed):
        np.random.seed(seed)  # noqa: NPY002 (as torch.manual_seed does)
        time.sleep(0.1)
        return np.random.random()  # noqa: NPY002

    with on_cluster(cluster.address):
        drawn = Parallel(batch_size=1)(delayed(draw)(seed) for seed in range(8))
    assert drawn == list(map(draw, range(8)))


@needs_dask
@pytest.mark.parametrize("name", ["numpy", "pdrlib's source"])
def test_a_worker_with_other_code_is_refused(cluster, monkeypatch, name):
    monkeypatch.setitem(_cluster._software(), name, "0.0")
    with pytest.raises(PdrError, match=f"differs from this machine in {name}"):
        _cluster.connect(cluster.address)


@needs_dask
def test_losing_the_scheduler_is_an_error_and_no_hang(tmp_path, on_cluster):
    def waiting(cluster):
        yield from (delayed(time.sleep)(0.5) for _ in range(6))
        cluster.scheduler.kill()
        yield from (delayed(time.sleep)(0.5) for _ in range(6))

    with (
        running_cluster(tmp_path, 1) as cluster,
        on_cluster(cluster.address),
        pytest.raises(PdrError, match="was lost"),
    ):
        Parallel(timeout=120)(waiting(cluster))


@needs_dask
def test_a_scheduler_without_workers_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(_cluster, "_FIRST_WORKER_S", 0.2)
    with running_cluster(tmp_path, 0) as cluster, pytest.raises(PdrError, match="has no workers"):
        _cluster.connect(cluster.address)


@needs_dask
def test_an_unreachable_scheduler_fails_in_seconds_before_anything_runs(tmp_path):
    address = free_address()
    command = ["reproduce", "00", "--scheduler", address, "--out", tmp_path / "out"]
    started = time.monotonic()
    done = subprocess.run([sys.executable, "-m", "pdrlib", *command], capture_output=True)
    assert time.monotonic() - started < 45  # Dask's own limit is 30 s, after the imports.
    assert done.returncode == 1
    (line,) = done.stderr.decode().splitlines()
    assert line.startswith(f"Error: No Dask scheduler answered at {address} within 5 s.")
    assert not (tmp_path / "out").exists()


@needs_dask
def test_a_malformed_address_is_a_plain_error():
    for address in (" ", free_address().replace("tcp", "ftp"), "127.0.0.1:port"):
        with pytest.raises(PdrError, match="`dask scheduler` prints"):
            _cluster.connect(address)


def test_a_missing_extra_gives_the_install_line(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    command = ["reproduce", "00", "--scheduler", free_address(), "--out", str(tmp_path)]
    result = CliRunner().invoke(app, command, catch_exceptions=False)
    assert result.exit_code == 1
    assert 'Run: pip install "cloudpickle' in result.stderr
