"""What the Density tab offers in one click: other rows, another frame, and a closer look."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from panel.viewable import Viewable

from kdeviz.data.intervals.events import likely_events
from kdeviz.model.model import Model
from kdeviz.pipeline.drawing import Drawing
from kdeviz.ui.chips import Chips, Item

TAIL_FROM = 90  # the percentile from which a density hides a change


class Offer(NamedTuple):
    sentence: str
    label: str
    act: Callable[[], None]
    instead_of: str = ""  # words in a warning that says the same

    def replaces(self, warning: str) -> bool:
        return bool(self.instead_of) and self.instead_of in warning


def offer_row(offer: Offer) -> Viewable:
    line = Chips()
    line.offer(offer.sentence, [Item(offer.label, offer.act)])
    return line.layout


def returns_offer(model: Model, sentence: str = "These values look like prices.") -> Offer:
    return Offer(sentence, "Use log returns", lambda: model.choose_transform("log-returns"))


def of_the_rows(model: Model, drawing: Drawing) -> list[Offer]:
    """Those that would change the answer."""
    offers = [returns_offer(model)] if drawing.of_prices else []
    if (code := drawing.findings.suspected_code if drawing.findings else None) is not None:
        sentence, codes = f"{code:g} looks like a code for a missing value.", (*model.state["missing"], code)
        offers.append(Offer(sentence, "Leave it out", lambda: model.change(missing=codes), f"--missing {code:.12g} "))
    return offers + _on_intervals(model, drawing)


def _on_intervals(model: Model, drawing: Drawing) -> list[Offer]:
    request, bins, table = drawing.dataset.request, drawing.source.bins, drawing.source.table
    if bins and bins.column == request.column and not (request.up_to or request.event):
        if not request.bins:
            return [
                Offer("These rows look like bins.", "Read them as bins", partial(model.choose_intervals, bins=True))
            ]
        plain = partial(model.choose_intervals, bins=False)
        plain = partial(model.choose_column, bins.counts) if bins.kind == "labels" else plain
        told = next((one for one in drawing.warnings if "read as bins" in one), "")
        return [Offer(told, "Read them as plain rows", plain, told)]
    if table is None or request.column is None or request.compare or not request.is_plain:
        return []
    events = [] if request.event or drawing.dataset.has_intervals else likely_events(table, request.column)[:1]
    sentence = "Some of these may still have been running, and so have lasted longer."
    return [Offer(sentence, f"Take {one} for the event", partial(model.choose_intervals, event=one)) for one in events]


def of_the_frame(model: Model, drawing: Drawing) -> list[Offer]:
    offers = list[Offer]()
    if drawing.values["between"]:
        offers.append(Offer("", "Clear the range", lambda: model.change(between=None)))
    if drawing.look.view == "shift":  # which has no values along x
        return offers
    if drawing.look.zoom is not None:
        offers.append(Offer("Zoomed in.", "Reset the view", lambda: model.change(zoom=None)))
    elif drawing.look.whole:
        offers.append(Offer("All values are in view.", "Frame the bulk", lambda: model.change(whole=False)))
    elif sentence := drawing.on_values_outside:
        offers.append(Offer(sentence, "Show all", lambda: model.change(whole=True)))
    return offers[::-1]


def closer_looks(model: Model, drawing: Drawing) -> list[Item]:
    """Beside the sentence: the pairs that would tell a change more surely, and the tail if it hides one."""
    found, request, items = drawing.compared, drawing.dataset.request, []
    if subject := drawing.findings and drawing.findings.likely_subject:
        hint = "Its labels come again in the groups, so their rows may be pairs"
        items.append(Item(f"Compare within each {subject}", partial(model.change, subject=subject), hint))
    aspects = {change.aspect for one in found.differences.values() for change in one.changes}
    is_high = "upper tail" in aspects or bool(found.lead and found.lead.percentile >= TAIL_FROM)
    if is_high and drawing.look.view != "tail":
        items.append(Item("Show the tail", partial(model.change, view="tail", zoom=None)))
    if request.group is None and request.is_plain and len(found.matches) == 1 and not drawing.dataset.has_intervals:
        changes = partial(model.choose_changes, found.baseline.label, next(iter(found.matches)).label)
        items.append(Item("Show each row's change", changes))
    return items
