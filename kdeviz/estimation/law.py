"""The law that an estimate describes, in the data's units: its curve and its atoms together."""

import numpy as np

from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.back_transformed import BackTransformed

SLACK = 1e-14  # the rounding in a sum of shares, which must not carry a quantile on to the next atom
PRECISION = 1e-9  # of the level that bounds a densest set
# A curve is flat at a level if going down by the engine's accuracy takes in this much more of its area.
ACCURACY, FLAT_SHARE = 1e-4, 0.05


class Law:
    """`cdf` jumps at each atom by its share, and `quantile` is the least x at which it reaches p."""

    def __init__(self, curve: BackTransformed | None, atoms: dict[float, float], curve_share: float) -> None:
        self.curve, self.curve_share = curve, curve_share
        self.atoms, self.shares = np.array(list(atoms), dtype=float), np.array(list(atoms.values()), dtype=float)
        self._passed = np.append(0.0, np.cumsum(self.shares))  # the atoms' share before each atom, and after the last

    def cdf(self, at: Floats) -> Floats:
        passed = self.atoms.searchsorted(at, "right")
        smooth = np.where(np.isnan(at), np.nan, 1.0) if self.curve is None else self.curve.cdf(at)
        complete = (passed == len(self.atoms)) & (smooth == 1)  # the shares' sum may be a rounding error off 1
        return np.where(complete, 1.0, np.minimum(self._passed[passed] + self.curve_share * smooth, 1.0))

    def quantile(self, p: Floats) -> Floats:
        tops = self.cdf(self.atoms)
        following = tops.searchsorted(p - SLACK)  # the first atom at whose top the cdf has reached p
        if self.curve is None:
            return self.atoms[following]
        smooth = self.curve.quantile(np.clip((p - self._passed[following]) / self.curve_share, 0, 1))
        if not len(self.atoms):
            return smooth
        fences, feet = np.concatenate(([-np.inf], self.atoms, [np.inf])), np.append(tops - self.shares, np.inf)
        on_jump = (p > feet[following]) | (feet[following] <= 0)
        return np.where(on_jump, fences[following + 1], np.clip(smooth, fences[following], fences[following + 1]))

    def mean_below(self, p: float) -> float:
        """The mean of the lowest share p."""
        cut = float(self.quantile(np.array([p]))[0])
        smooth = 0.0 if self.curve is None else self.curve_share * _shortfall(self.curve, cut)
        return cut - (smooth + float(self.shares @ np.maximum(cut - self.atoms, 0))) / p

    def densest(self, p: float) -> list[Interval]:
        """The shortest set that holds the share p (Hyndman 1996). An atom has no length, so those come first."""
        heaviest = np.argsort(-self.shares, kind="stable")
        needed = 1 + int(np.cumsum(self.shares[heaviest]).searchsorted(p - SLACK))
        intervals = []
        if self.curve is not None and needed > len(self.atoms):
            intervals = _densest(self.curve, (p - self.shares.sum()) / self.curve_share)
        atoms = self.atoms[heaviest[:needed]].tolist()
        apart = [Interval(atom, atom) for atom in atoms if not any(low <= atom <= high for low, high in intervals)]
        return sorted(intervals + apart)


def _shortfall(curve: BackTransformed, cut: float) -> float:
    """The mean of max(cut − X, 0), which is the integral of the cdf up to the cut: by Simpson's rule."""
    x = curve.place(curve.inner.distribution.x)
    x = np.append(x[x < cut], cut)
    ends, middles = curve.cdf(x), curve.cdf((x[1:] + x[:-1]) / 2)
    return float(np.diff(x) @ (ends[:-1] + 4 * middles + ends[1:])) / 6


def _densest(curve: BackTransformed, p: float) -> list[Interval]:
    """Where the density in the data's units is above the highest level that leaves the share p above it."""
    law = curve.inner.distribution
    heights = law.y * curve.scale.slope(curve.place(law.x))

    def edges(level: float) -> Floats:
        """Where the curve rises above the level and falls below it again, in turn."""
        above = heights > level
        i = np.flatnonzero(above[1:] != above[:-1])
        crossings = law.x[i] + (level - heights[i]) / (heights[i + 1] - heights[i]) * (law.x[i + 1] - law.x[i])
        return np.concatenate((law.x[:1][above[:1]], crossings, law.x[-1:][above[-1:]]))

    def share(level: float) -> float:
        return float(np.diff(law.cdf(edges(level)))[::2].sum())

    low, high = max(heights[heights > 0].min() / 2, np.finfo(float).tiny), heights.max()
    while high > low * (1 + PRECISION):
        middle = np.sqrt(low) * np.sqrt(high)
        low, high = (middle, high) if share(middle) >= p else (low, middle)
    if share(low * (1 - ACCURACY)) > p + FLAT_SHARE:  # rounding noise must not pick among equally dense parts
        low *= 1 - ACCURACY
    ends = curve.place(edges(low))
    return [Interval(*pair) for pair in ends.reshape(-1, 2).tolist()]
