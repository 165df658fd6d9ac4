"""The loaders of usc, hasc and staircourse, on invented files and on the real ones."""

from collections import Counter

import numpy as np
import pytest
from scipy.io import savemat

from pdrlib import datasets
from pdrlib.datasets import DatasetError
from pdrlib.datasets._loaders import hasc, staircourse, usc
from pdrlib.recording import GRAVITY_M_S2, Segment

needs = pytest.mark.public_data


def files(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode())


def magnitude_in(recording, context):
    return recording.magnitude()[recording.truth.context_at(recording.time_s) == context]


def test_usc_converts_its_units_and_reads_its_strings(tmp_path):
    content = {"sensor_readings": np.tile([1.0, 0, -0.5, 180, 0, -90], (50, 1))}
    for person, name in ((10, "a4t2"), (2, "a9t1")):
        (tmp_path / f"Subject{person}").mkdir()
        path = tmp_path / f"Subject{person}" / f"{name}.mat"
        savemat(path, content | {"height": "164cm", "weight": "43kg"})
    standing, climbing = usc.read(files(tmp_path))
    assert (standing.subject, climbing.subject) == ("usc_02", "usc_10")
    assert standing.truth.contexts == (Segment(0, 0.5, "stationary"),)
    assert climbing.truth.contexts == (Segment(0, 0.5, "upstairs"),)
    assert climbing.acc[0] == pytest.approx([9.80665, 0, -4.903325])
    assert climbing.gyr[0] == pytest.approx([np.pi, 0, -np.pi / 2])
    assert (climbing.height_m, climbing.meta["weight_kg"]) == (1.64, 43)


@needs("usc")
def test_usc_has_two_trials_of_five_contexts_and_stair_files_with_standing():
    recordings = datasets.load("usc")
    counts = Counter((r.subject, r.truth.contexts[0].label) for r in recordings)
    assert (len(counts), set(counts.values())) == (14 * 5, {2})
    assert all(1.55 < r.height_m < 1.9 for r in recordings)
    stairs = [r for r in recordings if r.truth.contexts[0].label.endswith("stairs")]
    assert min(r.magnitude()[:100].std() for r in stairs) < 0.2


def write_hasc(folder, name, device, mount, labels, first_s=500.0):
    """Four seconds at 98 Hz of 1 g along y, while x rises by 0.1 g a second."""
    rows = (f"{first_s + i / 98},{i / 980},1,0\n" for i in range(393))
    write(folder / f"{name}-acc.csv", "".join(rows))
    spans = (f"{first_s + i + 0.25},{first_s + i + 1},{word}\r\n" for i, word in enumerate(labels))
    write(folder / f"{name}.label", "#targetfile:somewhere\r\n" + "".join(spans))
    facts = (
        f"TerminalType:{device}\r\n\r\nHeight(cm): 171\nWeight(kg): 56\nTerminalMount: {mount}\n"
    )
    write(folder / f"{name}.meta", facts)


def test_hasc_labels_start_at_the_first_sample_and_skipping_is_no_context(tmp_path):
    write_hasc(tmp_path / "person101", "HASC1", "ATR;WAA-001", "fixed", ["jog", "skip", "stUp"])
    (recording,) = hasc.read(files(tmp_path))
    assert recording.truth.contexts == (Segment(0.25, 1, "running"), Segment(2.25, 3, "upstairs"))
    assert recording.truth.actions == (Segment(1.25, 2, "skipping"),)
    assert recording.acc[300] == pytest.approx(GRAVITY_M_S2 * np.array([0.3, 1, 0]))
    assert (recording.subject, recording.height_m) == ("hasc_101", 1.71)


def test_hasc_devices_share_a_trial_if_one_person_did_the_same_things(tmp_path):
    walk = ["walk", "stay"]
    write_hasc(tmp_path / "person101", "HASC1", "ATR;WAA-001", "fixed", walk)
    write_hasc(tmp_path / "person101", "HASC2", "Apple;iPhone3Gs", "free", walk, first_s=9.0)
    write_hasc(tmp_path / "person101", "HASC3", "Apple;iPhone3Gs", "free", walk[::-1])
    write_hasc(tmp_path / "person102", "HASC4", "Apple;iPhone3Gs", "free", walk)
    recordings = list(hasc.read(files(tmp_path)))
    assert [r.trial for r in recordings] == ["HASC1", "HASC1", "HASC3", "HASC4"]
    sensor, phone, *_ = recordings
    assert (sensor.placement, phone.placement) == ("waist", "pocket")
    np.testing.assert_allclose(phone.acc, -sensor.acc, atol=1e-9)


@needs("hasc")
def test_hasc_mounts_trials_and_unlabelled_changes():
    recordings = datasets.load("hasc")
    waist = [r.name for r in recordings if r.placement == "waist"]
    assert waist == ["HASC1003", "HASC1010", "HASC1013", "HASC1016"]
    trials = Counter(r.trial for r in recordings)
    assert (len(trials), trials["HASC1010"]) == (8, 1)
    for r in recordings:
        labelled_s = sum(s.end_s - s.start_s for s in (*r.truth.contexts, *r.truth.actions))
        assert 0.03 < 1 - labelled_s / r.duration_s < 0.13
        rest, walk, run = (magnitude_in(r, c).std() for c in ("stationary", "walking", "running"))
        assert rest < walk < run


@needs("hasc")
def test_hasc_phones_clip_and_the_ipod_reads_high():
    for r in datasets.load("hasc"):
        device = r.meta["device"]
        assert (np.abs(r.acc).max() < 2.33 * GRAVITY_M_S2) == device.startswith("Apple")
        resting_g = np.median(magnitude_in(r, "stationary")) / GRAVITY_M_S2
        assert (resting_g > 1.07) == ("iPod" in device and r.name != "HASC1001")


TIMES = (
    "\ufefftime(s),start,end,motion-pattern\n"
    "1,0,1,init\n1,1.01,2,stand\n2,2.01,4,walk\n1,4.01,5,down\n2,5.01,7,walk\n"
)


def write_run(folder, *, times=TIMES, lengths=True):
    """Six seconds in which X is the time, on a course of 2 level, 3 down and 1 level steps."""
    rows = ["step,motion-pattern,l", "0,0,0", "1,1,.6", "2,1,.6", *["3,3,.3"] * 3, "6,1,.6"]
    course = (row if lengths else row.rpartition(",")[0] for row in rows)
    write(folder / "test_coordinate.csv", "\n".join(course))
    write(folder / "exp1" / "time.csv", times)
    for name, padding, first_ms in (("Accelerometer", "\0" * 5000, 0), ("Gyroscope", "", 15)):
        samples = (f"today,{ms},{ms / 1000},0,9.8\n" for ms in range(first_ms, 6040, 40))
        text = padding + "Timestamp,Milliseconds,X,Y,Z\n" + "".join(samples)
        write(folder / "exp1" / f"{name}.csv", text)


def test_staircourse_reads_past_nul_bytes_onto_one_clock(tmp_path):
    write_run(tmp_path / "TestData")
    (recording,) = staircourse.read(files(tmp_path))
    assert (len(recording), recording.subject, recording.trial) == (151, "", "long_exp1")
    assert recording.acc[1:, 0] == pytest.approx(recording.time_s[1:])
    assert recording.gyr[1:, 0] == pytest.approx(recording.time_s[1:])


def test_staircourse_stretches_join_up_and_take_the_courses_lengths(tmp_path):
    write_run(tmp_path / "TestData")
    (recording,) = staircourse.read(files(tmp_path))
    assert [(s.start_s, s.end_s, s.label) for s in recording.truth.contexts] == [
        (1, 2, "stationary"),
        (2, 4, "walking"),
        (4, 5, "downstairs"),
        (5, 6.04, "walking"),  # the stopwatch ran on after the recording had ended
    ]
    assert [s.distance_m for s in recording.truth.contexts] == pytest.approx([0, 1.2, 0.9, 0.6])
    assert recording.truth.distance_m == pytest.approx(2.7)
    assert recording.meta["steps"] == (0, 2, 3, 1)
    assert recording.truth.actions == (Segment(0, 1, "init"),)


def test_staircourse_invents_no_lengths(tmp_path):
    write_run(tmp_path / "FuseLocationTestData", lengths=False)
    (recording,) = staircourse.read(files(tmp_path))
    assert {recording.truth.distance_m, *(s.distance_m for s in recording.truth.contexts)} == {None}
    assert recording.meta == {"course": "short", "steps": (0, 2, 3, 1)}


def test_staircourse_refuses_labels_that_leave_the_course(tmp_path):
    write_run(tmp_path / "TestData", times=TIMES.replace("down", "up"))
    with pytest.raises(DatasetError, match="does not follow the course"):
        list(staircourse.read(files(tmp_path)))


@needs("staircourse")
def test_staircourse_has_seven_measured_runs_and_eight_counted_ones():
    recordings = datasets.load("staircourse")
    assert Counter(r.meta["course"] for r in recordings) == {"long": 7, "short": 8}
    assert len({r.trial for r in recordings}) == 15
    for r in recordings:
        steps = Counter()
        for segment, count in zip(r.truth.contexts, r.meta["steps"], strict=True):
            steps[segment.label] += count
        counts = steps["walking"], steps["upstairs"], steps["downstairs"]
        if r.meta["course"] == "long":
            assert counts == (83, 24, 24)
            assert r.truth.distance_m == pytest.approx(83 * 0.6 + 48 * 0.34)
        else:
            assert (counts, r.truth.distance_m) == ((68, 12, 12), None)
        assert magnitude_in(r, "downstairs").std() > 1.3 * magnitude_in(r, "walking").std()
    tables = (datasets.data_dir() / "staircourse").rglob("*.csv")
    assert sum(path.read_bytes().startswith(b"\0") for path in tables) == 6
