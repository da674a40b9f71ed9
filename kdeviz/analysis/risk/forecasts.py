"""Value at risk and expected shortfall (Kosta 2015, section 5.1.1). Both are returns, so losses are negative."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from kdeviz.errors import KdevizError, KdevizWarning, require_choice
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.kernels import GAUSSIAN, FejerType, Kernel, make_kernel
from kdeviz.estimation.parameters import is_positive
from kdeviz.estimation.samples.observations import as_column, is_dask
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.settings import Settings
from kdeviz.wording import counted

SHORTFALL_LEVELS = 64


class Windows:
    """Histories of equal length, one in each row. What several models need of them is computed once."""

    def __init__(self, returns: Floats) -> None:
        self.returns = returns
        self.n = returns.shape[1]

    @cached_property
    def ordered(self) -> Floats:
        return np.sort(self.returns, axis=1)

    @cached_property
    def moments(self) -> tuple[Floats, Floats]:
        return self.returns.mean(axis=1), self.returns.std(axis=1, ddof=1)


# A model gives each window's value at risk at once, and its expected shortfall when asked.
Forecast = tuple[Floats, Callable[[], Floats]]


def _normal(windows: Windows, p: float, _: Settings) -> Forecast:
    """Kosta (2015), equation 5.2."""
    (mean, sd), z = windows.moments, special.ndtri(p)
    return mean + sd * z, lambda: mean - sd * GAUSSIAN(z) / p


def _historical(windows: Windows, p: float, _: Settings) -> Forecast:
    """Kosta (2015), equation 5.3."""
    rank = min(math.floor(windows.n * p + 1e-9), windows.n - 1)
    return windows.ordered[:, rank].copy(), lambda: windows.ordered[:, : rank + 1].mean(axis=1)


def _kernel_quantile(windows: Windows, p: float, settings: Settings) -> Forecast:
    """Kosta (2015), equation 5.5. The shortfall is its mean over the levels below p."""
    n, ordered = windows.n, windows.ordered
    kernel = make_kernel(settings.kernel, n, settings.gamma)

    def averaged(levels: Floats) -> Floats:
        weights = {h: _rank_weights(kernel, h, n, levels) for h in np.unique(widths)}
        if len(weights) == 1:
            return ordered @ weights[widths[0]]
        return np.array([row @ weights[h] for row, h in zip(ordered, widths, strict=True)])

    if settings.bandwidth == "auto":
        peaks = float(kernel(np.zeros(1))[0]) * math.sqrt(2 * math.pi)
        widths = np.array([math.sqrt(p * (1 - p) / (n + 1)) * peaks * settings.adjust])
    elif isinstance(settings.bandwidth, str):  # as in the thesis, though a rule's h is in the returns' units
        widths = np.array([Estimate(Sample(row), settings).h for row in ordered])
    else:
        widths = np.array([settings.bandwidth * settings.adjust])
    value = averaged(np.array([p]))
    return value, lambda: np.minimum(averaged(p * (np.arange(SHORTFALL_LEVELS) + 0.5) / SHORTFALL_LEVELS), value)


def _rank_weights(kernel: Kernel, h: float, n: int, levels: Floats) -> Floats:
    """The weight of each order statistic in the mean of the kernel quantiles at these levels."""
    used = n if isinstance(kernel, FejerType) else min(n, math.ceil(n * (levels[-1] + kernel.reach * h)) + 1)
    positions, weights = (np.arange(used) + 0.5) / n, np.zeros(n)
    for level in levels:
        heights = kernel((positions - level) / h)
        if heights.sum() > 1e-200:
            weights[:used] += heights / heights.sum()
        elif len(levels) > 1:  # below the first rank a narrow kernel covers nothing
            weights[int(level * n)] += 1
        else:
            raise KdevizError(
                f"At h = {h:g} the kernel gives the returns near p = {level:g} no weight. In a kernel quantile h is "
                f"a probability, and the ranks are {1 / n:.3g} apart: raise it, or use more returns."
            )
    return weights / len(levels)


def _density(windows: Windows, p: float, settings: Settings) -> Forecast:
    """The quantile of the density estimate itself."""
    laws = (Estimate(Sample(row), settings).distribution for row in windows.returns)
    value, shortfall = np.array([(law.quantile(np.array([p]))[0], law.mean_below(p)) for law in laws]).T
    return value, lambda: shortfall


METHODS: dict[str, Callable[[Windows, float, Settings], Forecast]] = {
    "normal": _normal,
    "historical": _historical,
    "kernel-quantile": _kernel_quantile,
    "density": _density,
}


def forecast(windows: Windows, p: float, method: str, settings: Settings) -> Forecast:
    require_choice("method", method, METHODS)
    if not (is_positive(p) and p < 1):
        raise KdevizError(f"p must lie between 0 and 1, such as 0.01 for the 99% level, not {p!r}.")
    return METHODS[method](windows, p, settings)


def as_returns(returns: Any) -> Floats:
    """The finite returns, in their order."""
    if is_dask(returns) or isinstance(returns, Sample):
        raise KdevizError(
            "Risk needs the returns in time order, which a Sample or a Dask summary does not keep. "
            "Pass them as an array or a pandas Series."
        )
    values = as_column(returns, "returns")
    finite = np.isfinite(values)
    if not finite.all():
        skipped = counted(int((~finite).sum()), "missing or infinite return")
        warnings.warn(f"{skipped} skipped.", KdevizWarning, stacklevel=3)
    return values[finite]


class ValueAtRisk(float):
    """A number, with the mean of the returns that are at least as bad in `expected_shortfall`."""

    expected_shortfall: float


def value_at_risk(returns: Any, p: float = 0.01, method: str = "kernel-quantile", **settings: Any) -> ValueAtRisk:
    """The return that is undercut with probability p: by the normal, historical, kernel-quantile or density method.

    The settings are those of `Estimator`. For kernel-quantile, h is on the probability scale.

    >>> risk = value_at_risk([-4, -2, 0, 1, 1, 1, 2, 2, 3, 3], p=0.1, method="historical")
    >>> risk, risk.expected_shortfall
    (-2.0, -3.0)
    """
    values = as_returns(returns)
    if len(values) < 2:
        raise KdevizError(f"A value at risk needs at least 2 returns, and there are {len(values)}.")
    value, shortfall = forecast(Windows(values[None]), p, method, Settings(**settings))
    result = ValueAtRisk(value[0])
    result.expected_shortfall = float(shortfall()[0])
    return result
