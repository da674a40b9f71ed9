"""The column that says whose end was seen. The other rows were still running."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from kdeviz.data.conditions import make_checks
from kdeviz.data.values import find_column, folded, label_of, sampled_rows
from kdeviz.errors import KdevizError
from kdeviz.wording import listed, quoted

MOST_OFFERED = 50  # columns, in a menu
TRUE = ("1", "true", "yes", "y", "t")
ENDED = re.compile(r"dead|died|death|deceased|fail\w*|broken?|event|relapsed?|churn\w*|cancell?ed|observed")
EVENT_NAME = re.compile(rf"(?:.*[ _.]|f)?(?:status|stat|delta|fustat|cens\w*|arrest|{ENDED.pattern})(?:[ _.].*)?")
TIME_NAME = re.compile(
    r".*(?:time|hours?|days?|weeks?|months?|years|duration|tenure|life\w*|surv\w*|cycles|km|miles?)\b.*|t"
)


def ends_seen(frame: pd.DataFrame, event: str) -> tuple[np.ndarray, np.ndarray, str]:
    """Two masks, of the rows whose end was seen and of those that do not say, and the test in words.

    `event` is a column that is 1 or true there, or a condition such as status=2.
    """
    if event not in frame and "=" in event:
        (check,) = make_checks(frame, (event,), None)
        if check.remark:
            raise KdevizError(check.remark)
        return check.passes(frame), frame[check.column].isna().to_numpy(), event
    codes, values = pd.factorize(frame[name := find_column(frame, event)])
    labels = [label_of(value) for value in values]
    if not (true := [label for label in labels if folded(label) in TRUE]) and {*map(folded, labels)} - {
        "0",
        "false",
        "no",
    }:
        raise KdevizError(
            f"{quoted(name)} is never 1 or true: it holds {listed(labels, 4)}. "
            f"Say which value is the event, such as {name}={labels[0]}."
        )
    return np.append(np.isin(labels, true), False)[codes], codes < 0, f"{name}={true[0] if true else 1}"


def event_conditions(frame: pd.DataFrame, names: Sequence[str]) -> list[str]:
    """One for each value of those of the columns that have two or three."""
    rows = sampled_rows(frame)
    values = {name: sorted(map(label_of, rows[name].dropna().unique())) for name in names[:MOST_OFFERED]}
    return [f"{name}={label}" for name, labels in values.items() if 1 < len(labels) <= 3 for label in labels]


def likely_events(frame: pd.DataFrame, column: str) -> list[str]:
    """For a column named as a time, the two conditions on the first that looks like its event, the likelier first."""
    if not TIME_NAME.fullmatch(folded(column).replace("_", " ")) or frame[column].dtype.kind not in "iufm":
        return []
    rows = sampled_rows(frame)
    for name in (name for name in frame if name != column and EVENT_NAME.fullmatch(folded(name))):
        labels = sorted(map(label_of, rows[name].dropna().unique()))
        if len(labels) != 2 or not (
            folded(labels[1]) in (*TRUE, "2") or any(map(ENDED.fullmatch, map(folded, labels)))
        ):
            continue
        is_first = bool(ENDED.fullmatch(folded(labels[0]))) or "censored" in folded(name)
        return [f"{name}={label}" for label in labels[:: 1 if is_first else -1]]
    return []
