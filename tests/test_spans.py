"""The rules for pauses, first steps and running, which several stages share."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pdrlib._support._behaviours import ESTIMATED_RUNNING, TRUE_RUNNING
from pdrlib._support._spans import bout_edges, bout_starts, durations_s, timeline_of

CONTACTS_S = np.array([1.0, 2.0, 2.5, 6.0, 9.0, 9.5])


def test_a_bout_ends_at_a_wait_over_the_limit():
    first, last = bout_edges(CONTACTS_S, 1.0)
    assert np.flatnonzero(first).tolist() == [0, 3, 4]
    assert np.flatnonzero(last).tolist() == [2, 3, 5]
    assert bout_starts(CONTACTS_S, 1.0).tolist() == [3, 4]
    assert bout_starts([]).size == 0


@pytest.mark.parametrize(("cap_s", "first_s"), [(np.inf, 1.0), (0.8, 0.8)])
def test_a_first_step_lasts_as_long_as_the_next(cap_s, first_s):
    found_s = durations_s(CONTACTS_S, 1.0, lone_s=0.6, longest_first_s=cap_s)
    assert_allclose(found_s, [first_s, 1.0, 0.5, 0.6, 0.5, 0.5])


def test_a_timeline_is_stationary_between_its_spans():
    spans_s = np.array([[-0.2, 1.0], [1.0, 2.0], [3.0, 4.5]])
    stretches = timeline_of(spans_s, np.array(["walking", "walking", "running"]), 4.0)
    assert stretches == [(0, 2, "walking"), (2, 3, "stationary"), (3, 4, "running")]


def test_a_stride_is_running_if_brief_or_fast():
    strides = np.array([1.0, 0.8, 1.0, 0.84, 1.0]), np.array([1.4, 1.4, 2.5, 1.4, 2.15])
    assert TRUE_RUNNING.passed_by(*strides).tolist() == [False, True, True, True, True]
    assert ESTIMATED_RUNNING.passed_by(*strides).tolist() == [False, True, True, False, False]
