"""From data and a snapshot of the settings to what two columns show together."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from kdeviz.analysis.associations.findings import explanation
from kdeviz.data.datasets import Dataset
from kdeviz.errors import KdevizError
from kdeviz.estimation.caching import remembered
from kdeviz.joint.columns import MOST_GROUPS
from kdeviz.pipeline.settings import Snapshot
from kdeviz.pipeline.sources import Source
from kdeviz.scene.colours import chosen_colours
from kdeviz.scene.scene import Scene
from kdeviz.scene.two_columns.pairing import Pairing, pairing_of
from kdeviz.scene.two_columns.shapes import paired_scene
from kdeviz.scene.two_columns.study import LogAxes, Study, study_of_dataset
from kdeviz.wording import quoted

MOST_STUDIES = 2  # that are kept with a dataset


def two_columns(
    source: Source,
    values: Snapshot,
    auto: bool = True,
    log_axes: LogAxes = (None, None),
    settings: Mapping[str, Any] | None = None,
) -> Pairing:
    """Only the first for a pair of columns reads their rows. Groups have the colours that they have in one column.

    `settings` are those of `kde2d`.
    """
    of_all_rows = source.dataset(values.but(facet=None).request)
    dataset, remark = of_all_rows.with_rows()
    if dataset.table is None:
        raise KdevizError("These data are one prepared sample, and have no second column. Give a table.")

    def study() -> Study:
        against = values["against"] or _closest(source, dataset)
        return study_of_dataset(dataset, against, settings, auto, log_axes)

    key = values["against"], auto, log_axes, repr(settings)
    kept = remembered(of_all_rows, "studies", key, study, MOST_STUDIES)
    found = pairing_of(kept, values["pairing"], values["smoothing"], values["regions"])
    found = replace(found, notes=(remark, *found.notes)) if remark else found
    places = {series.label: series.colour for series in of_all_rows.series}
    known = [place for label in found.series if (place := places.get(label)) is not None]
    usual = _all_different(known) if len(known) == len(found.series) else range(len(found.series))
    chosen = chosen_colours(values["colors"], [*(label for label in places if label in found.series), *found.series])
    return replace(found, colours=tuple(chosen.get(*own) for own in zip(found.series, usual, strict=True)))


def paired_picture(found: Pairing, values: Snapshot) -> Scene:
    return paired_scene(found).dressed(values)


def _closest(source: Source, dataset: Dataset) -> str:
    """The first in the order of `explain` that can be an axis. The split's column is in the picture already."""
    own = dataset.series[0].column
    ranked = dict.fromkeys([*explanation(dataset).order, *source.columns])
    others = [name for name in ranked if name in source.columns and name != own]
    if not others:
        raise KdevizError(f"There is no second column of numbers or dates to draw {quoted(own)} against.")
    return min(others, key=lambda name: name == dataset.request.group)


def _all_different(wanted: list[int]) -> tuple[int, ...]:
    """Past the end of the palette colours repeat, and regions have no dashes to tell them apart. So of two groups that
    want one colour, the second gets one that is unused.
    """
    places = [place % MOST_GROUPS for place in wanted]
    unused = (place for place in range(MOST_GROUPS) if place not in places)
    return tuple(next(unused) if place in places[:number] else place for number, place in enumerate(places))
