"""The one reading of a sample's ties and order that the rules, the chooser, the peaks and the chart all use."""

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.samples.masses import Masses
from kdeviz.estimation.samples.noise import relative_noise
from kdeviz.estimation.samples.observations import ROWS_PER_TIE, TIES_ARE_COMMON, Observations
from kdeviz.estimation.samples.recording.dependence import independent_in_chain, rows_per_copy
from kdeviz.estimation.samples.recording.distinct import Distinct
from kdeviz.estimation.samples.recording.point_masses import point_masses
from kdeviz.estimation.samples.recording.rounding import Rounding, read_rounding
from kdeviz.estimation.samples.recording.tally import Tally, leading, tally

CHAINED = 0.05  # of its rows: a chain that is worth fewer is worth a word
STEP_PROBES = 4096  # values at which the gap to the next is measured


class Recording:
    """Each part is worked out when it is first asked for."""

    def __init__(self, rows: Observations, masses: Masses, n: int, scale: float, sequence: Floats) -> None:
        """`scale` is the sample's spread, and `sequence` some of its rows in the order in which they came."""
        self._rows, self._masses, self._n, self._scale, self._sequence = rows, masses, n, scale, sequence

    @cached_property
    def count(self) -> int:
        """Of the distinct values."""
        return 1 + int(np.count_nonzero(self._masses.values[1:] != self._masses.values[:-1]))

    @cached_property
    def distinct(self) -> Distinct:
        return Distinct(self._masses, self._rows.counts)

    @property
    def is_discrete(self) -> bool:
        return self.count * ROWS_PER_TIE <= self._n

    @cached_property
    def step(self) -> float:
        """The usual gap between neighbouring values where ties are common, and otherwise 0.

        It is the lower quartile of the gaps, since in a thin tail most steps hold no value.
        """
        if self.count > TIES_ARE_COMMON * self._n or self.count == 1:
            return 0.0
        values = self._masses.values
        probes = np.unique(values[: values.searchsorted(values[-1]) : 1 + len(values) // STEP_PROBES])
        gaps = np.sort(values[values.searchsorted(probes, "right")] - probes)
        return float(gaps[len(gaps) // 4])

    @cached_property
    def noise(self) -> float:
        """The share of itself by which a value may miss what was meant."""
        return relative_noise(self._masses.values)

    @cached_property
    def whole_step(self) -> float | None:
        """The largest whole number of which all values are multiples, where ties are common."""
        if not self.step or self._rows.resolution:
            return None
        values = self._masses.values
        if (values % 1).any() or max(-values[0], values[-1]) >= 2**53:
            return None
        return float(np.gcd.reduce(values.astype(np.int64)))

    @cached_property
    def point_masses(self) -> tuple[float, ...]:
        """The values that are far more common than their neighbours."""
        return () if self.count == self._n else point_masses(self.distinct)

    @property
    def heaps(self) -> Floats:
        """The round values that stand for their neighbours too, as 40 does for ages from 38 to 42."""
        values, (lower, upper, _) = self.distinct.values, self._rounding
        return values[self._leads & (values.searchsorted(upper) - values.searchsorted(lower) > 2)]

    @cached_property
    def tally(self) -> Tally:
        """The sample with its rounding and its heaps undone."""
        rows = self._rows
        squares = self._masses if rows.squares is rows.weights else Masses(rows.values, rows.squares)
        return tally(self.distinct, self._rounding, self._leads, self._masses, squares)

    @cached_property
    def copies(self) -> float:
        """How many rows one independent value has become, by a join or a resample. 1 if there is no sign of that."""
        if not self.step or self._rows.resolution:  # a summary's ties are its own making
            return 1.0
        return rows_per_copy(self.distinct, self._leads)

    @cached_property
    def independent_in_chain(self) -> float:
        """What the rows are worth if they follow one another as prices do, and infinity if they do not."""
        return independent_in_chain(self._sequence)

    @property
    def lingers(self) -> bool:
        """Whether they are worth so few that a hill may only show where the series stayed for a while."""
        return self.independent_in_chain < CHAINED * self._n

    @cached_property
    def _rounding(self) -> Rounding:
        distinct = self.distinct
        return (
            read_rounding(distinct, self.step, self._scale, self._rows.resolution)
            if self.count < self._n
            else Rounding(distinct.values, distinct.values, distinct.rows > 1)
        )

    @cached_property
    def _leads(self) -> np.ndarray:
        return leading(self.distinct, self._rounding)
