"""`kdeviz.compare`."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from kdeviz.analysis.percentiles import USUAL_PERCENTILES
from kdeviz.data.values import label_of
from kdeviz.errors import KdevizError
from kdeviz.model.state import State
from kdeviz.pipeline.opening import opening_values
from kdeviz.pipeline.percentiles import percentiles_of
from kdeviz.pipeline.settings import READING, SELECTION
from kdeviz.pipeline.sources import given_source
from kdeviz.wording import listed


def compare(
    table: Any,
    column: Any = None,
    *,
    group: Any = None,
    compare: Sequence[Any] | str = (),
    percentiles: Iterable[float] | float = USUAL_PERCENTILES,
    baseline: Any = None,
    **settings: Any,
) -> pd.DataFrame:
    """Percentiles and their differences from a baseline, with 95% intervals: of groups, of columns, or of one column.

    `table` is whatever `plot` takes, and several files are compared unless `group` or `compare` is given. The other
    settings are those that read a file and pick its rows, such as `where`, `weights`, `subject`, `minus` and `per`.

    The result has a row for each group and percentile. An end of an interval is infinite where too few values lie
    beyond it. Its `attrs` hold the app's `summary`, the `baseline`, each other group's adjusted `p`, and `notes`.

    >>> found = compare("example:penguins", "body_mass_g", group="sex", percentiles=[50])
    >>> found[["group", "value", "difference"]].to_dict("list")
    {'group': ['male', 'female', '(missing)'], 'value': [4300.0, 3650.0, 4100.0], 'difference': [nan, -650.0, -200.0]}
    """
    if unknown := [name for name in settings if name not in READING | SELECTION]:
        raise KdevizError(f"compare has no setting {listed(unknown)}. It takes {listed(sorted(READING | SELECTION))}.")
    settings |= {"percentiles": list(percentiles) if isinstance(percentiles, Iterable) else percentiles}
    settings |= {"compare": compare, "group": None} if len(compare) else {}
    settings |= {name: str(value) for name, value in (("column", column), ("group", group)) if value is not None}
    settings |= {} if baseline is None else {"baseline": label_of(baseline)}
    source, state = given_source(table, {name: settings.get(name) for name in READING}), State()
    state.update(**opening_values(source, settings))  # which checks each value
    found = percentiles_of(source, state.snapshot())
    result = found.table()
    result.attrs = {"summary": found.summary, "baseline": found.found.baseline.label}
    result.attrs |= {"p": found.p_values, "notes": found.notes}
    return result
