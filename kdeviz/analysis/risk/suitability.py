"""Whether a column of a table is a history of returns."""

import numpy as np
import pandas as pd

from kdeviz.data.columns import Column
from kdeviz.data.roles import looks_like_prices
from kdeviz.data.transforms import TRANSFORMS
from kdeviz.estimation.arrays import Floats
from kdeviz.wording import quoted

FEWEST_EACH_WAY = 0.2  # of the returns that are not 0, the least share of gains and of losses
# Between a return and the next. Changes in independent measurements have −0.5, and a level such as a temperature
# has nearly 1.
CORRELATIONS = (-0.35, 0.5)


def doubt_about(table: pd.DataFrame, column: Column, transform: str) -> str:
    """A sentence on a column that looks like neither returns nor the changes in a price, and otherwise nothing."""
    of_prices = TRANSFORMS[transform].ordered and looks_like_prices(table, column.name)
    if of_prices or looks_like_returns(column.values):
        return ""
    return f"{quoted(column.name)} does not look like prices or returns, so its value at risk may mean nothing."


def looks_like_returns(values: Floats) -> bool:
    """Returns are gains and losses, and one says little about the next."""
    gains, losses = np.count_nonzero(values > 0), np.count_nonzero(values < 0)
    if min(gains, losses) <= FEWEST_EACH_WAY * (gains + losses):
        return False
    ranks = pd.Series(values).rank().to_numpy() - (len(values) + 1) / 2  # so that one crash does not decide
    return bool(CORRELATIONS[0] < ranks[1:] @ ranks[:-1] / (ranks @ ranks) < CORRELATIONS[1])
