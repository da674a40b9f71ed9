"""A column less another and divided by a third: a difference, a ratio or a relative change."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from kdeviz.data.request import Request
from kdeviz.data.values import codes_in, elapsed, find_column, floats, instants, quantity_of
from kdeviz.errors import KdevizError
from kdeviz.quantities import DURATION, NUMBER, Quantity
from kdeviz.reading.cells.missing_codes import without_codes
from kdeviz.wording import counted, quoted


class Derived(NamedTuple):
    values: np.ndarray  # NaN where a cell is missing or the divisor is 0
    quantity: Quantity
    by_zero: np.ndarray  # a mask of the rows that lack a value only for their divisor


def derive(frame: pd.DataFrame, name: str, request: Request) -> Derived:
    """(column − minus) / per. The codes for missing values are those of the cells, and not of the result."""

    def cells(column: str) -> np.ndarray:
        codes = request.missing if column == name else codes_in(frame, column, request.missing)
        return without_codes(floats(frame, column), codes)

    values, quantity, by_zero = cells(name), quantity_of(frame, name), np.zeros(len(frame), bool)
    if request.minus is not None:
        minus = find_column(frame, request.minus)
        other = quantity_of(frame, minus)
        if quantity.kind != other.kind or (quantity.kind == "number" and len({quantity.unit, other.unit} - {""}) > 1):
            kinds = [one.unit if one.kind == "number" and one.unit else f"a {one.kind}" for one in (quantity, other)]
            raise KdevizError(f"Cannot take {quoted(minus)} ({kinds[1]}) from {quoted(name)} ({kinds[0]}).")
        if quantity.has_a_zero:
            values = values - cells(minus)
        else:  # exactly, which days as floats are not
            moments = instants if quantity.kind == "date" else elapsed
            values, quantity = DURATION.to_floats(moments(frame[name]) - moments(frame[minus])), DURATION
    if request.per is not None:
        per = find_column(frame, request.per)
        other, divisors = quantity_of(frame, per), cells(per)
        for column, own in ((name, quantity), (per, other)):
            if not own.has_a_zero:
                raise KdevizError(f"{quoted(column)} holds a {own.kind}, which has no natural zero, and so no ratio.")
        by_zero = (divisors == 0) & np.isfinite(values)
        values, quantity = values / np.where(by_zero, np.nan, divisors), _ratio(quantity, other)
    return Derived(values, quantity, by_zero)


def _ratio(above: Quantity, below: Quantity) -> Quantity:
    if not below.unit:
        return above
    return NUMBER if above.unit == below.unit else Quantity(unit=f"{above.unit} per {below.unit}".lstrip())


def zero_divisor_notes(count: int, request: Request) -> list[str]:
    return [f"Left out {counted(count, 'row')} in which {quoted(request.per)} is 0."] * bool(count)
