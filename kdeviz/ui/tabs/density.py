"""The Density tab: the chart, what was chosen for it, what there is to say about it, and sections that fold away."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from panel.viewable import Viewable

from kdeviz.analysis.automatic.for_datasets import looks_different
from kdeviz.data.intervals.events import likely_events
from kdeviz.model.chips import chips
from kdeviz.model.choices import SHAPE
from kdeviz.model.model import Model
from kdeviz.model.workers import SLOW
from kdeviz.pipeline.choosing import automatic, is_shaped
from kdeviz.pipeline.drawing import Drawing
from kdeviz.pipeline.sources import FIRST
from kdeviz.scene.layers import count_beyond
from kdeviz.ui import text
from kdeviz.ui.chips import Chips, Item
from kdeviz.ui.form import Form
from kdeviz.ui.labels import with_labels
from kdeviz.ui.layout import row, stack
from kdeviz.ui.loops import soon
from kdeviz.ui.sidebar.chart import histogram_control
from kdeviz.ui.tabs.behind import BehindView
from kdeviz.ui.tabs.chart import ChartView
from kdeviz.ui.tabs.details import UNFOLDED_NOTES, asking, details, method_html
from kdeviz.ui.tabs.tab import Result, Tab
from kdeviz.wording import counted

TAIL_FROM = 90  # the percentile from which a density hides a change
INVITED = ("rain", "penguins", "counties")  # the examples that the first screen names


class Offer(NamedTuple):
    sentence: str
    label: str
    act: Callable[[], None]


def offer_row(sentence: str, label: str, act: Callable[[], None]) -> Viewable:
    line = Chips()
    line.offer(sentence, [Item(label, act)])
    return line.layout


def returns_offer(model: Model) -> Offer:
    return Offer("These values look like prices.", "Use log returns", lambda: model.choose_transform("log-returns"))


def findings_html(model: Model, fold: bool = True) -> tuple[str, str]:
    """The sentences about the last finished drawing, and its table with the notes, less what folds away."""
    if (drawing := model.finished) is None or (findings := drawing.findings) is None or model.is_stale:
        return "", ""
    notes = text.paragraphs(map(with_labels, drawing.notes[:UNFOLDED_NOTES]), "quiet")
    summary = (
        text.table(*findings.summary.part(folded=False)) + text.paragraphs([findings.summary.key], "quiet") + notes
    )
    return text.paragraphs([findings.shape, *findings.answers], "reading"), summary + method_html(model) * (not fold)


class DensityTab(Tab):
    def __init__(self, model: Model, chart: ChartView, export_rows: Callable[[], None]) -> None:
        super().__init__(result=Result())
        self._model, self._export_rows = model, export_rows
        self._chosen, self._reading = Chips(), text.pane(classes="shape")
        self._offers, self._offered = stack(classes="close", visible=False), list[str]()
        self._summary, self._invitation, self._next = text.pane(classes="summary"), Chips(), Chips()
        self._judge = model.worker(SLOW, lambda _: None)  # an offer that cannot be worked out is not made
        self._judged: object = None
        self._below = stack(classes="close", visible=False)
        self.layout = stack(chart.figure, self._reading, self._below, classes="close")
        self._show()
        model.param.watch(lambda *_: soon(self._show), ["finished", "error"])
        model.param.watch(lambda *_: soon(self._hide_if_of_another_table), ["drawing", "finished"])

    def _hide_if_of_another_table(self) -> None:
        drawing, finished = self._model.drawing, self._model.finished
        is_behind = drawing and finished and drawing.source is not finished.source
        for words in (self._reading, self._below):
            words.styles = {"visibility": "hidden" if is_behind else "visible"}

    def _show(self) -> None:
        """What lies below the chart is built once there is something to say, so that the first chart comes sooner."""
        model = self._model
        if (model.finished or model.error) and not self._below.visible:
            choices = row(
                *histogram_control(Form(model)), self._chosen.layout, self._invitation.layout, classes="wrapping spread"
            )
            behind = BehindView(model, self._export_rows).layout
            parts = self._next.layout, self._summary, behind, choices, self._offers, asking(model), details(model)
            self._below.objects = list(parts)
            self._below.visible = True
        if drawing := model.finished:
            self._show_findings(drawing)

    def _show_findings(self, drawing: Drawing) -> None:
        model = self._model
        self._show_choices(drawing)
        self._reading.value, self._summary.value = findings_html(model)
        self._next.offer("", [] if model.is_stale else _closer_looks(model, drawing))
        examples = [Item(key.title(), partial(model.open, key)) for key in INVITED if drawing.source.key == FIRST]
        self._invitation.offer("Drop in a file of your own, or try" * bool(examples), examples)
        offers = [] if model.is_stale else _offers(model, drawing)
        if self._offered != (sentences := [offer.sentence for offer in offers]):
            self._offered = sentences
            self._offers.param.update(objects=[offer_row(*offer) for offer in offers], visible=bool(offers))

    def _show_choices(self, drawing: Drawing) -> None:
        """The chips of an automatic picture, or else the offer of one, where it would look different."""
        model, values = self._model, drawing.values.but(bandwidth="auto", adjust=1.0)
        made = chips(model.choices, drawing)
        if model.is_stale:
            self._judged = None
            self._chosen.offer("", [])
        elif made or "bandwidth" in model.choices.chosen or is_shaped(values):
            self._judge.cancel()
            self._judged = None
            items = [Item(chip.label, partial(model.undo, chip), chip=True) for chip in made]
            if not model.choices.chosen.keys() >= SHAPE:
                items.append(Item("Choose all again", model.choose_automatically, "Bring back what was removed"))
            plain = Item("Plain", model.go_plain, "The textbook estimate")
            self._chosen.offer("Chosen for you:" if made else "", [*items, plain])
        elif self._judged != (subject := (drawing.dataset, values.estimator)):
            self._judged, dataset = subject, drawing.dataset
            self._chosen.offer("", [])
            self._judge.submit(
                lambda: looks_different(dataset, values.estimator, automatic(dataset, values)), self._offer_automatic
            )

    def _offer_automatic(self, differs: bool) -> None:
        if differs:
            item = Item("Choose for me", self._model.choose_automatically, "Point masses, a scale, bounds and h")
            self._chosen.offer("Automatic settings show these values differently.", [item])


def _closer_looks(model: Model, drawing: Drawing) -> list[Item]:
    """Beside the sentence: the views in which a change shows, and the pairs that would tell it more surely."""
    found, view = drawing.compared, drawing.look.view
    aspects = {change.aspect for one in found.differences.values() for change in one.changes}
    is_high = "upper tail" in aspects or bool(found.lead and found.lead.percentile >= TAIL_FROM)
    views = {"tail": "Show the tail"} if is_high or drawing.look.of_ranks else {}
    views |= {"shift": "Show the shift at each percentile"} if found.matches and (aspects or view == "tail") else {}
    views |= {"density": "Show the curve"} if drawing.look.of_ranks else {}
    items = [Item(label, partial(model.change, view=name, zoom=None)) for name, label in views.items() if name != view]
    if drawing.dataset.request.group is None and drawing.dataset.request.is_plain and len(found.matches) == 1:
        changes = partial(model.choose_changes, found.baseline.label, next(iter(found.matches)).label)
        items.append(Item("Show each row's change", changes))
    if subject := drawing.findings and drawing.findings.likely_subject:
        hint = "Its labels come again in the groups, so their rows may be pairs"
        items.insert(0, Item(f"Compare within each {subject}", partial(model.change, subject=subject), hint))
    return items


def _offers(model: Model, drawing: Drawing) -> list[Offer]:
    offers, outside = (
        [returns_offer(model)] if drawing.of_prices else [],
        count_beyond(drawing.placed, drawing.curves.home),
    )
    if (code := drawing.findings.suspected_code if drawing.findings else None) is not None:
        sentence = f"{code:g} looks like a code for a missing value."
        offers.append(Offer(sentence, "Leave it out", lambda: model.change(missing=(*model.state["missing"], code))))
    offers += _on_intervals(model, drawing)
    if drawing.values["between"]:
        offers.append(Offer("A range is selected.", "Clear it", lambda: model.change(between=None)))
    if drawing.look.view == "shift":  # which has no values along x
        return offers
    if drawing.look.zoom is not None:
        offers.append(Offer("Zoomed in.", "Reset the view", lambda: model.change(zoom=None)))
    elif drawing.look.whole:
        offers.append(Offer("All values are in view.", "Frame the bulk", lambda: model.change(whole=False)))
    elif outside:
        sentence = f"{counted(outside, 'value')} {'lies' if outside == 1 else 'lie'} outside this view."
        offers.append(Offer(sentence, "Show all", lambda: model.change(whole=True)))
    return offers


def _on_intervals(model: Model, drawing: Drawing) -> list[Offer]:
    request, bins, table = drawing.dataset.request, drawing.source.bins, drawing.source.table
    if bins and bins.column == request.column and not (request.up_to or request.event):
        if not request.bins:
            return [
                Offer("These rows look like bins.", "Read them as bins", partial(model.choose_intervals, bins=True))
            ]
        plain = (
            partial(model.choose_column, bins.counts)
            if bins.kind == "labels"
            else partial(model.choose_intervals, bins=False)
        )
        return [Offer("These rows are read as bins.", "Read them as plain rows", plain)]
    if (
        table is None
        or request.column is None
        or request.compare
        or not request.is_plain
        or drawing.dataset.has_intervals
    ):
        return []
    events = [] if request.event else likely_events(table, request.column)
    sentence = "Some of these may still have been running, and so have lasted longer."
    return [
        Offer(sentence, f"Take {one} for the event", partial(model.choose_intervals, event=one)) for one in events[:1]
    ]
