import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from kdeviz.data.columns import select
from kdeviz.reading.examples import EXAMPLES


def opened(name):
    example = EXAMPLES[name]
    return select(example.load(), example.column, transform=example.transform, last=example.last)


def test_the_first_example_is_a_thousand_returns_from_a_history_long_enough_to_backtest():
    assert next(iter(EXAMPLES)) == "usdjpy"
    column = opened("usdjpy")
    assert (len(column.values), column.label, column.notes) == (1000, "log returns of Close", ())
    assert len(EXAMPLES["usdjpy"].load()) > 2000


def test_the_yen_follows_the_federal_reserves_rate(shared_data):
    fed = pd.read_csv(shared_data / "prices" / "usdjpy_h10_2015_2025.csv", index_col=0, parse_dates=True, na_values=".")
    ratio = (EXAMPLES["usdjpy"].load().set_index("Date")["Close"] / fed.iloc[:, 0]).dropna()
    assert len(ratio) > 2000
    assert np.median(abs(ratio - 1)) < 0.003  # the two are fixed about four hours apart


def test_old_faithful_has_the_means_that_r_prints():
    frame = EXAMPLES["faithful"].load()
    assert len(frame) == 272
    assert frame.mean().round(3).to_dict() == {"eruptions": 3.488, "waiting": 70.897}


@pytest.mark.parametrize("name", ["normal", "peaks", "integers", "step", "ramp"])
def test_a_seeded_sample_repeats_and_follows_its_true_density(name):
    values = opened(name).values
    np.testing.assert_array_equal(values, opened(name).values)
    x = np.linspace(values.min() - np.ptp(values), values.max() + np.ptp(values), 300_001)
    cdf = integrate.cumulative_trapezoid(EXAMPLES[name].true_pdf(x), x, initial=0)
    assert cdf[-1] == pytest.approx(1, abs=1e-4)
    assert stats.kstest(values, lambda at: np.interp(at, x, cdf)).pvalue > 0.01


def test_the_automatic_examples_show_a_point_mass_decades_and_groups():
    assert [name for name, example in EXAMPLES.items() if example.automatic] == ["rain", "counties", "penguins"]
    rain, counties = opened("rain").values, opened("counties").values
    assert (len(rain), (rain == 0).sum()) == (4 * 365 + 1, 838)
    assert EXAMPLES["rain"].load()["date"].dt.year.unique().tolist() == [2012, 2013, 2014, 2015]
    assert (len(counties), counties.min(), counties.max()) == (437, 1701, 5_105_067)
    penguins = EXAMPLES["penguins"]
    sizes = penguins.load().groupby(penguins.group)[penguins.column].count()
    assert sizes.to_dict() == {"Adelie": 151, "Chinstrap": 68, "Gentoo": 123}
