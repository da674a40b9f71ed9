"""Cells such as <20. The table holds them as missing, and its attrs say which they are and what their limits were."""

from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from kdeviz.reading.cells.annotations import LIMIT, strip_annotations
from kdeviz.reading.cells.numerals import parse_numerals
from kdeviz.reading.cells.strings import Cells, matches, sample, trim
from kdeviz.reading.cells.units import unit_of

LIMITS = "limits"
ON_LIMITS = " censored (first: "  # in the reader's note on them


class Limits(dict[str, Any]):
    """By column, three lists: `rows`, whether each is `above` its limit, and the `limit`, which is None for <LOD.

    They are lists because pandas writes attrs into Parquet as JSON. It also copies them whenever a column is taken.
    """

    def __deepcopy__(self, _: object) -> Self:
        return self


def limits_in(cells: Cells, candidates: np.ndarray, decimal: str, unit: str) -> dict[str, list[Any]] | None:
    """In the column's unit."""
    rows = np.flatnonzero(candidates)
    rows = rows[matches(trim(cells.take(rows)), LIMIT)]
    if not len(rows):
        return None
    texts = trim(cells.take(rows))
    stripped = strip_annotations("", pc.replace_substring_regex(texts, r"^(?:[<>]=?|[≤≥])\s*", ""))
    values = stripped.in_one_unit(parse_numerals(stripped.cells, sample(stripped.cells), decimal).settled(decimal))
    if (own := unit_of(stripped.unit) if stripped.unit else None) and (wanted := unit_of(unit) if unit else None):
        values = values * (own.size / wanted.size)
    limits = [None if limit != limit else float(limit) for limit in values.tolist()]
    return {"rows": rows.tolist(), "above": matches(texts, "^[>≥]").tolist(), "limit": limits}


def written_limits(table: pd.DataFrame, column: str, rows: int) -> dict[int, str]:
    """As text, by row, among the table's first `rows`."""
    if not (own := table.attrs.get(LIMITS, {}).get(column)):
        return {}
    return {
        row: (">" if above else "<") + ("limit" if limit is None else f"{limit:.15g}")
        for row, above, limit in zip(own["rows"], own["above"], own["limit"], strict=True)
        if row < rows
    }


def moved(limits: dict[str, list[Any]], places: np.ndarray, factor: float = 1.0) -> dict[str, list[Any]]:
    """To other places, one for each of its rows. Those with a negative one are gone."""
    kept = np.flatnonzero(places >= 0).tolist()
    return {
        "rows": places[kept].tolist(),
        "above": [limits["above"][at] for at in kept],
        "limit": [None if (limit := limits["limit"][at]) is None else limit * factor for at in kept],
    }
