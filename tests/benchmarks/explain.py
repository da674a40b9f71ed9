"""How often a planted cause comes first, how often a table with none is given one, and the time on a million rows."""

import time

import numpy as np
import pandas as pd

from kdeviz.analysis.associations.findings import explanation
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare
from kdeviz.model.model import Model
from kdeviz.pipeline.sources import given_source
from kdeviz.reading.tables.frames import as_frame
from tests.benchmarks.timing import ms, print_table

ROWS, COLUMNS, RUNS, NULL_RUNS = 2_000, 30, 100, 200
TAIL = 0.03


def labels(rng, rows, count, skewed=False):
    shares = 1 / np.arange(1, count + 1) if skewed else np.ones(count)
    return np.array([f"L{number}" for number in range(count)], object)[rng.choice(count, rows, p=shares / shares.sum())]


def dates(rng, rows):
    return np.datetime64("2021-01-01") + rng.integers(3 * 365 * 86_400, size=rows).astype("m8[s]")


def with_gaps(rng, values, share):
    return np.where(rng.random(len(values)) < share, np.nan, values)


BYSTANDERS = (
    lambda rng, rows: rng.normal(size=rows),
    lambda rng, rows: labels(rng, rows, 5),
    lambda rng, rows: rng.lognormal(0, 1.5, rows),
    lambda rng, rows: labels(rng, rows, 500),
    lambda rng, rows: rng.poisson(2, rows),
    lambda rng, rows: with_gaps(rng, rng.random(rows), 0.1),
    dates,
    lambda rng, rows: labels(rng, rows, 500, skewed=True),
    lambda rng, rows: rng.gamma(0.8, 5, rows) * (rng.random(rows) < 0.4),
    lambda rng, rows: rng.random(rows) < 0.02,
)


def bystanders(rng, rows, count):
    return {f"c{number}": BYSTANDERS[number % len(BYSTANDERS)](rng, rows) for number in range(count)}


# Each gives the column that is the cause, and the rows that it marks.
def a_label(rng):
    column = labels(rng, ROWS, 5)
    return column, column == "L3"


def a_range(rng):
    column, start = rng.random(ROWS), rng.uniform(0, 0.85)
    return 100 * column**2, (column > start) & (column < start + 0.15)


def hours(rng, count=3):
    column = dates(rng, ROWS)
    return column, (pd.DatetimeIndex(column).hour - rng.integers(24)) % 24 < count


def being_missing(rng):
    column = with_gaps(rng, rng.normal(size=ROWS), 0.15)
    return column, np.isnan(column)


def in_the_tail(rng, marked):
    """Only so many of the marked rows move as make up 3% of all."""
    return rng.normal(size=ROWS) + 5 * (marked & (rng.random(ROWS) < TAIL / marked.mean()))


CAUSES = {
    "one label of 5": a_label,
    "a range of a number, 15% of the rows": a_range,
    "3 hours of a date": hours,
    "1 hour of a date": lambda rng: hours(rng, 1),
    "being missing, 15% of the rows": being_missing,
}
EFFECTS = {
    "Shift of 1 sd": lambda rng, marked: rng.normal(size=ROWS) + marked,
    "Spread × 2": lambda rng, marked: rng.normal(size=ROWS) * (1 + marked),
    "A 3% tail": in_the_tail,
}


def planted_table(seed, cause, effect):
    rng = np.random.default_rng(seed)
    column, marked = cause(rng)
    return as_frame({"x": effect(rng, marked), **bystanders(rng, ROWS, COLUMNS - 2), "cause": column})


def named(table, between=None, **request):
    return [finding.column for finding in explanation(prepare(table, Request("x", **request)), between).findings]


def planted_causes():
    rows = []
    for name, cause in CAUSES.items():
        firsts = [
            np.mean([named(planted_table(seed, cause, effect))[:1] == ["cause"] for seed in range(RUNS)])
            for effect in EFFECTS.values()
        ]
        rows.append([name, *(f"{share:.0%}" for share in firsts)])
    print_table([f"The cause comes first, in {RUNS} tables", *EFFECTS], rows)


def no_cause():
    questions = {
        "The whole shape": {},
        "A selection of 3%": {"between": (1.88, None)},
        "A selection of 0.5%": {"between": (2.58, None)},
        "The whole shape, with log-normal weights": {"weights": "w"},
        "A selection of 3%, with log-normal weights": {"weights": "w", "between": (1.88, None)},
    }
    given = np.zeros(len(questions))
    for seed in range(NULL_RUNS):
        rng = np.random.default_rng([1, seed])
        columns = {"x": rng.normal(size=ROWS), "w": rng.lognormal(0, 1, ROWS), **bystanders(rng, ROWS, COLUMNS - 2)}
        table = as_frame(columns)
        given += [bool(named(table, **question)) for question in questions.values()]
    rows = [[name, f"{count / NULL_RUNS:.1%}"] for name, count in zip(questions, given, strict=True)]
    print_table([f"{NULL_RUNS} tables with no cause", "Given one"], rows)


def seconds(job, *arguments):
    start = time.process_time()
    job(*arguments)
    return time.process_time() - start


def speed(rows=10**6, repeats=3):
    rng = np.random.default_rng(0)
    table = as_frame(bystanders(rng, rows, 19))
    table["x"] = rng.normal(size=rows) + 2 * (table.c1 == "L3") + table.c0 + table.c4
    model, source, times = Model(), given_source(table, {}), []
    model.start(source, {"auto": True, "column": "x"})
    numbers = [name for name in source.columns if table[name].dtype.kind in "if"]
    for _ in range(repeats):  # with no event loop, a change is prepared, drawn and finished before it returns
        change = np.mean([seconds(model.choose_column, name) for name in numbers])
        # A copy of the table has no levels yet.
        fresh, other = (prepare(table.copy(deep=False), Request("x")) for _ in range(2))
        first = seconds(explanation, fresh, (6, None))
        times.append((change, first, seconds(explanation, other), seconds(explanation, other, (5, None))))
    names = ("A change of column", "A selection, on a new table", "The shape, on a new table", "A selection after that")
    best = np.min(times, axis=0)
    lines = [[name, ms(own), f"{own / best[0]:.1f}"] for name, own in zip(names, best, strict=True)]
    print_table(["10⁶ rows, 20 columns", "Processor time (ms)", "Ratio"], lines)


def run():
    planted_causes()
    no_cause()
    speed()
