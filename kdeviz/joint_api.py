"""The library's door for two columns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, overload

from kdeviz.estimation.samples.observations import Numbers
from kdeviz.joint.estimate import JointEstimate
from kdeviz.joint.fitting import fit
from kdeviz.joint.pairs import Pairs
from kdeviz.joint.settings import USUAL_REGIONS, Outlines, checked

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from kdeviz.charts.chart import Chart
    from kdeviz.scene.scene import Scene


class JointDensity(JointEstimate):
    """The density of two columns: `pdf`, `level`, `contours`, `given`, `sample`, `plot`, `settings` and `notes`.

    `pdf` and `given` take dates and times where a column holds them. Arrays of points, and `settings`, are floats:
    days since 1970, seconds, and hours since midnight.
    """

    names = ("x", "y")  # of the axes

    @overload
    def plot(self, ax: None = None, *, pairing: str | None = None, **look: Any) -> "Chart": ...

    @overload
    def plot(self, ax: "Axes", *, pairing: str | None = None, **look: Any) -> "Axes": ...

    def plot(  # type: ignore[misc]
        self,
        ax: "Axes | None" = None,
        *,
        pairing: str | None = None,
        label: str | None = None,
        color: Any = None,
        regions: Sequence[float] | float = USUAL_REGIONS,
    ) -> "Chart | Axes":
        """The `regions` that hold so many percent of the rows ("joint"), or the density of y at each x ("given").

        By default it is "given" where x holds dates or times of day. Given Matplotlib axes, it draws on them and
        returns them; an axis that is logarithmic, or that something is drawn along, keeps its scale.
        """
        from kdeviz.charts.chart import chosen_colour, scene_chart
        from kdeviz.scene.two_columns.pairing import pairing_of
        from kdeviz.scene.two_columns.shapes import paired_scene
        from kdeviz.scene.two_columns.study import LogAxes, study_of_estimate

        def scene(log_axes: LogAxes, colour: Any) -> "Scene":
            found = pairing_of(
                study_of_estimate(self, self.names, log_axes), pairing, regions=Outlines(regions=regions).regions
            )
            return paired_scene(replace(found, series=("" if label is None else str(label),), colours=(colour,)))

        if ax is None:
            return scene_chart(scene((None, None), 0 if color is None else chosen_colour(color)))
        from kdeviz.charts.paper.axes import draw_scene, logarithmic_axes, palette_of, require_axes
        from kdeviz.scene.colours import as_hex

        require_axes(ax)
        drawn = scene(logarithmic_axes(ax), 0 if color is None else as_hex(color))
        return draw_scene(drawn, ax, palette_of(ax, of_groups=color is not None), drawn.subtitle)


def kde2d(
    x: Numbers, y: Numbers, weights: Numbers = None, weight_kind: str = "sampling", auto: bool = False, **settings: Any
) -> JointDensity:
    """Estimate the joint density of two lists, arrays or Series, in memory or in Dask, with the Gaussian kernel.

    With no settings it is SciPy's `gaussian_kde`. `auto=True` chooses each setting that is not given. `bandwidth` is
    "scott", one h, a pair of them or the kernel's covariance matrix; `adjust` and `debias` are as for `kde`; `unround`
    spreads rounded values over their steps. `scale`, `scale_constants`, `bounds`, `boundary` and `atoms` each take a
    pair: one setting for x, and one for y.

    >>> round(kde2d([-1, 1], [0, 0.5], bandwidth=1).pdf(0, 0.25), 3)
    0.094
    """
    asked = checked(settings, auto)
    density = JointDensity(fit(Pairs(x, y, weights, weight_kind), asked))
    density.names = _name(x, "x"), _name(y, "y")
    return density


def _name(column: Numbers, default: str) -> str:
    """That of a Series. A Dask array's name is only its key."""
    name = getattr(column, "name", None)
    return name if isinstance(name, str) and name and not hasattr(column, "numblocks") else default
