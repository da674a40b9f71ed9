"""What it is called when a column goes with time: a trend, a season or a cycle."""

import re

import pandas as pd

from kdeviz.analysis.associations.ranking import Ranked
from kdeviz.data.timeline import MONTH_NAMES, STAND_IN_NAME
from kdeviz.data.values import folded
from kdeviz.reading.cells.strings import TIME

CYCLES = {"month": "a seasonal pattern", "weekday": "a weekly cycle", "hour": "a daily cycle"}
SHORTEST_SPANS = {"month": pd.Timedelta(days=550), "weekday": pd.Timedelta(days=14), "hour": pd.Timedelta(days=2)}


def pattern_in_time(ranked: Ranked, table: pd.DataFrame) -> str:
    """Empty unless the column holds dates, or is named as their year or month. A cycle must have come round again."""
    name, period = ranked.column, ranked.levels.period
    column = table[name]
    if column.dtype == TIME:
        return CYCLES["hour"]
    if column.dtype.kind != "M":
        if re.fullmatch(MONTH_NAMES, folded(name)):
            return CYCLES["month"]
        if not STAND_IN_NAME.fullmatch(folded(name)):
            return ""
    elif period in CYCLES and column.max() - column.min() >= SHORTEST_SPANS[period]:
        return CYCLES[period]
    correlation = ranked.trend.correlation if ranked.trend else 0.0
    if correlation**2 < ranked.strength:  # a steady change has 2 to 4 times as much
        return "a change over time"
    return f"{'an upward' if correlation > 0 else 'a downward'} trend"
