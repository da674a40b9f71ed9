"""Which of the ways applies to a column, and the ends that it gives."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from kdeviz.data.intervals.bins import BinTable, bin_rows, find_bins, labelled_ends
from kdeviz.data.intervals.events import ends_seen
from kdeviz.data.request import Request
from kdeviz.data.values import find_column, floats, quantity_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Indices
from kdeviz.estimation.samples.intervals.rows import opened, require_in_order
from kdeviz.reading.cells.annotations import is_limit
from kdeviz.reading.cells.limits import LIMITS
from kdeviz.reading.cells.strings import TEXT
from kdeviz.reading.overrides import Overrides
from kdeviz.reading.tables.frames import with_text_typed
from kdeviz.wording import counted, quoted

MOST_SEARCHED = 1000  # distinct cells of a column of text, for a limit


class RowEnds(NamedTuple):
    """NaN where a row has no value."""

    lower: Floats
    upper: Floats
    notes: tuple[str, ...] = ()
    counts: Floats | None = None  # of bins
    positions: Indices | None = None  # and the table's row for each
    title: str = ""

    @property
    def stand_ins(self) -> Floats:
        """For what only ranks the rows: the lower end or, under a limit, a value just below that."""
        return np.where(self.lower == -np.inf, np.nextafter(self.upper, -np.inf), self.lower)


def bins_of(frame: pd.DataFrame, name: str, request: Request) -> BinTable | None:
    """Those that the request takes the column for. Its weights may name another column of counts."""
    bins = find_bins(frame) if request.bins and request.up_to is None and request.event is None else None
    if bins is None or bins.column != name:
        return None
    return bins if request.weights is None else bins._replace(counts=find_column(frame, request.weights))


def ends_of(frame: pd.DataFrame, name: str, request: Request) -> RowEnds | None:
    """None if every value is exact."""
    if bins := bins_of(frame, name, request):
        positions, lower, upper, counts = bin_rows(frame, bins)
        return RowEnds(lower, upper, (f"The rows were read as bins, {bins.how}.",), counts, positions, bins.title)
    if request.up_to is not None and request.event is not None:
        raise KdevizError("Give either up_to or event, and not both.")
    if request.up_to is not None:
        return _up_to(frame, name, find_column(frame, request.up_to))
    if request.event is not None:
        seen, unsaid, test = ends_seen(frame, request.event)
        lower = np.where(unsaid, np.nan, floats(frame, name))
        return RowEnds(lower, np.where(seen, lower, lower + np.inf), (f"A lifetime counts as ended where {test}.",))
    if request.bins and (labelled := labelled_ends(frame, name)):
        return RowEnds(*labelled)
    return _limits(frame if frame[name].dtype.kind != "O" else _typed(frame, name), name)


def _up_to(frame: pd.DataFrame, name: str, up_to: str) -> RowEnds:
    if (own := quantity_of(frame, name)).kind != (other := quantity_of(frame, up_to)).kind:
        raise KdevizError(f"{quoted(name)} holds a {own.kind}, so it cannot run up to a {other.kind}, {quoted(up_to)}.")
    lower, upper = floats(frame, name), floats(frame, up_to)
    require_in_order(lower, upper, own)
    halves = int((np.isnan(lower) != np.isnan(upper)).sum())
    return RowEnds(
        *opened(lower, upper), (f"In {counted(halves, 'row')} one end is empty, and counts as open.",)[:halves]
    )


def _typed(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """A caller's column of text, as the reader would have typed it if it has a limit."""
    cells = frame[name].iloc[: 100 * MOST_SEARCHED].dropna().unique()[:MOST_SEARCHED]
    if not any(is_limit(str(cell).strip()) for cell in cells):
        return frame
    texts = pd.DataFrame({name: frame[name].map(str, na_action="ignore").astype(TEXT)})
    return with_text_typed(texts, Overrides(), [])


def _limits(frame: pd.DataFrame, name: str) -> RowEnds | None:
    """A limit with no number, as in <LOD, is taken for the farthest value that was measured."""
    if not (found := frame.attrs.get(LIMITS, {}).get(name)) or frame[name].dtype.kind not in "iuf":
        return None
    values, rows = floats(frame, name), np.array(found["rows"], np.intp)
    if len(rows) and (rows.max() >= len(values) or not np.isnan(values[rows]).all()):
        lost = f"{quoted(name)} had cells such as <20, but its rows have moved since. Those cells count as missing."
        return RowEnds(values, values, (lost,))
    above, limits = np.array(found["above"], bool), np.array(found["limit"], float)
    farthest = np.where(above, *(pick(values, initial=np.nan) for pick in (np.fmax.reduce, np.fmin.reduce)))
    unnamed, limits = int(np.isnan(limits).sum()), np.where(np.isnan(limits), farthest, limits)
    lower, upper = values.copy(), values.copy()
    lower[rows], upper[rows] = np.where(above, limits, -np.inf), np.where(above, np.inf, limits)
    note = f"For {counted(unnamed, 'cell')} with no number, such as <LOD, the limit is the farthest measured value."
    return RowEnds(*opened(lower, upper), (note,)[:unnamed])
