import numpy as np
import pytest

from pdrlib.length import conformal_margin, half_width_m, personal_factor, resembles_calibration


def test_with_one_walk_a_person_it_is_the_split_conformal_rank():
    # Of 19 scores, the ceil(0.9 * 20) = 18th. The walks are so long that a metre is nothing.
    true_m = 1e6 * (1 + np.arange(1, 20) / 100)
    assert conformal_margin(np.full(19, 1e6), true_m, people=range(19)) == pytest.approx(0.18)


def test_someone_who_walks_often_counts_once():
    true_m = 1e6 * np.array([*[1.01] * 500, 1.2, 1.2])
    people = [0] * 500 + [1, 2]
    assert conformal_margin(np.full(502, 1e6), true_m, people=people) == pytest.approx(0.2)


def test_new_people_are_covered_nine_times_in_ten():
    rng = np.random.default_rng(0)

    def sample(people):
        error = np.repeat(rng.normal(0, 0.07, people), 6) + rng.normal(0, 0.02, 6 * people)
        return 100 * (1 + error)

    people, covered = np.repeat(range(40), 6), []
    for _ in range(100):
        margin = conformal_margin(np.full(240, 100), sample(40), people=people)
        covered.append(np.mean(abs(sample(50) - 100) <= half_width_m(100, margin)))
    assert 0.88 < np.mean(covered) < 0.92


def test_the_share_does_not_shrink_with_distance():
    assert half_width_m(10_000, 0.1) == pytest.approx(1000, rel=1e-3)
    assert half_width_m(40, 0.1, bouts=4) == pytest.approx(5)


@pytest.mark.parametrize(("estimated", "true"), [([], []), ([0], [1]), ([1], [np.nan])])
def test_bad_walks(estimated, true):
    with pytest.raises(ValueError, match=r"walks|finite"):
        conformal_margin(estimated, true, people=range(len(true)))


WALKS = {
    "distance_m": [22.0, 18.0],
    "estimated_m": [20.0, 20.0],
    "cadence_hz": [1.4, 2.2],
    "placement": ["hand", "hand"],
}


def test_one_calibration_walk_gives_its_ratio_everywhere():
    one = {name: column[:1] for name, column in WALKS.items()}
    np.testing.assert_allclose(personal_factor(one, [1.0, 1.4, 2.4], "bag"), 1.1)


def test_the_walk_at_the_nearest_cadence_and_placement_counts_most():
    slow = (1.15 * 22 + 0.15 * 18) / (1.3 * 20)
    factors = personal_factor(WALKS, [1.4, np.sqrt(1.4 * 2.2), 2.2], "hand")
    np.testing.assert_allclose(factors, [slow, 1, 2 - slow], atol=1e-6)
    two_places = {**WALKS, "cadence_hz": [1.8, 1.8], "placement": ["hand", "bag"]}
    assert personal_factor(two_places, [1.8], "bag") == pytest.approx([(0.15 * 22 + 18) / 23])


def test_resemblance_needs_the_placement_and_the_cadence():
    assert resembles_calibration(WALKS, [1.45, 1.8], "hand").tolist() == [True, False]
    assert not resembles_calibration(WALKS, [1.45], "bag").any()
