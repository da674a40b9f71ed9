"""Value at risk and expected shortfall (Kosta 2015, section 5.1.1). Both are returns, so losses are negative."""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from kdeviz.analysis.automatic.chooser import choose
from kdeviz.analysis.risk.windows import Windows, as_returns
from kdeviz.errors import KdevizError, KdevizWarning, require_choice
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.kernels import GAUSSIAN, FejerType, Kernel, in_fejer_family, make_kernel
from kdeviz.estimation.parameters import flag, is_positive
from kdeviz.estimation.samples.observations import Numbers
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.settings import Settings, changed_settings

SHORTFALL_LEVELS = 64  # of the midpoint rule by which kernel quantiles are averaged
OF_A_DENSITY = ("scale", "scale_constants", "debias", "atoms")
NO_WEIGHT = 1e-200  # a sum of a kernel's heights under this is underflow


class RiskSettings(Settings):
    """An estimator's settings, and whether those that are not given are chosen anew for each window."""

    auto = flag(False)

    def __init__(self, *, auto: bool = False, **given: Any) -> None:
        super().__init__(**given)
        self.param.update(auto=auto)
        self._given = given

    def estimate(self, returns: Floats) -> Estimate:
        sample = Sample(returns)
        return Estimate(sample, Settings(**self._given, **choose(sample, self._given).settings) if self.auto else self)

    def require_suited(self, method: str) -> None:
        changed = changed_settings({name: getattr(self, name) for name in OF_A_DENSITY})
        if method != "density" and (names := ["auto"] if self.auto else list(changed)):
            raise KdevizError(
                f"The {method} method makes no density estimate, so {names[0]} means nothing to it. "
                'Leave it out, or use method="density".'
            )


class Forecast(NamedTuple):
    """For each window. The shortfall is dearer and seldom wanted, so it is computed when asked for."""

    value_at_risk: Floats
    expected_shortfall: Callable[[], Floats]


def _normal(windows: Windows, probabilities: Sequence[float], _: RiskSettings) -> list[Forecast]:
    """Kosta (2015), equation 5.2."""

    def at(p: float) -> Forecast:
        z = special.ndtri(p)
        return Forecast(windows.means + windows.sds * z, lambda: windows.means - windows.sds * GAUSSIAN(z) / p)

    return list(map(at, probabilities))


def _historical(windows: Windows, probabilities: Sequence[float], _: RiskSettings) -> list[Forecast]:
    """Kosta (2015), equation 5.3."""

    def at(p: float) -> Forecast:
        rank = min(math.floor(round(windows.n * p, 9)), windows.n - 1)  # 100 × 0.29 is a hair under 29
        return Forecast(windows.ordered[:, rank].copy(), lambda: windows.ordered[:, : rank + 1].mean(axis=1))

    return list(map(at, probabilities))


def _kernel_quantile(windows: Windows, probabilities: Sequence[float], settings: RiskSettings) -> list[Forecast]:
    """Kosta (2015), equation 5.5. The shortfall is its mean over the levels below p."""
    n, ordered = windows.n, windows.ordered
    kernel = make_kernel(settings.kernel, n, settings.gamma)

    def averaged(levels: Floats, widths: Floats) -> Floats:
        weights = {h: _rank_weights(kernel, h, n, levels) for h in np.unique(widths)}
        if len(weights) == 1:
            return ordered @ weights[widths[0]]
        return np.array([row @ weights[h] for row, h in zip(ordered, widths, strict=True)])

    def at(p: float, widths: Floats) -> Forecast:
        value = averaged(np.array([p]), widths)
        below = p * (np.arange(SHORTFALL_LEVELS) + 0.5) / SHORTFALL_LEVELS
        return Forecast(value, lambda: np.minimum(averaged(below, widths), value))

    if settings.bandwidth == "auto":
        peaks = kernel(np.zeros(1)) / GAUSSIAN(np.zeros(1))
        return [at(p, math.sqrt(p * (1 - p) / (n + 1)) * peaks * settings.adjust) for p in probabilities]
    if isinstance(settings.bandwidth, str):  # as in the thesis, though a rule's h is in the returns' units
        widths = np.array([settings.estimate(row).h for row in ordered])
    else:
        widths = np.array([settings.bandwidth * settings.adjust])
    return [at(p, widths) for p in probabilities]


def _rank_weights(kernel: Kernel, h: float, n: int, levels: Floats) -> Floats:
    """The weight of each order statistic in the mean of the kernel quantiles at these levels."""
    used = n if isinstance(kernel, FejerType) else min(n, math.ceil(n * (levels[-1] + kernel.reach * h)) + 1)
    positions, weights = (np.arange(used) + 0.5) / n, np.zeros(n)
    for level in levels:
        heights = kernel((positions - level) / h)
        if heights.sum() > NO_WEIGHT:
            weights[:used] += heights / heights.sum()
        elif len(levels) > 1:  # below the first rank a narrow kernel covers nothing
            weights[int(level * n)] += 1
        else:
            raise KdevizError(
                f"At h = {h:g} the kernel gives the returns near p = {level:g} no weight. In a kernel quantile h is "
                f"a probability, and the ranks are {1 / n:.3g} apart: raise it, or use more returns."
            )
    return weights / len(levels)


def _density(windows: Windows, probabilities: Sequence[float], settings: RiskSettings) -> list[Forecast]:
    """The quantile of the density estimate itself. One fit of a window serves all the probabilities."""
    values, shortfalls = np.empty((2, len(probabilities), len(windows.returns)))
    for day, row in enumerate(windows.returns):
        if row.min() == row.max():  # a price that stood still
            values[:, day] = shortfalls[:, day] = row[0]
            continue
        law = settings.estimate(row).distribution
        values[:, day] = law.quantile(np.array(probabilities))
        shortfalls[:, day] = [law.mean_below(p) for p in probabilities]
    return [Forecast(value, shortfall.copy) for value, shortfall in zip(values, shortfalls, strict=True)]


METHODS: dict[str, Callable[[Windows, Sequence[float], RiskSettings], list[Forecast]]] = {
    "normal": _normal,
    "historical": _historical,
    "kernel-quantile": _kernel_quantile,
    "density": _density,
}


def forecast(windows: Windows, probabilities: Sequence[float], method: str, settings: RiskSettings) -> list[Forecast]:
    """One for each probability."""
    require_choice("method", method, METHODS)
    settings.require_suited(method)
    for p in probabilities:
        if not (is_positive(p) and p < 1):
            raise KdevizError(f"p must lie between 0 and 1, such as 0.01 for the 99% level, not {p!r}.")
    return METHODS[method](windows, probabilities, settings)


def cautions(p: float, method: str, settings: RiskSettings, with_shortfall: bool = True) -> list[str]:
    """Sentences on a forecast that may not mean what it seems to."""
    found = []
    if p > 0.5:
        found.append(
            f"p is the tail's probability, so {p:g} forecasts a gain. For the {100 * p:g}% level, use p = {1 - p:g}."
        )
    if method == "density" and settings.kernel == "fejer":
        found.append(
            "The fejer kernel's tails fall only as 1/x², so the density method's value at risk and expected shortfall "
            "are the kernel's and not the data's, and overstate the loss. Choose another kernel or method."
        )
    elif method == "density" and in_fejer_family(settings.kernel) and with_shortfall:
        found.append(
            f"With the {settings.kernel} kernel the far tail is partly the kernel's and not the data's, so the density "
            "method's expected shortfall can be well off, either way. Compare it with the gaussian kernel's."
        )
    return found


def warn_of(sentences: Sequence[str]) -> None:
    """For the public functions, whose caller the warning names."""
    for sentence in sentences:
        warnings.warn(sentence, KdevizWarning, stacklevel=3)


class ValueAtRisk(float):
    """A number, with the mean of the returns that are at least as bad in `expected_shortfall`."""

    expected_shortfall: float


def latest_risk(window: Windows, p: float, method: str, settings: RiskSettings) -> ValueAtRisk:
    """The forecast from a single window."""
    (found,) = forecast(window, [p], method, settings)
    risk = ValueAtRisk(found.value_at_risk[0])
    risk.expected_shortfall = float(found.expected_shortfall()[0])
    return risk


def value_at_risk(
    returns: Numbers, p: float = 0.01, method: str = "kernel-quantile", *, volatility: str = "none", **settings: Any
) -> ValueAtRisk:
    """The return that is undercut with probability p: by the normal, historical, kernel-quantile or density method.

    `volatility="ewma"` first scales each return from the volatility of its own day to that of the coming day. The
    settings are those of `Estimator`. For kernel-quantile, h is on the probability scale.

    >>> risk = value_at_risk([-4, -2, 0, 1, 1, 1, 2, 2, 3, 3], p=0.1, method="historical")
    >>> risk, risk.expected_shortfall
    (-2.0, -3.0)
    """
    values, chosen = as_returns(returns, order_matters=volatility == "ewma"), RiskSettings(**settings)
    if len(values) < 2:
        raise KdevizError(f"A value at risk needs at least 2 returns, and there are {len(values)}.")
    risk = latest_risk(Windows(values[None], volatility), p, method, chosen)
    warn_of(cautions(p, method, chosen))
    return risk
