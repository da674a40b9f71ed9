import numpy as np
import pytest

import kdeviz
from kdeviz.analysis.bumps.peaks import Peaks
from kdeviz.analysis.bumps.sentence import describe

EVEN = np.arange(1.0, 1000)


def said(x, peaks, **settings):
    return describe(kdeviz.kde(x, **settings), Peaks(peaks, [], []), lambda value: f"{value:.3g}")


@pytest.mark.parametrize(
    ("peaks", "opening"),
    [
        ([], "No peak stands out: the values are spread evenly."),
        ([4], "One real peak, near 4."),
        ([0], "One real peak, at the bound 0."),
        ([0, 2, 5], "Three real peaks, near 0, 2 and 5."),
        (list(range(1, 13)), "12 real peaks, from 1 to 12."),
    ],
)
def test_the_peaks_come_before_the_quartiles(peaks, opening):
    assert said(EVEN, peaks, bounds=(0, None)) == f"{opening} Half of the values lie between 250 and 750."


def test_a_small_sample_is_not_called_flat():
    assert said(np.arange(11), []).startswith("No peak stands out from the noise in so few values.")


def test_atoms_are_named_and_left_out_of_the_quartiles():
    assert said([*EVEN, *[0] * 1324], [4], atoms=(0,), scale="log") == (
        "57% of the values are exactly 0. One real peak, near 4. Half of the rest lie between 250 and 750."
    )
    assert said([*EVEN, 0, *[1000] * 1000], [4], atoms=(0, 1000)).startswith(
        "50% of the values are exactly 1e+03 and 0.05% are 0."
    )
    assert said([*EVEN, *[0] * 1001], [4], atoms=list(range(21))).startswith(
        "50% of the values are exactly 0 and 1% lie on 20 other exact values."
    )


def test_a_column_of_atoms_gets_its_commonest_value():
    assert said([1, 2, 2, 3], [], atoms=(1, 2, 3)) == "Only three distinct values occur. The most common is 2 (50%)."
    assert said([1, 2, 2, 3, 3], [], atoms=(1, 2, 3)).endswith("The most common are 2 and 3 (40% each).")
    assert said([0, 1], [], atoms=(0, 1)) == "Only two distinct values occur, all equally often."


def test_equal_quartiles_are_one_value():
    assert said([0] * 90 + list(range(10)), [0]).endswith("At least half of the values are 0.")


def test_on_a_circle_the_half_may_cross_the_seam():
    hours = np.random.default_rng(0).normal(0, 2, 100_000) % 24
    start, end = said(hours, [0], bounds=(0, 24), boundary="wrap").split("lie from ")[1][:-1].split(" round to ")
    assert [float(start), float(end)] == pytest.approx([24 - 1.35, 1.35], abs=0.15)


def test_a_shape_that_holds_on_a_log_axis_is_said_to():
    rng = np.random.default_rng(0)
    assert "One real peak on a log axis, near" in kdeviz.kde(rng.lognormal(3, 2, 3000), auto=True).describe()
    assert "spread evenly on a log axis." in kdeviz.kde(np.geomspace(1, 1e5, 3000), auto=True).describe()
    assert "One real peak, near" in kdeviz.kde(rng.normal(50, 2, 3000), auto=True).describe()
