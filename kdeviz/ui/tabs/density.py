"""The Density tab: the chart, what was chosen for it, what there is to say about it, and sections that fold away."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from panel.viewable import Viewable

from kdeviz.analysis.automatic.for_datasets import looks_different
from kdeviz.model.automatic import automatic, is_shaped
from kdeviz.model.chips import chips
from kdeviz.model.drawing import Drawing
from kdeviz.model.model import Model
from kdeviz.model.workers import SLOW
from kdeviz.ui import text
from kdeviz.ui.chips import Chips, Item
from kdeviz.ui.layout import stack
from kdeviz.ui.loops import soon
from kdeviz.ui.tabs.chart import ChartView
from kdeviz.ui.tabs.details import details
from kdeviz.wording import counted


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


def findings_html(model: Model) -> tuple[str, str]:
    """The sentences about the last finished drawing, and its table with the notes."""
    if (drawing := model.finished) is None or (findings := drawing.findings) is None:
        return "", ""
    table = text.table(findings.summary.header, findings.summary.rows, findings.summary.caption)
    notes = text.paragraphs([*drawing.notes, model.choices.note, drawing.source.credit], "quiet")
    return text.paragraphs([findings.shape, *findings.answers], "reading"), table + notes


class DensityTab:
    def __init__(self, model: Model, chart: ChartView) -> None:
        self._model = model
        self._chosen, self._reading = Chips(), text.pane(classes="shape")
        self._offers, self._offered = stack(classes="close", visible=False), list[str]()
        self._summary = text.pane(classes="summary")
        self._judge = model.worker(SLOW, lambda _: None)  # an offer that cannot be worked out is not made
        self._judged: object = None
        words = self._chosen.layout, self._reading, self._offers, self._summary
        self._below = stack(*words, classes="close", visible=False)
        self.layout = stack(chart.figure, self._below, classes="close")
        self._show()
        model.param.watch(lambda *_: soon(self._show), ["finished", "error"])

    def _show(self) -> None:
        """What lies below the chart is built once there is something to say, so that the first chart comes sooner."""
        if drawing := self._model.finished:
            self._show_findings(drawing)
        if (drawing or self._model.error) and not self._below.visible:
            self._below.append(details(self._model))
            self._below.visible = True

    def _show_findings(self, drawing: Drawing) -> None:
        self._show_choices(drawing)
        self._reading.value, self._summary.value = findings_html(self._model)
        offers = _offers(self._model, drawing)
        if self._offered != (sentences := [offer.sentence for offer in offers]):
            self._offered = sentences
            self._offers.param.update(objects=[offer_row(*offer) for offer in offers], visible=bool(offers))

    def _show_choices(self, drawing: Drawing) -> None:
        """The chips of an automatic picture, or else the offer of one, where it would look different."""
        model, values = self._model, drawing.values.but(bandwidth="auto", adjust=1.0)
        made = chips(model.choices, drawing)
        if made or "bandwidth" in model.choices.ours or is_shaped(values):
            self._judge.cancel()
            self._judged = None
            items = [Item(chip.label, partial(model.undo, chip), chip=True) for chip in made]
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


def _offers(model: Model, drawing: Drawing) -> list[Offer]:
    offers, outside = [returns_offer(model)] if drawing.of_prices else [], drawing.scene.outside
    if (code := drawing.findings.suspected_code if drawing.findings else None) is not None:
        sentence = f"{code:g} looks like a code for a missing value."
        offers.append(Offer(sentence, "Leave it out", lambda: model.change(missing=(*model.state["missing"], code))))
    if drawing.values["between"]:
        offers.append(Offer("A range is selected.", "Clear it", lambda: model.change(between=None)))
    if drawing.look.zoom is not None:
        offers.append(Offer("Zoomed in.", "Reset the view", lambda: model.change(zoom=None)))
    elif drawing.look.whole:
        offers.append(Offer("All values are in view.", "Frame the bulk", lambda: model.change(whole=False)))
    elif outside:
        sentence = f"{counted(outside, 'value')} {'lies' if outside == 1 else 'lie'} outside this view."
        offers.append(Offer(sentence, "Show all", lambda: model.change(whole=True)))
    return offers
