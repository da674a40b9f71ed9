"""The first step: rows become samples, and the settings that are wanted are chosen for them."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

from kdeviz.analysis.automatic.for_datasets import Automatic, choose_for
from kdeviz.analysis.differences import automatic_baseline
from kdeviz.data.datasets import Dataset
from kdeviz.errors import KdevizError
from kdeviz.pipeline.settings import CHOOSABLE, DEFAULTS, Asked, Snapshot
from kdeviz.pipeline.sources import Source
from kdeviz.scene.layouts import ROOMIEST, layout_for

PLAIN = {name: DEFAULTS[name] for name in CHOOSABLE}


class Prepared(NamedTuple):
    dataset: Dataset
    settings: dict[str, Any]  # those that were chosen
    why_chosen: str


def is_shaped(values: Asked) -> bool:
    return any(values[name] != DEFAULTS[name] for name in ("atoms", "scale", "debias"))


def automatic(dataset: Dataset, values: Snapshot, wanted: Collection[str] = CHOOSABLE) -> Automatic:
    return choose_for(dataset, {name: value for name, value in values.estimator.items() if name not in wanted})


def prepare_and_choose(source: Source, values: Snapshot, wanted: frozenset[str]) -> Prepared:
    """The samples, and the wanted settings for them."""
    settings, note = dict[str, Any](), ""
    if "layout" in wanted:
        dataset = source.dataset(values.but(layout=ROOMIEST).request)
        settings["layout"] = layout_for(len({series.name for series in dataset.series}))
        if dataset.request != (request := values.but(**settings).request):  # so few fit either layout
            dataset = replace(dataset, request=request)
    else:
        dataset = source.dataset(values.request)
    if wanted & CHOOSABLE:
        try:
            chosen, note = _chosen(dataset, values, wanted & CHOOSABLE)
        except KdevizError:  # nothing suits what was given; the drawing will say why
            chosen = {name: PLAIN[name] for name in wanted & CHOOSABLE}
        settings |= chosen
    return Prepared(dataset, settings, note)


def _chosen(dataset: Dataset, values: Snapshot, wanted: frozenset[str]) -> tuple[dict[str, Any], str]:
    """The chooser would take the visitor's h for one in the data's units, meant for the plain estimate.

    If it was set on a picture that is neither, the choice is made without it, and it stays while the scale does.
    """
    aside = "scale" in wanted and (values["scale"] != "linear" or values["debias"])
    found = automatic(dataset, values, wanted | {"bandwidth"} if aside else wanted)
    for_the_chart = {
        "log_x": found.log_x,
        "narrow_groups": found.narrow_groups,
        "baseline": automatic_baseline(dataset),
    }
    chosen = PLAIN | found.settings | for_the_chart
    outdated = aside and chosen["scale"] != values["scale"] and not isinstance(values["bandwidth"], str)
    return {name: chosen[name] for name in (wanted | {"bandwidth"} if outdated else wanted)}, found.note
