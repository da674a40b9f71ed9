"""Two columns of a table, row by row."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from kdeviz.data.columns import Column, exact_part, take
from kdeviz.data.request import Request, clock_notes, plan_rows
from kdeviz.data.roles import default_column
from kdeviz.data.values import find_column, floats, quantity_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Indices
from kdeviz.joint.rows import PairedRows
from kdeviz.quantities import Quantity
from kdeviz.reading.cells.limits import LIMITS
from kdeviz.reading.cells.missing_codes import without_codes
from kdeviz.wording import counted, quoted

MOST_GROUPS = 8  # as many as there are colours


class PairedColumns(NamedTuple):
    names: tuple[str, str]
    labels: tuple[str, str]  # of the axes
    quantities: tuple[Quantity, Quantity]
    rows: PairedRows  # with NaN for what is missing
    groups: dict[str, Indices]  # the rows of each; empty if there is no split
    notes: tuple[str, ...]


def pair_columns(table: pd.DataFrame, request: Request, against: str) -> PairedColumns:
    """The request's column as y, transformed and filtered, and the other as x. A return goes with its later row."""
    column, positions, labels = _open_column(table, request)
    name = find_column(table, against)
    if name == column.name and request.is_plain:
        raise KdevizError(f"{quoted(name)} cannot be drawn against itself. Choose another column.")
    rows = PairedRows(np.array([_values(table, name, positions, request), column.values]), column.weights)
    quantity, notes = quantity_of(table, name, request.timezone), list(column.notes)
    if limits := table.attrs.get(LIMITS, {}).get(name):
        notes.append(
            f"Two columns needs exact values. It leaves out {counted(len(limits['rows']), 'row')} of {quoted(name)}."
        )
    if quantity.timezone:  # the clock does change something, whatever was said of the open column alone
        notes = [note for note in notes if note not in clock_notes(table, column.name, request, ())]
        notes += clock_notes(table, name, request, ())
    groups = {} if column.groups is None else _groups(column.groups, labels, request, notes)
    names, titles = (
        (name, request.phrase(column.name)),
        (quantity.label(name), column.label),
    )
    return PairedColumns(names, titles, (quantity, column.quantity), rows, groups, tuple(dict.fromkeys(notes)))


def _open_column(table: pd.DataFrame, request: Request) -> tuple[Column, Indices, dict[int, str]]:
    """Its values, the table's row for each, and the labels of its groups in their order."""
    name = default_column(table) if request.column is None else find_column(table, request.column)
    plan = plan_rows(table, name, request)
    column = exact_part(take(table, name, request, plan, with_positions=True), "Two columns")
    labels = {}
    if plan.grouping and column.groups is not None:
        codes = np.flatnonzero(np.bincount(column.groups)).tolist()
        labels = {code: plan.grouping.label(code) for code in plan.grouping.natural_order(codes) or codes}
    return column, np.asarray(column.positions), labels


def _values(table: pd.DataFrame, name: str, positions: Indices, request: Request) -> Floats:
    return without_codes(floats(table, name)[positions], request.missing)


def _groups(codes: Indices, labels: dict[int, str], request: Request, notes: list[str]) -> dict[str, Indices]:
    sizes = np.bincount(codes)
    wanted = sorted(labels, key=lambda code: (labels[code] not in request.order, -sizes[code]))
    drawn = wanted[: min(request.most_groups, MOST_GROUPS)]
    if len(drawn) < len(labels):
        left_out, which = (
            counted(int(sizes.sum() - sizes[drawn].sum()), "row"),
            "Only" if request.order else "The largest",
        )
        notes.append(f"{which} {len(drawn)} of {len(labels):,} groups are drawn, which leaves out {left_out}.")
    return {label: np.flatnonzero(codes == code) for code, label in labels.items() if code in drawn}
