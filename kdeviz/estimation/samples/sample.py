"""A sample, prepared once so that any number of fits are cheap."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Function
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.samples import checks, deferred, derived
from kdeviz.estimation.samples.cells import in_cells
from kdeviz.estimation.samples.intervals.censoring import Censoring
from kdeviz.estimation.samples.masses import CHUNK, LightenedEnds, Masses
from kdeviz.estimation.samples.observations import Numbers, Observations, as_column
from kdeviz.estimation.samples.recording.recording import Recording
from kdeviz.estimation.samples.summary import SampleSummary, ValuesOnDemand, summarise
from kdeviz.quantities import NUMBER, Quantity

FENCE = 100  # robust standard deviations from the median, past which a value is a gross outlier
NORMAL_IQR = 1.349  # in standard deviations
SLACK = 1e-12  # of a running weight, which rounding may leave just short of a quantile's or just past it


class Moments(NamedTuple):
    mean: float
    sd: float  # with divisor n
    skewness: float
    kurtosis: float  # in excess of the normal law's


class Sample:
    """Numbers and their weights, prepared once and sorted at most once, so that any number of fits are cheap.

    Missing and infinite values are skipped and counted in `notes`. `weight_kind` is "sampling", "frequency" or
    "analytic", as in Stata. The caller's arrays are copied, never changed. A Dask array or Series is reduced to a
    summary, partition by partition. Dates, durations and times of day become days since 1970, seconds and hours, and
    `quantity` says which. Give it for numbers that already are such days, seconds or hours.

    >>> Sample([1.5, 2.5, None, 4.0]).n
    3
    """

    _require_enough = staticmethod(checks.require_spread)
    censoring: Censoring | None = None  # if some of its rows are known only within an interval

    def __init__(
        self, x: Numbers, weights: Numbers = None, weight_kind: str = "sampling", *, quantity: Quantity | None = None
    ) -> None:
        self._summary = summary = x if isinstance(x, SampleSummary) else summarise(x, weights, weight_kind, quantity)
        self._require_enough(rows := summary.rows)
        self.n = summary.n
        # Without weights every row counts once, which is what a frequency weight of 1 says.
        self.weight_kind = "frequency" if rows.weights is rows.counts else summary.weight_kind
        self.notes = checks.notes_on(rows, self.n) if summary.notes is None else summary.notes
        self.smallest, self.largest = float(rows.values[0]), float(rows.values[-1])

    @property
    def quantity(self) -> Quantity:
        return self._summary.quantity

    @property
    def is_counted(self) -> bool:
        """Whether each row counts once, or as often as it stands for."""
        return self.weight_kind == "frequency"

    @property
    def rows(self) -> Observations:
        """A large array is sorted when this is first read."""
        return self._summary.values.observations() if self._summary.values else self._summary.rows

    @cached_property
    def masses(self) -> Masses:
        return Masses(self.rows.values, self.rows.weights)

    def within(self, distance: float) -> "Sample":
        """For a curve: the cheapest form of this sample in which no value has moved farther, its cells or itself.

        Whether it has been sorted plays no part, so no result depends on what was asked before.
        """
        return self._cells if self._summary.values and self._summary.rows.resolution <= distance else self

    def overview(self, distance: float = math.inf) -> "Sample":
        """The same for rules and the chooser. They get the values themselves if the cells could hide a point mass."""
        if self.within(distance) is self or self._counted_cells.rows.may_hide_point_masses:
            return self
        return self._counted_cells

    def exact_at(self, values: ArrayLike) -> "Sample":
        """The cheapest form of this sample that tells how many rows have exactly these values."""
        return self._cells if self._counted_values and np.isin(values, self._summary.rows.exact).all() else self

    @property
    def _counted_values(self) -> ValuesOnDemand | None:
        """Those behind the cells, if the weights of the cells are numbers of rows."""
        return self._summary.values if self.weight_kind == "frequency" else None

    @cached_property
    def _cells(self) -> "Sample":
        return self._derived(self._summary.rows, self.quantity)

    @cached_property
    def _counted_cells(self) -> "Sample":
        rows = self._summary.uncounted and in_cells(self._summary.uncounted, self.weight_kind)
        return self._derived(rows, self.quantity) if rows else self._cells

    @property
    def resolution(self) -> float:
        """The width over which values were merged for good, as those of Dask data are. 0 if the values are at hand."""
        return 0.0 if self._summary.values else self._summary.rows.resolution

    def __repr__(self) -> str:
        return f"Sample(n={self.n}, from {self.smallest:g} to {self.largest:g})"

    def _derived(self, rows: Observations, quantity: Quantity = NUMBER) -> "Sample":
        return Sample(SampleSummary(rows, self.weight_kind, quantity, self._summary.sequence))

    def without(self, values: ArrayLike) -> "Sample | None":
        """The sample less every observation of these values, or None if fewer than two distinct values remain.

        >>> Sample([0, 0, 0, 1.5, 4]).without([0])
        Sample(n=2, from 1.5 to 4)
        """
        values = as_column(values, "values to leave out")
        if not self.shares(values).any():
            return self
        if (source := self._counted_values) and self.exact_at(values) is not self:
            return Sample(deferred.without(self._summary, source, values))
        rows = derived.without(self.rows, values)
        return self._derived(rows) if rows.have_spread else None

    @cached_property
    def known(self) -> "Sample":
        """Less its blocks, unless there is nothing else."""
        blocks = self.censoring.blocks if self.censoring else ()
        rows = derived.without(self.rows, np.array([block.place for block in blocks])) if blocks else None
        if rows is None or not len(rows.values):
            return self
        return MaybeConstant(SampleSummary(rows, self.weight_kind, self.quantity))

    def rotated(self, cut: float, period: float) -> "Sample | None":
        """For values on a circle: those from `cut` on move a period back. None if that leaves one distinct value."""
        rows = derived.rotated(self.rows, cut, period)
        return self._derived(rows) if rows.have_spread else None

    def with_largest_as(self, value: float) -> "Sample":
        """The same rows, with the largest value changed into one that is no larger than the smallest."""
        rows, sequence = derived.largest_moved(self.rows, value), self._summary.sequence
        return MaybeConstant(SampleSummary(rows, self.weight_kind, self.quantity, sequence, notes=self.notes))

    def mapped(self, function: Function) -> "Sample":
        """The sample of function(x), for an increasing function of arrays that leaves its argument unchanged."""
        return self._derived(derived.mapped(self.rows, function))

    def in_scale(self, forward: Function) -> "Sample":
        """As `mapped`, for a smooth function that is known to increase. A large array then needs no sort."""
        source = self._counted_values
        summary = deferred.mapped(self._summary, source, forward) if source else None
        return Sample(summary) if summary else self.mapped(forward)

    def shares(self, values: ArrayLike) -> Floats:
        """The share of the weight that lies exactly at each value: 0 for one that the sample lacks."""
        values = as_column(values, "values")
        masses = self.exact_at(values).masses
        first, stop = masses.values.searchsorted(values), masses.values.searchsorted(values, "right")
        return (masses.weight_before(stop) - masses.weight_before(first)) / masses.total

    def count(self, first: int, stop: int) -> int:
        """How many observations the entries from `first` to before `stop` stand for."""
        return stop - first if self.rows.counts is None else int(self.rows.counts[first:stop].sum())

    def quantile(self, p: ArrayLike) -> Floats:
        """Hyndman and Fan's (1996) type 2, which is Stata's, with weights."""
        weight, values = np.asarray(p, dtype=float) * self.masses.total, self.masses.values
        below, above = (values[self.masses.index_reaching(weight * (1 + slack))] for slack in (-SLACK, SLACK))
        return below + (above - below) / 2

    def ecdf(self, at: Floats) -> Floats:
        return self.masses.weight_before(self.masses.values.searchsorted(at, "right")) / self.masses.total

    def histogram(self, edges: Floats) -> Floats:
        """The mean density in each bin. As in NumPy, only the last bin holds its upper edge."""
        index = self.masses.values.searchsorted(edges)
        index[-1] = self.masses.values.searchsorted(edges[-1], "right")
        return np.diff(self.masses.weight_before(index)) / self.masses.total / np.diff(edges)

    def order_statistics(self, most: int) -> Floats:
        """At most this many values, evenly spaced in rank (in weight, where there are weights)."""
        if self.weight_kind == "frequency":
            ranks = np.floor(np.linspace(0, self.n - 1, min(most, self.n)) + 0.5) + 0.5
        elif len(self.masses) > most:
            ranks = np.linspace(0, self.masses.total * (1 + SLACK), most)
        else:
            return self.masses.values.copy()
        return self.masses.values[self.masses.index_reaching(ranks)]

    @cached_property
    def moments(self) -> Moments:
        mean, unit, (second, third, fourth) = self._central_moments(0, len(self.masses), 4)
        if not second:
            return Moments(mean, 0.0, math.nan, math.nan)
        return Moments(mean, unit * math.sqrt(second), third / second**1.5, fourth / second**2 - 3)

    @cached_property
    def sd(self) -> float:
        """The standard deviation with divisor n − 1."""
        return self._sd(0, len(self.masses))

    @cached_property
    def _robust_sd(self) -> float:
        lower, upper = self.quantile([0.25, 0.75])
        return float(upper - lower) / NORMAL_IQR

    @cached_property
    def scale(self) -> float:
        """min(sd, IQR/1.349), or sd where the IQR is 0 (Jann 2007, section 8.1)."""
        return min(self.sd, self._robust_sd) or self.sd

    @cached_property
    def fenced_sd(self) -> float:
        """The standard deviation without gross outliers, for the rules whose formula has no quartiles in it."""
        fences = self.quantile(0.5) + np.array([-FENCE, FENCE]) * self._robust_sd
        first, stop = map(int, self.masses.values.searchsorted(fences))
        return self.sd if not self._robust_sd or stop - first == len(self.masses) else self._sd(first, stop)

    @cached_property
    def has_ties(self) -> bool:
        values = self.masses.values
        return len(values) < self.n or bool((values[1:] == values[:-1]).any())

    @cached_property
    def recording(self) -> Recording:
        """Its steps, heaps, point masses and copied rows."""
        return Recording(self.rows, self.masses, self.n, self.scale, self._summary.sequence)

    @cached_property
    def squared_weights(self) -> Masses:
        return self.masses if self.weight_kind == "frequency" else Masses(self.rows.values, self.rows.squares)

    @property
    def effective_n(self) -> float:
        """n, or for sampling weights W²/Σw² (Jann 2007, equation 6)."""
        return self.masses.total**2 / self.squared_weights.total if self.weight_kind == "sampling" else self.n

    @cached_property
    def halved_extremes(self) -> Masses:
        """The masses with one smallest and one largest observation counting half."""
        values, halves = self.masses.values, []
        for extreme in (self.smallest, self.largest):
            tied = np.arange(values.searchsorted(extreme), values.searchsorted(extreme, "right"))
            halves.append(float(self.masses.weight_at(tied).sum() / self.count(tied[0], tied[-1] + 1) / 2))
        return LightenedEnds(self.masses, *halves)

    def _sd(self, first: int, stop: int) -> float:
        _, unit, (second,) = self._central_moments(first, stop, 2)
        return unit * math.sqrt(second * self.n / max(self.n - 1, 1))

    def _central_moments(self, first: int, stop: int, order: int) -> tuple[float, float, list[float]]:
        """The mean, a unit that keeps powers in range, and the central moments in that unit from the second on."""
        (mean,), (total,) = self.masses.centroids(np.array([first]), np.array([stop]))
        unit = float(self.masses.values[stop - 1] - self.masses.values[first]) or 1.0
        sums = np.zeros(order - 1)
        for start in range(first, stop, CHUNK):
            part = slice(start, min(start + CHUNK, stop))
            deviation = self.masses.values[part] - mean
            deviation *= 1 / unit
            power = deviation if self.rows.weights is None else deviation * self.rows.weights[part]
            for k in range(order - 1):
                power = power * deviation
                sums[k] += power.sum()
        return float(mean), unit, (sums / total).tolist()


class MaybeConstant(Sample):
    """A sample whose values may all be equal. It then has no density, but can be drawn as one point mass."""

    _require_enough = staticmethod(checks.require_a_value)


def as_sample(x: Numbers, weights: Numbers = None, weight_kind: str = "sampling") -> Sample:
    if not isinstance(x, Sample):
        return MaybeConstant(x, weights, weight_kind)
    if weights is not None:
        raise KdevizError("A Sample already holds its weights. Pass them to Sample(x, weights) instead.")
    return x
