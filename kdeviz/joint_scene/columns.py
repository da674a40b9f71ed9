"""Two columns of a table, row by row, and the column that goes most with another."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from kdeviz.data.columns import Column, take
from kdeviz.data.request import Request, clock_notes, plan_rows
from kdeviz.data.roles import LABEL_NAME, ROW_LABELS_NAME, default_column
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.data.values import SAMPLE_ROWS, find_column, floats, quantity_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Indices
from kdeviz.joint.margins import MOST_LINES
from kdeviz.joint.rows import PairedRows
from kdeviz.joint_scene.association import association
from kdeviz.quantities import Quantity
from kdeviz.reading.cells.missing_codes import is_code
from kdeviz.reading.tables.frames import measurable_columns
from kdeviz.wording import counted, quoted

MOST_GROUPS = 8  # as many as there are colours
FEWEST_SHARED = 3  # rows that a column must share with the open one, to be drawn against by default


class PairedColumns(NamedTuple):
    names: tuple[str, str]
    labels: tuple[str, str]  # of the axes
    quantities: tuple[Quantity, Quantity]
    rows: PairedRows  # with NaN for what is missing
    groups: dict[str, Indices]  # the rows of each; empty if there is no split
    notes: tuple[str, ...]


def pair_columns(table: pd.DataFrame, request: Request, against: str | None = None) -> PairedColumns:
    """The request's column as y, transformed and filtered, and the other as x. A return goes with its later row."""
    column, positions, labels = _open_column(table, request)
    name = _closest(table, request, column, positions) if against is None else find_column(table, against)
    if name is None:
        raise KdevizError(f"There is no second column of numbers or dates to draw {quoted(column.name)} against.")
    if name == column.name and request.transform == "none":
        raise KdevizError(f"{quoted(name)} cannot be drawn against itself. Choose another column.")
    rows = PairedRows(np.array([_values(table, name, positions, request), column.values]), column.weights)
    quantity, notes = quantity_of(table, name, request.timezone), list(column.notes)
    if quantity.timezone:  # the clock does change something, whatever was said of the open column alone
        notes = [note for note in notes if note not in clock_notes(table, column.name, request, ())]
        notes += clock_notes(table, name, request, ())
    groups = {} if column.groups is None else _groups(column.groups, labels, request.most_groups, notes)
    names, titles = (
        (name, TRANSFORMS[request.transform].phrase.format(column.name)),
        (quantity.label(name), column.label),
    )
    return PairedColumns(names, titles, (quantity, column.quantity), rows, groups, tuple(dict.fromkeys(notes)))


def _open_column(table: pd.DataFrame, request: Request) -> tuple[Column, Indices, dict[int, str]]:
    """Its values, the table's row for each, and the labels of its groups in their order."""
    name = default_column(table) if request.column is None else find_column(table, request.column)
    plan = plan_rows(table, name, request)
    column = take(table, name, request, plan, with_positions=True)
    labels = {}
    if plan.grouping and column.groups is not None:
        codes = np.flatnonzero(np.bincount(column.groups)).tolist()
        labels = {code: plan.grouping.label(code) for code in plan.grouping.natural_order(codes) or codes}
    return column, np.asarray(column.positions), labels


def _values(table: pd.DataFrame, name: str, positions: Indices, request: Request) -> Floats:
    values = floats(table, name)[positions]
    for code in request.missing:
        values[is_code(values, code)] = np.nan
    return values


def _closest(table: pd.DataFrame, request: Request, column: Column, positions: Indices) -> str | None:
    """Measurements come before columns of a few codes, and those before identifiers. Only some rows are read."""
    used = {column.name, *(find_column(table, name) for name in (request.weights, request.group) if name is not None)}
    some = np.random.default_rng(0).choice(len(positions), min(SAMPLE_ROWS, len(positions)), replace=False)
    merits = {}
    for name in measurable_columns(table):
        rows = PairedRows(np.array([_values(table, name, positions[some], request), column.values[some]]))
        rows = rows.take(np.isfinite(rows.points).all(axis=0))
        if name != column.name and rows.size >= FEWEST_SHARED:
            x = rows.points[0]
            is_named_a_label = bool(LABEL_NAME.fullmatch(name.strip()) or ROW_LABELS_NAME.fullmatch(name))
            is_a_label = is_named_a_label and table[name].dtype.kind in "iuf" and not (x % 1).any()
            strength = association(rows).strength * rows.size / len(some)
            merits[name] = (np.ptp(x) > 0, name not in used, not is_a_label, len(np.unique(x)) > MOST_LINES, strength)
    return max(merits, key=merits.__getitem__, default=None)


def _groups(codes: Indices, labels: dict[int, str], most: int, notes: list[str]) -> dict[str, Indices]:
    sizes = np.bincount(codes)
    largest = sorted(labels, key=lambda code: -sizes[code])[: min(most, MOST_GROUPS)]
    if len(largest) < len(labels):
        left_out = counted(int(sizes.sum() - sizes[largest].sum()), "row")
        notes.append(f"The largest {len(largest)} of {len(labels):,} groups are drawn, which leaves out {left_out}.")
    return {label: np.flatnonzero(codes == code) for code, label in labels.items() if code in largest}
