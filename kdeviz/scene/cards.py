"""A card for every column of a table: alone, with the selected rows over the others, or with a split's groups."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from kdeviz.analysis.associations.findings import explanation
from kdeviz.analysis.associations.levels import REST_LABEL, Levels, Scope
from kdeviz.analysis.associations.ranking import Ranked, rank_columns
from kdeviz.analysis.associations.rows import Between, Division, by_groups, by_selection
from kdeviz.analysis.automatic.for_datasets import choose_for
from kdeviz.analysis.framing import ceiling
from kdeviz.data.datasets import SMALL_GROUP, Dataset, LabelledSample, sample_quantity
from kdeviz.data.groups import natural_order, quantiles_of
from kdeviz.data.ranges import in_full_digits
from kdeviz.data.request import Request, plan_rows
from kdeviz.data.values import MISSING_LABEL, floats, quantity_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.samples.sample import Sample
from kdeviz.reading.cells.missing_codes import without_codes
from kdeviz.scene.atoms import atom_layers
from kdeviz.scene.placed import PlacedFit
from kdeviz.scene.thumbnails import (
    Picture,
    Stem,
    across_the_view,
    ends_in_view,
    placed_on_a_card,
    thinned_in_view,
    thumbnail,
)

MOST_BARS = 6  # labels that get one; the rarer ones share another, and missing cells have their own


class Bar(NamedTuple):
    label: str
    shares: list[float]  # of each part's rows, by weight where there are weights


@dataclass(frozen=True)
class Card:
    """It has pictures, bars or an excuse. A list has an entry for each of the deck's parts."""

    count: int  # of the rows that have a value
    missing: list[float]  # the share of those that have none
    pictures: list[Picture] = field(default_factory=list)  # on one pair of axes; empty for a part with no values
    bars: list[Bar] = field(default_factory=list)
    excuse: str = ""
    finding: str = ""  # how the selected rows differ


@dataclass(frozen=True, eq=False)
class Deck:
    """The order of the cards, and what they compare. Each card is worked out when asked for, on any thread."""

    names: tuple[str, ...]
    division: Division
    request: Request = field(default_factory=Request)  # of the open column, for its filter and its missing codes
    ranked: Mapping[str, Ranked] = field(default_factory=dict)
    findings: Mapping[str, str] = field(default_factory=dict)

    @property
    def parts(self) -> tuple[str, ...]:
        """'all'; or 'selected' and 'others'; or the groups, in the order of the chart's series."""
        return self.division.labels

    @property
    def is_of_a_selection(self) -> bool:
        return bool(self.division.ranges)

    def card(self, name: str) -> Card:
        division, ranked = self.division, self.ranked.get(name)
        if codes := self.request.of_column(division.scope.table, name).missing:
            division, ranked = _without_codes(division, name, codes), None
        scope, compared = division.scope, len(self.parts) > 1
        is_measure = bool(quantiles_of(scope.table, name))
        if is_measure and not compared and scope.table[name].dtype.kind != "M":
            return _thumbnail_card(self, name)
        levels = _levels_to_show(scope, name, ranked)
        table = division.crosstab(levels)[0]
        shares = table / np.maximum(table.sum(axis=0), np.finfo(float).tiny)
        pictures = []
        has_bars = levels.kind != "ranges" or levels.are_single_values(table.sum(axis=1))
        if is_measure and (not has_bars or scope.is_identifier(name)):
            if not compared:
                return _thumbnail_card(self, name)
            with suppress(KdevizError):  # where no part has a density, the ranges are drawn as bars
                pictures = _pictures(division, name)
        return Card(
            count=int(np.count_nonzero((division.codes < len(self.parts)) & (levels.codes != levels.missing))),
            missing=shares[levels.missing].tolist(),
            pictures=pictures,
            bars=[] if pictures else _bars(levels, shares),
            finding=self.findings.get(name, ""),
        )


def _without_codes(division: Division, name: str, codes: tuple[float, ...]) -> Division:
    table = division.scope.table.copy(deep=False)
    if table[name].dtype.kind in "iuf":
        table[name] = without_codes(floats(table, name), codes)
    return replace(division, scope=replace(division.scope, table=table))


def plain_deck(table: pd.DataFrame, request: Request) -> Deck:
    """Every column in the table's order, of the rows that meet the conditions."""
    where, timezone = request.where, request.timezone
    kept = plan_rows(table, table.columns[0], Request(where=where, timezone=timezone)).kept
    codes = np.zeros(len(table), np.uint8) if kept is None else (~kept).astype(np.uint8)
    return Deck(tuple(table.columns), Division(Scope(table, where, kept, timezone), codes, ("all",)), request)


def deck_for(dataset: Dataset, between: Between | None = None, wraps: bool = False) -> Deck:
    """The selected rows and the others, or failing that the groups, most different column first; or a plain deck."""
    table, request, grouping = dataset.table, dataset.request, dataset.plan.grouping
    if table is None:
        return Deck((), Division(Scope(pd.DataFrame()), np.zeros(0, np.uint8), ()))
    if between is not None and (selection := by_selection(dataset, between, wraps)).sizes.all():
        found, division = explanation(dataset, between, wraps), selection
        order, findings = found.order, {one.column: one.sentence for one in found.findings}
        ranked = rank_columns(division, without=set(table.columns) - set(order))
    elif grouping and len(dataset.series) > 1:
        division = by_groups(dataset, grouping)
        ranked = rank_columns(division, without=[grouping.column])
        order, findings = [one.column for one in ranked], {}
    else:
        return plain_deck(table, request)
    names = tuple(dict.fromkeys([*order, *table.columns]))
    return Deck(names, division, request, {one.column: one for one in ranked}, findings)


def _thumbnail_card(deck: Deck, name: str) -> Card:
    table = deck.division.scope.table
    found = thumbnail(table, deck.request.of_column(table, name))
    return Card(found.count, [found.missing], [] if found.excuse else [found.picture], excuse=found.excuse)


def _levels_to_show(scope: Scope, name: str, ranked: Ranked | None) -> Levels:
    """All the labels, or the period in which the parts differ, or else ranges."""
    ways = scope.levels(name)
    if ways[0].kind == "labels":
        return ways[-1]
    return ranked.levels if ranked and ranked.differs else ways[0]


def _bars(levels: Levels, shares: np.ndarray) -> list[Bar]:
    """Every period or value in its order, or the labels that are commonest in any part."""
    present = [level for level in np.flatnonzero(shares[:-1].any(axis=1)).tolist() if level != levels.rest]
    shown = present
    if levels.kind == "labels":
        shown = sorted(sorted(present, key=lambda level: -shares[level].max())[:MOST_BARS])
    bars = [Bar(_label(levels, level), shares[level].tolist()) for level in shown]
    rest = np.delete(shares[:-1], shown, axis=0).sum(axis=0)
    ordered = in_natural_order(bars) if levels.kind == "labels" else bars
    return ordered + closing_bars(rest.tolist(), shares[levels.missing].tolist())


def in_natural_order(bars: list[Bar]) -> list[Bar]:
    """As they are, unless their labels have an order of their own, as weekdays do."""
    by_label = {bar.label: bar for bar in bars}
    return [by_label[label] for label in natural_order(list(by_label)) or by_label]


def closing_bars(rest: list[float], missing: list[float]) -> list[Bar]:
    """For the rarer labels and for the missing cells, where there are any."""
    return [bar for bar in (Bar(REST_LABEL, rest), Bar(MISSING_LABEL, missing)) if any(bar.shares)]


def _label(levels: Levels, level: int) -> str:
    if levels.ranges and (span := levels.ranges[level]).lower and span.is_one_value:
        return in_full_digits(span.lower.value, span.quantity)
    return levels.labels[level]


def _pictures(division: Division, name: str) -> list[Picture]:
    """Each part's automatic estimate, as a split would draw it. A part with one distinct value is a stem."""
    table, weights = division.scope.table, division.weights
    values, series, lone = floats(table, name), {}, {}
    usable = np.isfinite(values) if weights is None else np.isfinite(values) & (weights > 0)
    kind = "frequency" if division.frequencies else "sampling"
    quantity = quantity_of(table, name, division.scope.timezone)
    for part, label in enumerate(division.labels):
        rows = np.flatnonzero(usable & (division.codes == part))
        own, its_weights = values[rows], None if weights is None else weights[rows]
        if len(own) and own.min() == own.max():
            lone[part] = float(own[0])
        elif len(own):
            sample = Sample(own, its_weights, kind, quantity=sample_quantity(quantity))
            series[part] = LabelledSample(label, sample, name, own, its_weights, small=sample.effective_n < SMALL_GROUP)
    if not series:
        raise KdevizError("No part has two distinct values.")
    dataset = Dataset(name, tuple(series.values()), request=Request(weight_kind=kind), quantity=quantity)
    automatic = choose_for(dataset, {})
    placed = placed_on_a_card(dataset, automatic)
    drawn, first = _on_one_scale(placed), placed[0]
    lowest, highest = min(placed, key=lambda own: own.sample.smallest), max(placed, key=lambda own: own.sample.largest)
    ends, pictures = (ends_in_view(lowest)[0], ends_in_view(highest)[1]), []
    for part in range(len(division.labels)):
        x, y, stems = drawn.get(series.get(part), ([], [], []))
        if part in lone:
            stems = [Stem(across_the_view(first.axis.place([lone[part]]).clip(*first.view), first.view)[0], 1.0, 1.0)]
        pictures.append(Picture(x, y, stems, ends, automatic.log_x))
    return pictures


def _on_one_scale(placed: list[PlacedFit]) -> dict[LabelledSample | None, tuple[list[float], list[float], list[Stem]]]:
    """Each series' positions, heights and stems, from 0 to 1."""
    view = placed[0].view
    top = max(ceiling(own.curve["x"], own.curve["y"], view) for own in placed)
    atoms = {layer.number: layer.data for layer in atom_layers(placed, top)}
    top = max([top, *(float(data["y"].max()) for data in atoms.values())]) or 1.0
    drawn: dict[LabelledSample | None, tuple[list[float], list[float], list[Stem]]] = {}
    for own in placed:
        x, y = thinned_in_view(own.curve["x"], own.curve["y"], view)
        stems = []
        if data := atoms.get(own.number):
            every = map(
                Stem, across_the_view(data["x"], view), (data["y"] / top).round(3).tolist(), data["share"].tolist()
            )
            stems = [stem for stem in every if 0 <= stem.x <= 1]
        drawn[own.fit.series] = across_the_view(x, view), np.minimum(y / top, 1).round(3).tolist(), stems
    return drawn
