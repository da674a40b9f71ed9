"""Passes that learn about columns: how often each label comes, the range of the values, and rows drawn at random."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kdeviz.data.conditions import Condition, FilterMenu, filter_menu, has_range, make_checks, with_labels
from kdeviz.data.groups import Split, split_rows
from kdeviz.data.partitioned.table import PartitionedTable, bytes_of
from kdeviz.data.ranges import CUT_SAMPLE
from kdeviz.data.values import SAMPLE_ROWS, find_column, floats, quantity_of
from kdeviz.wording import quoted

MOST_COUNTED = 10_000  # labels. Of a column with more, the counts of the rarer ones are too low or lacking.
DRAWN_ROWS, DRAWN_CELLS = 100_000, 2_000_000  # at most, in a draw of whole rows
BYTES_PER_LABEL = 300
SEED = 0x6B6465  # not 0 or 42, with which simulated data would go in step with the draw


@dataclass(frozen=True)
class Filter:
    """Conditions, as each batch of rows is put to them."""

    where: tuple[str, ...] = ()
    timezone: str | None = None

    def columns(self, table: PartitionedTable) -> list[str]:
        return [find_column(table.preview, Condition.parse(text).column) for text in self.where]

    def kept(self, frame: pd.DataFrame) -> np.ndarray | slice:
        """The positions of the rows that meet them."""
        passed = [check.passes(frame) for check in make_checks(frame, self.where, self.timezone)]
        return np.flatnonzero(np.logical_and.reduce(passed)) if passed else slice(None)


class Census(NamedTuple):
    """The rows of each group, by its value. None stands for the rows that have no label."""

    every: Counter[Any]
    kept: Counter[Any]  # by the filter
    kept_rows: int  # in all, with those of the labels that were too rare to be counted


def census(table: PartitionedTable, split: Split, rows: Filter) -> Census:
    def compute() -> Census:
        columns, label = [split.column, *rows.columns(table)], f"Counting {quoted(split.column)}"
        return table.scan(columns, partial(_count, split, rows), _merge_counts, label, rows.timezone)

    return table.shared((Census, split, rows), compute, lambda found: BYTES_PER_LABEL * len(found.every))


def _count(split: Split, rows: Filter, frame: pd.DataFrame) -> Census:
    grouping = split_rows(frame, split)
    size = len(grouping.values) + 1
    every, kept = np.bincount(grouping.codes, minlength=size), np.bincount(grouping.codes[rows.kept(frame)], None, size)
    listed = np.sort(np.lexsort((-every[:-1], -kept[:-1]))[:MOST_COUNTED])
    values, codes = [*grouping.values[listed].array, None], [*listed, size - 1]
    counters = (Counter(dict(zip(values, counts[codes].tolist(), strict=True))) for counts in (every, kept))
    return Census(+next(counters), +next(counters), int(kept.sum()))


def _merge_counts(parts: list[Census]) -> Census:
    every, kept = (sum(counters, Counter[Any]()) for counters in list(zip(*parts, strict=True))[:2])
    if len(every) > MOST_COUNTED:
        commonest = sorted(every, key=lambda value: (value is not None, -kept[value], -every[value]))[:MOST_COUNTED]
        every, kept = (+Counter({value: counts[value] for value in commonest}) for counts in (every, kept))
    return Census(every, kept, sum(part.kept_rows for part in parts))


class _Draw(NamedTuple):
    """Each row gets a random key, and those with the smallest are a fair draw from any number of batches."""

    rows: pd.DataFrame  # in the table's order
    keys: np.ndarray
    ends: pd.DataFrame  # the rows with the smallest and the largest value, in a draw from one column
    kept: int  # the rows that it was drawn from


def drawn_rows(table: PartitionedTable, rows: Filter) -> tuple[pd.DataFrame, int]:
    """Whole rows that meet the conditions, all if they are few and otherwise a seeded draw; and how many do."""
    size = max(min(DRAWN_ROWS, DRAWN_CELLS // len(table.schema)), SAMPLE_ROWS)

    def compute() -> tuple[pd.DataFrame, int]:
        work, merge = partial(_draw, None, size, rows), partial(_merge_draws, size)
        draw = table.scan(table.schema.names, work, merge, "Drawing rows at random", rows.timezone, as_text=True)
        return draw.rows.reset_index(drop=True), draw.kept

    return table.shared((pd.DataFrame, rows), compute, lambda found: 4 * bytes_of(found[0]))  # with what is made of it


def drawn_values(table: PartitionedTable, name: str, rows: Filter) -> pd.DataFrame:
    """The same of one column of numbers or dates, with its two extremes among them."""

    def compute() -> pd.DataFrame:
        work, merge = partial(_draw, name, CUT_SAMPLE - 2, rows), partial(_merge_draws, CUT_SAMPLE - 2)
        draw = table.scan([name, *rows.columns(table)], work, merge, f"Surveying {quoted(name)}", rows.timezone)
        together = pd.concat([draw.rows, draw.ends])
        return together[~together.index.duplicated()].reset_index(drop=True)

    return table.shared((_Draw, name, rows), compute, bytes_of)


def _draw(column: str | None, size: int, rows: Filter, frame: pd.DataFrame) -> _Draw:
    random, kept = np.random.default_rng([SEED, frame.index[0]]), rows.kept(frame)
    frame = (frame if column is None else frame[[column]]).iloc[kept]
    ends = _ends(frame) if column else pd.DataFrame()
    return _smallest_keys(size, _Draw(frame, random.random(len(frame)), ends, len(frame)))


def _merge_draws(size: int, draws: list[_Draw]) -> _Draw:
    rows, keys, ends, kept = zip(*([draw for draw in draws if len(draw.rows)] or draws[:1]), strict=True)
    return _smallest_keys(size, _Draw(pd.concat(rows), np.concatenate(keys), _ends(pd.concat(ends)), sum(kept)))


def _smallest_keys(size: int, draw: _Draw) -> _Draw:
    chosen = np.sort(np.argpartition(draw.keys, size)[:size]) if len(draw.keys) > size else np.arange(len(draw.keys))
    return draw._replace(rows=draw.rows.take(chosen), keys=draw.keys[chosen])


def _ends(frame: pd.DataFrame) -> pd.DataFrame:
    values = floats(frame, frame.columns[0]) if len(frame) else np.zeros(0)
    finite = np.flatnonzero(np.isfinite(values))
    return frame.take(finite[[values[finite].argmin(), values[finite].argmax()]] if len(finite) else [])


def label_counts(table: PartitionedTable, name: str, rows: Filter) -> tuple[pd.Series, int, int]:
    """The rows of each label, the commonest first; those with no label; and all that meet the conditions."""
    found = census(table, Split(name), rows)
    counts = {value: count for value, count in found.kept.most_common() if value is not None}
    return pd.Series(list(counts.values()), list(counts), int), found.kept[None], found.kept_rows


def filter_menu_of(table: PartitionedTable, column: str, timezone: str | None = None, search: str = "") -> FilterMenu:
    """As `filter_menu` gives for a table in memory."""
    name, rows = find_column(table.preview, column), Filter(timezone=timezone)
    menu = FilterMenu(quantity_of(table.preview, name, timezone), {})
    if has_range(table.preview[name]):
        menu = replace(filter_menu(drawn_values(table, name, rows), name, timezone), quantity=menu.quantity)
        if not menu.labels:
            return menu
    counts, empty, _ = label_counts(table, name, rows)
    return with_labels(menu, counts, empty, isinstance(table.preview[name].dtype, pd.StringDtype), search)
