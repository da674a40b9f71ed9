"""A fitted joint density: a smooth surface, and a line for each point mass of either column."""

from functools import partial
from typing import Any, Self

import numpy as np

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Interval
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.parameters import is_count, is_positive, written
from kdeviz.estimation.samples.noise import as_meant, relative_noise
from kdeviz.estimation.steps import with_whole_steps
from kdeviz.joint.conditional import Conditional, floats_of, tabulated
from kdeviz.joint.fitting import Fit, Line, fit
from kdeviz.joint.regions import Regions, surface_height
from kdeviz.joint.settings import OF_EACH_COLUMN, checked
from kdeviz.joint.surface import Surface
from kdeviz.wording import counted, percent

MOST_NAMED = 5  # lines in a note
LINE_POINTS = 1025  # at which the cdf along a line is tabulated


class JointEstimate:
    """In the data's units. The surface has the volume `surface_share`, and the `lines` hold the rest."""

    def __init__(self, fit: Fit, smoothing: float = 1.0) -> None:
        self.fit, self.n, self.surface_share = fit, fit.pairs.n, fit.share
        self._adjust = adjust = fit.asked.adjust * smoothing
        self.lines = fit.lines if smoothing == 1 else tuple(_smoothed(line, smoothing) for line in fit.lines)
        self.surface = None
        if (cells := fit.cells if smoothing == 1 else fit.live_cells) and fit.kernel:
            kernel = fit.kernel.widened(np.sqrt(adjust**2 + cells.lost_variance))
            supports = fit.margins[0].support, fit.margins[1].support
            self.surface = Surface(cells.rows, kernel, supports, fit.asked.debias)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self.n})"

    def smoothed(self, factor: float) -> Self:
        """With the kernel this many times as wide as at first. The rows are not read again."""
        if not is_positive(factor):
            raise KdevizError(f"The smoothing must be a positive number, not {factor!r}.")
        return type(self)(self.fit, factor)

    @property
    def settings(self) -> dict[str, Any]:
        """As keywords that give the same estimate without `auto`."""
        kernel, asked = self.fit.kernel, self.fit.asked
        return {
            "bandwidth": tuple(map(tuple, kernel.matrix.tolist())) if kernel else "auto",
            "adjust": self._adjust,
            "debias": asked.debias,
            "unround": asked.unround,
            **{name: tuple(margin.settings[name] for margin in self.fit.margins) for name in OF_EACH_COLUMN},
        }

    @property
    def notes(self) -> list[str]:
        """Sentences on anything unusual about the data or the fit."""
        return [*self.fit.notes, *self.line_notes(("x", "y"))]

    def line_notes(self, names: tuple[str, str]) -> list[str]:
        notes = []
        for axis, name in enumerate(names):
            quantity, shares = self.fit.pairs.quantities[axis], self.atom_shares(axis)
            noise = relative_noise(self.fit.pairs.sketch.points[axis]) if shares else 0.0
            if listed := [
                f"{written(as_meant(at, noise), quantity)} in {percent(part)}" for at, part in shares.items()
            ]:
                more = f" It has {counted(len(listed) - MOST_NAMED, 'more such value')}." * (len(listed) > MOST_NAMED)
                notes.append(f"{name} is exactly {', '.join(listed[:MOST_NAMED])} of the rows.{more}")
        return notes

    def atom_shares(self, axis: int) -> dict[float, float]:
        """The share of the rows at each point mass of one column, with those where lines cross."""
        shares = dict.fromkeys(self.fit.margins[axis].atoms.tolist(), 0.0)
        for line in self.lines:
            for value, part in ({line.value: 1.0} if line.axis == axis else line.along.atoms).items():
                if value in shares:
                    shares[value] = min(shares[value] + part * line.share, 1.0)
        return shares

    def pdf(self, x: Any, y: Any) -> Any:
        """The density at any points, with x and y broadcast together. The lines have no part in it."""
        x, y = (floats_of(at, quantity) for at, quantity in zip((x, y), self.fit.pairs.quantities, strict=True))
        try:
            x, y = np.broadcast_arrays(x, y)
        except ValueError:
            raise KdevizError(f"x and y must have shapes that broadcast, not {x.shape} and {y.shape}.") from None
        heights = self._pdf(x.ravel(), y.ravel()).reshape(x.shape)
        return heights if heights.ndim else float(heights)

    def level(self, share: float) -> float:
        """The height of `pdf` above which this share of its volume lies."""
        return self.surface_share * self._regions.level(_checked_share(share))

    def contours(self, share: float) -> list[Floats]:
        """The outlines of the smallest region that holds this share, and of its holes, as closed (k, 2) arrays."""
        return [ring for polygon in self._regions.polygons(_checked_share(share)) for ring in polygon]

    def sample(self, size: int, seed: Any = None) -> Floats:
        """Random draws from the surface and the lines, as a (size, 2) array."""
        if not is_count(size, 0):
            raise KdevizError(f"size must be a whole number, 0 or more, not {size!r}.")
        rng, draws = np.random.default_rng(seed), np.empty((size, 2))
        shares = np.array([*(line.share for line in self.lines), self.surface_share if self.surface else 0.0])
        part = rng.choice(len(shares), size, p=shares / shares.sum())
        for number, line in enumerate(self.lines):
            chosen = np.flatnonzero(part == number)
            draws[chosen, line.axis], draws[chosen, 1 - line.axis] = line.value, line.along.sample(len(chosen), rng)
        if self.surface:
            chosen = np.flatnonzero(part == len(self.lines))
            for axis, positions in enumerate(self.surface.draw(len(chosen), rng)):
                draws[chosen, axis] = self.fit.margins[axis].inverse(positions)
        return draws

    def given(self, x: Any) -> Conditional:
        """The law of y at this x, with `pdf`, `cdf`, `quantile` and `atoms`."""
        quantity = self.fit.pairs.quantities[0]
        at = floats_of(x, quantity)
        if at.ndim or not np.isfinite(at):
            raise KdevizError(f"given takes one finite value of x, not {repr(x)[:80]}.")
        (law,), _ = self._in_steps.slices(at.reshape(1))
        if law is None:
            raise KdevizError(f"No rows lie near x = {written(float(at), quantity)}, so nothing is known of y there.")
        return law

    def slices(self, x: Floats) -> tuple[list[Conditional | None], Floats]:
        """The law of y at each x, or None far from all rows; and the density of x there, without its atoms."""
        (across, up), quantity = self.fit.margins, self.fit.pairs.quantities[1]
        lower = upper = masses = np.zeros((len(x), 0))
        if self.surface:
            positions, slopes = across.forward(x), across.scale.slope(x) * across.limits.holds(x)
            positions[slopes == 0] = self.surface.kernel.centre[0]
            at, lower, upper = self.surface.mesh.columns_at(positions)
            heights = self.surface(np.array([np.repeat(positions, at.shape[1]), at.ravel()])).reshape(at.shape)
            masses = heights * (upper - lower) * (self.surface_share * slopes[:, None])
        crossing = {line.value: line.share * line.along.pdf(x) for line in self.lines if line.axis == 1}
        totals = masses.sum(axis=1) + sum(crossing.values())
        upright = {line.value: line for line in self.lines if line.axis == 0}
        laws: list[Conditional | None] = []
        for i, (value, total) in enumerate(zip(x.tolist(), totals.tolist(), strict=True)):
            if value in upright:
                laws.append(_law_along(upright[value], up.step))
            elif total > 0:
                atoms = {atom: float(density[i] / total) for atom, density in crossing.items() if density[i] > 0}
                table = tabulated(up, lower[i], upper[i], masses[i] / total, atoms)
                laws.append(Conditional(atoms, partial(self._slice_pdf, value, total), *table, quantity, up.step))
            else:
                laws.append(None)
        return laws, totals

    def _slice_pdf(self, x: float, total: float, y: Floats) -> Floats:
        return self._pdf(np.full(len(y), x), y) / total

    def _pdf(self, x: Floats, y: Floats) -> Floats:
        if self.surface is None:
            return np.where(np.isnan(x) | np.isnan(y), np.nan, 0.0)
        heights = surface_height(self.surface, self.fit.margins, x, y)
        heights *= self.surface_share
        return heights

    @cached_property
    def _in_steps(self) -> "JointEstimate":
        """The same, but that a bound of y which is one of its whole numbers leaves that a whole step."""
        up, settings = self.fit.margins[1], self.settings
        bounds = Interval(up.limits.lower, up.limits.upper)
        if up.limits.method == "none" or (wider := with_whole_steps(bounds, up.step)) == bounds:
            return self
        return JointEstimate(fit(self.fit.pairs, checked(settings | {"bounds": (settings["bounds"][0], wider)}, False)))

    @cached_property
    def _regions(self) -> Regions:
        if self.surface is None:
            raise KdevizError("Every row lies on a point mass of x or of y, so there are no regions. See `lines`.")
        return Regions(self.surface, self.fit.margins)


def _checked_share(share: float) -> float:
    if not (is_positive(share) and share < 1):
        raise KdevizError(f"The share must lie between 0 and 1, such as 0.9, not {share!r}.")
    return share


def _smoothed(line: Line, factor: float) -> Line:
    return line._replace(along=line.along.refit(adjust=factor))


def _law_along(line: Line, step: float | None) -> Conditional:
    along, law = line.along, line.along.distribution
    tops = law.cdf(law.atoms)
    levels = np.unique([*np.linspace(0, 1, LINE_POINTS), *tops, *(tops - law.shares)]).clip(0, 1)
    values = np.unique([*law.quantile(levels), *along.atoms])
    running, jumps = law.cdf(values), np.array([along.atoms.get(value, 0.0) for value in values.tolist()])
    table = np.repeat(values, 2), np.maximum.accumulate(np.column_stack([running - jumps, running]).ravel())
    return Conditional(dict(along.atoms), along.pdf, *table, along.data.quantity, step)
