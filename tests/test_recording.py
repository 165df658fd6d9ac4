import numpy as np
import pytest

from pdrlib import Recording
from pdrlib.errors import MissingSensorError
from pdrlib.recording import GRAVITY_M_S2, Segment, Truth


def test_time_and_magnitude():
    recording = Recording([[3, 4, 0], [0, 0, 2], [1, 2, 2], [0, 0, 0]], 2.0)
    assert recording.time_s.tolist() == [0, 0.5, 1, 1.5]
    assert recording.duration_s == 2
    assert recording.magnitude().tolist() == [5, 2, 3, 0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"acc": np.ones((3, 5))}, r"shape \(samples, 3\)"),
        ({"acc": np.ones((0, 3))}, r"shape \(samples, 3\)"),
        ({"gyr": np.ones((4, 3))}, "gyr has 4 samples but acc has 5"),
        ({"acc": [[0, 0, 1], [0, np.nan, 1]]}, "at sample 1"),
        ({"rate_hz": 0}, "rate_hz"),
    ],
)
def test_bad_signals_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        Recording(**{"acc": np.ones((5, 3)), "rate_hz": 50, **settings})


def test_an_absent_sensor_is_named():
    with pytest.raises(MissingSensorError, match="gyroscope"):
        Recording(np.ones((5, 3)), 50).signal("gyr")


def test_gravity_goes_back_along_up_once():
    restored = Recording([[1, 0, 0]], 50, has_gravity=False).with_gravity([0, 0, -2])
    assert restored.acc.tolist() == [[1, 0, -GRAVITY_M_S2]]
    with pytest.raises(ValueError, match="already"):
        restored.with_gravity([0, 0, 1])


def test_segments_hold_their_start_but_not_their_end():
    truth = Truth(contexts=(Segment(0, 1, "walking"), Segment(2, 3, "running")))
    assert truth.context_at([0, 1, 2.5, 3]).tolist() == ["walking", "", "running", ""]
