"""Each public set against its raw files, its published counts and the faults in data/README.md."""

import json
from collections import Counter
from functools import cache

import numpy as np
import pytest
from scipy import stats
from scipy.io import loadmat

from pdrlib import datasets
from pdrlib.filters import low_pass
from pdrlib.recording import CONTEXTS, GRAVITY_M_S2

needs = pytest.mark.public_data


@cache
def load(name, placement="all"):
    return datasets.load(name, placement=placement)


@pytest.fixture(scope="module", autouse=True)
def free_the_recordings():
    yield
    load.cache_clear()


def raw(name, pattern):
    return sorted((datasets.data_dir() / name).rglob(pattern))


def named(dataset, name):
    return next(recording for recording in load(dataset) if recording.name == name)


def durations_s(recording):
    return np.diff(recording.truth.strides_s)[:, 0]


def strongest_hz(values, rate_hz):
    frequencies = np.fft.rfftfreq(len(values), 1 / rate_hz)
    power = np.abs(np.fft.rfft(values - values.mean()))
    return frequencies[np.argmax(power * (frequencies > 0.5))]


@pytest.mark.parametrize(
    ("name", "count", "people", "rate_hz", "sensors"),
    [
        pytest.param(*row, marks=needs(row[0]), id=row[0])
        for row in [
            ("hapt", 61, 30, 50, "acc gyr"),
            ("dsads", 4970, 8, 25, "acc gyr mag"),
            ("bbdc", 1038, 19, 100, "acc gyr"),
            ("sle_paths", 360, 15, 100, "acc"),
            ("sle_treadmill", 114, 10, 100, "acc"),
            ("oxford", 12, 2, 100, "acc"),
            ("ipol", 114, 19, 100, "acc gyr mag"),
            ("llio", 15, 0, 200, "acc gyr"),
            ("wde", 3, 0, 100, "acc gyr mag"),
            ("tapeline", 19, 0, 100, "acc gyr mag"),
            ("ilc", 106, 0, 50, "acc gyr mag"),
            ("usc", 140, 14, 100, "acc gyr"),
            ("hasc", 18, 7, 100, "acc"),
            ("staircourse", 15, 0, 25, "acc gyr"),
            ("motionsense", 96, 24, 50, "acc gyr"),
            ("tyrex", 12, 3, 100, "acc gyr"),
        ]
    ],
)
def test_a_set_is_whole_and_in_si_units(name, count, people, rate_hz, sensors):
    recordings = load(name)
    assert len(recordings) == len({r.name for r in recordings}) == count
    assert len({r.subject for r in recordings} - {""}) == people
    assert {(r.dataset, r.rate_hz, " ".join(r.sensors)) for r in recordings} == {
        (name, rate_hz, sensors)
    }
    assert {r.placement for r in recordings} == set(datasets.info(name).placements)
    assert {r.has_gravity for r in recordings} == {not name.startswith("sle_")}

    def typical(sensor):
        return np.median([np.median(r.magnitude(sensor)) for r in recordings])

    assert 9 < typical("acc") < 13 if recordings[0].has_gravity else 1 < typical("acc") < 5
    assert "gyr" not in sensors or 0.05 < typical("gyr") < 5
    assert "mag" not in sensors or 25 < typical("mag") < 65
    for r in recordings:
        assert all(s.label in CONTEXTS and s.end_s <= r.duration_s for s in r.truth.contexts)
        for times_s in (r.truth.step_times_s, r.truth.strides_s, r.truth.annotated_s):
            assert times_s is None or 0 <= np.min(times_s) < np.max(times_s) <= r.duration_s


@needs("hapt")
def test_hapt_labels_count_from_one_and_leave_gaps():
    experiment, _, activity, first, last = np.loadtxt(raw("hapt", "labels.txt")[0], dtype=int)[0]
    assert (experiment, activity) == (1, 5)
    recording = named("hapt", "exp01_user01")
    labels = recording.truth.context_at(recording.time_s)
    assert labels[[first - 2, first - 1, last - 1, last]].tolist() == ["", *["stationary"] * 2, ""]
    labelled_s = sum(s.end_s - s.start_s for r in load("hapt") for s in r.meta["activities"])
    assert 1 - labelled_s / sum(r.duration_s for r in load("hapt")) == pytest.approx(0.27, abs=0.01)


@needs("hapt")
def test_hapt_clips_at_2_g():
    peak = max(np.abs(r.acc).max() for r in load("hapt"))
    assert peak == pytest.approx(2 * GRAVITY_M_S2, rel=0.01)


@needs("dsads")
def test_dsads_stair_files_lose_their_zeros_and_are_never_joined():
    assert not np.loadtxt(raw("dsads", "a05/p1/s01.txt")[0], delimiter=",")[100:].any()
    stairs = [r for r in load("dsads") if r.meta["activity"] in ("a05", "a06")]
    assert len(stairs) == 2 * 8 * 60 * 5
    for r in stairs:
        assert len(r) == (100 if r.subject in ("dsads_01", "dsads_06") else 125)
        assert r.truth.distance_m is None
    assert min(r.magnitude("mag").min() for r in load("dsads")) > 0


@needs("dsads")
@pytest.mark.parametrize(("activity", "speed_km_h"), [("a02", 0), ("a10", 4), ("a12", 8)])
def test_dsads_joins_the_other_files_and_takes_distance_from_the_belt(activity, speed_km_h):
    joined = [r for r in load("dsads", "torso") if r.meta["activity"] == activity]
    assert len(joined) <= 16
    assert sum(r.duration_s for r in joined) == 8 * 300
    assert sum(r.truth.distance_m for r in joined) == pytest.approx(8 * 300 * speed_km_h / 3.6)


@needs("dsads")
def test_dsads_field_strength_tells_the_place():
    def field_ut(activity):
        chosen = [r for r in load("dsads", "torso") if r.meta["activity"] == activity]
        return np.median(np.concatenate([r.magnitude("mag") for r in chosen]))

    assert (field_ut("a05"), field_ut("a12")) == pytest.approx((0.74 * 50, 1.06 * 50), rel=0.05)


@needs("dsads")
def test_dsads_legs_swing_once_for_two_bounces_of_the_torso():
    torso, leg = (named("dsads", f"a10_p1_s01_{unit}") for unit in ("torso", "right_leg"))
    swing = leg.gyr[:, leg.gyr.std(axis=0).argmax()]
    ratio = strongest_hz(torso.magnitude(), 25) / strongest_hz(swing, 25)
    assert ratio == pytest.approx(2, rel=0.05)


@needs("bbdc")
def test_bbdc_takes_every_tenth_row_and_has_all_six_contexts_in_short_clips():
    rows = np.loadtxt(raw("bbdc", "Subject01_Aufnahme004.csv")[0], delimiter=",")
    recording = named("bbdc", "Subject01_Aufnahme004_thigh")
    np.testing.assert_allclose(recording.acc * 4700 / GRAVITY_M_S2 + 32768, rows[::10, 5:8])
    assert np.diff(rows[:, 5:8], axis=0).any(axis=1).mean() <= 0.101
    clips = load("bbdc", "thigh")
    assert len(clips) == len(raw("bbdc", "Subject*.csv"))
    assert {r.truth.contexts[0].label for r in clips} == set(CONTEXTS)
    assert np.median([r.duration_s for r in clips]) < 4.5


@needs("bbdc")
def test_bbdc_at_rest_reads_gravity_and_no_rotation_on_every_sensor():
    resting = [r for r in load("bbdc") if r.truth.contexts[0].label == "stationary"]
    assert len(resting) == 2 * 63
    for r in resting:
        assert np.median(r.magnitude()) == pytest.approx(GRAVITY_M_S2, rel=0.1), r.name
    drifting = [r.name for r in resting if np.linalg.norm(r.gyr.mean(axis=0)) > 0.15]
    assert drifting == ["Subject17_Aufnahme244_thigh"]


@needs("bbdc")
def test_bbdc_subject02_has_its_shank_sensors_the_right_way_round():
    walks = [r for r in load("bbdc", "shank") if r.meta["label"] == "walk"]
    own = np.vstack([r.acc for r in walks if r.subject == "bbdc_02"]).mean(axis=0)
    others = np.vstack([r.acc for r in walks if r.subject != "bbdc_02"]).mean(axis=0)
    assert np.linalg.norm(own - others) < 3


@needs("bbdc")
def test_bbdc_flags_saturation_and_dead_axes():
    clips = load("bbdc", "thigh")
    assert all(r.meta["gyr_saturated"] > 0 for r in clips if r.meta["label"] == "run")
    assert not any(r.meta["gyr_saturated"] for r in clips if r.meta["label"] == "stand")
    dead = {(r.subject, r.meta["label"]) for r in clips if "acc_x" in r.meta["dead_axes"]}
    assert dead == {("bbdc_03", "stair-up"), ("bbdc_03", "stair-down")}


@needs("sle_paths")
@pytest.mark.parametrize(
    ("placement", "axis"), [("pocket", 1), ("bag", 1), ("hand", 2), ("swinging", 0)]
)
def test_sle_paths_up_points_up(placement, axis):
    """The axes follow from how the source says each phone was held. Footfalls jolt upward."""
    walks = [r for r in load("sle_paths", placement) if r.meta["path"] == "scoring"]
    assert np.mean([r.meta["up_axis"][axis] for r in walks]) > 0.9
    for r in walks:
        np.testing.assert_allclose(np.linalg.norm(r.meta["up"], axis=1), np.ones(len(r)))
    assert np.mean([stats.skew((r.acc * r.meta["up"]).sum(axis=1)) > 0 for r in walks]) > 2 / 3


@needs("sle_paths")
def test_sle_paths_magnitude_shows_twice_the_cadence_until_gravity_is_put_back():
    walks = [r for r in load("sle_paths", "hand") if r.meta["path"] == "scoring"]
    cadence_hz = np.array(
        [strongest_hz(r.with_gravity(r.meta["up"]).magnitude(), 100) for r in walks]
    )
    assert 1.5 < np.median(cadence_hz) < 2.1
    doubled = [strongest_hz(r.magnitude(), 100) for r in walks] / cadence_hz
    assert np.mean(np.abs(doubled - 2) < 0.2) > 0.3


@needs("sle_paths")
def test_sle_paths_have_their_own_measured_length_and_include_standing():
    for r in load("sle_paths"):
        nominal_m = {"calibration": 15, "scoring": 108}[r.meta["path"]]
        assert r.truth.distance_m == pytest.approx(nominal_m, abs=1.5)
        assert r.truth.contexts == ()
    quiet = [r.acc[:50].std() < 0.5 * r.acc.std() for r in load("sle_paths", "pocket")]
    assert np.mean(quiet) > 0.5


@needs("sle_treadmill")
def test_sle_treadmill_phones_share_person_trial_and_untimed_labels():
    pelvis = {r.trial: r for r in load("sle_treadmill", "pelvis")}
    assert sum(len(r.truth.stride_lengths_m) for r in pelvis.values()) == 25_739
    counts = Counter(r.placement for r in load("sle_treadmill"))
    assert counts == {"pelvis": 30, "thigh": 28, "swinging": 28, "arm": 28}
    for r in load("sle_treadmill"):
        assert (r.subject, r.truth.strides_s) == (pelvis[r.trial].subject, None)
        assert r.truth.distance_m == pytest.approx(pelvis[r.trial].truth.distance_m)


@needs("sle_treadmill")
def test_sle_treadmill_has_a_label_for_every_two_bounces_of_the_pelvis():
    for r in load("sle_treadmill", "pelvis"):
        steps = strongest_hz(r.acc @ r.meta["up_axis"], r.rate_hz) * r.duration_s
        assert steps / 2 == pytest.approx(len(r.truth.stride_lengths_m), rel=0.05), r.name


@needs("sle_treadmill")
def test_sle_treadmill_keeps_the_hands_offset_and_each_persons_label_scale():
    assert max(r.acc.mean(axis=0) @ r.meta["up_axis"] for r in load("sle_treadmill")) > 3.5
    for speed in ("slow", "normal", "fast"):
        trials = [r for r in load("sle_treadmill", "pelvis") if r.meta["speed"] == speed]
        trials.sort(key=lambda r: r.truth.distance_m / r.duration_s)
        assert {r.subject[-2:] for r in trials[-2:]} == {"06", "10"}


@needs("oxford")
def test_oxford_truth_is_the_middle_counter():
    assert sum(len(r.truth.step_times_s) for r in load("oxford")) == 4107
    for r in load("oxford"):
        assert (r.meta["phone_steps"] is None) == (r.subject == "oxford_01")
        assert 0.4 < np.median(np.diff(r.truth.step_times_s)) < 0.7


@needs("ipol")
def test_ipol_sample_n_is_packet_n_on_all_three_sensors():
    assert len({(r.trial, len(r)) for r in load("ipol")}) == 38
    worst = max(load("ipol", "left_foot"), key=lambda r: r.meta["interpolated"].mean())
    person, trial = (int(part[1:]) for part in worst.trial.split("_"))
    table = np.loadtxt(raw("ipol", f"{person}-{trial}_lf.txt")[0], skiprows=2)
    table = table[table[:, 0] < len(worst)]
    assert len(worst) - len(table) == worst.meta["interpolated"].sum() > 0
    np.testing.assert_allclose(worst.acc[table[:, 0].astype(int)], table[:, 1:4])


@needs("ipol")
def test_ipol_steps_are_the_ends_of_swings():
    for r in load("ipol", "left_foot"):
        swings_s = r.meta["swings_s"]
        assert set(swings_s[:, 1]) <= set(r.truth.step_times_s)
        turning = r.magnitude("gyr")
        in_swing = turning[np.round(swings_s.mean(axis=1) * 100).astype(int)]
        in_stance = turning[np.round(swings_s[:-1, 1] * 100).astype(int) + 25]
        assert np.median(in_swing) > 3 * np.median(in_stance), r.name


@needs("llio")
def test_llio_footfall_times_agree_with_both_meanings_of_timestamps():
    for path, r in zip(raw("llio", "*_LLIO.mat"), load("llio"), strict=True):
        source = loadmat(path)
        stamps = source["timestamps"].ravel()
        if r.meta["origin"] == "llio":
            stamps = stamps[source["strideIndex"].ravel()]
        np.testing.assert_allclose(durations_s(r), np.diff(stamps), atol=0.02)
        assert len(r.meta["pyshoe_track_m"]) == len(r)
        turning = r.magnitude("gyr")
        assert np.median(turning[source["strideIndex"].ravel()]) < np.percentile(turning, 75) / 3


@needs("llio")
def test_llio_keeps_the_flipped_mounting_and_saturation_and_invents_no_labels():
    trials = {int(r.name[5:]): r for r in load("llio") if r.meta["origin"] == "llio"}
    for number, r in trials.items():
        assert (r.acc[:50, 0].mean() < 0) == (number >= 38)
    assert max(np.abs(r.gyr).max() for r in trials.values()) == pytest.approx(8.8, abs=0.2)
    for r in load("llio"):
        assert r.truth.contexts == ()
        assert (np.median(durations_s(r)) < 0.82) == r.name.startswith("2017-11-27")


@needs("wde")
def test_wde_lengths_belong_to_their_own_strides():
    arm = load("wde", "arm")[0]
    lines = raw("wde", f"*{arm.meta['walk']}.txt")[0].read_bytes().splitlines()
    listed_m = np.array([json.loads(line)["stride_plength"] for line in lines if line.strip()])
    np.testing.assert_allclose(arm.truth.stride_lengths_m[1:], listed_m[:-1], atol=1e-3)
    # Merged strides are long in time too, which shows the right pairing.
    assert np.corrcoef(durations_s(arm), arm.truth.stride_lengths_m)[0, 1] > 0.7
    assert np.corrcoef(durations_s(arm), listed_m)[0, 1] < 0.3


@needs("wde")
def test_wde_flags_merged_strides_and_has_each_mode_once():
    hand, calling, _ = recordings = load("wde")
    merged = np.concatenate([r.meta["merged"] for r in recordings])
    assert (len(merged), merged.sum()) == (305, 23)
    assert (calling.meta["walk"], calling.meta["start_s"]) == (hand.meta["walk"], hand.duration_s)


@needs("tapeline")
def test_tapeline_lengths_belong_to_their_own_strides_and_time_is_in_milliseconds():
    longest = max(load("tapeline"), key=len)
    assert np.corrcoef(durations_s(longest), longest.truth.stride_lengths_m)[0, 1] > 0.95
    single_s = np.median(durations_s(longest)[~longest.meta["merged"]])
    bounce = low_pass(longest.magnitude(), longest.rate_hz, 3.0)
    assert strongest_hz(bounce, longest.rate_hz) * single_s == pytest.approx(2, rel=0.05)


@needs("tapeline")
def test_tapeline_drops_the_unlabelled_file_and_the_stride_without_a_signal():
    assert len(load("tapeline")) == len(raw("tapeline", "PDR_Raw_*.txt")) - 1
    merged = np.concatenate([r.meta["merged"] for r in load("tapeline")])
    assert (len(merged), merged.sum()) == (500 - 1, 62)
    assert min(durations_s(r).min() for r in load("tapeline")) > 0.7


@needs("ilc")
def test_ilc_waypoints_come_at_walking_pace_and_lie_on_a_plan_that_can_be_opened():
    from PIL import Image

    gaps_s = np.concatenate([np.diff(r.truth.waypoints[:, 0]) for r in load("ilc")])
    assert gaps_s.min() > 0
    assert 3 < np.median(gaps_s) < 7
    assert len({r.meta["floor_image"] for r in load("ilc")}) == 3
    for r in load("ilc"):
        assert 0.3 < r.truth.distance_m / np.ptp(r.truth.annotated_s) < 2
        size_m, points_m = r.meta["floor_size_m"], r.truth.waypoints[:, 1:]
        assert ((points_m > 0) & (points_m < size_m)).all()
        with Image.open(datasets.data_dir() / r.meta["floor_image"]) as plan:
            assert plan.width / plan.height == pytest.approx(size_m[0] / size_m[1], rel=0.01)


@needs("motionsense")
def test_motionsense_adds_gravity_and_takes_androids_sign():
    down = named("motionsense", "subject01_dws_11")
    gravity, user = [0.033538, 0.921579, -0.386739], [-0.067855, -0.048792, 0.413061]
    assert down.acc[0] == pytest.approx(-GRAVITY_M_S2 * np.add(gravity, user))
    assert down.gyr[0] == pytest.approx([1.461974, -4.623707, 1.674768])
    assert (down.height_m, down.meta["weight_kg"]) == (1.88, 102)
    assert named("motionsense", "subject24_wlk_15").height_m == 1.73


@needs("motionsense")
def test_motionsense_labels_each_file_and_has_a_human_cadence_at_its_nominal_rate():
    cadences_hz = {}
    for r in load("motionsense"):
        (segment,) = r.truth.contexts
        assert (segment.start_s, segment.end_s) == (0, r.duration_s)
        cadences_hz.setdefault(segment.label, []).append(strongest_hz(r.magnitude(), r.rate_hz))
    assert {label: len(each) for label, each in cadences_hz.items()} == dict.fromkeys(
        ("walking", "upstairs", "downstairs", "running"), 24
    )
    assert 1.6 < np.median(cadences_hz["walking"]) < 2.1 < np.median(cadences_hz["running"]) < 3


@needs("tyrex")
def test_tyrex_accelerates_as_its_motion_capture_does_at_the_same_time():
    for r in load("tyrex"):
        assert 119 < r.duration_s <= 120  # the sensors ran for 124 s or more
        captured = np.gradient(np.gradient(r.truth.position_m, axis=0), axis=0) * r.rate_hz**2
        captured[:, 2] += GRAVITY_M_S2
        expected = np.linalg.norm(low_pass(captured, r.rate_hz, 4), axis=1)
        measured = np.linalg.norm(low_pass(r.acc, r.rate_hz, 4), axis=1)
        assert np.corrcoef(expected, measured)[0, 1] > 0.9, r.name


@needs("tyrex")
def test_tyrex_has_androids_sign_bridged_gaps_and_the_published_speeds():
    assert all(r.acc[:, 2].mean() > 9 for r in load("tyrex", "hand"))  # the screen faces up
    speeds = {"walking": [], "running": []}
    for r in load("tyrex"):
        assert r.truth.position_m.shape == r.acc.shape
        assert np.abs(np.diff(r.truth.position_m, axis=0)).max() < 0.1  # false for a NaN too
        assert r.truth.distance_so_far()[-1] == pytest.approx([r.duration_s, r.truth.distance_m])
        speeds[r.truth.contexts[0].label].append(r.truth.distance_m / r.duration_s)
    assert np.sort(speeds["walking"])[[0, -1]] == pytest.approx([0.36, 1.03], abs=0.02)
    assert np.sort(speeds["running"]) == pytest.approx([1.6, 1.6, 1.9], abs=0.05)
