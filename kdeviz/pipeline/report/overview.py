"""Every column of a table with no option set, after what changed and what deserves a look."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from kdeviz.analysis.associations.findings import MOST_NAMED, Explanation, explanation
from kdeviz.analysis.associations.levels import REST_LABEL
from kdeviz.analysis.associations.ranking import rank_columns
from kdeviz.analysis.associations.rows import Division
from kdeviz.analysis.differences import automatic_baseline
from kdeviz.data.intervals.events import likely_events
from kdeviz.data.values import MISSING_LABEL, codes_in, comparable
from kdeviz.errors import cause_of
from kdeviz.estimation.parameters import names_of
from kdeviz.pipeline.drawing import Drawing, Table
from kdeviz.pipeline.report.entry import Bars, Entry, svg_of
from kdeviz.pipeline.report.views import words_of
from kdeviz.pipeline.run import left_to_choose, run
from kdeviz.pipeline.settings import Reading, Snapshot
from kdeviz.pipeline.sources import Source
from kdeviz.progress import Interrupted, Progress, current_watcher
from kdeviz.reading.cells.limits import LIMITS
from kdeviz.scene.cards import Deck, deck_for, plain_deck
from kdeviz.scene.layouts import ROOMIEST
from kdeviz.scene.scene import colour
from kdeviz.wording import counted, in_full, in_words, percent, quoted, some_of

MOST_COLUMNS = 300  # that get an entry
MOST_EXPLAINED = 12  # columns for which the others are searched
NOTABLE_SHARE = 0.05  # of the rows, on one value or missing
FEWEST_WITH_A_LABEL = 2  # rows. A label that only one has may be someone's name
# The settings that every column's entry follows, and those that only the open column's does.
OF_EVERY_COLUMN = (
    *names_of(Reading),
    *("group", "period", "facet", "order", "colors", "subject", "where", "timezone", "weights", "weight_kind"),
    *("percentiles", "bins"),
)
OF_THE_OPEN_COLUMN = ("event", "up_to")


class Look(NamedTuple):
    """What deserves one in a column."""

    entry: int  # its place
    words: str


class Overview(NamedTuple):
    size: str  # of the table, in words
    changed: Entry | None
    looks: list[Look]
    entries: list[Entry]
    notes: list[str]
    is_split: bool = False


def overview(source: Source, values: Snapshot) -> Overview:
    if source.table is None:
        values = values.but(auto=True)
        return Overview("", None, [], [_of_numbers(run(source, values, left_to_choose(values, ())))], [])
    shared = Snapshot({name: values[name] for name in OF_EVERY_COLUMN}).but(auto=True)
    deck, rows, remark = _deck(source, shared.but(column=values["column"]), values["baseline"])
    split = {shared["group"], shared["facet"]} - {None}
    names = [source.bins.column] if source.bins and shared["bins"] else [one for one in deck.names if one not in split]
    entries, looks = list[Entry](), list[Look]()
    for place, name in enumerate(names[:MOST_COLUMNS]):
        current_watcher().hear(Progress("Making the report", place / min(len(names), MOST_COLUMNS)))
        own = {one: values[one] for one in OF_THE_OPEN_COLUMN if name == values["column"]}
        own |= {"column": name, "missing": codes_in(source.table, name, values["missing"])}
        own |= {"baseline": values["baseline"]} if values["baseline"] else {}
        entry, points = _of_column(source, shared.but(**own), deck, len(looks) < MOST_EXPLAINED)
        entries.append(entry)
        looks += [Look(place, " ".join(points))] if points else []
    beyond = [f"Only the first {MOST_COLUMNS} of the {len(names):,} columns have an entry."] * (
        len(names) > MOST_COLUMNS
    )
    notes = [*beyond, *filter(None, [remark]), *source.notes(values["missing"]), *filter(None, [source.credit])]
    size = f"{counted(rows, 'row')} and {counted(source.table.shape[1], 'column')}"
    changed = what_changed(deck.drift, deck.parts[0]) if deck.drift else None
    return Overview(size, changed, looks, entries, notes, bool(split))


def _deck(source: Source, values: Snapshot, baseline: str | None) -> tuple[Deck, int, str]:
    """With the number of rows that meet the filter, and a sentence if it is of a draw from them."""
    if not (source.partitions or values.has_several):
        deck = plain_deck(source.table, values.request)
        return deck, int(deck.division.sizes[0]), ""
    dataset = source.dataset(values.but(layout=ROOMIEST).request)
    rows, remark = dataset.with_rows()
    deck = (
        plain_deck(rows.table, rows.request)
        if dataset.is_binned
        else deck_for(rows, baseline=baseline or automatic_baseline(rows))
    )
    return deck, dataset.rows.kept, f"Labels and what goes with a column: {remark}" * bool(remark)


def what_changed(found: Explanation, baseline: str) -> Entry:
    rows = [[one.column, one.sentence] for one in found.findings]
    others = {"No clear change in": found.unrelated, "Not compared:": found.identifiers}
    caption = [f"An arrow goes from {baseline}."] * any("→" in row[1] for row in rows)
    caption += [f"{opening} {some_of(names, 30)}." for opening, names in others.items() if names]
    tables = [Table(["column", "how"], rows, " ".join(caption))] if rows else []
    return Entry("What changed", sentences=[found.summary], tables=tables)


def _of_column(source: Source, values: Snapshot, deck: Deck, explains: bool) -> tuple[Entry, list[str]]:
    """One that cannot be drawn says why."""
    name = values["column"]
    gaps = list(_missing(deck, name, explains))
    try:
        if name not in source.columns:
            return _of_labels(deck, name), gaps
        weights = {"weights": None} if name == values["weights"] else {}
        drawing = run(source, values.but(**weights), left_to_choose(values, ["baseline"] * bool(values["baseline"])))
        return _of_numbers(drawing), [*_points(drawing, explains), *gaps]
    except Interrupted:
        raise
    except Exception as error:
        return Entry(name, warnings=[f"This column cannot be drawn. {cause_of(error)}"]), gaps


def _of_numbers(drawing: Drawing) -> Entry:
    """The page names the file and its notes once, and nobody asked to see single rows."""
    entry, of_the_file = words_of(drawing), {*drawing.source.notes(drawing.values["missing"]), drawing.source.credit}
    scene = replace(drawing.scene, layers=[layer for layer in drawing.scene.layers if layer.kind != "strip"])
    notes = [*(note for note in entry.notes if note not in of_the_file), entry.origin]
    return replace(entry, title=drawing.dataset.label, picture=svg_of(scene), origin="", notes=notes)


def _of_labels(deck: Deck, name: str) -> Entry:
    card, scope = deck.card(name), deck.division.scope
    if not card.count:
        return Entry(name, warnings=["This column is empty."])
    sizes, distinct = deck.division.sizes, pd.Series(scope.of(comparable(scope.table[name]).to_numpy())).nunique()
    named = [bar for bar in card.bars if bar.label not in (REST_LABEL, MISSING_LABEL)]
    if (
        scope.is_identifier(name)
        or not named
        or min(sizes @ bar.shares for bar in named) < FEWEST_WITH_A_LABEL <= distinct / 10
    ):
        return Entry(
            name, sentences=[f"It has {counted(distinct, 'different label')} in {counted(card.count, 'row')}."]
        )
    top = max(named, key=lambda bar: sizes @ bar.shares)
    sentence = f"It has {counted(distinct, 'label')}."
    if len(deck.parts) == 1:
        sentence += f" The commonest is {quoted(top.label)} ({percent(top.shares[0])})."
    changes = [f"What changed: {card.finding}."] * bool(card.finding)
    parts = list(zip(deck.parts, map(colour, deck.colours), strict=True))
    return Entry(name, bars=Bars(parts, card.bars), sentences=[sentence, *changes])


def _points(drawing: Drawing, explains: bool) -> Iterator[str]:
    findings, dataset, first = drawing.findings, drawing.dataset, drawing.placed[0]
    assert findings is not None
    if (code := findings.suspected_code) is not None:
        yield f"{in_full(code)} looks like a code for a missing value, and is counted as a number here."
        return  # since it distorts the shape
    of_shape = []
    for own, peaks in zip(drawing.placed, findings.peaks, strict=True):
        whose = f" in {own.fit.series.label}" * (len(drawing.placed) > 1)
        if len(peaks) > 1 and not (own.estimate.rest and own.estimate.rest.recording.lingers):
            of_shape.append(
                f"It has {len(peaks)} peaks{whose}, near {in_words([*map(own.write_place, peaks)], 'and')}."
            )
        heavy = [(at, share) for at, share in own.estimate.counted.items() if share >= NOTABLE_SHARE]
        for at, share in heavy[:MOST_NAMED] if own.estimate.inner else ():
            of_shape.append(f"{percent(share)}{whose} are {'exactly ' * (at in own.estimate.atoms)}{own.write(at)}.")
    yield from of_shape[:MOST_NAMED]
    if of_shape and explains and not dataset.is_binned:
        found = explanation(dataset.with_rows()[0]).findings
        if causes := [one for one in found if one.firm and one.column != dataset.request.group][:MOST_NAMED]:
            yield f"Its shape goes with {in_words([one.name for one in causes], 'and')}. {causes[0].sentence}"
    table, name = drawing.source.table, str(first.fit.series.column)
    if not dataset.has_intervals and (events := likely_events(table, name)):
        yield f"If these are lifetimes that ended where {events[0]}, the others lasted longer than is shown."


def _missing(deck: Deck, name: str, explains: bool) -> Iterator[str]:
    division, table = deck.division, deck.division.scope.table
    used, is_missing = division.codes < len(division.labels), table[name].isna().to_numpy(copy=True)
    is_missing[table.attrs.get(LIMITS, {}).get(name, {}).get("rows", [])] = False
    if (share := float(is_missing[used].mean())) < NOTABLE_SHARE:
        return
    yield f"{percent(share)} are missing."
    if explains and share < 1:
        codes = np.where(used, ~is_missing, 2).astype(np.uint8)
        ranked = rank_columns(Division(division.scope, codes, ("missing", "present")), without=[name])
        if causes := [one.column for one in ranked if one.differs and one.firm][:MOST_NAMED]:
            yield f"Those rows differ from the others in {in_words(causes, 'and')}."
