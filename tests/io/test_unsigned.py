"""Counts without a sign give the walk, a warning or a refusal, and never a silent misreading."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from pdrlib import read
from pdrlib.io import ReadError

G = 9.80665
PLAIN = "time,acc_x,acc_y,acc_z"


def counts(acc, in_g, zero=0):
    return np.round(acc / G * in_g + zero).astype(int)


def upright(walk):
    return walk.linear + np.array([0, 0, G])


def test_twos_complement_gets_its_sign_back(kit, walk):
    raw = counts(walk.acc, 16384), np.round(np.degrees(walk.gyr) * 131).astype(int)
    text = kit.table(f"{PLAIN},gyr_x,gyr_y,gyr_z", walk.t, *(each % 65536 for each in raw))
    kit.check(read(kit.save(text), gyr_unit=131), walk, sensors=("acc", "gyr"))


@pytest.mark.parametrize(("in_g", "zero"), [(64, 128), (128, 512), (4096, 32768)])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_middle_of_the_scale_is_taken_as_zero(kit, walk, in_g, zero, sign):
    acc = sign * upright(walk)
    path = kit.save(kit.table(PLAIN, walk.t, counts(acc, in_g, zero)))
    for recording in (read(path), read(path, acc_unit=in_g)):
        np.testing.assert_allclose(recording.acc, acc, atol=G / in_g)
        assert f"so {zero}, the middle" in recording.meta["warnings"][0]


def test_another_zero_is_refused(kit, walk):
    with pytest.raises(ReadError, match="mid-scale"):
        read(kit.save(kit.table(PLAIN, walk.t, counts(walk.acc, 67, 335))))


def test_a_given_unit_keeps_signed_counts_that_happen_to_be_positive(kit, walk):
    acc = 0.5 * walk.linear + G * np.array([0.51, 0.51, 0.69])
    path = kit.save(kit.table(PLAIN, walk.t, counts(acc, 1000)))
    np.testing.assert_allclose(read(path, acc_unit=1000).acc, acc, atol=0.01)


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(
    turn=st.tuples(*[st.floats(-3, 3)] * 3),
    zero=st.sampled_from([128, 335, 512, 1900, 2048, 32768]),
    range_g=st.sampled_from([2, 3, 5, 16]),
)
def test_a_zero_mid_scale_is_never_passed_over_in_silence(kit, turn, zero, range_g):
    walk = kit.walk()
    acc = Rotation.from_rotvec(turn).apply(upright(walk))
    path = kit.save(kit.table(PLAIN, walk.t, counts(acc, zero / range_g, zero)))
    try:
        said = " ".join(read(path).meta["warnings"])
    except ReadError as error:
        said = str(error)
    assert "never" in said
