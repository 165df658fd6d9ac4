import base64
import json
import os
import secrets
import subprocess
import sys
import time

import nbformat
import psutil
import pytest
from IPython import display
from matplotlib.figure import Figure

from pdrlib.compendium import slider
from pdrlib.compendium._course import _slider
from pdrlib.compendium._course._edition import copy_edition

PATIENCE_S = 180


@pytest.mark.parametrize(("attended", "installed"), [(False, True), (True, False)])
def test_one_static_figure_stands_in(monkeypatch, attended, installed):
    drawn, shown = [], []
    monkeypatch.setattr(_slider, "_is_attended", lambda: attended)
    monkeypatch.setattr(_slider, "find_spec", lambda name: installed)
    monkeypatch.setattr(display, "display", shown.append)

    def draw(value):
        drawn.append(value)
        figure = Figure()
        figure.subplots()
        return figure

    slider(draw, [1, 2, 3], start=2, label="scale", dataset="simulated")
    assert drawn == [2]
    assert shown[0].data.startswith(b"\x89PNG")
    assert "scale = 2" in shown[1].data


@pytest.fixture
def lab(tmp_path):
    """The address of notebook 02 as a student gets it, cut after its slider, in JupyterLab."""
    pytest.importorskip("jupyterlab")
    pytest.importorskip("ipywidgets")
    copy_edition(tmp_path / "class")
    path = tmp_path / "class" / "02_step_detection.ipynb"
    node = nbformat.read(path, as_version=4)
    node.cells = node.cells[: [cell.id for cell in node.cells].index("slider") + 1]
    node.cells[1].source = node.cells[1].source.replace('"auto"', '"simulated"')
    nbformat.write(node, path)

    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    environment = os.environ | {name: str(tmp_path / name) for name in folders}
    environment["JUPYTER_TOKEN"] = token = secrets.token_hex()
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
        *("--ip=127.0.0.1", "--port=0", f"--ServerApp.root_dir={path.parent}"),
        # The next three would each ask a server on the internet for something.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    log = tmp_path / "lab.log"
    with log.open("wb") as output:
        server = psutil.Popen(command, env=environment, stdout=output, stderr=subprocess.STDOUT)
    try:
        deadline = time.monotonic() + PATIENCE_S
        while b"is running at" not in log.read_bytes():
            assert server.poll() is None and time.monotonic() < deadline, log.read_bytes()
            time.sleep(0.2)
        [about] = (tmp_path / "JUPYTER_RUNTIME_DIR").glob("jpserver-*.json")
        port = json.loads(about.read_bytes())["port"]
        yield f"http://127.0.0.1:{port}/lab/tree/{path.name}?token={token}"
    finally:
        started = [server, *server.children(recursive=True)] if server.poll() is None else []
        server.terminate()
        for straggler in psutil.wait_procs(started, timeout=20)[1]:
            straggler.kill()


@pytest.mark.notebooks
def test_moving_the_slider_in_jupyterlab_redraws_the_figure(browser, lab, tmp_path):
    page = browser.new_page(viewport={"width": 1280, "height": 3200})
    page.set_default_timeout(1000 * PATIENCE_S)
    page.goto(lab)
    page.get_by_text("| Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_text("Run All Cells", exact=True).click()

    picture, readout = page.locator("img.widget-image"), page.locator(".widget-readout")

    def pixels():
        script = """async image => {
            const reader = new FileReader();
            reader.readAsDataURL(await (await fetch(image.src)).blob());
            return new Promise(done => reader.onload = () => done(reader.result.split(",")[1]));
        }"""
        return base64.b64decode(picture.evaluate(script))

    before, source = pixels(), picture.get_attribute("src")
    assert readout.inner_text() == "0.16"
    page.locator(".noUi-handle").hover()
    page.mouse.down()
    track = page.locator(".noUi-base").bounding_box()
    page.mouse.move(track["x"], track["y"], steps=5)
    page.mouse.up()
    page.locator(f'img.widget-image:not([src="{source}"])').wait_for()
    page.screenshot(path=tmp_path / "slider.png")
    assert readout.inner_text() == "0.02"
    assert pixels().startswith(b"\x89PNG")
    assert pixels() != before
