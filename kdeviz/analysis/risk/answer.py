"""What a risk team asks first: the coming day's value at risk by one model, and whether that model has held."""

from dataclasses import dataclass

import numpy as np

from kdeviz.analysis.risk.backtests import ALPHA, DAYS, Backtest, run_backtests
from kdeviz.analysis.risk.forecasts import RiskSettings, ValueAtRisk, latest_risk
from kdeviz.analysis.risk.table import Grid, level_of
from kdeviz.analysis.risk.windows import Windows, history, row_noun
from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats
from kdeviz.wording import counted, rounded

BASEL_DAYS = 250  # a year, which is the shortest backtest that the Basel rules use
FEWEST_TESTED = 20  # returns in a backtest, and in the window before it
LEADING_METHOD = "kernel-quantile"
FRACTIONS = ("returns", "log-returns")  # the transforms whose results are known to be fractions of a price
HEADER = ("instrument", "value at risk", "the model", "expected shortfall", "violations", "Basel", "last date")
FREAK = 30  # times the median size of a return: more than nearly any crash has been


def fitted_test(known: int, window: int) -> tuple[int, int]:
    """The window and the days to test: as many as the history allows, up to the thesis's 1,000.

    Where the window leaves too few to test, the later half of the history is tested with a window of the other.
    """
    if known < 2 * FEWEST_TESTED:
        raise KdevizError(
            f"A value at risk and its backtest need at least {2 * FEWEST_TESTED} returns, and there are {known}. "
            "Use a longer history."
        )
    window = window if known >= window + FEWEST_TESTED else known // 2
    return window, min(DAYS, known - window)


def written_return(value: float, percent: bool, digits: int = 3) -> str:
    return f"{100 * value:#.{digits}g}%" if percent else rounded(value, digits + 1)


@dataclass(frozen=True, eq=False)
class Answer:
    method: str
    risk: ValueAtRisk
    window: int  # that was asked for
    used: int  # the latest returns, that the forecast is made from
    test: Backtest
    after: str | None  # the date of the last return
    row_noun: str  # "day" or "row", for windows and backtests to be counted in
    freak: str  # the date or the row of a return that is far beyond all that is usual, if there is one

    def traffic_light(self, test: Backtest) -> str | None:
        """The Basel zone, if this is a backtest that Basel's rules are about: a year or more of daily returns."""
        return test.traffic_light if self.row_noun == "day" and len(test.returns) >= BASEL_DAYS else None

    @property
    def verdict(self) -> str:
        test = self.test
        if test.rejected:
            return "has not held" if test.violations > test.p * len(test.returns) else "has been too cautious"
        held = "has held" if len(test.returns) >= BASEL_DAYS else "has held in a short test"
        return held + ", but with violations in clusters" * (test.independence_p_value < ALPHA)

    def sentences(self, percent: bool) -> list[str]:
        test, noun, (fewest, most) = self.test, self.row_noun, self.test.region
        risk, shortfall = (written_return(value, percent) for value in (self.risk, self.risk.expected_shortfall))
        light = self.traffic_light(test)
        basel = f" Basel's light is {light}." * (light in ("yellow", "red"))
        return [
            f"For the {noun} after {self.after or 'the last'}, the {level_of(test.p)} value at risk is {risk} and the "
            f"expected shortfall is {shortfall}, by the {self.method} model on the last {counted(self.used, noun)}.",
            f"That model {self.verdict}: returns fell below its forecast on {test.violations} of the last "
            f"{counted(len(test.returns), noun)}, where {fewest} to {most} would pass.{basel}",
        ]

    def cells(self, percent: bool) -> list[str]:
        """For the columns of HEADER after the first."""
        risk, shortfall = (written_return(value, percent) for value in (self.risk, self.risk.expected_shortfall))
        verdict = self.verdict + f", but check {self.freak}" * bool(self.freak)
        violations = f"{self.test.violations} of {len(self.test.returns):,}"
        return [risk, verdict, shortfall, violations, self.traffic_light(self.test) or "—", self.after or "—"]

    @property
    def limits(self) -> list[str]:
        """Sentences on what this history cannot give."""
        p, tested, notes = self.test.p, len(self.test.returns), []
        if self.freak:
            notes.append(
                f"The return of {self.freak} is over {FREAK} times the usual one. If it comes from a stock split or a "
                "wrong price, the forecast and its test are wrong too: use adjusted prices."
            )
        if self.test.window < self.window:
            notes.append(
                f"The history is too short to test a window of {counted(self.window, self.row_noun)}. The forecast "
                f"uses {self.used:,} returns, and the backtest a window of {self.test.window:,}."
            )
        if self.used * p < 1:
            notes.append(
                f"Among {self.used:,} returns, a loss as rare as 1 in {1 / p:g} may well not have happened yet."
            )
        if tested < BASEL_DAYS:
            notes.append(
                f"Only {counted(tested, self.row_noun)} can be tested, so a poor model may pass. "
                f"The Basel light needs {BASEL_DAYS} days."
            )
        if self.row_noun != "day":
            notes.append(
                "No dates show the rows to be one day apart, so the forecast is for the next row, and there is no "
                "Basel light."
            )
        return notes


def answer_for(
    returns: Floats,
    dates: np.ndarray | None,
    p: float,
    window: int,
    volatility: str,
    settings: RiskSettings,
    method: str = LEADING_METHOD,
    tested: tuple[int, int] | None = None,
) -> Answer:
    """`tested` is the backtest's window and days, if they are not to be fitted to the history."""
    test_window, days = tested or fitted_test(len(returns), window)
    (test,) = run_backtests(returns, history(returns, test_window, days, volatility), [p], method, settings)
    latest = Windows(returns[None, -window:], volatility)
    used = slice(-max(days + test_window, latest.n), None)
    noun, sizes = row_noun(None if dates is None else dates[used]), np.abs(returns[used])

    def date_of(row: int) -> str | None:
        """`row` counts back from the end."""
        if dates is None or np.isnat(moment := dates[row]):
            return None
        unit = "D" if noun == "day" or moment == moment.astype("M8[D]") else "s"
        return str(moment.astype(f"M8[{unit}]")).replace("T", " ")

    freak, row = "", int(sizes.argmax()) - len(sizes)
    if sizes.any() and sizes.max() > FREAK * np.median(sizes[sizes > 0]):
        freak = date_of(row) or f"row {-row:,} from the end"
    return Answer(method, latest_risk(latest, p, method, settings), window, latest.n, test, date_of(-1), noun, freak)


def overview(answers: dict[str, list[str] | str]) -> Grid:
    """A row for each instrument, from its answer's cells. The reason why one has none is too long for a row."""
    untested = ["—", "cannot be tested", *[""] * (len(HEADER) - 3)]
    return Grid(list(HEADER), [[label, *(untested if isinstance(own, str) else own)] for label, own in answers.items()])
