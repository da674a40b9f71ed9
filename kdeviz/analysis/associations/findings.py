"""What goes with the open column, or with a selected range of it. Safe on any thread, and kept with the dataset."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from kdeviz.analysis.associations.patterns import pattern_in_time
from kdeviz.analysis.associations.ranking import Ranked, rank_columns
from kdeviz.analysis.associations.restating import Restatements
from kdeviz.analysis.associations.rows import Between, Division, by_cells, by_selection, open_column
from kdeviz.analysis.associations.sentences import (
    Contrast,
    joined,
    sentence,
    sharpest_contrast,
    written_ranges,
)
from kdeviz.analysis.chance.dependence import ORDER_COULD_EXPLAIN
from kdeviz.data.datasets import Dataset
from kdeviz.data.groups import MOST_GROUPS, QUANTILES
from kdeviz.data.values import comparable, find_column
from kdeviz.estimation.caching import remembered
from kdeviz.wording import counted, in_words, some_of

MOST_NAMED = 3  # columns in the summary
MOST_SELECTIONS = 8  # whose explanations are kept with a dataset


class Finding(NamedTuple):
    column: str
    strength: float
    p: float
    sentence: str
    firm: bool  # False if the rows' order could explain it
    period: str | None  # with `group=column`, the setting that shows it
    named: (
        tuple[str, ...] | None
    )  # for labels, those in the sentence that a split must draw; None for ranges and periods
    pattern: str  # such as "an upward trend", for a column of dates or of their parts

    @property
    def name(self) -> str:
        return f"{self.column} ({self.pattern})" if self.pattern else self.column


@dataclass(frozen=True)
class Explanation:
    findings: tuple[Finding, ...]  # the columns that go with it beyond chance: firm ones first, then by strength
    restating: tuple[str, ...]  # those that only say it again
    unrelated: tuple[str, ...]  # the other columns that were tried, strongest first
    identifiers: tuple[str, ...]
    rows: int  # that are selected, or else all that are drawn
    summary: str  # a sentence that names the strongest columns, or says why there are none
    where: str  # the words that its sentences have for a selected range

    @property
    def order(self) -> list[str]:
        """Every column that was tried, the most telling first."""
        return [*(finding.column for finding in self.findings), *self.unrelated, *self.restating]

    @property
    def aside(self) -> str:
        """A sentence on the columns that restate the open one, if there are any."""
        return f"Left aside as only restating it: {some_of(self.restating, 6)}." if self.restating else ""


def explanation(dataset: Dataset, between: Between | None = None, wraps: bool = False) -> Explanation:
    """Of the whole shape, or of how the rows in a range differ from the others. `wraps` is as in `by_selection`."""
    key = between and (*between, wraps)
    return remembered(dataset, "explanations", key, lambda: _explained(dataset, between, wraps), MOST_SELECTIONS)


def restatements(dataset: Dataset) -> Restatements:
    return remembered(dataset, "restatements", None, lambda: Restatements(open_column(dataset)), 1)


def _explained(dataset: Dataset, between: Between | None, wraps: bool) -> Explanation:
    column, request = open_column(dataset), dataset.request
    division = by_cells(dataset) if between is None else by_selection(dataset, between, wraps)
    scope = division.scope
    own = [column.name, *(find_column(scope.table, name) for name in (request.weights, request.subject) if name)]
    ranked, restates = rank_columns(division, without=own), restatements(dataset)
    restating = tuple(one.column for one in ranked if one.differs and one.column in restates)
    findings = tuple(
        _finding(division, one, between is not None) for one in ranked if one.differs and one.column not in restating
    )
    unrelated = tuple(one.column for one in ranked if not one.differs)
    identifiers = tuple(name for name in scope.table.columns if name not in own and scope.is_identifier(name))
    if between is None:
        title = request.phrase(column.name)
        rows, summary = len(column.values), _of_shape(title, findings, restating, bool(unrelated))
    else:
        rows, summary = int(division.sizes[0]), _of_selection(division, findings, bool(unrelated or restating))
    return Explanation(
        findings, restating, unrelated, identifiers, rows, summary, written_ranges(division.ranges) * bool(between)
    )


def _finding(division: Division, ranked: Ranked, selected: bool) -> Finding:
    levels, table = ranked.levels, ranked.table
    contrast = sharpest_contrast(table, levels, (0,) if selected else None)
    spans = division.ranges if selected else joined(division.ranges, contrast.parts, table.sum(axis=0) > 0)
    pattern = "" if selected else pattern_in_time(ranked, division.scope.table)
    sentences = [sentence(division, spans, levels, table, contrast)]
    sentences += [f"That is {pattern}."] * bool(pattern) + [ORDER_COULD_EXPLAIN] * (not ranked.firm)
    split = _period(ranked, contrast), _named(ranked, contrast, division.scope.table)
    return Finding(ranked.column, ranked.strength, ranked.p, " ".join(sentences), ranked.firm, *split, pattern)


def _named(ranked: Ranked, contrast: Contrast, table: pd.DataFrame) -> tuple[str, ...] | None:
    """None are needed where a split can draw every label."""
    if (levels := ranked.levels).kind != "labels":
        return None
    is_crowded = comparable(table[levels.column]).nunique(dropna=False) > MOST_GROUPS
    labels = tuple(levels.labels[level] for level in contrast.levels if level != levels.rest)
    return labels if is_crowded and len(labels) <= MOST_NAMED else ()


def _period(ranked: Ranked, contrast: Contrast) -> str | None:
    """Numbers split into quartiles, or deciles where a quartile would drown the range that stands out."""
    levels, sizes = ranked.levels, ranked.table.sum(axis=1)
    if levels.kind != "ranges":
        return levels.period
    if levels.are_single_values(sizes):
        return "decile" if levels.ranges[0].quantity.period else None  # times of day would be split by the hour
    share = sizes[list(contrast.levels)].sum() / sizes.sum()
    narrow = min(share, 1 - share) < 0.5 / QUANTILES["quartile"] and levels.missing not in contrast.levels
    return "decile" if narrow else "quartile"


def _of_shape(name: str, findings: Sequence[Finding], restating: Sequence[str], any_unrelated: bool) -> str:
    if firm := _names(findings, firm=True):
        return f"The shape of {name} goes with {firm}."
    if restating:
        return (
            f"{some_of(restating, MOST_NAMED)} follow{'s' * (len(restating) == 1)} {name} so closely as to restate it."
        )
    if findings:
        return f"{name} changes along with {_names(findings, firm=False)}, but the rows' order could explain that."
    if any_unrelated:
        return f"No other column clearly goes with {name}."
    return f"There is no other column to compare {name} with."


def _of_selection(division: Division, findings: Sequence[Finding], any_tried: bool) -> str:
    (selected, others), where = division.sizes.tolist(), written_ranges(division.ranges)
    if not selected or not others:
        return f"{'Every' if selected else 'No'} row lies {where}, so there is nothing to compare."
    rows = f"the {counted(selected, 'row')} {where}"
    if firm := _names(findings, firm=True):
        return f"What most sets {rows} apart: {firm}."
    if findings:
        return f"The rows' order could explain what sets {rows} apart: {_names(findings, firm=False)}."
    if any_tried:
        return f"No other column clearly sets {rows} apart."
    return f"There is no other column in which to compare {rows}."


def _names(findings: Sequence[Finding], firm: bool) -> str:
    names = [one.name for one in findings if one.firm == firm][:MOST_NAMED]
    return in_words(names, "and") if names else ""
