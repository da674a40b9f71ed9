"""The Two columns tab: where the rows lie in the open column and another, or how the one changes along the other."""

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn
from bokeh.models import SaveTool

from kdeviz.charts.figure import Figure
from kdeviz.charts.on_screen import USUAL_SIZE
from kdeviz.model.model import Model
from kdeviz.model.phases import Phase
from kdeviz.model.workers import SLOW
from kdeviz.pipeline.settings import MOST_SMOOTHING, Snapshot
from kdeviz.pipeline.sources import Source
from kdeviz.pipeline.two_columns import paired_picture, two_columns
from kdeviz.scene.scene import Scene, colour
from kdeviz.scene.two_columns.pairing import Pairing
from kdeviz.ui import styles, text
from kdeviz.ui.components.figure import Gestures, LiveFigure, size_in
from kdeviz.ui.form import Form
from kdeviz.ui.labels import with_labels
from kdeviz.ui.layout import side_by_side, stack, styled
from kdeviz.ui.loops import soon
from kdeviz.ui.tabs.tab import Result, Tab
from kdeviz.wording import Aside

HEIGHT = 500  # pixels
STEP = 0.125  # of the slider, in powers of two
OF_THE_PICTURE = ("pairing", "smoothing", "regions", "colors", "title", "x_label", "y_label")
PAIRINGS = {"where the rows lie": "joint", "one given the other": "given"}


class TwoColumnsTab(Tab):
    """A drag of the slider becomes a setting when it is let go."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model, self._form = model, Form(model)
        self._worker = model.worker(SLOW, self._failed, shows_outdated=True)
        self._asked: Hashable = None
        self._resting = 1.0  # the factor at which the slider was last left
        self._found: Pairing | None = None
        self._status, self._words = text.pane(), text.pane(classes="paired")
        self._scene: Scene | None = None
        self._size, gestures = USUAL_SIZE, Gestures(margin=0, height=0)
        self._picture = LiveFigure(
            gestures, new_figure=_new_figure, tag=f"{model.id} paired", height=HEIGHT, **styled()
        )
        gestures.on_msg(lambda event: self._heard(event.data))
        self.layout = stack(self._controls(), self._picture, self._status, self._words, classes="form")
        model.param.watch(lambda *_: soon(self._update), ["source", "phase"])
        model.state.listen(lambda _: soon(self._update))
        self._update()

    @property
    def is_working(self) -> bool:
        return self._worker.pending

    def _controls(self) -> pn.Row:
        model, form, state = self._model, self._form, self._model.state

        def others() -> list[str]:
            """In the order of Split by."""
            ranked = dict.fromkeys([*model.ranked_columns, *model.source.columns])
            own = state["column"] if state["transform"] == "none" else None
            return [name for name in ranked if name in model.source.columns and name != own]

        def against() -> str | None:
            return state["against"] or (self._found.sides[0].name if self._found else None)

        def pairing() -> str:
            return state["pairing"] or (self._found.pairing if self._found else "joint")

        end, look = math.log2(MOST_SMOOTHING), styled(styles.FIELD, classes="field slider")
        self._slider = pn.widgets.FloatSlider(
            value=0, start=-end, end=end, step=STEP, show_value=False, tooltips=False, bar_color=colour(0), **look
        )
        self._slider.param.watch(lambda _: soon(self._update), "value")
        self._slider.param.watch(lambda event: self._let_go(_factor(event.new)), "value_throttled")
        return side_by_side(
            form.select(
                "Against", "against", others, put=lambda name: model.change(against=name, pairing=None), value=against
            ),
            form.select("Show", "pairing", PAIRINGS, value=pairing),
            form.entry("Regions", "regions", visible=lambda: pairing() == "joint"),
            self._slider,
            basis=160,
        )

    def _let_go(self, factor: float) -> None:
        self._resting = factor
        self._model.change(smoothing=factor)

    def _smoothing(self) -> float:
        """The setting, or during a drag the slider's. Only a setting that came from elsewhere moves the slider."""
        setting = self._model.state["smoothing"]
        if setting != self._resting:
            self._resting, self._slider.value = setting, math.log2(setting)
        return setting if abs(self._slider.value - math.log2(setting)) < STEP / 2 else _factor(self._slider.value)

    def _update(self) -> None:
        model, source, values = self._model, self._model.source, self._model.state.snapshot()
        if source is None or values["tab"] != "two-columns" or model.phase in (Phase.READING, Phase.PREPARING):
            return
        values = values.but(smoothing=self._smoothing())
        self._slider.label = f"Smoothing × {values['smoothing']:.2g}"
        rows = (source, values.but(facet=None).request, values["against"])
        if (asked := (rows, *(values[name] for name in OF_THE_PICTURE))) != self._asked:
            if not (isinstance(self._asked, tuple) and self._asked[0] == rows):
                self._worker.cancel()
                self._status.value, self._words.value = text.paragraphs(["Working…"], "busy"), ""
            self._asked = asked
            self._worker.submit(partial(_worked_out, source, values), self._show)

    def _show(self, outcome: tuple[Pairing, Scene]) -> None:
        before, (found, scene) = self._found, outcome
        self._found, self._picture.visible, self._status.value = found, True, ""
        self._scene = scene
        self._picture.show(self._paint)
        warnings = [with_labels(note) for note in found.notes if not isinstance(note, Aside)]
        asides = [with_labels(note) for note in found.notes if isinstance(note, Aside)]
        parts = (warnings, "caution"), ([found.sentence], "reading"), (asides, "quiet")
        self._words.value = "".join(text.paragraphs(*part) for part in parts)
        if before is None or (before.sides, before.pairing) != (found.sides, found.pairing):
            self._form.refresh()
        self.param.update(result=Result(name=("against", found.sides[0].name)), settled=True)

    def _paint(self, figure: Figure) -> None:
        if self._scene:
            figure.show(replace(self._scene, hidden=figure.hidden), self._size)

    def _heard(self, message: dict[str, Any]) -> None:
        if size := size_in(message):
            self._size = size
            self._picture.show(self._paint)

    def _failed(self, message: str) -> None:
        self._found, self._picture.visible, self._words.value = None, False, ""
        self._status.value = text.paragraphs([with_labels(message)], "notice")
        self._form.refresh()
        self.param.update(result=None, settled=True)


def _new_figure() -> Figure:
    figure = Figure(SaveTool(), zooms_y=True, prefix="joint ")
    figure.plot.toolbar.active_drag = None  # so that a swipe scrolls the page
    return figure


def _worked_out(source: Source, values: Snapshot) -> tuple[Pairing, Scene]:
    found = two_columns(source, values)
    return found, paired_picture(found, values)


def _factor(position: Any) -> float:
    return float(f"{2.0**position:.3g}")
