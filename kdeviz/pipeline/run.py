"""The whole way in one call. The app takes the same three steps one at a time, so that it can show each."""

from collections.abc import Collection
from dataclasses import replace

from kdeviz.pipeline.choosing import prepare_and_choose
from kdeviz.pipeline.drawing import Drawing, draw
from kdeviz.pipeline.finishing import finish
from kdeviz.pipeline.settings import CHOOSABLE, Snapshot
from kdeviz.pipeline.sources import Source


def left_to_choose(values: Snapshot, given: Collection[str]) -> frozenset[str]:
    """Of the settings that the caller did not give: with `auto` all that can be chosen, and for groups the layout."""
    return frozenset([*(CHOOSABLE if values["auto"] else ()), *["layout"] * values.has_several]).difference(given)


def run(source: Source, values: Snapshot, to_choose: frozenset[str], finished: bool = True) -> Drawing:
    """Its `values` are the settings in force, with those that were chosen."""
    prepared = prepare_and_choose(source, values, to_choose)
    drawing = replace(draw(source, prepared.dataset, values.but(**prepared.settings)), why_chosen=prepared.why_chosen)
    return finish(drawing) if finished else drawing
