"""A smooth distribution that keeps each bin's share: a monotone cubic through Φ⁻¹(share below) against log x."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.caching import cached_property

UNEVEN, VERY_UNEVEN = 2.5, 20  # times the narrowest bin. With a wider one, a logarithm may suit them, or must
POINTS, FEWEST_POINTS, MOST_POINTS = 4096, 8, 1000  # over all the bins, and in one
END_ROUNDS = 30


@dataclass(frozen=True, eq=False)
class Bins:
    edges: Floats
    shares: Floats  # of all the weight. Some may be 0
    below: float  # the share before the first edge
    are_as_given: bool  # and not the parts that overlapping ones have in common

    @cached_property
    def knee(self) -> float | None:
        """Around 0, within which `place` is linear: 0 for the logarithm, and None if it is linear throughout."""
        widths, distances = np.diff(self.edges)[self.shares > 0], np.abs(self.edges)
        if widths.max() < UNEVEN * widths.min() or self.edges[0] > np.ptp(self.edges):
            return None
        knee = 0.0 if self.edges[0] > 0 else float(distances[distances > 0].min()) / 2
        inner, z = self.edges[1:-1], special.ndtri(self.below + np.cumsum(self.shares)[:-1])
        places = np.arcsinh(inner / knee) if knee else np.log(inner)
        is_straighter = len(inner) < 3 or np.corrcoef(places, z)[0, 1] > np.corrcoef(inner, z)[0, 1]
        return knee if is_straighter or widths.max() > VERY_UNEVEN * widths.min() else None

    def around(self, value: float) -> tuple[float, float]:
        """The edges of its bin."""
        end = min(max(int(self.edges.searchsorted(value)), 1), len(self.shares))
        return float(self.edges[end - 1]), float(self.edges[end])

    def place(self, x: Floats) -> Floats:
        return x if self.knee is None else np.arcsinh(x / self.knee) if self.knee else np.log(x)

    def value(self, place: Floats) -> Floats:
        return place if self.knee is None else self.knee * np.sinh(place) if self.knee else np.exp(place)

    def filled(self) -> tuple[Floats, Floats]:
        """Close points in every bin, with their shares."""
        from scipy.interpolate import PchipInterpolator

        knots = self.place(self.edges)
        counts = np.clip(POINTS * np.diff(knots) / np.ptp(knots), FEWEST_POINTS, MOST_POINTS).astype(np.intp)
        counts = np.where(self.shares > 0, counts, 1)
        cuts = np.interp(np.arange(counts.sum() + 1), np.append(0, np.cumsum(counts)), knots)
        parts = np.diff(special.ndtr(PchipInterpolator(knots, self._probits(knots))(cuts))).clip(1e-300)
        parts *= np.repeat(self.shares / np.add.reduceat(parts, np.cumsum(counts) - counts), counts)
        return self.value((cuts[:-1] + cuts[1:]) / 2)[parts > 0], parts[parts > 0]

    def _probits(self, knots: Floats) -> Floats:
        """Φ⁻¹ of 0 is infinite. So a closed end is lent as much weight beyond it as lets the line run straight on."""
        running, widths = self.below + np.append(0.0, np.cumsum(self.shares)), np.diff(knots)
        is_closed = np.array([running[0] < 1e-12, running[-1] > 1 - 1e-12])
        lent = is_closed * (1.0 if len(widths) < 3 else 1e-12)
        for _ in range(END_ROUNDS if len(widths) > 2 else 1):
            z = special.ndtri((running + lent[0]) / (1 + lent.sum()))
            if len(widths) > 2:
                slopes = np.diff(z) / widths
                beyond = special.ndtr([z[1] - slopes[1] * widths[0], -z[-2] - slopes[-2] * widths[-1]])
                lent = is_closed * np.clip(beyond * (1 + lent.sum()), 1e-12, 10)
        return z
