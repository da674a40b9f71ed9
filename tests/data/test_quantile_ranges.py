import numpy as np
import pandas as pd
import pytest

import kdeviz
from kdeviz.data.datasets import Request
from kdeviz.data.groups import group_rows
from kdeviz.data.preparing import prepare

PENGUINS, RAIN = kdeviz.read("example:penguins"), kdeviz.read("example:rain")


def sizes(table, column, period, kept=None):
    grouping = group_rows(table, column, period, kept)
    codes, counts = np.unique(grouping.codes if kept is None else grouping.codes[kept], return_counts=True)
    return {grouping.label(code): count for code, count in zip(codes, counts, strict=True)}


def test_quartiles_are_groups_in_order_with_the_rows_of_pandas_cut():
    dataset = prepare(PENGUINS, Request("flipper_length_mm", group="body_mass_g", period="quartile"))
    edges = [series.group.upper.value for series in dataset.series[:-1]]
    assert edges == pytest.approx(PENGUINS.body_mass_g.quantile([0.25, 0.5, 0.75]).tolist(), abs=50)
    expected = PENGUINS.groupby(pd.cut(PENGUINS.body_mass_g, [0, *edges, np.inf], right=False), observed=True)
    assert [series.values.tolist() for series in dataset.series] == [
        own.tolist() for _, own in expected.flipper_length_mm
    ]
    assert [series.label for series in dataset.series[::3]] == [f"below {edges[0]:g}", f"from {edges[2]:g} up"]


@pytest.mark.parametrize("rows", [1000, 100_000])
def test_deciles_have_short_ends_and_suit_the_rows_that_are_kept(rows):
    table = pd.DataFrame({"x": np.random.default_rng(0).lognormal(size=rows)})
    found = sizes(table, "x", "decile", (table.x > 1).to_numpy())
    assert np.array(list(found.values())) / (table.x > 1).sum() == pytest.approx([0.1] * 10, abs=0.015)
    assert max(len(word) for label in found for word in label.split()) <= 5


def test_a_point_mass_and_missing_cells_have_groups_of_their_own():
    assert next(iter(sizes(RAIN, "precipitation", "quartile").items())) == ("exactly 0", 838)
    assert sizes(PENGUINS, "body_mass_g", "quartile")["(missing)"] == 2


def test_dates_are_cut_at_the_calendar():
    assert sizes(RAIN, "date", "quartile") == {
        "before 2013-01-01": 366,
        "from 2013-01-01 to before 2014-01-01": 365,
        "from 2014-01-01 to before 2015-01-01": 365,
        "from 2015-01-01 on": 365,
    }


@pytest.mark.parametrize(("column", "period"), [("body_mass_g", None), ("body_mass_g", "year"), ("island", "decile")])
def test_each_value_is_a_group_unless_numbers_are_asked_for_in_ranges(column, period):
    assert len(group_rows(PENGUINS, column, period).values) == PENGUINS[column].nunique()
