import numpy as np
import pytest
from scipy import stats

import kdeviz
from kdeviz.analysis.bumps import sizer
from kdeviz.scene.axis import LogAxis
from tests import direct


def turns(found, row):
    """The places where a significant rise gives way to a significant fall."""
    sloped = np.flatnonzero(abs(found.verdicts[row]) == 1)
    last_rises = np.flatnonzero(np.diff(found.verdicts[row][sloped]) < 0)
    return [(found.x[sloped[i]] + found.x[sloped[i + 1]]) / 2 for i in last_rises]


def test_map_agrees_with_direct_sums():
    x = direct.make_sample("log-normal", 400)
    found = sizer.sizer_map(kdeviz.kde(x))
    for h, row in zip(found.h, found.verdicts, strict=True):
        z = (found.x[:, None] - x) / h
        slopes = -z * stats.norm.pdf(z)
        theta = 2 * stats.norm.cdf(np.sqrt(3 * np.log(201)) * (found.x[1] - found.x[0]) / (2 * h)) - 1
        limit = stats.norm.ppf(0.975 ** (1 / (201 * theta))) * slopes.std(axis=1) / 20
        expected = np.sign(slopes.mean(axis=1)) * (abs(slopes.mean(axis=1)) > limit)
        expected[np.exp(-(z**2) / 2).sum(axis=1) < 5] = sizer.UNKNOWN
        assert (row != expected).sum() <= 1  # one column may sit on the threshold


def test_old_faithful_turns_twice_at_its_own_h():
    d = kdeviz.kde(kdeviz.read("example:faithful").eruptions)
    found = sizer.sizer_map(d)
    assert found.h[12] == pytest.approx(d.h)
    assert turns(found, 12) == pytest.approx([1.9, 4.45], abs=0.2)


def test_rounding_makes_no_turn_at_any_h():
    found = sizer.sizer_map(kdeviz.kde(np.round(np.random.default_rng(0).normal(69, 3, 10_000))))
    assert max(len(turns(found, row)) for row in range(sizer.ROWS)) == 1
    assert (found.verdicts[found.h < 0.7] == sizer.UNKNOWN).all()


def test_the_map_takes_in_a_small_far_cluster():
    rng = np.random.default_rng(0)
    d = kdeviz.kde(np.append(rng.normal(size=9600), rng.normal(50, 1, 400)))
    found = sizer.sizer_map(d, d.peaks)
    assert turns(found, 20) == pytest.approx([0, 50], abs=0.7)


def test_the_slope_is_that_of_the_drawn_curve_whatever_the_smoothing_scale():
    d = kdeviz.kde(np.append(np.random.default_rng(0).lognormal(0, 0.6, 50_000), [0] * 9000), scale="log", atoms=(0,))
    axis = LogAxis()
    assert turns(sizer.sizer_map(d), 12) == pytest.approx([np.exp(-0.36)], rel=0.1)
    assert turns(sizer.sizer_map(d, (), axis, axis.stretch), 12) == pytest.approx([1], rel=0.1)


def test_a_column_of_atoms_has_no_map():
    with pytest.raises(kdeviz.KdevizError, match="no curve"):
        sizer.sizer_map(kdeviz.kde([1, 2, 2], atoms=(1, 2)))
