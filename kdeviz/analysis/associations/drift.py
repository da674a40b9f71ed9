"""Which columns differ between the labels of one, such as two files, and by how much."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from kdeviz.analysis.associations.findings import MOST_NAMED, Explanation, Finding
from kdeviz.analysis.associations.levels import Levels, Scope
from kdeviz.analysis.associations.ranking import Ranked, rank_columns
from kdeviz.analysis.associations.rows import FEWEST_IN_TAIL, TAIL, Division, division_of
from kdeviz.analysis.chance.dependence import ORDER_COULD_EXPLAIN
from kdeviz.analysis.changes import EXPLAINING, TAILS, Change, Side, changes
from kdeviz.analysis.differences import change_of_shape, named_baseline
from kdeviz.analysis.percentiles import Ranks, difference, percentile_name
from kdeviz.analysis.two_samples import largest_gap
from kdeviz.data.groups import MOST_GROUPS
from kdeviz.data.request import Request, plan_rows
from kdeviz.data.values import find_column, floats, quantity_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.samples.sample import MaybeConstant
from kdeviz.quantities import Quantity
from kdeviz.reading.cells.missing_codes import without_codes
from kdeviz.wording import counted, percent, quoted, some_of

SURE = 2.5  # standard errors, from which the change of a share is named
MOST_IN_SUMMARY = 6  # columns


def holds_labels(table: pd.DataFrame, column: str | None) -> bool:
    """Whether a column is named that has no numbers, dates or times."""
    if column is None or table[name := find_column(table, column)].dtype.kind != "O":
        return False
    try:
        floats(table, name)
    except KdevizError:
        return True
    return False


def by_labels(table: pd.DataFrame, request: Request) -> Division:
    """Of the request's column, the commonest. First is the one called before, old or control, or else the earliest."""
    name = find_column(table, str(request.column))
    if not request.is_plain or request.last is not None:
        raise KdevizError(f"{quoted(name)} holds labels, so it takes no transform, last, minus or per.")
    plan = plan_rows(table, name, Request(group=name, where=request.where, timezone=request.timezone))
    assert plan.grouping is not None
    scope = Scope(table, request.where, plan.kept, request.timezone)
    sizes = pd.Series(scope.of(plan.grouping.codes)).value_counts(sort=False)
    labels = {
        plan.grouping.label(code): code for code in sizes.index[sizes.rank(method="first") > len(sizes) - MOST_GROUPS]
    }
    if len(labels) < 2:
        raise KdevizError(f"{quoted(name)} has only one label in these rows, so there is nothing to compare.")
    order = list(dict.fromkeys([named_baseline(list(labels)) or next(iter(labels)), *labels]))
    places = np.full(len(plan.grouping.values) + 1, len(order), np.uint8)
    places[[labels[label] for label in order]] = np.arange(len(order))
    codes = places[plan.grouping.codes]
    return division_of(request, scope, codes if plan.kept is None else np.where(plan.kept, codes, len(order)), order)


def drift(division: Division, column: str, request: Request) -> tuple[Explanation, list[Ranked]]:
    """The division's parts are labels of the column, and its first is the one that changes are told from."""
    rows = int(division.sizes.sum())
    scope = replace(division.scope, tail=TAIL * (rows * TAIL >= FEWEST_IN_TAIL))
    table, division = scope.table, replace(division, scope=scope)
    own = [column, *(find_column(table, name) for name in (request.weights, request.subject) if name)]
    ranked = rank_columns(division, without=own)
    findings = tuple(
        Finding(one.column, one.strength, one.p, _in_words(division, one, request), one.firm, None, None, "")
        for one in ranked
        if one.differs
    )
    alike = tuple(one.column for one in ranked if not one.differs)
    identifiers = tuple(name for name in table.columns if name not in own and scope.is_identifier(name))
    labels, names = division.labels, [one.column for one in findings]
    between = f"from {labels[0]} to {labels[1]}" if len(labels) == 2 else f"among the {len(labels)} labels of {column}"
    summary = f"{len(names) or 'None'} of {counted(len(ranked), 'column')} {'changed' if names else 'clearly changed'}"
    summary += f" {between}" + (f": {some_of(names, MOST_IN_SUMMARY)}." if names else ".")
    return Explanation(findings, (), alike, identifiers, rows, summary, ""), ranked


def _in_words(division: Division, ranked: Ranked, request: Request) -> str:
    """'median 80 → 109; missing 0% → 40%'. Of several parts, it is the one that lies farthest from the first."""
    roots = np.sqrt(_shares(ranked.table))
    part = 1 + int(np.sum((roots[:, 1:] - roots[:, :1]) ** 2, axis=0).argmax())
    levels = division.scope.levels(ranked.column)[-1] if ranked.levels.kind == "labels" else ranked.levels
    named, errors = _changed_shares(division, levels, part)
    missing = [named[levels.missing]] if errors[levels.missing] >= SURE else []
    if levels.kind == "ranges":
        sizes = _of_values(division, ranked.column, part, request, must_tell=not missing)
    else:
        largest = [level for level in np.argsort(-errors, kind="stable") if level != levels.missing][:MOST_NAMED]
        sizes = [named[level] for level in largest if errors[level] >= SURE] or [named[largest[0]]] * (not missing)
    words = f"{division.labels[part]}: " * (len(division.labels) > 2) + "; ".join([*sizes, *missing])
    return words if ranked.firm else f"{words}. {ORDER_COULD_EXPLAIN}"


def _shares(table: np.ndarray) -> np.ndarray:
    return table / np.maximum(table.sum(axis=0), np.finfo(float).tiny)


def _changed_shares(division: Division, levels: Levels, part: int) -> tuple[list[str], np.ndarray]:
    """Each level's change in words, and in standard errors. A label's share is of the cells that are filled."""
    table, squares = division.crosstab(levels)
    table, rows = table[:, [0, part]], table.sum(axis=0) ** (1 if squares is None else 2)
    rows = (rows if squares is None else rows / np.maximum(squares.sum(axis=0), np.finfo(float).tiny))[[0, part]]
    shares = np.vstack([_shares(table[:-1]), _shares(table)[-1]])
    errors = 2 * np.ptp(np.arcsin(np.sqrt(np.minimum(shares, 1))), axis=1) / np.sqrt(np.sum(1 / np.maximum(rows, 1)))
    errors[:-1] *= table[:-1].any(axis=0).all()
    labels = [*levels.labels[:-1], "missing"]
    return [f"{label} {_from_to(percent, *own)}" for label, own in zip(labels, shares.tolist(), strict=True)], errors


def _from_to(write: Callable[[float], str], before: float, after: float) -> str:
    return f"{write(before)} → {write(after)}"


def _of_values(division: Division, name: str, part: int, request: Request, must_tell: bool) -> list[str]:
    table, sides = division.scope.table, []
    values = without_codes(floats(table, name), request.of_column(table, name).missing)
    for own in (0, part):
        rows = (
            (division.codes == own) & np.isfinite(values) & (True if division.weights is None else division.weights > 0)
        )
        if not rows.any():
            return []
        weights = None if division.weights is None else division.weights[rows]
        sample = MaybeConstant(values[rows], weights, "frequency" if division.frequencies else "sampling")
        sides.append(Side(sample, sample.effective_n))
    medians = [Ranks(side.sample).percentiles([0.5]) for side in sides]
    found = changes(sides[0], sides[1], EXPLAINING, shifted=bool(difference(medians[0], medians[1]).at(0).assured))
    found = [_farther_out(change, sides) if change.aspect in TAILS else change for change in found]
    if not found and must_tell:
        found = [change_of_shape(sides[0], sides[1], largest_gap(sides[0].sample, sides[1].sample))]
    quantity = quantity_of(table, name, division.scope.timezone)
    spread = max(side.sample.scale for side in sides)
    return [
        _change_in_words(change, quantity, spread) for change in sorted(found, key=lambda one: one.aspect != "middle")
    ]


def _farther_out(change: Change, sides: list[Side]) -> Change:
    """A tail's change is named where it begins. The outer 1% tells more, if it has surely moved farther."""
    level = TAILS[change.aspect][1][1]
    before, after = (Ranks(side.sample).percentiles([level]) for side in sides)
    is_larger = difference(before, after).at(0).assured > abs(change.other - change.baseline)
    return Change(change.aspect, before.at(0).value, after.at(0).value, level) if is_larger else change


def _change_in_words(change: Change, quantity: Quantity, spread: float) -> str:
    write = partial(quantity.write, within=spread / 20 or None)
    if change.aspect == "spread":
        return f"interquartile range {_from_to(quantity.write_difference, change.baseline, change.other)}"
    if change.at is None or change.aspect in TAILS:
        what = percentile_name(50 if change.at is None else round(100 * change.at, 6))
        return f"{what} {_from_to(write, change.baseline, change.other)}"
    where = "up to" if change.aspect == "shape" else "exactly"
    return f"{where} {write(change.at)}: {_from_to(percent, change.baseline, change.other)}"
