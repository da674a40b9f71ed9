"""The 100 public tables in ../shared/data, and the columns by which methods.md there measures what is said of them."""

import zipfile
from functools import cache
from pathlib import Path

import numpy as np

import kdeviz
from kdeviz.data.roles import LABEL_NAME

ARCHIVE = Path(__file__).parents[2] / "shared" / "data" / "real_tables.zip"
FEWEST_DISTINCT = 13
STRANGER = "stranger"


@cache
def tables():
    with zipfile.ZipFile(ARCHIVE) as archive:
        return {name.removesuffix(".csv"): kdeviz.read(archive.read(name)) for name in archive.namelist()}


def measurements(table):
    """The numeric columns with enough distinct values that are not an id, a year or sorted."""

    def is_one(name):
        cells = table[name].dropna()
        is_sorted = cells.is_monotonic_increasing or cells.is_monotonic_decreasing
        return cells.nunique() >= FEWEST_DISTINCT and not is_sorted and not LABEL_NAME.fullmatch(name)

    return [name for name in table if table[name].dtype.kind in "if" and is_one(name)]


def first_columns(count=1):
    """For each table that has so many: its name, the table, and their names."""
    return [(name, table, *own[:count]) for name, table in tables().items() if len(own := measurements(table)) >= count]


def with_strangers(skip=0):
    """Each table with the first column of the next one that is long enough, or of a later one, in its own order."""
    firsts = first_columns()
    for at, (name, table, _) in enumerate(firsts):
        others = [own[column].dropna() for _, own, column in firsts[at + 1 :] + firsts[:at]]
        if long_enough := [cells for cells in others if len(cells) >= len(table)]:
            stranger = long_enough[skip % len(long_enough)].to_numpy(float)[: len(table)]
            if np.ptp(stranger):
                yield name, table.assign(**{STRANGER: stranger})
