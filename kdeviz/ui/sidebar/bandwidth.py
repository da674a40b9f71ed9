"""The bandwidth: a slider, a box for an exact value, and a way back to the automatic one."""

from typing import Any

from panel.viewable import Viewable

from kdeviz.estimation.parameters import is_positive
from kdeviz.model.workers import SLOW
from kdeviz.pipeline.drawing import Drawing
from kdeviz.pipeline.ladders import ladder_for, ladder_key
from kdeviz.pipeline.settings import PARAMETERS
from kdeviz.scene.ladder import STEPS, DragLadder, h_at, step_of
from kdeviz.ui.components.slider import NO_LADDER, BandwidthSlider, pack
from kdeviz.ui.form import Form
from kdeviz.ui.layout import button, row
from kdeviz.ui.loops import soon
from kdeviz.wording import in_digits

PAUSE = 0.5  # seconds before a ladder is begun. It can take as long again, and a quick further change would waste it.


def bandwidth_controls(form: Form) -> list[Viewable]:
    """The box shows h as the subtitle does: in the units of the chart's axis, or else of the smoothing scale."""
    model = form.model

    def shown() -> str:
        drawing = model.drawing
        return in_digits(drawing.comparison.h / drawing.h_unit, 4) if drawing and drawing.comparison.smoothed else ""

    def put(words: str) -> None:
        if not words.strip():
            model.choose_bandwidth()
            return
        value = PARAMETERS["bandwidth"].from_text(model.source.with_a_point(words))
        unit = model.drawing.h_unit if model.drawing else 1.0
        model.change(bandwidth=value * unit if is_positive(value) else value, adjust=1.0)

    box = form.entry(
        "h",
        "bandwidth",
        key="h",
        explanation="How far each value is smoothed: a larger h gives a smoother curve. On the log or asinh scale it "
        "is a share of the value, so 0.1 is about 10%. Auto lets kdeviz choose it again.",
        put=put,
        value=shown,
        disabled=lambda: not shown(),
    )
    back = form.keep(button("Auto", model.choose_bandwidth), disabled=lambda: not model.bandwidth_is_by_hand)
    return [row(box, back), form.add(SliderControl(form).slider, "bandwidth")]


class SliderControl:
    """Passes the slider's moves to the model, and gives it a ladder for each finished drawing that needs a new one."""

    def __init__(self, form: Form) -> None:
        self._form, self._model = form, form.model
        self._worker = self._model.worker(SLOW, lambda _: None)  # without a ladder, the server draws the drag
        self._on_screen = False
        self._last_move = 0  # the number of the last that the slider has reported
        self._ladder: DragLadder | None = None
        self._key: object = None  # of the ladder that the browser has, or is about to get
        look = {"label": "Bandwidth", "width": 300, "margin": (5, 10)} if form.plain else form.look()
        self.slider = BandwidthSlider(chart_tag=self._model.id, **look)
        self.slider.on_msg(lambda event: self._heard(event.data))
        form.on(self.slider, lambda h: self._model.change(bandwidth=h, adjust=1.0))
        # After the chart's watcher, so that an answer never comes before its curves.
        self._model.param.watch(lambda *_: soon(self._show), ["drawing", "finished", "error"], precedence=1)
        self._show()

    def _heard(self, message: dict[str, Any]) -> None:
        if message.get("shown"):
            self._on_screen = True
            soon(self._show)
        elif message.get("step") in STEPS and isinstance(message.get("number"), int):
            self._last_move = message["number"]
            self._moved(message["step"], bool(message.get("held")))

    def _moved(self, step: int, held: bool) -> None:
        drawing = self._model.drawing
        if not (drawing and drawing.comparison.smoothed and self._model.slide(h_at(drawing.comparison, step), held)):
            self.slider.drawn = self.slider.drawn | {"answered": self._last_move}  # no drawing will answer it

    def _show(self) -> None:
        if (drawing := self._model.drawing) is None:
            return
        comparison, smoothed = drawing.comparison, bool(drawing.comparison.smoothed) and not drawing.look.of_ranks
        if self._key is not None and self._key != ladder_key(drawing):
            self._worker.cancel()
            self._ladder, self._key, self.slider.ladder = None, None, NO_LADDER
        drawn = self.slider.drawn | {"subtitle": drawing.scene.subtitle}
        if self._model.error or drawing.values["bandwidth"] == self._model.state["bandwidth"]:
            drawn |= {"answered": self._last_move, "step": step_of(comparison) if smoothed else 0}
        self._form.show(self.slider, drawn=drawn, value=comparison.h if smoothed else None, disabled=not smoothed)
        if self._on_screen and smoothed and drawing is self._model.finished:
            self._send_ladder(drawing)

    def _send_ladder(self, drawing: Drawing) -> None:
        def build() -> tuple[DragLadder, str]:
            return (ladder := ladder_for(drawing)), pack(ladder, drawing.scene)

        def built(result: tuple[DragLadder, str]) -> None:
            self._ladder, self.slider.ladder = result

        outgrown = self._ladder and self._ladder.rungs and not self._ladder.covers(step_of(drawing.comparison))
        if self._key is None or outgrown:
            self._ladder, self._key = None, ladder_key(drawing)
            self._worker.submit(build, built, delay=PAUSE)
