"""The folder of hard synthetic cases gives its right steps, and its feet their right paths."""

import pytest

from pdrlib import analyze

# File: steps. A walk that ends in a stop may have one more, the closing step.
COUNTED = {
    "wrist/arm_swing_100_steps.csv": 100,
    "controls/wrist_mild_swing_100_steps.csv": 100,
    "controls/walk32.csv": 32,
    "controls/walk32_10p01hz.csv": 32,
    "controls/actigraph_with_timestamp.csv": 32,
    "controls/xsens_dot_acc_gyr.csv": 32,
    "controls/upstairs_7m_pocket.csv": 24,
    "contexts/upstairs_7m_hand.csv": 24,
}
# File: context, and where the track ends along x.
FEET = {
    "foot/stairs_only_7m.csv": ("upstairs", 7),
    "foot/small_step_back_then_12m.csv": ("walking", 11.5),
    "controls/foot_12m.csv": ("walking", 12),
}


@pytest.mark.parametrize(("name", "steps"), COUNTED.items())
def test_counted_steps(cases, name, steps):
    result = analyze(cases / name)
    assert result.steps in (steps, steps + 1)
    assert result.placement != "foot"


@pytest.mark.parametrize("name", ["bicycle_pocket", "car", "train"])
def test_a_ride_is_stationary_with_a_note(cases, name):
    result = analyze(cases / "not_walking" / f"{name}.csv")
    assert (result.steps, result.distance_m) == (0, 0)
    assert result.context_s["stationary"] == pytest.approx(result.duration_s)
    assert any("vehicle" in warning for warning in result.warnings)


def test_a_desk_is_not_a_ride(cases):
    result = analyze(cases / "controls" / "desk.csv")
    assert result.steps == 0
    assert not any("vehicle" in warning for warning in result.warnings)


@pytest.mark.parametrize("name", FEET)
def test_a_foot_is_recognised_and_goes_along_x(cases, name):
    context, x_m = FEET[name]
    result = analyze(cases / name)
    assert result.placement == "foot"
    assert set(result.step_table["context"]) == {context}
    assert result.track_m[-1] == pytest.approx([x_m, 0], abs=0.35)
