"""The library's front door: settings that fit a sample, and a result that can also become a table or a chart."""

from typing import TYPE_CHECKING, Any

from kdeviz.estimation.bands import Band
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.samples.sample import as_sample
from kdeviz.estimation.settings import Settings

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


class Estimator(Settings):
    """Settings for an estimate, as live Param parameters.

    >>> Estimator(kernel="biweight", bandwidth=2).fit([1, 2, 4]).h
    2.0
    """

    def fit(self, sample: Any) -> Density:
        """Estimate the density of a Sample, or of anything that makes one."""
        return Density(as_sample(sample), self)


def kde(x: Any, weights: Any = None, weight_kind: str = "sampling", **settings: Any) -> Density:
    """Estimate the density of a list, array, Series or Sample. The settings are those of `Estimator`.

    >>> round(kde([-1, 1], bandwidth=1).pdf(0), 4)
    0.242
    """
    estimator = Estimator(**settings)
    return Density(as_sample(x, weights, weight_kind), estimator)
