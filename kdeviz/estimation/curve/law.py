"""The law that an estimate describes, in the data's units: its curve and its atoms together."""

from dataclasses import dataclass

import numpy as np

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.curve.distribution import Distribution
from kdeviz.estimation.scales import Scale

SLACK = 1e-14  # the rounding in a sum of shares, which must not carry a quantile on to the next atom


@dataclass(frozen=True)
class Curve:
    """The smoothed part alone, with area 1."""

    distribution: Distribution  # in the smoothing scale
    scale: Scale
    support: Support

    def cdf(self, at: Floats) -> Floats:
        return self.distribution.cdf(self.scale.forward(at))

    def quantile(self, p: Floats) -> Floats:
        return self.place(self.distribution.quantile(p))

    def place(self, t: Floats) -> Floats:
        """In the data's units, where no rounding may take a point past a bound."""
        return np.clip(self.scale.inverse(t), self.support.lower, self.support.upper)

    def shortfall(self, cut: float) -> float:
        """The mean of max(cut − X, 0), which is the integral of the cdf up to the cut: by Simpson's rule."""
        x = self.place(self.distribution.x)
        x = np.append(x[(x < cut) & np.isfinite(x)], cut)
        ends, middles = self.cdf(x), self.cdf((x[1:] + x[:-1]) / 2)
        return float(np.diff(x) @ (ends[:-1] + 4 * middles + ends[1:])) / 6


class Law:
    """`cdf` jumps at each atom by its share, and `quantile` is the least x at which it reaches p."""

    def __init__(self, curve: Curve | None, atoms: dict[float, float], curve_share: float) -> None:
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
        smooth = 0.0 if self.curve is None else self.curve_share * self.curve.shortfall(cut)
        return cut - (smooth + float(self.shares @ np.maximum(cut - self.atoms, 0))) / p
