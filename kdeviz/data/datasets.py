"""From a table and a choice of columns to the prepared samples that are drawn together."""

from dataclasses import dataclass, field
from typing import Any
from weakref import WeakValueDictionary

import pandas as pd

from kdeviz.data.columns import find_column, select, split
from kdeviz.data.roles import default_column
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.errors import KdevizError
from kdeviz.estimation.samples.sample import Sample
from kdeviz.wording import quoted

MOST_SERIES = 12


@dataclass(frozen=True)
class Request:
    column: str | None = None
    transform: str = "none"
    weights: str | None = None
    weight_kind: str = "sampling"
    last: int | None = None
    compare: tuple[str, ...] = ()  # further columns
    group: str | None = None  # or a column to split by


@dataclass(frozen=True, eq=False)
class LabelledSample:
    label: str
    sample: Sample
    column: str | None = None
    group: Any = None  # the value that its rows have in the group column
    order: str = "kept"
    derived: dict[Any, Any] = field(default_factory=dict)  # results that depend on the sample alone


@dataclass(frozen=True, eq=False)
class Dataset:
    """Never changed once made, so visitors who ask for the same thing share one."""

    label: str
    series: tuple[LabelledSample, ...]
    notes: tuple[str, ...] = ()
    table: pd.DataFrame | None = None
    request: Request = Request()


# A dataset keeps its table alive, so the table's id cannot be reused while the entry exists.
_IN_USE: WeakValueDictionary[tuple[int, Request], Dataset] = WeakValueDictionary()


def prepare(table: pd.DataFrame, request: Request) -> Dataset:
    """The samples that a request names. One that cannot be estimated is named in a note, if others remain."""
    return _IN_USE.get((id(table), request)) or _IN_USE.setdefault((id(table), request), _prepare(table, request))


def _prepare(table: pd.DataFrame, request: Request) -> Dataset:
    first = default_column(table) if request.column is None else find_column(table, request.column)
    names = list(dict.fromkeys([first, *(find_column(table, name) for name in request.compare)]))
    parts: list[tuple[str, pd.DataFrame, str, Any]]
    if request.group is not None:
        names = [first]
        by = find_column(table, request.group)
        parts = [(label, rows, first, rows[by].iloc[0]) for label, rows in split(table, by, most=MOST_SERIES).items()]
    elif len(names) > MOST_SERIES:
        raise KdevizError(f"At most {MOST_SERIES} columns can be compared, not {len(names)}.")
    else:
        parts = [(name, table, name, None) for name in names]

    series, notes, failures = [], [], []
    for label, rows, name, group in parts:
        try:
            column = select(rows, name, transform=request.transform, weights=request.weights, last=request.last)
            series.append(
                LabelledSample(
                    label, Sample(column.values, column.weights, request.weight_kind), name, group, column.order
                )
            )
            notes += [note if request.group is None else f"{label}: {note}" for note in column.notes]
        except KdevizError as error:
            failures.append(error)
            notes.append(f"{quoted(label)} is not drawn. {error}")
    if not series:
        raise failures[0]
    label = TRANSFORMS[request.transform].phrase.format(", ".join(names))
    return Dataset(label, tuple(series), tuple(dict.fromkeys(notes)), table, request)
