import numpy as np
import pytest

from pdrlib import Recording, datasets
from pdrlib.evaluate import splice_course
from pdrlib.recording import Segment, Truth
from pdrlib.simulate import COURSE, Leg

RATE_HZ = 25.0
PLACES = ("torso", "left_leg", "right_leg")


def trial(context, duration_s, speed_m_s, *, first_id=0):
    """The torso's x axis numbers its samples; the legs turn every 0.8 s, from 0.4 s."""
    time_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ
    acc = np.zeros((len(time_s), 3))
    acc[:, 0] = first_id + np.arange(len(time_s))
    gyr = np.outer(np.cos(2 * np.pi * time_s / 1.6), [0, 0, 1])
    return [
        Recording(
            acc,
            RATE_HZ,
            gyr=gyr,
            mag=acc,
            subject="p",
            trial=f"{context}{first_id}",
            placement=place,
            truth=Truth(contexts=(Segment(0, duration_s, context),)),
            meta={"speed_m_s": speed_m_s},
        )
        for place in PLACES
    ]


STOCK = [
    *trial("stationary", 20, 0.0),
    *trial("walking", 10, 1.25, first_id=1000),
    *trial("walking", 60, 1.25, first_id=2000),
    *(unit for i in range(4) for unit in trial("upstairs", 5, None, first_id=5000 + 200 * i)),
]
PLAN = [
    Leg("stationary", duration_s=2),
    Leg("walking", 15),
    Leg("walking", 10),
    Leg("upstairs", 1.5),
]


def test_a_course_by_hand():
    (course,) = splice_course(STOCK, PLAN)
    # 25 m at 1.25 m/s take 20 s, and 1.5 m is nearest to five stairs of 0.29 m and 0.8 s.
    found = [(s.start_s, s.end_s, s.distance_m) for s in course.truth.contexts]
    np.testing.assert_allclose(found, [(0, 2, 0), (2, 22, 25), (22, 26, 1.45)], atol=0.05)
    assert course.truth.distance_m == pytest.approx(26.45)
    marks = [(s.start_s, s.end_s) for s in course.truth.marked]
    np.testing.assert_allclose(marks, [(2, 10), (10, 18), (22, 26)], atol=0.05)
    np.testing.assert_array_equal(course.acc[50:550, 0], [*range(1000, 1250), *range(2000, 2250)])
    assert course.mag is None


def test_a_course_after_another_shares_no_sample_with_it():
    (first,), (second,) = splice_course(STOCK, PLAN), splice_course(STOCK, PLAN, after=PLAN)
    numbers = np.concatenate([first.acc[:, 0], second.acc[:, 0]])
    assert len(np.unique(numbers)) == len(numbers)
    assert second.truth.distance_m == pytest.approx(first.truth.distance_m)


@pytest.mark.parametrize(
    ("recordings", "plan", "message"),
    [
        (STOCK, [Leg("walking", 100)], "too little walking"),
        (STOCK, [Leg("sideways", 1)], "too little sideways"),
        (STOCK[::3], PLAN, "lacks the placements"),
        (STOCK, [], "no legs"),
    ],
)
def test_what_cannot_be_spliced_is_named(recordings, plan, message):
    with pytest.raises(ValueError, match=message):
        splice_course(recordings, plan)


@pytest.mark.public_data("dsads")
def test_the_real_course_has_the_published_proportions():
    plan = [leg for leg in COURSE if leg.context != "sideways"]
    courses = splice_course(datasets.load("dsads", placement=PLACES), plan)
    assert len(courses) == 8
    for course in courses:
        for context, metres in {"walking": 209.9, "upstairs": 20.6, "downstairs": 30.5}.items():
            own = sum(s.distance_m for s in course.truth.contexts if s.label == context)
            assert own == pytest.approx(metres, abs=0.3)
        assert course.truth.distance_m == pytest.approx(311, abs=0.4)
