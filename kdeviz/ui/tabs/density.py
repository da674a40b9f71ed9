"""The Density tab: what steers the chart, the chart, any warning, the sentence, the table, and the folds."""

from collections.abc import Callable
from functools import partial

import panel as pn
from panel.viewable import Viewable

from kdeviz.analysis.automatic.for_datasets import looks_different
from kdeviz.model.chips import chips
from kdeviz.model.choices import SHAPE
from kdeviz.model.model import Model
from kdeviz.model.workers import SLOW
from kdeviz.pipeline.choosing import automatic, is_shaped
from kdeviz.pipeline.drawing import Drawing
from kdeviz.pipeline.sources import FIRST
from kdeviz.ui import styles, text
from kdeviz.ui.chips import Chips, Item
from kdeviz.ui.form import Form
from kdeviz.ui.labels import with_labels
from kdeviz.ui.layout import row, stack, styled
from kdeviz.ui.loops import soon
from kdeviz.ui.sidebar.chart import histogram_control
from kdeviz.ui.tabs.behind import BehindView
from kdeviz.ui.tabs.chart import ChartView
from kdeviz.ui.tabs.details import asking, details
from kdeviz.ui.tabs.offers import closer_looks, of_the_frame, of_the_rows, offer_row
from kdeviz.ui.tabs.tab import Result, Tab

VIEWS = {"Curve": "density", "CDF": "cdf", "Tail": "tail"}
INVITED = ("rain", "penguins", "counties")  # the examples that the first screen names


def findings_html(model: Model) -> tuple[str, str]:
    """The sentences about the last finished drawing, and its table, less what folds away."""
    if (drawing := model.finished) is None or (findings := drawing.findings) is None or model.is_stale:
        return "", ""
    summary = text.table(*findings.summary.part(folded=False)) + text.paragraphs([findings.summary.key], "quiet")
    return text.paragraphs([findings.shape, *findings.answers], "reading"), summary


def warnings_of(model: Model) -> list[str]:
    return [] if model.finished is None or model.is_stale else [*map(with_labels, model.finished.warnings)]


class DensityTab(Tab):
    """Whatever comes later than the sentence has its place below the table, or in the line above the chart."""

    def __init__(self, model: Model, chart: ChartView, export_rows: Callable[[], None]) -> None:
        super().__init__(result=Result())
        self._model, self._export_rows = model, export_rows
        self._chosen, self._framing, self._steering = Chips("line"), Chips("line"), row(classes="steering")
        self._warnings, self._warned = stack(classes="tight warning", visible=False), list[str]()
        self._reading, self._summary = text.pane(classes="shape"), text.pane(classes="summary")
        self._invitation, self._next = Chips(), Chips()
        self._judge = model.worker(SLOW, lambda _: None)  # an offer that cannot be worked out is not made
        self._judged: object = None
        self._below = stack(classes="close below", visible=False)
        self.layout = stack(self._steering, chart.figure, self._below, classes="close")
        self._show()
        model.param.watch(lambda *_: soon(self._show), ["finished", "error"])
        model.param.watch(lambda *_: soon(self._hide_if_of_another_table), ["drawing", "finished"])

    def _hide_if_of_another_table(self) -> None:
        drawing, finished = self._model.drawing, self._model.finished
        is_behind = drawing and finished and drawing.source is not finished.source
        self._below.styles = {"visibility": "hidden" if is_behind else "visible"}

    def _show(self) -> None:
        """All but the chart is built once there is something to say, so that the first chart comes sooner."""
        model = self._model
        if (model.finished or model.error) and not self._below.visible:
            form, behind = Form(model), BehindView(model, self._export_rows).layout
            lines = stack(self._framing.layout, classes="tight"), stack(self._chosen.layout, classes="tight")
            self._steering.objects = [row(_views(form), *histogram_control(form)), row(*lines, classes="choices")]
            answer = stack(self._warnings, self._reading, self._next.layout, self._summary, classes="close")
            self._below.objects = [answer, behind, self._invitation.layout, asking(model), details(model)]
            self._below.visible = True
        if drawing := model.finished:
            self._show_findings(drawing)

    def _show_findings(self, drawing: Drawing) -> None:
        model = self._model
        self._show_choices(drawing)
        self._reading.value, self._summary.value = findings_html(model)
        self._next.offer("", [] if model.is_stale else closer_looks(model, drawing))
        examples = [Item(key.title(), partial(model.open, key)) for key in INVITED if drawing.source.key == FIRST]
        self._invitation.offer("Drop in a file of your own, or try" * bool(examples), examples)
        framing = [] if model.is_stale else of_the_frame(model, drawing)
        self._framing.offer(" ".join(one.sentence for one in framing), [Item(one.label, one.act) for one in framing])
        offers = [] if model.is_stale else of_the_rows(model, drawing)
        warnings = [one for one in warnings_of(model) if not any(offer.replaces(one) for offer in offers)]
        if self._warned != (sentences := [*warnings, *(offer.sentence + offer.label for offer in offers)]):
            self._warned, lines = sentences, [text.pane(text.paragraphs(warnings), "warnings")] * bool(warnings)
            self._warnings.param.update(objects=[*lines, *map(offer_row, offers)], visible=bool(sentences))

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


def _views(form: Form) -> Viewable:
    state, buttons = form.state, pn.widgets.RadioButtonGroup(**styled(styles.BUTTON, classes="views", stretch=False))

    def options() -> dict[str, str]:
        return VIEWS | ({"Shift": "shift"} if state.snapshot().has_several or state["view"] == "shift" else {})

    form.on(
        buttons, lambda view: form.model.change(view=view, **{"zoom": None} if "shift" in (view, state["view"]) else {})
    )
    return form.keep(buttons, options=options, value=lambda: state["view"])
