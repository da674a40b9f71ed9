"""What a sample of intervals does not know, for all that would otherwise claim to."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.samples.intervals.bins import Bins
from kdeviz.estimation.samples.intervals.rows import Ends, Sorted


class Block(NamedTuple):
    """A share that lies somewhere beyond a limit. In the sample it is one value, just past that."""

    side: int  # −1 below, and 1 above
    limit: float
    place: float
    share: float

    @property
    def word(self) -> str:
        return "under" if self.side < 0 else "over"


@dataclass(frozen=True, eq=False)
class Censoring:
    ends: Ends  # the rows as they came
    rows: Sorted
    blocks: tuple[Block, ...]
    bins: Bins | None  # if most of the other weight lies in closed intervals
    levels: Floats  # ascending shares,
    worths: Floats  # and the independent rows that would tell each as well

    @property
    def span(self) -> Interval:
        """Outside it nothing is drawn."""
        ends = {-1: -np.inf, 1: np.inf} if self.bins is None else {-1: self.bins.edges[0], 1: self.bins.edges[-1]}
        return Interval(*map(float, (ends | {block.side: block.limit for block in self.blocks}).values()))

    def share(self, side: int) -> float:
        return sum(block.share for block in self.blocks if block.side == side)

    def worth(self, levels: Floats) -> Floats:
        return np.interp(levels, self.levels, self.worths)

    def unbounded(self, values: Floats) -> Floats:
        """Infinite for those that stand for a block."""
        for block in self.blocks:
            values = np.where(block.side * (values - block.limit) > 0, block.side * np.inf, values)
        return values

    def block_at(self, value: float) -> Block | None:
        return next((block for block in self.blocks if value in (block.place, block.side * np.inf)), None)
