"""A card for every column of a table: alone, with the selected rows over the others, or with a split's groups."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from kdeviz.analysis.associations.drift import drift
from kdeviz.analysis.associations.findings import Explanation, explanation
from kdeviz.analysis.associations.levels import REST_LABEL, Levels, Scope
from kdeviz.analysis.associations.ranking import Ranked, rank_columns
from kdeviz.analysis.associations.rows import Between, Division, by_groups, by_selection
from kdeviz.data.datasets import Dataset, LabelledSample, sample_quantity
from kdeviz.data.groups import natural_order, quantiles_of
from kdeviz.data.intervals.ends import ends_of
from kdeviz.data.preparing import SMALL_GROUP
from kdeviz.data.ranges import in_full_digits
from kdeviz.data.request import Request, plan_rows
from kdeviz.data.values import MISSING_LABEL, floats, quantity_of
from kdeviz.errors import KdevizError
from kdeviz.estimation.samples.intervals.rows import Ends
from kdeviz.estimation.samples.intervals.sample import sample_of
from kdeviz.reading.cells.missing_codes import without_codes
from kdeviz.scene.scene import COLOURS, GREY
from kdeviz.scene.small import SmallPicture, small_picture

MOST_BARS = 6  # labels that get one; the rarer ones share another, and missing cells have their own


class Bar(NamedTuple):
    label: str
    shares: list[float]  # of each part's rows, by weight where there are weights


@dataclass(frozen=True)
class Card:
    """It has a picture, bars or the reason for neither. A list has an entry for each of the deck's parts."""

    count: int  # of the rows that have a value
    missing: list[float]  # the share of those that have none
    picture: SmallPicture | None = None
    bars: list[Bar] = field(default_factory=list)
    reason_not_drawn: str = ""
    finding: str = ""  # how the selected rows or the groups differ


@dataclass(frozen=True, eq=False)
class Deck:
    """The order of the cards, and what they compare. Each card is worked out when asked for, on any thread."""

    names: tuple[str, ...]
    division: Division
    request: Request = field(default_factory=Request)  # of the open column, for its filter and its missing codes
    colours: tuple[int, ...] = (0,)  # of the parts, as places in the palette
    ranked: Mapping[str, Ranked] = field(default_factory=dict)
    findings: Mapping[str, str] = field(default_factory=dict)
    drift: Explanation | None = None  # of groups

    @property
    def parts(self) -> tuple[str, ...]:
        """'all'; or 'selected' and 'others'; or the groups, with the baseline first."""
        return self.division.labels

    @property
    def is_of_a_selection(self) -> bool:
        return bool(self.division.ranges)

    def card(self, name: str) -> Card:
        division, ranked = self.division, self.ranked.get(name)
        if codes := self.request.of_column(division.scope.table, name).missing:
            division, ranked = _without_codes(division, name, codes), None
        scope, compared, finding = division.scope, len(self.parts) > 1, self.findings.get(name, "")
        is_measure = bool(quantiles_of(scope.table, name))
        if is_measure and not compared and scope.table[name].dtype.kind != "M":
            return _picture_card(division, name, self.colours)
        levels = _levels_to_show(scope, name, ranked)
        table = division.crosstab(levels)[0]
        has_bars = levels.kind != "ranges" or levels.are_single_values(table.sum(axis=1))
        if is_measure and (not has_bars or scope.is_identifier(name)):
            card = _picture_card(division, name, self.colours)
            if card.picture or not compared:  # where no part has a density, the ranges are drawn as bars
                return replace(card, finding=finding)
        shares = table / np.maximum(table.sum(axis=0), np.finfo(float).tiny)
        count = int(np.count_nonzero((division.codes < len(self.parts)) & (levels.codes != levels.missing)))
        return Card(count, shares[levels.missing].tolist(), bars=_bars(levels, shares), finding=finding)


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


def deck_for(
    dataset: Dataset, between: Between | None = None, wraps: bool = False, baseline: str | None = None
) -> Deck:
    """The selected rows and the others, or failing that the groups, most different column first; or a plain deck."""
    table, request, grouping, changed = dataset.table, dataset.request, dataset.plan.grouping, None
    if table is None:
        return Deck((), Division(Scope(pd.DataFrame()), np.zeros(0, np.uint8), ()))
    if between is not None and (selection := by_selection(dataset, between, wraps)).sizes.all():
        found, division = explanation(dataset, between, wraps), selection
        order, findings = found.order, {one.column: one.sentence for one in found.findings}
        ranked = rank_columns(division, without=set(table.columns) - set(order))
        colours = [1, COLOURS.index(GREY)]
    elif grouping and len(dataset.series) > 1:
        groups = sorted(dataset.series, key=lambda series: series.label != baseline)
        division = by_groups(dataset, grouping, groups)
        changed, ranked = drift(division, grouping.column, request)
        order, findings = changed.order, {one.column: one.sentence for one in changed.findings}
        colours = [series.colour or 0 for series in groups]
    else:
        return plain_deck(table, request)
    names = tuple(dict.fromkeys([*order, *table.columns]))
    return Deck(names, division, request, tuple(colours), {one.column: one for one in ranked}, findings, changed)


def _levels_to_show(scope: Scope, name: str, ranked: Ranked | None) -> Levels:
    """All the labels, or the period in which the parts differ, or else ranges."""
    ways = scope.levels(name)
    if ways[0].kind == "labels":
        return ways[-1]
    return ranked.levels if ranked and ranked.differs else ways[0]


def _bars(levels: Levels, shares: np.ndarray) -> list[Bar]:
    """Every period or value in its order, or the labels that differ most between the parts, and then the commonest."""
    present = [level for level in np.flatnonzero(shares[:-1].any(axis=1)).tolist() if level != levels.rest]
    shown = present
    if levels.kind == "labels":
        change = np.ptp(np.sqrt(shares), axis=1)  # on which scale chance moves rare and common labels alike
        shown = sorted(sorted(present, key=lambda level: (-change[level], -shares[level].max()))[:MOST_BARS])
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


def _picture_card(division: Division, name: str, colours: tuple[int, ...]) -> Card:
    """Each part's automatic estimate, as a split would draw it."""
    table, weights, parts = division.scope.table, division.weights, len(division.labels)
    values, quantity = floats(table, name), quantity_of(table, name, division.scope.timezone)
    ends = ends_of(table, name, Request(bins=False))
    values = values if ends is None else ends.stand_ins
    present, kind = np.isfinite(values), "frequency" if division.frequencies else "sampling"
    empty = np.bincount(division.codes[~present], None if weights is None else weights[~present], parts + 1)
    missing = (empty / np.maximum(np.bincount(division.codes, weights, parts + 1), np.finfo(float).tiny))[:parts]
    count, series = int(np.count_nonzero(present & (division.codes < parts))), []
    try:
        for part, label in enumerate(division.labels):
            rows = present & (division.codes == part) & (True if weights is None else weights > 0)
            if len(own := values[rows]):
                its_weights = None if weights is None else weights[rows]
                both = (own, own) if ends is None else (ends.lower[rows], ends.upper[rows])
                sample = sample_of(Ends(*both, its_weights), kind, sample_quantity(quantity))
                is_small = parts > 1 and sample.effective_n < SMALL_GROUP
                series.append(
                    LabelledSample(label, sample, name, own, its_weights, small=is_small, colour=colours[part])
                )
        if not series:
            raise KdevizError("It has no values.")
        dataset = Dataset(name, tuple(series), request=Request(weight_kind=kind), quantity=quantity)
        return Card(count, missing.tolist(), small_picture(dataset))
    except KdevizError as error:
        return Card(count, missing.tolist(), reason_not_drawn=in_brief(error, count))


def in_brief(error: KdevizError, count: int) -> str:
    """The advice that follows an error's cause needs more room than a card has."""
    return str(error).partition(". ")[0].removesuffix(".") if count > 1 else "Too few values"
