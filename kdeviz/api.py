"""The library's front door: settings that fit a sample, and a result that can also become a table or a chart."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Self, overload

import numpy as np

from kdeviz.analysis.automatic.chooser import choose
from kdeviz.analysis.bumps.peaks import find_peaks
from kdeviz.analysis.framing import first_ruler
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.bands import Band
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.parameters import flag
from kdeviz.estimation.samples.intervals.sample import sample_up_to
from kdeviz.estimation.samples.observations import Numbers
from kdeviz.estimation.samples.sample import Sample, as_sample
from kdeviz.estimation.settings import SETTING_NAMES, Settings, changed_settings
from kdeviz.quantities import DURATION, NUMBER, SECONDS_IN, Quantity

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from kdeviz.charts.chart import Chart


class Density:
    """A kernel density estimate: `h`, `n`, the curve `x` and `y`, and `notes` on anything unusual.

    For dates, durations and times of day, the methods take and return such values. `h`, `x`, `atoms` and `settings`
    stay floats: days since 1970 (in UTC, for dates with a zone), seconds, and hours since midnight. The density is
    per day, second or hour.
    """

    def __init__(self, estimate: Estimate, notes: Sequence[str] = ()) -> None:
        """The estimate works in floats. `notes` come after its own."""
        self._estimate, self._notes = estimate, list(notes)

    def __getattr__(self, name: str) -> Any:
        """What needs no conversion, such as `h`, `x` and `settings`, is the estimate's own."""
        if name.startswith("_"):
            raise AttributeError(f"'Density' object has no attribute {name!r}")
        return getattr(self._estimate, name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), "atoms", "h", "n", "settings", "x", "y"]

    def __repr__(self) -> str:
        return f"Density(n={self.n}, h={self.h:.6g})"

    @property
    def notes(self) -> list[str]:
        """Sentences on anything unusual about the data or the fit, and on what was chosen."""
        return self._estimate.notes + self._notes

    @property
    def beyond(self) -> dict[tuple[float, float], float]:
        """The shares that are known only to lie under or over a limit, by their (lower, upper)."""
        return {
            (one.limit, np.inf) if one.side > 0 else (-np.inf, one.limit): one.share for one in self._estimate.blocks
        }

    def sample(self, size: Any, seed: Any = None) -> Any:
        """Random draws from the curve and the atoms."""
        return self._as_values(self._unbounded(self._estimate.sample(size, seed)))

    def pdf(self, at: Any) -> Any:
        """The density at any points, in any order and shape. Its area and the atoms' shares sum to 1."""
        return self._estimate.pdf(self._as_floats(at))

    def logpdf(self, at: Any) -> Any:
        """The logarithm of `pdf`: −∞ outside the bounds, and with no part for the atoms."""
        return self._estimate.logpdf(self._as_floats(at))

    def cdf(self, at: Any) -> Any:
        """The share at or below each point, of the curve's area and the atoms together. Past a limit it stays level."""
        shares, censoring = self._estimate.cdf(at := self._as_floats(at)), self.data.censoring
        if censoring is None:
            return shares
        return np.where(np.isinf(at), shares, np.clip(shares, censoring.share(-1), 1 - censoring.share(1)))[()]

    def quantile(self, p: Any) -> Any:
        """The inverse of `cdf`: the least x at which it reaches p. It is infinite where that lies `beyond` a limit."""
        return self._as_values(self._unbounded(self._estimate.quantile(p)))

    def hdi(self, p: float = 0.95) -> list[tuple[Any, Any]]:
        """The shortest set that holds the share p, as ascending (lower, upper): several if there are several modes."""
        return [(self._as_values(lower), self._as_values(upper)) for lower, upper in self._estimate.hdi(p)]

    def band(
        self,
        level: float = 0.95,
        method: str = "exact",
        undersmooth: float | bool | None = None,
        at: Any = None,
        seed: Any = None,
        *,
        replicates: int = 500,
    ) -> Band:
        return self._estimate.band(level, method, undersmooth, self._as_floats(at), seed, replicates=replicates)

    band.__doc__ = Estimate.band.__doc__

    def between(self, lower: Any, upper: Any) -> tuple[Floats, Floats]:
        """The curve inside a window, on points chosen for that window."""
        return self._estimate.between(float(self._as_floats(lower)), float(self._as_floats(upper)))

    def refit(self, **changes: Any) -> Self:
        """The same sample under the same settings, but for these."""
        return type(self)(self._estimate.refit(**_settings_in_floats(changes, self.data.quantity)))

    @property
    def peaks(self) -> Any:
        """The peaks that the data bear out, ascending, as the app lists them for the axis that `plot` chooses."""
        return [self._as_values(peak) for peak in find_peaks(self._estimate, first_ruler(self._estimate)).real]

    def describe(self) -> str:
        """The shape in a few sentences, as the app says it: the point masses, the peaks and the middle half."""
        from kdeviz.scene.single import placed_alone

        _, (placed,), _ = placed_alone(self._estimate)
        return placed.sentence

    def to_frame(self, band: Band | None = None) -> "pd.DataFrame":
        """The curve as columns x and density; with a band, at the band's points and with lower, upper and se."""
        import pandas as pd

        if band is None:
            return pd.DataFrame({"x": self._as_values(self.x), "density": self.y})
        columns = {"density": self.pdf(band.x), "lower": band.lower, "upper": band.upper, "se": band.se}
        return pd.DataFrame({"x": self._as_values(band.x), **columns})

    @overload
    def plot(
        self, band: Band | None = None, ax: None = None, *, label: str | None = None, color: Any = None
    ) -> "Chart": ...

    @overload
    def plot(self, band: Band | None = None, *, ax: "Axes", label: str | None = None, color: Any = None) -> "Axes": ...

    def plot(
        self, band: Band | None = None, ax: "Axes | None" = None, *, label: str | None = None, color: Any = None
    ) -> "Chart | Axes":
        """The curve over a strip of the data, with the band shaded if one is given.

        Given Matplotlib axes, it draws on them and returns them. If their x scale is logarithmic, now or later, the
        height is the density for each factor of ten, so that areas are shares.
        """
        if ax is not None:
            from kdeviz.charts.paper.artist import plot_estimate

            return plot_estimate(self._estimate, band, ax, label, color)
        from kdeviz.charts.chart import density_chart

        return density_chart(self._estimate, band, label, color)

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, str]:
        from kdeviz.charts.svg import thumbnail

        return thumbnail(self._estimate)

    def _unbounded(self, values: Any) -> Any:
        return self.data.censoring.unbounded(np.asarray(values))[()] if self.data.censoring else values

    def _as_floats(self, at: Any) -> Any:
        return at if Quantity.of(at) == NUMBER else self.data.quantity.to_floats(at)

    def _as_values(self, floats: Any) -> Any:
        return floats if self.data.quantity == NUMBER else self.data.quantity.from_floats(floats)


class Estimator(Settings):
    """Settings for an estimate, as live Param parameters.

    >>> Estimator(kernel="biweight", bandwidth=2).fit([1, 2, 4]).h
    2.0

    With `auto=True`, each fit chooses the point masses, scale, bounds, bias correction and bandwidth, except those
    that were set here or by attribute, even to their defaults. The result's `settings` hold the choice.
    """

    auto = flag(False, "Choose, from the data, each setting that is not given.")

    def __init__(self, *, auto: bool = False, **settings: Any) -> None:
        super().__init__(**settings)
        self._set_by_caller = frozenset(settings) & frozenset(SETTING_NAMES)
        if auto is not False:  # to set it makes Param copy every parameter, which takes as long as a small fit
            self.param.update(auto=auto)

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        if name in SETTING_NAMES:
            self._set_by_caller = getattr(self, "_set_by_caller", frozenset()) | {name}

    def __reduce__(self) -> Any:
        return partial(type(self), auto=self.auto, **self._given()), ()

    def fit(self, sample: Numbers) -> Density:
        """Estimate the density of a Sample, or of anything that makes one."""
        sample = as_sample(sample)
        settings, notes = self._completed(sample)
        return Density(Estimate(sample, settings), notes)

    def _given(self) -> dict[str, Any]:
        """What the caller set, on this object or as a subclass's default."""
        values = {name: getattr(self, name) for name in SETTING_NAMES}
        return changed_settings(values) | {name: values[name] for name in self._set_by_caller}

    def _completed(self, sample: Sample) -> tuple[Settings, list[str]]:
        """The settings for this sample, and the note on those that were chosen for it."""
        given = self._given()
        # A time of day wraps at midnight, unless it is given other bounds or another boundary.
        wraps = sample.quantity.period and "bounds" not in given and given.get("boundary", "wrap") == "wrap"
        if wraps:
            given |= {"bounds": sample.quantity.period, "boundary": "wrap"}
        if not self.auto:
            return Settings(**given) if wraps else self, []
        chosen = choose(sample, given)
        return Settings(**given, **chosen.settings), [chosen.note]


def kde(
    x: Numbers, weights: Numbers = None, weight_kind: str = "sampling", *, up_to: Numbers = None, **settings: Any
) -> Density:
    """Estimate the density of a list, array, Series or Sample. The settings are those of `Estimator`.

    With `up_to`, each value lies somewhere from x up to that. Either end may be infinite.

    >>> round(kde([-1, 1], bandwidth=1).pdf(0), 4)
    0.242
    >>> kde([0] * 30 + list(range(1, 71)), auto=True).atoms
    {0.0: 0.3}
    """
    sample = as_sample(x, weights, weight_kind) if up_to is None else sample_up_to(x, up_to, weights, weight_kind)
    estimator = Estimator(**_settings_in_floats(settings, sample.quantity))
    completed, notes = estimator._completed(sample)
    return Density(Estimate(sample, completed), notes)


def _settings_in_floats(settings: dict[str, Any], quantity: Quantity) -> dict[str, Any]:
    """For dates, durations and times, bounds and atoms may be such values, and the bandwidth a length of time."""
    if quantity == NUMBER:
        return settings
    settings = dict(settings)
    for name in {"bounds", "atoms"} & settings.keys():
        if Quantity.of(settings[name]) != NUMBER:
            settings[name] = tuple(None if at is None else float(quantity.to_floats(at)) for at in settings[name])
    if Quantity.of(settings.get("bandwidth")) == DURATION:
        settings["bandwidth"] = float(DURATION.to_floats(settings["bandwidth"])) / SECONDS_IN[quantity.unit]
    return settings
