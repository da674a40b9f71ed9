"""One estimate for each series of a dataset, with a shared bandwidth or their own."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from kdeviz.analysis.narrow_groups import TOO_WIDE, narrowed, widening_of
from kdeviz.data.datasets import Dataset, LabelledSample
from kdeviz.errors import KdevizError
from kdeviz.estimation.estimate import ARE_EXACTLY, Estimate
from kdeviz.estimation.rules.plugin import silverman
from kdeviz.estimation.settings import FrozenSettings, Settings
from kdeviz.wording import Aside, listed, quoted

DWARFED = 20  # with a typical series this many times larger, the shared h is under 0.55 of what a series needs
NOT_DRAWN = "is not drawn."
OUTNUMBERED = 3  # enough to set apart a series that is small in itself


class Fit(NamedTuple):
    series: LabelledSample
    estimate: Estimate


class Comparison(NamedTuple):
    dataset: Dataset
    fits: list[Fit]
    h: float  # the number that, as the bandwidth, would give these fits
    remarks: list[str]  # on series that are left out, and on the sharing of h
    narrows_groups: bool = False
    may_flatten: bool = False  # whether all have the shared h, however tight they are

    @property
    def notes(self) -> list[str]:
        own = [_of(self.dataset, series, note) for series, fit in self.fits for note in fit.notes]
        flattened = _flattened(self.fits) if self.may_flatten else []  # only now, since it takes every whole curve
        return list(dict.fromkeys([*self.dataset.notes, *self.remarks, *flattened, *own]))

    @property
    def warnings(self) -> list[str]:
        """The notes on what is left out, too few or wrongly smoothed. Of several series, the table shows the sizes."""
        told = self.fits if len(self.fits) == 1 or self.dataset.table is None else []
        own = [_of(self.dataset, series, note) for series, _ in told for note in series.sample.notes]
        own += [note for _, fit in told if len(told) == 1 for note in fit.notes if ARE_EXACTLY in note]
        of_rows = [note for note in self.dataset.notes if not isinstance(note, Aside)]
        return [*of_rows, *(remark for remark in self.remarks if NOT_DRAWN in remark), *own]

    @property
    def smoothed(self) -> list[Fit]:
        """Those that have a curve, and not only point masses."""
        return [fit for fit in self.fits if fit.estimate.inner]

    @property
    def usual_h(self) -> float:
        """Silverman's h for the first curve, around which a slider ranges; 0 if there is no curve."""
        return next((_usual_h(fit.estimate) for fit in self.smoothed), 0.0)


def compare(
    dataset: Dataset,
    settings: Mapping[str, Any],
    shared: bool = True,
    narrow_groups: bool = False,
) -> Comparison:
    """Under a rule, the shared h is the geometric mean of each series' own.

    A number is the shared h or, if none is shared, the first series', and the others' follow in proportion to
    Silverman's rule. A series far smaller than the others has no say in the shared h, and gets a wider one.
    With `narrow_groups`, a series that this h would draw far too wide gets a narrower one.
    """
    common = FrozenSettings.of(Settings(**common_settings(dataset, settings)))
    fits, errors, remarks = [], [], []
    for series in dataset.series:
        try:
            fits.append(Fit(series, Estimate(series.sample, _suited(common, series, dataset), warn=False)))
        except KdevizError as error:
            errors.append(error)
            remarks.append(f"{quoted(series.label)} {NOT_DRAWN} {error}")
    if not fits:
        raise errors[0]
    smoothed = [fit for fit in fits if fit.estimate.inner]
    h, by_rule = smoothed[0].estimate.h if smoothed else 0.0, isinstance(common.bandwidth, str)
    if len(smoothed) < 2 or (by_rule and not shared):
        return Comparison(dataset, fits, h, remarks)

    widened = list[str]()
    if not shared:
        factors = [_usual_h(fit.estimate) / _usual_h(smoothed[0].estimate) for fit in smoothed]
    else:
        factors = widening([fit.series for fit in smoothed])
        voters = [fit for fit, factor in zip(smoothed, factors, strict=True) if factor == 1]
        if by_rule:
            h = statistics.geometric_mean(fit.estimate.h for fit in voters)
            remarks += [_of(dataset, series, note) for series, fit in voters for note in _rule_notes(fit)]
        widened = [fit.series.label for fit in smoothed if fit not in voters]
    widths = {fit.series: h * factor for fit, factor in zip(smoothed, factors, strict=True)}
    fits = [Fit(series, _at(estimate, widths.get(series, 0.0))) for series, estimate in fits]
    if narrow_groups:
        before, fits = fits, [Fit(series, narrowed(estimate)) for series, estimate in fits]
        tight = [new.series.label for old, new in zip(before, fits, strict=True) if new.estimate is not old.estimate]
        widened = [label for label in widened if label not in tight]
        remarks += [f"{listed(tight, 3)} got a narrower h, as this one would draw too wide a curve."] if tight else []
    remarks += [f"With far fewer values than the others, {listed(widened, 3)} got a wider h."] if widened else []
    return Comparison(dataset, fits, h, remarks, narrow_groups, may_flatten=shared and not narrow_groups)


def _flattened(fits: Sequence[Fit]) -> list[str]:
    """A note on the series that the shared h draws far too wide, unless it does that to all."""
    ratios = {series.label: widening_of(estimate) for series, estimate in fits if estimate.inner}
    tight = [label for label, ratio in ratios.items() if ratio > TOO_WIDE]
    if not 0 < len(tight) < len(ratios):
        return []
    return [
        f"The shared h flattens {listed(tight, 3)}: the curve has {'up to ' * (len(tight) > 1)}"
        f"{max(ratios.values()):.2g} times the sd of the values. Lower h, or have it narrowed for tight groups."
    ]


def _suited(common: FrozenSettings, series: LabelledSample, dataset: Dataset) -> FrozenSettings:
    """Among other series, one whose values are all equal is a point mass."""
    sample = series.sample
    if sample.smallest < sample.largest or len(dataset.series) == 1:
        return common
    return replace(common, atoms=(sample.smallest,))


def common_settings(dataset: Dataset, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings with what the dataset adds: a time of day wraps, and several series have one scale."""
    common = dict(settings)
    if dataset.quantity.period and common.get("bounds") is None:
        common |= {"bounds": dataset.quantity.period, "boundary": "wrap"}
    if len(dataset.series) > 1 and common.get("scale", "linear") != "linear" and not common.get("scale_constants"):
        whole = Estimate(dataset.pooled, Settings(**common | {"adaptive": 0}), warn=False)
        common["scale_constants"] = whole.scale.constants or None
    return common


def widening(series: Sequence[LabelledSample]) -> list[float]:
    """What each series' share of one h is multiplied by: 1, or for a small one, what n^(−1/5) asks."""
    sizes = [one.sample.effective_n for one in series]
    typical = sum(size * size for size in sizes) / sum(sizes)  # of the series that a value finds itself in
    limits = [OUTNUMBERED if one.small else DWARFED for one in series]
    return [
        (typical / size) ** 0.2 if typical > limit * size else 1.0 for size, limit in zip(sizes, limits, strict=True)
    ]


def _usual_h(estimate: Estimate) -> float:
    return silverman(estimate.inner.data) * estimate.kernel.equivalent if estimate.inner else 0.0


def _rule_notes(estimate: Estimate) -> tuple[str, ...]:
    """They would be lost in a refit at a number."""
    return estimate.inner.choice.notes if estimate.inner else ()


def _at(estimate: Estimate, h: float) -> Estimate:
    return estimate if h == estimate.h else estimate.refit(bandwidth=h, adjust=1.0)


def _of(dataset: Dataset, series: LabelledSample, note: str) -> str:
    return f"{series.label}: {note}" if len(dataset.series) > 1 else note
