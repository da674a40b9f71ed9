"""The table's rows behind each series of a dataset: how alike they are, and which of them are pairs."""

import re

import numpy as np
import pandas as pd

from kdeviz.analysis.associations.rows import open_column, spread
from kdeviz.analysis.chance.dependence import Dependence, Likeness
from kdeviz.analysis.pairs import Pairs, Side
from kdeviz.data.columns import take
from kdeviz.data.datasets import Dataset, LabelledSample
from kdeviz.data.values import comparable, find_column, floats
from kdeviz.estimation.caching import remembered

_SUBJECTS = "id|subj(?:ect)?|patient|participant|person|animal|user|pair"
SUBJECT_NAME = re.compile(rf"(?:.*[ _.])?(?:{_SUBJECTS})(?:[ _.]?(?:id|no))?|(?-i:.*[a-z]I[Dd])", re.IGNORECASE)
FEWEST_SUBJECTS = 5
IN_SEVERAL_GROUPS, ONCE_IN_EACH = 0.8, 0.95  # of the subjects, and of the rows
MOST_CELLS_SEARCHED = 500_000  # in a larger table, only a column's name makes it worth a look


def likeness_of(dataset: Dataset, series: LabelledSample) -> Likeness:
    """A summary has no rows to tell by."""
    if dataset.table is None or dataset.has_intervals:
        return Likeness()
    return _dependence(dataset).within(lambda rows: _values_in(dataset, series, rows))


def pairs_of(dataset: Dataset, baseline: LabelledSample, other: LabelledSample) -> tuple[Pairs, Likeness] | None:
    """Compared columns are paired by row, and groups by `subject`. The likeness is that of the pairs' changes."""
    table, request = dataset.table, dataset.request
    if table is None or dataset.has_intervals or (request.group is not None and request.subject is None):
        return None
    dependence, every = _dependence(dataset), np.arange(len(table))
    by_row = request.group is None
    units = every if by_row else pd.factorize(dependence.subjects)[0]
    weights = None if request.weights is None else floats(table, find_column(table, request.weights))

    def side(series: LabelledSample) -> Side:
        values = _values_in(dataset, series, every)
        rows = np.isfinite(values) if weights is None else np.isfinite(values) & (weights > 0)
        return Side(values[rows], units[rows], None if weights is None else weights[rows])

    frequencies = weights is not None and request.weight_kind == "frequency"
    pairs = Pairs(side(baseline), side(other), "row" if by_row else "subject", int(units.max()) + 1, frequencies)
    if not pairs.are_enough:
        return None
    return pairs, dependence.within(lambda rows: pairs.changes[rows]) if by_row else Likeness()


def likely_subject(dataset: Dataset) -> str:
    """Any column whose labels come again in the groups: once in each, or any number of times if it is named as one."""
    table, grouping = dataset.table, dataset.plan.grouping
    if table is None or grouping is None or grouping.period or dataset.request.subject or len(dataset.series) < 2:
        return ""
    if dataset.has_intervals:
        return ""
    column = open_column(dataset)
    named = [name for name in table.columns if SUBJECT_NAME.fullmatch(name.strip())]
    for name in dict.fromkeys([*named, *(table.columns if table.size <= MOST_CELLS_SEARCHED else ())]):
        if name in (column.name, grouping.column) or table[name].dtype.kind in "Mm":
            continue
        units, labels = pd.factorize(comparable(table[name].iloc[column.positions]))
        cells = pd.unique((units * (len(grouping.values) + 1) + grouping.codes[column.positions])[units >= 0])
        groups_of_each = np.bincount(cells // (len(grouping.values) + 1))
        recur = len(labels) >= FEWEST_SUBJECTS and np.mean(groups_of_each > 1) >= IN_SEVERAL_GROUPS
        if recur and (name in named or len(cells) >= ONCE_IN_EACH * len(units)):
            return name
    return ""


def _dependence(dataset: Dataset) -> Dependence:
    request = dataset.request
    counted = request.weights is not None and request.weight_kind == "frequency"
    return open_column(dataset).scope.dependence(request.subject, counted)


def _values_in(dataset: Dataset, series: LabelledSample, rows: np.ndarray) -> np.ndarray:
    """NaN for those of the rows that are not in the series."""
    values = remembered(dataset, "values by row", series.column, lambda: _by_row(dataset, series), 2)[rows]
    if (grouping := dataset.plan.grouping) is None:
        return values
    code = len(grouping.values) if series.unlabelled else grouping.values.get_loc(series.group)
    return np.where(grouping.codes[rows] == code, values, np.nan)


def _by_row(dataset: Dataset, series: LabelledSample) -> np.ndarray:
    first = open_column(dataset)
    table, name = first.scope.table, str(series.column)
    column = first if name == first.name else take(table, name, dataset.request, dataset.plan, with_positions=True)
    return spread(column.values, np.asarray(column.positions), len(table), np.float64(np.nan))
