"""``analyze`` with the shipped model, on simulated walks whose truth is exact."""

from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import pdrlib
from pdrlib.features import gait_features
from pdrlib.io import write_csv
from pdrlib.pipeline import AnalysisError, Model, analyze, default_model, measure_distance
from pdrlib.recording import CONTEXTS, GRAVITY_M_S2, Recording
from pdrlib.simulate import Leg, simulate_walk
from pdrlib.steps import body_motion, detect_steps_cadence

STAND = Leg("stationary", duration_s=3)
CORNER = [STAND, Leg("walking", 25), Leg("walking", 25, turn_rad=np.pi / 2), STAND]


@pytest.fixture(scope="module")
def walk():
    return simulate_walk(CORNER, placement="hand")


@pytest.fixture(scope="module")
def result(walk):
    return analyze(walk)


def covers(analysis, distance_m):
    return analysis.distance_interval_m[0] < distance_m < analysis.distance_interval_m[1]


@pytest.mark.parametrize("placement", ["waist", "hand", "swinging", "pocket", "bag", "arm", "foot"])
def test_any_placement_gives_the_steps_the_distance_and_a_left_turn(placement):
    recording = simulate_walk(CORNER, placement=placement)
    found = analyze(recording)
    assert (found.placement == "foot") == (placement == "foot")
    assert found.steps == pytest.approx(len(recording.truth.step_times_s), abs=3)
    assert covers(found, 50)
    assert sum(found.context_s.values()) == pytest.approx(found.duration_s)
    assert found.context_s["walking"] > 0.75 * found.duration_s
    assert found.track_m.shape == (found.steps, 2)
    assert np.degrees(np.arctan2(*found.track_m[-1, ::-1])) == pytest.approx(45, abs=15)


def test_the_json_fields(result):
    assert result.placement == "hand"
    assert list(result.to_dict()) == [
        *("file", "duration_s", "placement", "steps", "step_times_s", "distance_m"),
        *("distance_interval_m", "context_s", "track_m", "warnings"),
    ]
    assert tuple(result.to_dict()["context_s"]) == CONTEXTS


def test_a_path_and_a_recording_agree_and_labels_are_not_read(walk, result, tmp_path):
    write_csv(walk, tmp_path / "walk.csv")
    found = pdrlib.analyze(tmp_path / "walk.csv")
    assert found.steps == result.steps
    assert found.distance_m == pytest.approx(result.distance_m, rel=1e-3)


def test_turning_the_sensor_changes_nothing(walk, result):
    turn = Rotation.from_rotvec([2, -1, 0.5]).apply
    found = analyze(replace(walk, acc=turn(walk.acc), gyr=turn(walk.gyr), mag=turn(walk.mag)))
    assert found.distance_m == pytest.approx(result.distance_m, rel=1e-3)
    np.testing.assert_allclose(found.track_m, result.track_m, atol=0.2)


@pytest.mark.parametrize("rate_hz", [20, 50, 400])
def test_the_rate_gravity_and_gyroscope_hardly_matter(rate_hz, result):
    walk = simulate_walk(CORNER, placement="hand", rate_hz=rate_hz)
    bare = Recording(walk.acc - GRAVITY_M_S2 * walk.meta["up"], rate_hz, has_gravity=False)
    assert analyze(bare).track_m is None
    for recording in (walk, bare):
        assert analyze(recording).distance_m == pytest.approx(result.distance_m, rel=0.03)


def test_steps_lengthen_with_pace_and_height(walk, result):
    slow, fast = (
        analyze(simulate_walk([Leg("walking", 30, pace=pace)], placement="hand"))
        for pace in (0.7, 1.3)
    )
    assert fast.distance_m / fast.steps > 1.15 * slow.distance_m / slow.steps
    short, tall = (analyze(walk, height_m=height_m) for height_m in (1.55, 1.95))
    assert short.distance_m < 0.95 * result.distance_m
    assert tall.distance_m > 1.05 * result.distance_m
    assert "calibrate" in analyze(walk, height_m=1.2).warnings[-1]


def test_the_interval_does_not_shrink_with_the_number_of_steps(result):
    steps = result.step_table
    many = steps.iloc[np.tile(np.arange(len(steps)), 50)]
    distance = measure_distance(many.set_axis(0.55 * np.arange(len(many))), default_model())
    share = np.ptp(distance.interval_m) / distance.distance_m
    assert share == pytest.approx(np.ptp(result.distance_interval_m) / result.distance_m, rel=0.03)


@pytest.mark.parametrize("context", ["upstairs", "downstairs", "sideways", "running"])
@pytest.mark.parametrize("placement", ["waist", "hand", "pocket"])
def test_other_gaits_get_a_wider_interval_that_holds(context, placement):
    recording = simulate_walk([Leg(context, 20)], placement=placement, seed=7, rate_hz=50)
    steps = gait_features(recording, recording.truth.step_times_s)
    found = measure_distance(steps.assign(context=context, height_m=np.nan), default_model())
    assert found.interval_m[0] < 20 < found.interval_m[1]
    assert found.distance_m == pytest.approx(20, rel=0.35)
    assert np.ptp(found.interval_m) / found.distance_m > 0.6
    assert f"{len(steps)} of {len(steps)} steps are" in found.warnings[0]


def test_a_run_is_named_and_has_longer_steps(result):
    found = analyze(simulate_walk([STAND, Leg("running", 50), STAND], placement="pocket", seed=7))
    assert found.context_s["running"] > 0.9 * (found.duration_s - found.context_s["stationary"])
    assert found.distance_m / found.steps > 1.1 * result.distance_m / result.steps


def test_a_foot_tells_stairs_and_running_by_its_path():
    plan = [STAND, *(Leg(c, duration_s=10) for c in CONTEXTS[1:] if c != "sideways"), STAND]
    recording = simulate_walk(plan, placement="foot", rate_hz=200)
    found = analyze(recording, placement="foot")
    assert found.distance_m == pytest.approx(recording.truth.distance_m, rel=0.05)
    for context in ("walking", "upstairs", "downstairs", "running"):
        assert found.context_s[context] == pytest.approx(10, abs=2.5)


@pytest.mark.parametrize("person", range(3))
@pytest.mark.parametrize("context", ["upstairs", "downstairs"])
def test_a_foot_that_only_takes_stairs_is_recognised(context, person):
    recording = simulate_walk([STAND, Leg(context, 6), STAND], placement="foot", person=person)
    found = analyze(recording)
    assert found.placement == "foot"
    assert (found.step_table["context"] == context).mean() > 0.85
    assert found.distance_m == pytest.approx(6, rel=0.08)


@pytest.mark.parametrize("placement", ["pocket", "swinging"])
def test_an_orientation_file_stands_in_for_gravity(placement, tmp_path):
    walk = simulate_walk(CORNER, placement=placement)
    tables = {
        "Accelerometer": ("x,y,z", walk.acc - GRAVITY_M_S2 * walk.meta["up"]),
        "Gyroscope": ("x,y,z", walk.gyr),
        "Orientation": ("qx,qy,qz,qw", walk.meta["orientation"]),
    }
    for name, (header, values) in tables.items():
        rows, header = np.column_stack([walk.time_s, values]), f"seconds_elapsed,{header}"
        np.savetxt(tmp_path / f"{name}.csv", rows, "%.5f", ",", header=header, comments="")
    found, expected = analyze(tmp_path), analyze(replace(walk, mag=None))
    assert found.steps == expected.steps
    assert found.track_m == pytest.approx(expected.track_m, abs=0.05)
    assert not any("vertical is guessed" in warning for warning in found.warnings)

    (tmp_path / "Orientation.csv").unlink()
    assert any("vertical is guessed" in warning for warning in analyze(tmp_path).warnings)


@pytest.mark.parametrize("action", [None, "shaking", "fidgeting"])
def test_handling_is_not_walking(action):
    plan = [
        Leg("stationary", duration_s=8, action=action),
        Leg("stationary", duration_s=6, mode="pocket"),
    ]
    found = analyze(simulate_walk(plan, placement="hand"))
    assert (found.steps, found.distance_m, found.distance_interval_m) == (0, 0, (0, 0))
    assert found.to_dict()["track_m"] == []
    assert found.context_s["stationary"] == pytest.approx(found.duration_s)
    assert found.warnings[0].startswith("No steps")


@pytest.mark.parametrize("placement", ["hand", "foot"])
def test_a_gap_has_no_steps(placement, tmp_path):
    path = tmp_path / "walk.csv"
    write_csv(simulate_walk(CORNER, placement=placement), path)
    lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
    path.write_text("".join(lines[:1501] + lines[2501:]), encoding="utf-8")
    found = analyze(path)
    assert not ((found.step_times_s > 15) & (found.step_times_s < 25)).any()
    assert found.context_s["stationary"] > 10 + 4
    assert 28 < found.distance_m < 42
    assert any("gap" in warning for warning in found.warnings)


@pytest.mark.parametrize("change", [{"horizontal_3": 60.0}, {"rise_m": 0.15}, {"cadence_hz": 0.9}])
def test_a_gait_unlike_any_in_training_is_flagged_and_widened(change, result):
    odd = result.step_table.assign(**change)
    distance = measure_distance(odd, default_model())
    assert "unlike any" in distance.warnings[0]
    assert np.ptp(distance.interval_m) / distance.distance_m > 1.4 * (
        np.ptp(result.distance_interval_m) / result.distance_m
    )
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda r: Recording(r.acc[:150], 100), {}, "too short, at 1.5 s"),
        (lambda r: Recording(r.acc[::20], 5), {}, "too slow.*5 Hz.*10 Hz"),
        (lambda r: r, {"height_m": 175}, "in metres"),
        (lambda r: r, {"height_m": np.nan}, "in metres"),
        (lambda r: r, {"placement": "hat"}, "auto, waist"),
        (lambda r: r, {"placement": "foot"}, "does not rest"),
        (lambda r: replace(r, gyr=None), {"placement": "foot"}, "needs a gyroscope"),
    ],
)
def test_refusals(walk, change, options, message):
    with pytest.raises(AnalysisError, match=message):
        analyze(change(walk), **options)


def test_the_shipped_model_is_small_and_survives_saving(walk, result, tmp_path):
    assert len((files("pdrlib.pipeline") / "model.npz").read_bytes()) < 2e6
    default_model().save(tmp_path / "model")
    assert analyze(walk, model=Model.load(tmp_path / "model")).to_dict() == result.to_dict()


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"format": 3}, "format 3"),
        ({"format": 1}, "not a whole"),
        ({"format": None}, "not a whole"),
    ],
)
def test_other_model_files_are_refused(arrays, message, tmp_path):
    np.savez(tmp_path / "model.npz", **arrays)
    with pytest.raises(AnalysisError, match=message):
        Model.load(tmp_path / "model.npz")


def test_a_shared_motion_changes_nothing_and_must_be_the_recordings_own(walk, result):
    alone_s = detect_steps_cadence(walk)
    np.testing.assert_array_equal(result.step_times_s, alone_s)
    assert result.timeline == default_model().contexts.label(walk, alone_s)
    np.testing.assert_array_equal(result.step_table["rise_m"], gait_features(walk, alone_s).rise_m)
    shorter = Recording(walk.acc[:500], walk.rate_hz, gyr=walk.gyr[:500])
    with pytest.raises(ValueError, match="not the body_motion"):
        detect_steps_cadence(walk, motion=body_motion(shorter))


@pytest.mark.parametrize("context", ["", "stationary"])
def test_an_unlabelled_step_keeps_the_margin_of_walking(result, context):
    found, walking = (
        measure_distance(result.step_table.assign(context=name), default_model())
        for name in (context, "walking")
    )
    assert found.interval_m == walking.interval_m


def test_a_misspelt_context_is_refused(result):
    with pytest.raises(AnalysisError, match="not 'Running'"):
        measure_distance(result.step_table.assign(context="Running"), default_model())


@pytest.mark.parametrize("stage", ["walking", "running", "running_carry"])
def test_a_missing_feature_is_refused_by_every_stage(result, stage):
    steps = result.step_table.copy()
    steps.loc[steps.index[3], "vertical_2"] = np.nan
    with pytest.raises(ValueError, match="missing or infinite"):
        getattr(default_model(), stage).predict(steps)


def test_gaps_may_be_an_array_in_any_order(walk):
    gaps_s = [(20.0, 23.0), (8.0, 10.0)]
    listed, array = (analyze(replace(walk, meta={"gaps_s": g})) for g in (gaps_s, np.array(gaps_s)))
    assert array.to_dict() == listed.to_dict()
    assert not any(a < t < b for t in array.step_times_s for a, b in gaps_s)


def test_a_doubtful_step_lies_between_its_contexts_and_widens_the_interval(result):
    certain = result.step_table.assign(context="walking", p_walking=1.0)
    certain[[f"p_{name}" for name in CONTEXTS[2:]]] = 0.0
    level, torn, faint = (
        measure_distance(certain.assign(p_walking=1 - p, p_upstairs=p), default_model())
        for p in (0.0, 0.5, 0.05)
    )
    np.testing.assert_allclose(torn.lengths_m, (level.lengths_m + 0.29) / 2)
    assert torn.interval_m[0] < 0.29 * len(certain) < level.distance_m < torn.interval_m[1]
    assert "unclear" in torn.warnings[-1]
    np.testing.assert_allclose(faint.lengths_m, level.lengths_m)


def test_there_is_no_cliff_where_the_likeliest_context_changes(result):
    steps = result.step_table.copy()
    steps[[f"p_{name}" for name in CONTEXTS[2:]]] = 0.0
    before, after = (
        measure_distance(steps.assign(context=name, p_walking=1 - p, p_upstairs=p), default_model())
        for name, p in (("walking", 0.49), ("upstairs", 0.51))
    )
    assert after.distance_m == pytest.approx(before.distance_m, rel=0.03)


def test_a_shuffle_is_short_and_less_certain(result):
    shuffle = result.step_table.assign(context="walking", cadence_hz=1.3, rise_m=0.007)
    found = measure_distance(shuffle, default_model(), placement="waist")
    pendulum_m = 2 * np.sqrt(2 * 0.9 * 0.007)
    assert np.median(found.lengths_m) == pytest.approx(1.25 * pendulum_m, rel=0.2)
    assert np.ptp(found.interval_m) / found.distance_m > 1.5 * (
        np.ptp(result.distance_interval_m) / result.distance_m
    )
