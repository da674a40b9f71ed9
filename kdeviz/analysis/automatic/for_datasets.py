"""Automatic settings for a whole dataset: one scale for all its series, and an axis to suit."""

import statistics
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from kdeviz.analysis.automatic.chooser import choose
from kdeviz.analysis.automatic.constants import COMPARED_AT, MOST_VOTERS, NOTICEABLE
from kdeviz.analysis.comparison import common_settings, compare, widening
from kdeviz.analysis.framing import suits_log_axis
from kdeviz.analysis.narrow_groups import NARROWED, widening_of
from kdeviz.data.datasets import Dataset
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.settings import FrozenSettings, Settings

MOST_REMEMBERED = 16


class Automatic(NamedTuple):
    settings: dict[str, Any]  # those of the estimator that were not given
    log_x: bool
    narrow_groups: bool
    note: str


def choose_for(dataset: Dataset, given: Mapping[str, Any]) -> Automatic:
    """The shape is judged from all the series together, and h from each alone. It is remembered with the dataset."""
    known, key = dataset.series[0].derived.setdefault(Automatic, {}), repr(sorted(given.items()))
    if (found := known.get(key)) is None:
        if len(known) >= MOST_REMEMBERED:
            known.clear()
        found = known[key] = _chosen(dataset, given)
    return found


def looks_different(dataset: Dataset, settings: Mapping[str, Any], automatic: Automatic) -> bool:
    """Whether the automatic picture differs from the one that these settings give at the rule's own h."""
    if automatic.log_x or automatic.settings.get("atoms"):
        return True
    plain = common_settings(dataset, {**settings, "bandwidth": "auto", "adjust": 1.0, "adaptive": 0})
    sample = dataset.series[0].sample
    at = sample.quantile(np.linspace(0, 1, COMPARED_AT))
    before, after = (
        Estimate(sample, Settings(**own), warn=False).pdf(at) for own in (plain, plain | automatic.settings)
    )
    return bool(np.abs(after - before).max() > NOTICEABLE * max(before.max(), after.max()))


def _chosen(dataset: Dataset, given: Mapping[str, Any]) -> Automatic:
    fixed = common_settings(dataset, given)
    chosen = choose(dataset.pooled, fixed)
    settings = {name: value for name, value in fixed.items() if name not in given} | chosen.settings
    if len(dataset.series) > 1 and isinstance(settings.get("bandwidth"), float):
        shape = {name: value for name, value in (fixed | settings).items() if name != "bandwidth"}
        voters = [one for one, factor in zip(dataset.series, widening(dataset.series), strict=True) if factor == 1]
        voters = [one for one in voters if one.sample.known.smallest < one.sample.known.largest]
        own = [choose(one.sample, shape).settings.get("bandwidth") for one in voters[:: 1 + len(voters) // MOST_VOTERS]]
        if widths := [h for h in own if isinstance(h, float)]:
            settings["bandwidth"] = float(f"{statistics.geometric_mean(widths):.3g}")
            chosen = chosen._replace(settings=chosen.settings | {"bandwidth": settings["bandwidth"]})  # for its note
    whole = FrozenSettings.given(fixed | settings)
    fits = compare(dataset, fixed | settings).fits if len(dataset.series) > 1 and "bandwidth" in settings else []
    has_tight_groups = any(widening_of(estimate) > NARROWED for _, estimate in fits)
    return Automatic(settings, suits_log_axis(dataset.pooled, whole), has_tight_groups, chosen.note)
