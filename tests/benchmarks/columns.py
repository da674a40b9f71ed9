"""The Columns tab on a million rows, beside what a change of column costs, and the comparison of two groups."""

import time

import numpy as np
import pandas as pd

from kdeviz.analysis.differences import Match, differences
from kdeviz.analysis.percentiles import Ranks
from kdeviz.data.request import Request
from kdeviz.estimation.samples.sample import Sample
from kdeviz.model.model import Model
from kdeviz.pipeline.sources import given_source
from kdeviz.scene.cards import plain_deck
from tests.benchmarks.timing import best_time, ms, print_table

ROWS, COLUMNS, REPEATS = 10**6, 20, 3
KINDS = (
    lambda rng: rng.normal(size=ROWS),
    lambda rng: rng.lognormal(0, 1.5, ROWS),
    lambda rng: np.round(rng.normal(69, 3, ROWS)),
    lambda rng: rng.gamma(0.8, 5, ROWS) * (rng.random(ROWS) < 0.4),
    lambda rng: np.where(rng.random(ROWS) < 0.1, np.nan, rng.beta(2, 0.8, ROWS)),
)


def seconds(job, names):
    start = time.perf_counter()
    for name in names:
        job(name)
    return time.perf_counter() - start


def run():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({f"c{number}": KINDS[number % len(KINDS)](rng) for number in range(COLUMNS)})
    model, source, times = Model(), given_source(table, {}), []
    model.start(source, {"auto": True, "column": table.columns[-1]})
    for _ in range(REPEATS):  # with no event loop, a change is prepared, drawn and finished before it returns
        changes = seconds(model.choose_column, source.columns)
        assert model.finished.dataset.series[0].column == source.columns[-1] and model.choices.chosen
        copy = table.copy(deep=False)  # so that the open column's sample is not reused
        times.append((changes / COLUMNS, seconds(plain_deck(copy, Request()).card, source.columns)))
    change, thumbnails = np.min(times, axis=0)
    first, second = (Sample(half) for half in np.split(table.c0.to_numpy(), 2))
    compared = best_time(lambda: differences([Match(Ranks(first), Ranks(second))]))
    rows = [["A change of column, mean of 20", ms(change)], ["20 thumbnails", ms(thumbnails)]]
    print_table(["On 10⁶ rows", "ms"], [*rows, ["Shift and test of two groups", ms(compared)]])
    print(f"20 thumbnails take {thumbnails / change:.1f} times a change of column.")
