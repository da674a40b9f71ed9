"""The likelihood of a law for rows of which some are known only within an interval, and its maximum."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.intervals.rows import Ends, Sorted

MOST_TERMS = 2000  # of each kind of row. More are taken in runs
IN_THE_DATAS_UNITS = ("location", "lower", "upper")  # the parameters, besides μ, that may be negative
Parameters = dict[str, float]


class CensoredLikelihood:
    def __init__(self, rows: Sorted) -> None:
        lower, upper, _ = rows.vague
        kinds = (upper == np.inf, lower == -np.inf, np.isfinite(upper - lower))
        self._exact = _in_runs(Ends(rows.exact.values, rows.exact.values, rows.exact.weights))
        self._vague = np.hstack([_in_runs(rows.vague.take(kind)) for kind in kinds])
        self._worth = rows.worth

    def of(self, family: Any, arguments: tuple[float, ...]) -> float:
        """Its logarithm. An interval's chance is taken in the nearer tail, where it has its digits."""
        (values, _, weights), (lower, upper, others) = self._exact, self._vague
        with np.errstate(all="ignore"):
            below, above = (function([lower, upper], *arguments) for function in (family.cdf, family.sf))
            chances = np.where(below[0] < 0.5, below[1] - below[0], above[0] - above[1])
            total = weights @ family.logpdf(values, *arguments) + others @ np.log(chances)
        return self._worth * float(np.nan_to_num(total, nan=-np.inf, neginf=-np.inf))

    def maximised(self, family: Any, arguments: Callable[..., Any], start: Parameters, spread: float) -> Parameters:
        def moved(steps: Floats) -> Parameters:
            return {
                name: at + step * (1 if name == "μ" else spread)
                if name in (*IN_THE_DATAS_UNITS, "μ")
                else at * np.exp(step)
                for (name, at), step in zip(start.items(), steps.clip(-30, 30).tolist(), strict=True)
            }

        def cost(steps: Floats) -> float:
            return min(-self.of(family, arguments(*moved(steps).values())), 1e300)

        outward = [-0.5 if name == "lower" else 0.5 for name in start]
        options = {"initial_simplex": np.vstack([np.zeros(len(start)), np.diag(outward)]), "xatol": 1e-6, "fatol": 1e-6}
        best = optimize.minimize(cost, np.zeros(len(start)), method="Nelder-Mead", options=options).x
        return {name: float(value) for name, value in moved(best).items()}


def _in_runs(ends: Ends) -> Floats:
    """Lower ends, upper ends and weights."""
    assert ends.weights is not None
    if len(ends.weights) <= MOST_TERMS:
        return np.array(ends)
    starts = np.unique(np.round((len(ends.weights) - 1) * np.sin(np.linspace(0, np.pi / 2, MOST_TERMS)) ** 2)).astype(
        np.intp
    )
    totals = np.add.reduceat(ends.weights, starts)
    return np.array([*(np.add.reduceat(side * ends.weights, starts) / totals for side in ends[:2]), totals])
