"""The first view."""

import pytest

import kdeviz
from kdeviz.analysis.framing import count_outside, view_range
from tests import direct


@pytest.mark.parametrize(("kind", "fewest", "most"), [("normal", 0, 0), ("outlier", 1, 1), ("cauchy", 100, 500)])
def test_first_view_frames_the_bulk(kind, fewest, most):
    x = direct.make_sample(kind, 10_000)
    lower, upper = view_range(kdeviz.kde(x))
    assert upper - lower < 40
    assert fewest <= count_outside(kdeviz.Sample(x), lower, upper) == ((x < lower) | (x > upper)).sum() <= most
