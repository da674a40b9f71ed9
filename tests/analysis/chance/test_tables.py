import numpy as np
import pytest
from scipy import stats

from kdeviz.analysis.chance.tables import association, expected_information


def information(tables):
    """In nats, from SciPy's entropies of the margins and the cells."""
    margins = stats.entropy(tables.sum(axis=-1), axis=-1) + stats.entropy(tables.sum(axis=-2), axis=-1)
    return margins - stats.entropy(tables.reshape(*tables.shape[:-2], -1), axis=-1)


@pytest.mark.parametrize(
    ("rows", "columns"),
    [([1, 1, 3, 25], [10, 10, 10]), ([4] * 50, [5, 195]), ([8, 1992], [5, 1995]), ([300, 700], [100, 400, 500])],
)
def test_what_chance_gives_is_the_mean_over_shuffled_tables(rows, columns):
    n = sum(rows)
    shuffled = information(stats.random_table(rows, columns, seed=0).rvs(20_000))
    expected = expected_information(np.array(rows) / n, np.array(columns) / n, n)
    assert expected == pytest.approx(shuffled.mean(), abs=4 * stats.sem(shuffled))


def test_a_dense_table_gets_twice_the_p_of_the_g_test():
    table = np.array([[530, 470], [470, 530], [525, 475], [475, 525]])
    test, found = stats.chi2_contingency(table, lambda_="log-likelihood"), association(table)
    assert found.p == pytest.approx(2 * test.pvalue, rel=0.02)
    assert found.strength == pytest.approx((information(table) - test.dof / 2 / 4000) / np.log(2), rel=1e-3)


def test_one_odd_level_among_many_is_found_where_the_g_test_misses_it():
    table = np.array([[50, 50]] * 23 + [[78, 22]])
    assert association(table).p < 1e-5 and stats.chi2_contingency(table, lambda_="log-likelihood").pvalue > 0.05


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("levels", "parts"), [(500, [0.005, 0.995]), (12, [0.03, 0.47, 0.5]), (200, [0.25] * 4)])
def test_independent_tables_are_rejected_no_more_often_than_p_says(levels, parts, weighted):
    rng, p, runs = np.random.default_rng(0), [], 150
    shares = np.outer(1 / np.arange(1, levels + 1), parts)
    for _ in range(runs):
        cells, weights = rng.choice(shares.size, 2000, p=shares.ravel() / shares.sum()), rng.lognormal(0, 1, 2000)
        sums = [np.bincount(cells, own, shares.size).reshape(shares.shape) for own in (None, weights, weights**2)]
        p.append(association(*sums[1:]).p if weighted else association(sums[0]).p)
    assert np.sum(np.array(p) < 0.02) <= stats.binom.ppf(0.99, runs, 0.02)


def test_equal_weights_of_any_size_change_nothing():
    table = np.array([[30.0, 2, 9], [12, 20, 1], [1, 1, 3]])
    assert association(7 * table, 49 * table) == pytest.approx(association(table))


def test_a_table_with_one_occupied_row_says_nothing():
    assert association(np.array([[3, 4], [0, 0]])) == (0, 1)
