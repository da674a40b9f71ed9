"""From a table and settings to percentiles and their differences, with no curve: for `compare` and its command."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from kdeviz.analysis.compared import Compared, compared
from kdeviz.analysis.difference_words import Words
from kdeviz.analysis.differences import automatic_baseline, find_baseline
from kdeviz.analysis.percentiles import Limits
from kdeviz.data.datasets import Dataset
from kdeviz.data.spreadsheets import as_csv
from kdeviz.errors import KdevizError
from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.samples.sample import NORMAL_IQR
from kdeviz.pipeline.settings import Snapshot
from kdeviz.pipeline.sources import Source
from kdeviz.quantities import DAY, DURATION, Quantity
from kdeviz.scene.axis import Axis
from kdeviz.scene.layouts import ROOMIEST

ON_A_CIRCLE = "Times of day lie on a circle, so no difference between them is given."
OF_VALUES, OF_SHIFTS = ("value", "lower", "upper"), ("difference", "difference_lower", "difference_upper")


class Percentiles(NamedTuple):
    words: Words
    summary: str
    notes: list[str]

    @property
    def found(self) -> Compared:
        return self.words.found

    @property
    def p_values(self) -> dict[str, float]:
        return {series.label: one.p_value for series, one in self.found.differences.items()}

    def table(self) -> pd.DataFrame:
        return table_of(self.found, self.words.dataset.quantity)


def table_of(found: Compared, quantity: Quantity) -> pd.DataFrame:
    """A row for each series and percentile, with the baseline's first. Its differences are missing."""
    nothing, parts = Limits(*np.full((3, len(found.percentiles)), np.nan)), []
    for series in dict.fromkeys([found.baseline, *found.ranks]):
        figures = zip(
            (*OF_VALUES, *OF_SHIFTS), (*found.values[series], *found.shifts.get(series, nothing)), strict=True
        )
        parts.append(pd.DataFrame({"group": series.label, "percentile": found.percentiles, **dict(figures)}))
    table = pd.concat(parts, ignore_index=True)
    if quantity.kind != "number":
        seconds = DAY if quantity.kind == "date" else 1
        table = table.assign(**{name: _typed(table[name], quantity) for name in OF_VALUES})
        table = table.assign(**{name: _typed(table[name] * seconds, DURATION) for name in OF_SHIFTS})
    return table


def csv_of(table: pd.DataFrame, decimal: str = ".") -> str:
    """A spreadsheet has no infinity, so an open end is empty."""
    return as_csv(table.replace([-np.inf, np.inf], np.nan), decimal)


def _typed(floats: pd.Series, quantity: Quantity) -> pd.Series:
    """An open end is missing, since these types have no infinity."""
    return pd.Series(quantity.from_floats(floats.to_numpy()))


def percentiles_of(source: Source, values: Snapshot) -> Percentiles:
    if not values["percentiles"]:
        raise KdevizError("percentiles is empty. Give some, such as 50 and 99.")
    if values["group"] and values["compare"]:
        raise KdevizError("Give either a group to split by, or columns to compare, and not both.")
    dataset = source.dataset(values.but(layout=ROOMIEST).request)
    baseline = find_baseline(dataset.series, values["baseline"] or automatic_baseline(dataset))
    circle = Support(*period, "wrap") if (period := dataset.quantity.period) else None
    found = compared(dataset, dataset.series, baseline, [*dict.fromkeys(values["percentiles"])], circle)
    words = _words(dataset, found)
    notes = [*source.notes(values["missing"]), *dataset.notes, *words.caption()]
    notes += [ON_A_CIRCLE] * bool(circle and len(dataset.series) > 1)
    return Percentiles(words, words.sentence() or words.of_percentiles(), notes)


def _words(dataset: Dataset, found: Compared) -> Words:
    """With as many digits as the chart would give."""
    axis, sample = Axis(quantity=dataset.quantity), dataset.series[0].sample
    spread = float(np.ptp(sample.quantile([0.25, 0.75]))) / NORMAL_IQR or sample.sd
    return Words(dataset, found, lambda value: axis.write(value, spread or abs(value) or 1.0), axis.write_length)
