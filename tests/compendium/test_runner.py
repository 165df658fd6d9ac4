"""The runner, on tiny notebooks in real kernels."""

import json
import re
import signal
import socket
import sys
import textwrap
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import nbformat
import psutil
import pytest
from jupyter_client.provisioning import LocalProvisioner
from typer.testing import CliRunner

from pdrlib.cli import app
from pdrlib.compendium import _locations, read_results
from pdrlib.compendium._running import _catalogue
from pdrlib.compendium._running._runner import reproduce
from pdrlib.errors import PdrError

FIGURE = """from matplotlib import pyplot as plt
figure, axes = plt.subplots()
axes.plot([seed, 2, 1])
run.figure(figure, "line", dataset="simulated")
"""
GOOD = [
    """import numpy as np
record("draw.simulated.mean", gain * np.random.default_rng(seed).normal(size=100).mean())
record("set.simulated.first", list(set("abcdefghijklmnop")).index("a"))
""",
    FIGURE,
    """import joblib, sys
run.note(workers=joblib.effective_n_jobs(None))
print(sys.executable)
""",
]
DEFAULTS = "gain: float = 1.0  # a comment = with a sign\nscales = (\n    8, 16\n)\nfast = False"


@pytest.fixture(scope="module")
def mixed(tmp_path_factory, write_notebook):
    """One command on notebooks that end in every possible way."""
    root = tmp_path_factory.mktemp("mixed")
    folder, out = root / "notebooks", root / "out {µ}"
    partial = 'record("partial.simulated.x", 1)\n' + FIGURE
    failing = 'import os\nopen(os.path.abspath("absent"))'
    write_notebook(folder, "01_raises", partial, failing, "print('never')")
    write_notebook(folder, "02_dies", "print('so far')", "import os\nos._exit(1)", start="")
    write_notebook(folder, "03_good", *GOOD, parameters=DEFAULTS)
    write_notebook(folder, "04_deep", needs={"extras": ["deep"], "datasets": ["hapt"]})
    write_notebook(folder, "05_no_run", start="assert 'gain' not in globals()")
    write_notebook(folder, "06_exits", "raise SystemExit(0)", start="")
    write_notebook(folder, "07_repeats", *['record("same.simulated.x", 1)'] * 2)
    deaf = "from pdrlib.compendium import Run\nRun({name!r}, paper='doe2020', out_dir=out_dir)"
    write_notebook(folder, "08_ignores_seed", start=deaf)
    impostor = root / "jupyter" / "kernels" / "python3"
    impostor.mkdir(parents=True)
    spec = {"argv": [str(root / "no-python")], "display_name": "Other", "language": "python"}
    (impostor / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_locations, "notebook_dir", lambda: folder)
        patch.setitem(_catalogue.EXTRAS, "deep", ("a_module_that_is_not_installed",))
        patch.setenv("JUPYTER_PATH", str(root / "jupyter"))
        patch.setenv("PDRLIB_WORKERS", "4")
        options = ["--jobs", "2", "-p", "seed", "1", "-p", "gain", "-1e-3", "--out", str(out)]
        result = CliRunner().invoke(app, ["reproduce", *options], catch_exceptions=False)
    records = json.loads((out / "run.json").read_bytes())["notebooks"]
    return SimpleNamespace(folder=folder, out=out, result=result, records=records)


def outputs(path):
    cells = nbformat.read(path, as_version=4).cells
    return [output for cell in cells for output in cell.get("outputs", ())]


def test_failures_do_not_stop_the_others_and_the_exit_code_tells(mixed):
    assert mixed.result.exit_code == 1
    assert "6 failed, 1 passed, 1 skipped" in mixed.result.stdout
    assert "started 03_good" in mixed.result.stdout
    assert set(read_results(mixed.out).notebook) == {"03_good"}


@pytest.mark.parametrize(
    "line",
    [
        "failed  01_raises: cell 5 (import os): FileNotFoundError",
        "failed  02_dies: cell 5 (import os): The kernel died",
        'skipped 04_deep: It needs an extra. Run: pip install "torch>=2.7,<3"',
        'failed  05_no_run: It never made Run("05_no_run"',
        "failed  06_exits: cell 4 (raise SystemExit(0)): SystemExit",
        "same.simulated.x is handed in twice",
        "failed  08_ignores_seed: Its Run has seed=0, but 1 was asked for",
    ],
)
def test_each_ending_is_reported(mixed, line):
    assert line in mixed.result.stdout


def test_partial_output_is_kept(mixed):
    assert (mixed.out / "01_raises" / "line.png").is_file()
    assert outputs(mixed.out / "01_raises.ipynb")[-1].ename == "FileNotFoundError"
    assert outputs(mixed.out / "02_dies.ipynb")[0].text == "so far\n"


def test_the_kernel_is_this_interpreter_and_a_figure_shows_once(mixed):
    figure, printed = outputs(mixed.out / "03_good.ipynb")
    assert "image/png" in figure.data
    assert printed.text.strip() == sys.executable


def test_the_run_record_describes_the_run_and_not_the_machine(mixed):
    record = mixed.records["03_good"]
    standard = {"data": "auto", "profile": "quick", "seed": 1}
    assert record["parameters"] == {**standard, "gain": -0.001, "scales": [8, 16], "fast": False}
    assert record["notes"] == {"workers": 2}
    assert (record["title"], record["rows"]) == ("About 03_good", 2)
    assert {"python", "pdrlib", "numpy"} <= set(record["versions"])
    assert record["wall_s"] > 0
    assert "<work>" in mixed.records["01_raises"]["reason"]
    assert mixed.out.parent.name not in json.dumps(mixed.records)


def test_the_cpu_time_counts_workers_and_not_waiting(tmp_path, write_notebook, monkeypatch):
    monkeypatch.setenv("PDRLIB_WORKERS", "2")
    work = """import joblib, os, time
def spin():
    while time.process_time() < 1.5:
        pass
joblib.Parallel()([joblib.delayed(spin)()])
time.sleep(5)
run.note(own_s=time.process_time())"""
    write_notebook(tmp_path, "01_a", work)
    (record,) = reproduce(out_dir=tmp_path / "out", notebook_dir=tmp_path).values()
    assert record.notes["own_s"] + 1.4 < record.cpu_s < record.notes["own_s"] + 5


def test_jobs_share_the_workers_and_no_library_starts_threads(
    tmp_path, write_notebook, monkeypatch
):
    monkeypatch.setenv("PDRLIB_WORKERS", "5")
    monkeypatch.setenv("OMP_NUM_THREADS", "8")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    probe = """import joblib, threadpoolctl
def threads():
    import sklearn.neighbors
    return max(pool["num_threads"] for pool in threadpoolctl.threadpool_info())
inner = joblib.Parallel()([joblib.delayed(threads)()])
run.note(workers=joblib.effective_n_jobs(None), threads=[threads(), *inner])"""
    write_notebook(tmp_path, "01_a", probe)
    write_notebook(tmp_path, "02_b")
    records = reproduce(out_dir=tmp_path / "out", jobs=2, notebook_dir=tmp_path)
    assert records["01_a"].notes == {"workers": 2, "threads": [1, 1]}


def test_the_seed_decides_the_bytes_and_the_number_of_jobs_does_not(mixed, tmp_path, contents):
    def files(seed):
        parameters = {"seed": seed, "gain": -1e-3}
        reproduce(["3"], out_dir=tmp_path, parameters=parameters, notebook_dir=mixed.folder)
        return contents(tmp_path)

    first, other_seed, again = contents(mixed.out), files(2), files(1)
    for name in ("results.csv", "03_good/line.png"):
        assert first[name] == again[name] != other_seed[name]


def test_the_example_in_the_manual_runs(tmp_path, write_notebook):
    manual = (Path(__file__).parents[2] / "docs" / "reproducing.md").read_text(encoding="utf-8")
    example = textwrap.dedent(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)[-1])
    write_notebook(tmp_path, "90_pace", example, start="", needs={"datasets": ["oxford"]})
    reproduce(out_dir=tmp_path / "out", data="simulated", notebook_dir=tmp_path)
    ((key, step_s),) = read_results(tmp_path / "out")[["key", "value"]].to_numpy()
    assert key == "pace.simulated.step_s"
    assert 0.4 < step_s < 0.7


def test_a_failure_takes_the_notebooks_earlier_results_away(tmp_path, write_notebook, put):
    out = tmp_path / "out"
    for name in ("01_a", "02_b"):
        put(out, name)
        write_notebook(tmp_path, name, start="1 / 0")
    reproduce(["01"], out_dir=out, notebook_dir=tmp_path)
    assert read_results(out).notebook.tolist() == ["02_b"]
    assert not (out / "01_a").exists()


def test_a_disk_that_fills_in_a_notebook_keeps_its_results(tmp_path, write_notebook, put, contents):
    put(out := tmp_path / "out", "01_a")
    before = contents(out)
    write_notebook(tmp_path, "01_a", start="raise OSError(28, 'No space left', 'plot.png')")
    with pytest.raises(PdrError, match=r"ran out of disk space.*plot\.png"):
        reproduce(["01"], out_dir=out, notebook_dir=tmp_path)
    assert contents(out) == before


@pytest.mark.usefixtures("isolated")
@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"wanted": ["01", "09"]}, "no notebook '09'"),
        ({"parameters": {"gian": 1}}, "'gian'. Choose from fast, gain, scales, seed"),
        ({"wanted": ["02"], "parameters": {"gain": 1}}, "'gain'"),
        ({"parameters": {"fast": "no"}}, "true or false"),
        ({"parameters": {"scales": "8 16"}}, "a list"),
        ({"parameters": {"seed": -1}}, "seed must be"),
        ({"parameters": {"data": "public"}}, "--data"),
        ({"data": "public"}, "pdrlib data fetch oxford ipol$"),
        ({"jobs": 0}, "--jobs"),
    ],
)
def test_a_bad_request_stops_before_anything_runs(tmp_path, write_notebook, request_, message):
    write_notebook(tmp_path, "01_a", parameters=DEFAULTS)
    write_notebook(tmp_path, "02_b", needs={"datasets": ["oxford", "ridi", "ipol"]})
    with pytest.raises(PdrError, match=message):
        reproduce(**request_, out_dir=tmp_path / "out", notebook_dir=tmp_path)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"parameters"', '"other"', "one cell tagged"),
        ("seed = 0", "sead = 0", "lack seed"),
        ("seed = 0", "seed = = 0", "not Python"),
        ('"pdrlib": {}', '"pdrlib": {"datasets": "hapt"}', "only lists"),
        ('"pdrlib": {}', '"pdrlib": {"extras": ["gpu"]}', "unknown extra"),
        ('"cells"', "<<<<<<<", "not a notebook"),
    ],
)
def test_a_notebook_that_breaks_the_contract_is_named(tmp_path, write_notebook, old, new, message):
    path = write_notebook(tmp_path, "01_a")
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(PdrError, match=rf"01_a\.ipynb.*{message}"):
        reproduce(out_dir=tmp_path / "out", notebook_dir=tmp_path)


def test_the_stored_notebooks_are_never_overwritten(tmp_path, write_notebook, contents):
    write_notebook(tmp_path, "01_a")
    before = contents(tmp_path)
    with pytest.raises(PdrError, match="would be overwritten"):
        reproduce(out_dir=tmp_path, notebook_dir=tmp_path)
    assert contents(tmp_path) == before


def test_ctrl_c_kills_the_kernel_and_leaves_the_folder_as_it_was(
    tmp_path, write_notebook, put, contents
):
    out, pid_file = tmp_path / "out", tmp_path / "pid"
    slow = f"""import os, pathlib, time
pathlib.Path({str(pid_file)!r}).write_text(str(os.getpid()))
time.sleep(90)"""
    for name in ("01_slow", "02_waiting"):
        put(out, name)
        write_notebook(tmp_path, name, slow, start="")
    before, handler, ended = contents(out), signal.getsignal(signal.SIGINT), threading.Event()

    def press_ctrl_c():
        while not ended.wait(0.05):
            if pid_file.exists() and pid_file.read_bytes():
                signal.raise_signal(signal.SIGINT)
                return

    threading.Thread(target=press_ctrl_c).start()
    started = time.monotonic()
    try:
        with pytest.raises(KeyboardInterrupt):
            reproduce(out_dir=out, notebook_dir=tmp_path)
    finally:
        ended.set()
    assert time.monotonic() - started < 80
    assert not psutil.pid_exists(int(pid_file.read_bytes()))
    assert contents(out) == before
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize(
    ("clashes", "starts", "status"), [(1, 2, "passed"), (9, 3, "failed")], ids=["once", "always"]
)
def test_a_kernel_whose_port_was_taken_is_started_again(
    tmp_path, isolated, write_notebook, monkeypatch, request, clashes, starts, status
):
    launch, ports = LocalProvisioner.launch_kernel, []

    async def launch_too_late(self, *arguments, **options):
        ports.append(self.parent.shell_port)
        if len(ports) <= clashes:
            request.addfinalizer(socket.create_server((self.parent.ip, ports[-1])).close)
        return await launch(self, *arguments, **options)

    monkeypatch.setattr(LocalProvisioner, "launch_kernel", launch_too_late)
    path = write_notebook(tmp_path / "notebooks", "01_port", 'record("one.simulated.x", 1)')
    (record,) = reproduce([str(path)], out_dir=tmp_path / "out", data="simulated").values()
    assert (len(ports), record.status) == (starts, status)
    assert ("in use" in record.reason) == (status == "failed")
