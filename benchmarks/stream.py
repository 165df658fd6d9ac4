"""``MartinelliPDR.stream`` against the time that the walk took."""

from benchmarks.measure import Line, interleaved
from pdrlib.simulate import COURSE, PRACTICE, simulate_walk
from pdrlib.systems import MartinelliPDR

_CHUNK = 10  # samples: 0.1 s at 100 Hz


def against_real_time() -> list[Line]:
    system = MartinelliPDR().fit([simulate_walk(PRACTICE, person=each) for each in range(1, 4)])
    walk = simulate_walk(COURSE)
    signals = [getattr(walk, sensor) for sensor in walk.sensors]

    def stream() -> None:
        live = system.stream(walk.rate_hz)
        for first in range(0, len(walk), _CHUNK):
            live.push(*(values[first : first + _CHUNK] for values in signals))
        live.close()

    (cost,) = interleaved([stream], 3)
    ratio = walk.duration_s / cost.cpu
    measured = (
        f"{ratio:.0f} times real time: {cost.cpu:.1f} s for {walk.duration_s:.0f} s of signal"
    )
    what = "`MartinelliPDR.stream`, in chunks of 0.1 s"
    return [Line(what, "100 times real time", measured, ratio >= 100)]
