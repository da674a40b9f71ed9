"""Modes, their significance, and the first view."""

import numpy as np
import pytest
from scipy import stats

import kdeviz
from kdeviz.analysis.bumps import sizer
from kdeviz.analysis.bumps.peaks import modes
from kdeviz.analysis.framing import count_outside, view_range
from kdeviz.reading.examples import EXAMPLES
from tests import direct


def test_old_faithful_has_two_significant_modes():
    d = kdeviz.kde(EXAMPLES["faithful"].load().eruptions)
    assert sizer.sizer_map(d).modes == pytest.approx([1.9, 4.45], abs=0.1)
    assert modes(d.x, d.y) == pytest.approx([4.45, 1.9], abs=0.1)


def test_normal_samples_have_one_significant_mode():
    maps = [sizer.sizer_map(kdeviz.kde(direct.make_sample("normal", 1000, seed))) for seed in range(20)]
    assert sum(len(found.modes) == 1 for found in maps) >= 18


def test_map_agrees_with_direct_sums():
    x = direct.make_sample("log-normal", 400)
    found = sizer.sizer_map(kdeviz.kde(x))
    for h, row in zip(found.h, found.verdicts, strict=True):
        z = (found.x[:, None] - x) / h
        slopes = -z * stats.norm.pdf(z)
        theta = 2 * stats.norm.cdf(np.sqrt(3 * np.log(201)) * (found.x[1] - found.x[0]) / (2 * h)) - 1
        limit = stats.norm.ppf(0.975 ** (1 / (201 * theta))) * slopes.std(axis=1) / 20
        expected = np.sign(slopes.mean(axis=1)) * (abs(slopes.mean(axis=1)) > limit)
        expected[np.exp(-(z**2) / 2).sum(axis=1) < 5] = sizer.SPARSE
        assert (row != expected).sum() <= 1  # one column may sit on the threshold


def test_reflected_uniform_data_have_no_mode():
    assert sizer.sizer_map(kdeviz.kde(np.random.default_rng(0).random(5000), bounds=(0, 1))).modes == []


@pytest.mark.parametrize(("kind", "fewest", "most"), [("normal", 0, 0), ("outlier", 1, 1), ("cauchy", 100, 500)])
def test_first_view_frames_the_bulk(kind, fewest, most):
    x = direct.make_sample(kind, 10_000)
    lower, upper = view_range(kdeviz.kde(x))
    assert upper - lower < 40
    assert fewest <= count_outside(kdeviz.Sample(x), lower, upper) == ((x < lower) | (x > upper)).sum() <= most
