"""The library's front door: settings that fit a sample, and a result that can also become a table or a chart."""

from functools import partial
from typing import TYPE_CHECKING, Any, Self

from kdeviz.estimation.automatic.choose import choose
from kdeviz.estimation.bands import Band
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.parameters import flag
from kdeviz.estimation.samples.sample import Sample, as_sample
from kdeviz.estimation.settings import SETTING_NAMES, Settings, changed_settings

if TYPE_CHECKING:
    import pandas as pd

    from kdeviz.charts.chart import Chart


class Density(Estimate):
    """A kernel density estimate: `h`, `n`, the curve `x` and `y`, and `notes` on anything unusual."""

    def to_frame(self, band: Band | None = None) -> "pd.DataFrame":
        """The curve as columns x and density; with a band, at the band's points and with lower, upper and se."""
        import pandas as pd

        if band is None:
            return pd.DataFrame({"x": self.x, "density": self.y})
        columns = {"density": self.pdf(band.x), "lower": band.lower, "upper": band.upper, "se": band.se}
        return pd.DataFrame({"x": band.x, **columns})

    def plot(self, band: Band | None = None) -> "Chart":
        """The curve over a strip of the data, with the band shaded if one is given."""
        from kdeviz.charts.chart import density_chart

        return density_chart(self, band)

    def _noting(self, notes: list[str]) -> Self:
        self._notes += notes
        return self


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
        self.param.update(auto=auto)

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        if name in SETTING_NAMES:
            self._set_by_caller = getattr(self, "_set_by_caller", frozenset()) | {name}

    def __reduce__(self) -> Any:
        return partial(type(self), auto=self.auto, **self._given()), ()

    def fit(self, sample: Any) -> Density:
        """Estimate the density of a Sample, or of anything that makes one."""
        sample = as_sample(sample)
        settings, notes = self._completed(sample)
        return Density(sample, settings)._noting(notes)

    def _given(self) -> dict[str, Any]:
        """What the caller set, on this object or as a subclass's default."""
        values = {name: getattr(self, name) for name in SETTING_NAMES}
        return changed_settings(values) | {name: values[name] for name in self._set_by_caller}

    def _completed(self, sample: Sample) -> tuple[Settings, list[str]]:
        """The settings for this sample, and the note on those that were chosen for it."""
        if not self.auto:
            return self, []
        given = self._given()
        chosen = choose(sample, given)
        return Settings(**given, **chosen.settings), [chosen.note]


def kde(x: Any, weights: Any = None, weight_kind: str = "sampling", **settings: Any) -> Density:
    """Estimate the density of a list, array, Series or Sample. The settings are those of `Estimator`.

    >>> round(kde([-1, 1], bandwidth=1).pdf(0), 4)
    0.242
    >>> kde([0] * 30 + list(range(1, 71)), auto=True).atoms
    {0.0: 0.3}
    """
    estimator, sample = Estimator(**settings), as_sample(x, weights, weight_kind)
    completed, notes = estimator._completed(sample)
    return Density(sample, completed)._noting(notes)
