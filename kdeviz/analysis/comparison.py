"""One estimate for each series of a dataset, with a shared bandwidth or their own."""

import statistics
from collections.abc import Callable
from typing import Any, NamedTuple

from kdeviz.data.datasets import Dataset, LabelledSample
from kdeviz.errors import KdevizError
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.rules.plugin import silverman
from kdeviz.estimation.settings import Settings
from kdeviz.wording import quoted


class Fit(NamedTuple):
    series: LabelledSample
    estimate: Estimate


class Comparison(NamedTuple):
    dataset: Dataset
    fits: list[Fit]
    failures: list[str]

    @property
    def notes(self) -> list[str]:
        several = len(self.dataset.series) > 1
        own = [f"{series.label}: {note}" if several else note for series, fit in self.fits for note in fit.notes]
        return [*self.dataset.notes, *self.failures, *own]


def compare(
    dataset: Dataset, settings: dict[str, Any], shared: bool = True, kind: Callable[..., Estimate] = Estimate
) -> Comparison:
    """Under a rule, the shared h is the geometric mean of each series' own.

    A number is the first series' h. Unless it is shared, the others' follow in proportion to Silverman's rule.
    """
    fits, errors, failures = [], [], []
    for series in dataset.series:
        own = settings
        if not shared and not isinstance(settings["bandwidth"], str):
            ratio = silverman(series.sample) / silverman(dataset.series[0].sample)
            own = settings | {"bandwidth": settings["bandwidth"] * ratio}
        try:
            fits.append(Fit(series, kind(series.sample, Settings(**own), warn=False)))
        except KdevizError as error:
            errors.append(error)
            failures.append(f"{quoted(series.label)} is not drawn. {error}")
    if not fits:
        raise errors[0]
    if shared and len(fits) > 1 and isinstance(settings["bandwidth"], str):
        h = statistics.geometric_mean(fit.estimate.h for fit in fits)
        fits = [Fit(series, estimate.refit(bandwidth=h, adjust=1.0)) for series, estimate in fits]
    return Comparison(dataset, fits, failures)
