import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz.analysis.comparison import compare
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare

RNG = np.random.default_rng(0)
A, B = RNG.normal(size=(2, 500))


def grouped(**groups):
    rows = [(None if label == "none" else label, value) for label, values in groups.items() for value in values]
    return prepare(pd.DataFrame(rows, columns=["g", "x"]), Request("x", group="g"))


def widths(comparison):
    return {series.label: estimate.h for series, estimate in comparison.fits}


def test_two_unlabelled_rows_have_no_say_in_the_shared_h_and_get_a_wider_one():
    found = compare(grouped(a=A, b=B, none=[0.1, 0.12]), {})
    h = np.sqrt(kdeviz.kde(A).h * kdeviz.kde(B).h)
    assert widths(found) == pytest.approx({"a": h, "b": h, "(missing)": h * 249.5**0.2}, rel=1e-3)
    assert any("'(missing)' got a wider h" in note for note in found.notes)


@pytest.mark.parametrize("shared", [True, False])
def test_the_comparisons_h_given_back_as_a_number_repeats_it(shared):
    dataset = grouped(a=A, b=3 * B, c=[0.0, 1, 3])
    first = compare(dataset, {"bandwidth": "silverman"}, shared)
    assert widths(compare(dataset, {"bandwidth": first.h}, shared)) == pytest.approx(widths(first))


def test_a_shared_bandwidth_keeps_what_the_rule_had_to_say():
    tied = RNG.integers(0, 3, 400)
    (note,) = [note for note in kdeviz.kde(tied, bandwidth="plugin").notes if "plugin rule" in note][:1]
    assert f"b: {note}" in compare(grouped(a=A, b=tied), {"bandwidth": "plugin"}).notes


def test_groups_share_one_scale():
    fits = compare(grouped(a=A, b=50 + 9 * B), {"scale": "asinh"}).fits
    assert fits[0].estimate.scale == fits[1].estimate.scale
