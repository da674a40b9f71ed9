"""The law whose density joins the points of a curve by straight lines."""

import numpy as np

from kdeviz.estimation.arrays import Floats, ranges


class Distribution:
    """The positive part of a curve, scaled to area 1. `cdf` and `quantile` are exact inverses."""

    def __init__(self, x: Floats, y: Floats) -> None:
        y = np.maximum(y, 0)
        areas = np.concatenate(([0.0], np.cumsum(np.diff(x) * (y[1:] + y[:-1]) / 2)))
        self.x, self.y = x, y / areas[-1]
        self.below = areas / areas[-1]
        # On each segment, in units of its length, the density runs from `left` to `right`.
        self.left, self.right = y[:-1] * np.diff(x) / areas[-1], y[1:] * np.diff(x) / areas[-1]

    def cdf(self, at: Floats) -> Floats:
        at = np.clip(at, self.x[0], self.x[-1])
        i = np.minimum(self.x.searchsorted(at, "right") - 1, len(self.x) - 2)
        t = (at - self.x[i]) / (self.x[i + 1] - self.x[i])
        inside = self.below[i] + t * (self.left[i] + t * (self.right[i] - self.left[i]) / 2)
        return np.where(at == self.x[-1], 1.0, np.minimum(inside, self.below[i + 1]))

    def quantile(self, p: Floats) -> Floats:
        i = self.below.searchsorted(np.maximum(p, 1e-300)) - 1
        rest, left = p - self.below[i], self.left[i]
        root = left + np.sqrt(np.maximum(left**2 + 2 * (self.right[i] - left) * rest, 0))
        t = np.divide(2 * rest, root, out=np.zeros_like(rest), where=root > 0)
        return self.x[i] + np.clip(t, 0, 1) * (self.x[i + 1] - self.x[i])


def without_lobes(x: Floats, y: Floats, values: Floats, area: float) -> Floats:
    """A curve whose kernel has negative lobes, made fit to be a density. `values` are the data, ascending.

    Far lobes are as much below 0 as above, and clipping alone would count their upper halves as probability. So a
    positive stretch that holds no value is dropped, and the rest is lowered by the constant that leaves its positive
    part the given area (Glad, Hjort and Ushakov 2003).
    """
    firsts, stops = np.flatnonzero(np.diff(y > 0, prepend=False, append=False)).reshape(-1, 2).T
    before, after = np.append(-np.inf, x)[firsts], np.append(x, np.inf)[stops]
    empty = values.searchsorted(before, "right") == values.searchsorted(after)
    y = np.maximum(y, 0)
    if not empty.all():
        y[ranges(firsts[empty], (stops - firsts)[empty])] = 0.0

    spans = np.gradient(x)
    spans[[0, -1]] /= 2
    order = np.argsort(-y)
    # Were the k highest points all that stays positive, this would be the constant. The right k gives the largest.
    constant = ((np.cumsum((spans * y)[order]) - area) / np.cumsum(spans[order])).max()
    return y - max(constant, 0.0)
