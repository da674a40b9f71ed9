"""Returns in time order, and the stretches of them that forecasts are made from."""

import warnings

import numpy as np
from numpy.typing import NDArray

from kdeviz.errors import KdevizError, KdevizWarning, require_choice
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.caching import cached_property
from kdeviz.estimation.parameters import is_count
from kdeviz.estimation.samples.labels import dates_of
from kdeviz.estimation.samples.observations import Numbers, as_column, is_dask
from kdeviz.estimation.samples.sample import Sample
from kdeviz.quantities import HOUR
from kdeviz.wording import counted

VOLATILITIES = ("none", "ewma")
DECAY = 0.94  # RiskMetrics' weight for yesterday's variance, on daily returns
STILL = 0.05  # of a window's root mean square: on a day with a smaller return, the price all but stood still
SHORTEST_HALT = 5  # such days in a row
HOURS_IN_A_STEP = (12, 36)  # from one daily row to the next, but for weekends and holidays
MOST_WITHIN_A_DAY = 0.05  # the share of steps that may be shorter, as where a row was entered twice
LIKE_PRICES = "Every value is positive, as prices are. Value at risk is about returns: try np.diff(np.log(prices))."


class Windows:
    """Histories of equal length, one in each row. What several models need of them is computed once."""

    def __init__(self, returns: Floats, volatility: str | None = "none") -> None:
        require_choice("volatility", "none" if volatility is None else volatility, VOLATILITIES)
        self.returns = _at_coming_volatility(returns) if volatility == "ewma" else returns
        self.n = returns.shape[1]

    @cached_property
    def ordered(self) -> Floats:
        return np.sort(self.returns, axis=1)

    @cached_property
    def means(self) -> Floats:
        return self.returns.mean(axis=1)

    @cached_property
    def sds(self) -> Floats:
        return self.returns.std(axis=1, ddof=1)


def _at_coming_volatility(returns: Floats) -> Floats:
    """Each rₜ times σ/σₜ, with σₜ² = 0.94σₜ₋₁² + 0.06rₜ₋₁², and σ that of the day after its window.

    A halt says nothing of how the price moves once it is free, so σ keeps its value through one. It would otherwise
    decay towards 0, and the first return after the halt would be scaled up without limit.
    """
    squares = returns**2
    variances, halted = _variances(squares, squares.mean(axis=1)), _halts(squares)
    for row in np.flatnonzero(halted.any(axis=1)):
        traded = squares[row, ~halted[row]]
        days_traded_before = np.append(0, np.cumsum(~halted[row]))
        variances[row] = _variances(traded[None], traded.mean(keepdims=True))[0, days_traded_before]
    sigma = np.sqrt(variances)
    return returns * np.divide(sigma[:, -1:], sigma[:, :-1], out=np.ones(returns.shape), where=sigma[:, :-1] > 0)


def _variances(squares: Floats, start: Floats) -> Floats:
    """σₜ² for each day of each row and for the day after. A start from the row's own days uses nothing outside it."""
    from scipy.signal import lfilter

    later, _ = lfilter([1 - DECAY], [1, -DECAY], squares, axis=1, zi=DECAY * start[:, None])
    return np.column_stack((start, later))


def _halts(squares: Floats) -> NDArray[np.bool_]:
    """The days that belong to a run in which the price stood still: suspended, pegged or not traded."""
    from scipy.ndimage import binary_opening

    still = squares < STILL**2 * squares.mean(axis=1, keepdims=True)
    return binary_opening(still, np.ones((1, SHORTEST_HALT)))


def history(returns: Floats, window: int, days: int, volatility: str | None = "none") -> Windows:
    """For each of the last `days` days, the `window` returns before it."""
    for name, value, least in (("window", window, 2), ("days", days, 1)):
        if not is_count(value, least):
            raise KdevizError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    if len(returns) < window + days:
        raise KdevizError(
            f"Testing {days:,} returns with a window of {window:,} needs {window + days:,} returns, and there are "
            f"{len(returns):,}. Use a longer history, or test fewer."
        )
    return Windows(np.lib.stride_tricks.sliding_window_view(returns[-(window + days) : -1], window), volatility)


def as_returns(returns: Numbers, order_matters: bool = True) -> Floats:
    """The finite returns: oldest first if they carry dates, and otherwise in their order."""
    if is_dask(returns) or isinstance(returns, Sample):
        raise KdevizError(
            "Risk needs the returns in time order, which a Sample or a Dask summary does not keep. "
            "Pass them as an array or a pandas Series."
        )
    values = as_column(returns, "returns")
    if order_matters and (dates := dates_of(returns)) is not None:
        if (undated := np.isnat(dates)).any():
            skipped = counted(int(undated.sum()), "return")
            warnings.warn(f"{skipped} with no date skipped.", KdevizWarning, stacklevel=3)
        values = _oldest_first(values[~undated], dates[~undated])
    if not (finite := np.isfinite(values)).all():
        skipped = counted(int((~finite).sum()), "missing or infinite return")
        warnings.warn(f"{skipped} skipped.", KdevizWarning, stacklevel=3)
    if finite.any() and values[finite].min() > 0:
        warnings.warn(LIKE_PRICES, KdevizWarning, stacklevel=3)
    return values[finite]


def _oldest_first(values: Floats, dates: np.ndarray) -> Floats:
    """Reversing, unlike sorting, also puts right the returns that share a date."""
    backward = (dates[1:] <= dates[:-1]).all() and (dates[1:] < dates[:-1]).any()
    return values[::-1] if backward else values[np.argsort(dates, kind="stable")]


def row_noun(dates: np.ndarray | None) -> str:
    """What to call a row: a "day" if the dates, oldest first, are mostly one day apart, and otherwise a "row"."""
    if dates is None or len(dates := dates[~np.isnat(dates)]) < 2:
        return "row"
    hours, (shortest, longest) = np.diff(dates) / np.timedelta64(HOUR, "s"), HOURS_IN_A_STEP
    return "day" if np.mean(hours < shortest) <= MOST_WITHIN_A_DAY and np.median(hours) < longest else "row"
