"""The law of y at one value of x: a slice of the surface, and a point mass for each line of y that crosses it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.observations import as_floats
from kdeviz.estimation.steps import cdf_in_steps, quantile_in_steps
from kdeviz.joint.margins import Margin
from kdeviz.quantities import NUMBER, Quantity


@dataclass(frozen=True)
class Conditional:
    """The area under `pdf` and the shares in `atoms` sum to 1."""

    atoms: dict[float, float]
    _density: Callable[[Floats], Floats]
    _values: Floats  # ascending, with each atom twice
    _running: Floats  # the cdf at those values, below and then above each atom
    _quantity: Quantity
    _step: float | None

    def __repr__(self) -> str:
        return f"Conditional(median={self._quantity.write(float(self.quantile_as_float(np.array(0.5))))})"

    def pdf(self, at: Any) -> Any:
        """The density at any values of y."""
        at = floats_of(at, self._quantity)
        return self._density(at.ravel()).reshape(at.shape)[()]

    def cdf(self, at: Any) -> Any:
        """The share at or below each value."""
        return cdf_in_steps(self.cdf_of_floats, self._step, floats_of(at, self._quantity))

    def quantile(self, p: Any) -> Any:
        """The inverse of `cdf`."""
        p = as_floats(p, "probabilities")
        if (wrong := p[~((p >= 0) & (p <= 1))]).size:
            raise KdevizError(f"A probability must lie between 0 and 1, not {wrong.flat[0]:g}.")
        return self._quantity.from_floats(quantile_in_steps(self.quantile_as_float, self._step, p))

    def cdf_of_floats(self, at: Floats) -> Floats:
        return np.interp(at, self._values, self._running, left=0.0)

    def quantile_as_float(self, p: Floats) -> Floats:
        return np.interp(p, self._running, self._values)


def tabulated(
    margin: Margin, lower: Floats, upper: Floats, masses: Floats, atoms: dict[float, float]
) -> tuple[Floats, Floats]:
    """Values and the cdf at them, from the masses of ascending cells in the margin's scale, and from the atoms'."""
    filled = masses > 0
    lower, upper, through = lower[filled], upper[filled], np.cumsum(masses[filled])
    values = margin.inverse(np.maximum.accumulate(np.column_stack([lower, upper]).ravel()))
    running = np.append(0.0, np.repeat(through, 2))[:-1]
    for atom, share in atoms.items():
        place = values.searchsorted(atom)
        below = np.interp(atom, values, running) if len(values) else 0.0
        values = np.insert(values, place, [atom, atom])
        running = np.concatenate((running[:place], [below, below + share], running[place:] + share))
    return values, running / running[-1]


def floats_of(at: Any, quantity: Quantity) -> Floats:
    """Numbers, or the dates or times of a column that holds such."""
    return as_floats(at, "points") if Quantity.of(at) == NUMBER else quantity.to_floats(at)
