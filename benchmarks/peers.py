"""The relevance vector machine against two published ones, in an environment of their own."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import psutil
from sklearn.preprocessing import scale

from benchmarks.measure import Line, interleaved, peer_python
from pdrlib import RelevanceVectorClassifier, datasets
from pdrlib.features import labelled_windows, magnitude_features

GOALS = {"fastrvm": 20, "sklearn-rvm": 100}
_CAP = 1.1  # times the goal
_DRAWS = 5
_HERE = Path(__file__).parent


def against(peer: str) -> list[Line]:
    if not datasets.is_available("hapt"):
        return [_line(peer, "needs: pdrlib data fetch hapt", None)]
    try:
        python = peer_python("peers")
    except subprocess.CalledProcessError:
        return [_line(peer, "the peers could not be installed", None)]
    windows = labelled_windows(datasets.load("hapt"), magnitude_features)
    ours_s: list[float] = []
    ratios: list[float] = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(_DRAWS):
            draw = windows.sample(900, random_state=seed)
            rows, codes = scale(draw), draw.index.get_level_values("context").factorize()[0]
            model = RelevanceVectorClassifier()
            ours_s.append(interleaved([partial(model.fit, rows, codes)], 3)[0].cpu)
            file = Path(folder, f"{seed}.npz")
            np.savez(file, rows=rows, codes=codes, gamma=model.gamma_)
            theirs_s = _peer_s(python, peer, file, _CAP * GOALS[peer] * ours_s[-1])
            ratios.append(theirs_s / ours_s[-1])
            outcome = "stopped" if theirs_s == np.inf else f"{theirs_s:.2f} s"
            print(f"  draw {seed}: ours {ours_s[-1]:.2f} s, {peer} {outcome}", file=sys.stderr)
            # Once most draws have met the cap, the others cannot bring the median below it.
            if ratios.count(np.inf) > _DRAWS // 2:
                break
    return [_verdict(peer, ratios, median(ours_s))]


def _verdict(peer: str, ratios: list[float], ours_s: float) -> Line:
    """A stopped fit counts as the cap, and a draw not run as zero, so the median is a floor."""
    cap, stopped = _CAP * GOALS[peer], ratios.count(np.inf)
    floor = median([min(ratio, cap) for ratio in ratios] + [0] * (_DRAWS - len(ratios)))
    measured = (
        f"{'over ' if floor == cap else ''}{floor:.0f} times faster: ours takes {ours_s:.2f} s; "
        f"stopped at the cap in {stopped} of {len(ratios)} draws run"
    )
    return _line(peer, measured, floor >= GOALS[peer])


def _line(peer: str, measured: str, met: bool | None) -> Line:
    what = f"RVM against {peer}, 900 `hapt` windows"
    return Line(what, f"{GOALS[peer]} times faster", measured, met)


def _peer_s(python: Path, peer: str, file: Path, cap_s: float) -> float:
    """CPU seconds of the fit alone; infinite if it was stopped at the cap."""
    command = [python, "-I", _HERE / "peer_fit.py", peer, file]
    with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            ready_s = float(process.stdout.readline() or "nan")
            while process.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    if sum(process.cpu_times()[:2]) - ready_s > cap_s:
                        return np.inf
                time.sleep(0.05)
            if process.returncode:
                raise RuntimeError(f"{peer} failed; its own message is above.")
            return float(process.stdout.read().split()[-1]) - ready_s
        finally:
            with suppress(psutil.NoSuchProcess):
                process.kill()
