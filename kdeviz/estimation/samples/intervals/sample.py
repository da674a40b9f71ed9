"""The sample that rows with two ends make."""

from dataclasses import replace

import numpy as np

from kdeviz.errors import KdevizError, require_choice
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.intervals.bins import Bins
from kdeviz.estimation.samples.intervals.censoring import Block, Censoring
from kdeviz.estimation.samples.intervals.rows import Ends, Sorted, opened, require_in_order, sorted_rows
from kdeviz.estimation.samples.intervals.turnbull import Cells, likeliest
from kdeviz.estimation.samples.labels import pairing
from kdeviz.estimation.samples.observations import WEIGHT_KINDS, Numbers, Observations, as_column, is_dask, listed
from kdeviz.estimation.samples.sample import MaybeConstant, Sample
from kdeviz.estimation.samples.summary import SampleSummary
from kdeviz.quantities import NUMBER, Quantity
from kdeviz.wording import counted

NEGLIGIBLE = 1e-9  # a share that is only what an iteration has left
PAST_A_LIMIT = 1e-4  # of the values' range: far enough to be no rounding error of it
MOST_LEVELS = 2000  # at which the rows' worth is kept


class IntervalSample(MaybeConstant):
    """Its `n` counts every row, though only the exact ones are among its values."""

    censoring: Censoring

    def __init__(self, ends: Ends, weight_kind: str, quantity: Quantity = NUMBER) -> None:
        rows = sorted_rows(ends, weight_kind)
        if not rows.n:
            raise KdevizError("There are no values to estimate from: no row has both an end and a weight.")
        cells = likeliest(rows)
        values, blocks, bins = _placed(cells, rows)
        super().__init__(SampleSummary(replace(values, skipped=rows.skipped), "sampling", quantity))
        self.n, self._is_counted = rows.n, ends.weights is None or weight_kind == "frequency"
        kept = slice(None, None, 1 + len(cells.shares) // MOST_LEVELS)
        levels, worths = np.cumsum(cells.shares)[kept], rows.worth * cells.worth[kept]
        self.censoring = Censoring(ends, rows, blocks, bins, levels, worths)

    @property
    def is_counted(self) -> bool:
        return self._is_counted

    def count(self, first: int, stop: int) -> int:
        """As many as their share is of all."""
        return round(self.n * float(np.diff(self.masses.weight_before(np.array([first, stop])))[0]) / self.masses.total)


def sample_of(ends: Ends, weight_kind: str, quantity: Quantity = NUMBER) -> Sample:
    """An ordinary one if every row is exact."""
    if (ends.lower < ends.upper).any():
        return IntervalSample(ends, weight_kind, quantity)
    return MaybeConstant(ends.lower, ends.weights, weight_kind, quantity=quantity)


def sample_up_to(x: Numbers, up_to: Numbers, weights: Numbers, weight_kind: str) -> Sample:
    """The caller's data."""
    require_choice("weight kind", weight_kind, WEIGHT_KINDS)
    if isinstance(x, Sample) or is_dask(x):
        raise KdevizError("up_to needs the rows in memory. Give the lower ends as a list, an array or a Series.")
    quantity = Quantity.of(x := listed(x))
    lower, upper = (as_column(one if quantity == NUMBER else quantity.to_floats(one)) for one in (x, listed(up_to)))
    given = {
        "upper end": (upper, up_to),
        "weight": (None if weights is None else as_column(weights, "weights"), weights),
    }
    for noun, (column, _) in given.items():
        if column is not None and len(column) != len(lower):
            raise KdevizError(
                f"There are {counted(len(column), noun)} for {counted(len(lower), 'value')}. Give one for each."
            )
    ends, masses = (None if one is None else one[pairing(own, x, f"{noun}s")] for noun, (one, own) in given.items())
    assert ends is not None
    require_in_order(lower, ends, quantity)
    return sample_of(Ends(*opened(lower, ends), masses), weight_kind, quantity)


def _placed(cells: Cells, rows: Sorted) -> tuple[Observations, tuple[Block, ...], Bins | None]:
    """An open gap becomes a block, and so does the outermost one beside exact values. The others are filled."""
    lower, upper, shares, _ = cells
    is_point, is_held = lower == upper, shares > NEGLIGIBLE
    is_closed = is_held & ~is_point & np.isfinite(upper - lower)
    is_binned = shares[is_closed].sum() > shares[is_point].sum()
    held = np.flatnonzero(is_held)
    outer = [
        (side, at)
        for side, at, end in ((-1, held[0], lower), (1, held[-1], upper))
        if not is_point[at] and (np.isinf(end[at]) or not is_binned)
    ]
    is_closed[[at for _, at in outer]] = False
    inner = np.r_[lower[is_point | is_closed], upper[is_closed], [(upper, lower)[side > 0][at] for side, at in outer]]
    blocks = tuple(_block(side, float((upper, lower)[side > 0][at]), float(shares[at]), inner) for side, at in outer)

    bins, points = None, replace(rows.exact, weights=shares[is_point], squares=_squares(shares[is_point], rows.exact))
    filling, masses = (lower[is_closed] + upper[is_closed]) / 2, shares[is_closed]
    if is_binned:
        bins = _bins(lower[is_closed], upper[is_closed], masses, sum(b.share for b in blocks if b.side < 0), rows)
        filling, masses = bins.filled()
    filling = np.append(filling, [block.place for block in blocks])
    masses, order = np.append(masses, [block.share for block in blocks]), np.argsort(filling, kind="stable")
    counts = np.maximum(rows.n * masses, 0 if is_binned else 1)
    worth = rows.worth * (rows.exact.weights.sum() + rows.vague.weights.sum())  # type: ignore[union-attr]
    added = Observations(filling[order], masses[order], counts[order], masses[order] / worth)
    places = points.values.searchsorted(added.values)
    joined = Observations.combined(lambda own, more: np.insert(own, places, more), points, added)
    # The points in a bin are our own making, as a summary's cells are, so their spacing is no rounding of the data.
    resolution = float(np.median(np.diff(added.values))) * NEGLIGIBLE if is_binned else 0.0
    return replace(joined, resolution=resolution), blocks, bins


def _squares(shares: Floats, exact: Observations) -> Floats:
    assert exact.squares is not None and exact.weights is not None
    return exact.squares * (shares / exact.weights) ** 2


def _block(side: int, limit: float, share: float, inner: Floats) -> Block:
    """It stays on its limit's side of 0, so that a logarithmic axis has a place for it."""
    sizes = [size for size in (float(np.ptp(inner)), abs(limit)) if size] or [1.0]
    return Block(side, limit, limit + side * max(PAST_A_LIMIT * min(sizes), 4 * np.spacing(abs(limit))), share)


def _bins(lower: Floats, upper: Floats, shares: Floats, below: float, rows: Sorted) -> Bins:
    edges = np.union1d(lower, upper)
    each = np.bincount(edges.searchsorted(lower), shares, len(edges) - 1).astype(float)
    starts, ends, _ = rows.vague
    return Bins(edges, each, below, are_as_given=bool((np.sort(starts)[1:] >= np.sort(ends)[:-1]).all()))
