"""What goes with the open column, or with a selected range of it. Safe on any thread, and kept with the dataset."""

from dataclasses import dataclass
from typing import NamedTuple

from kdeviz.analysis.associations.ranking import Ranked, rank_columns
from kdeviz.analysis.associations.restating import Restatements
from kdeviz.analysis.associations.rows import Between, Division, by_cells, by_selection, open_column
from kdeviz.analysis.associations.sentences import (
    Contrast,
    in_words,
    joined,
    sentence,
    sharpest_contrast,
    written_ranges,
)
from kdeviz.data.datasets import Dataset
from kdeviz.data.groups import QUANTILES
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.data.values import find_column
from kdeviz.estimation.caching import remembered
from kdeviz.wording import counted, some_of

MOST_NAMED = 3  # columns in the summary
MOST_SELECTIONS = 8  # whose explanations are kept with a dataset


class Finding(NamedTuple):
    column: str
    strength: float
    p: float
    sentence: str
    period: str | None  # with `group=column`, the setting that shows it


@dataclass(frozen=True)
class Explanation:
    findings: tuple[Finding, ...]  # the columns that go with it beyond chance, strongest first
    restating: tuple[str, ...]  # those that only say it again
    unrelated: tuple[str, ...]  # the other columns that were tried, strongest first
    identifiers: tuple[str, ...]
    rows: int  # that are selected, or else all that are drawn
    summary: str  # a sentence that names the strongest columns, or says why there are none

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
    column, weights = open_column(dataset), dataset.request.weights
    division = by_cells(dataset) if between is None else by_selection(dataset, between, wraps)
    scope = division.scope
    own = (column.name, weights and find_column(scope.table, weights))
    ranked, restates = rank_columns(division, without=own), restatements(dataset)
    restating = tuple(one.column for one in ranked if one.differs and one.column in restates)
    findings = tuple(
        _finding(division, one, between is not None) for one in ranked if one.differs and one.column not in restating
    )
    unrelated = tuple(one.column for one in ranked if not one.differs)
    identifiers = tuple(name for name in scope.table.columns if name not in own and scope.is_identifier(name))
    names = [finding.column for finding in findings[:MOST_NAMED]]
    if between is None:
        title = TRANSFORMS[dataset.request.transform].phrase.format(column.name)
        rows, summary = len(column.values), _of_shape(title, names, bool(unrelated))
    else:
        rows, summary = int(division.sizes[0]), _of_selection(division, names, bool(unrelated))
    return Explanation(findings, restating, unrelated, identifiers, rows, summary)


def _finding(division: Division, ranked: Ranked, selected: bool) -> Finding:
    levels, table = ranked.levels, ranked.table
    contrast = sharpest_contrast(table, levels, (0,) if selected else None)
    spans = division.ranges if selected else joined(division.ranges, contrast.parts, table.sum(axis=0) > 0)
    text = sentence(division, spans, levels, table, contrast)
    return Finding(ranked.column, ranked.strength, ranked.p, text, _period(ranked, contrast))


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


def _of_shape(name: str, names: list[str], any_unrelated: bool) -> str:
    if names:
        return f"The shape of {name} goes with {in_words(names, 'and')}."
    if any_unrelated:
        return f"No other column goes with {name} by more than chance or a trifle."
    return f"There is no other column to compare {name} with."


def _of_selection(division: Division, names: list[str], any_unrelated: bool) -> str:
    (selected, others), where = division.sizes.tolist(), written_ranges(division.ranges)
    if not selected or not others:
        return f"{'Every' if selected else 'No'} row lies {where}, so there is nothing to compare."
    rows = f"the {counted(selected, 'row')} {where}"
    if names:
        return f"What most sets {rows} apart: {in_words(names, 'and')}."
    if any_unrelated:
        return f"No other column sets {rows} apart by more than chance or a trifle."
    return f"There is no other column in which to compare {rows}."
