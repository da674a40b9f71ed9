"""The bandwidth: a logarithmic slider, a box for an exact value, and a way back to the automatic one."""

import base64
import math
from dataclasses import replace
from typing import Any

import numpy as np

from kdeviz.charts.live.glyphs import FLOOR
from kdeviz.estimation.parameters import is_positive
from kdeviz.model.drawing import Drawing
from kdeviz.model.extras.ladders import ladder_for, ladder_key
from kdeviz.model.state import PARAMETERS
from kdeviz.model.workers import SLOW
from kdeviz.scene.ladder import STEPS, DragLadder, h_at, step_of
from kdeviz.scene.scene import ON_THE_CURVE, Scene
from kdeviz.ui.form import Form, typed
from kdeviz.ui.parts import Message, Part, button, row
from kdeviz.wording import rounded


class BandwidthControl:
    """The box shows h as the subtitle does: in the units of the chart's axis, or else of the smoothing scale."""

    def __init__(self, form: Form) -> None:
        self._model = form.model
        self._climber = self._model.worker(SLOW, lambda _: None)  # without a ladder, the server draws the drag
        self._on_screen = False
        self._last_report = 0  # the number of the last move that the slider has reported
        self._ladder: DragLadder | None = None
        self._key: object = None  # of the ladder that the browser has, or is about to get
        self._slider = Part(
            "slider",
            ladder=None,  # from which it draws a drag by itself
            stale_kinds=ON_THE_CURVE,  # the layers to hide meanwhile
            lowest=STEPS[0],
            highest=STEPS[-1],
            step=0,  # where the server's curves stand
            subtitle="",  # of those curves
            answered=0,  # the last report that they follow
        )
        self._slider.heard = self._heard
        self._box = Part("entry", label="h", tip="The kernel's width: a larger h gives a smoother curve.")
        back = button("Auto", self._model.choose_bandwidth, tip="Auto lets kdeviz choose h again.")
        self._back = form.keep(back, disabled=lambda: not self._model.bandwidth_is_by_hand)
        form.on(self._box, self._typed, typed)
        form.each_refresh(lambda: self._show() if self._model.error else None)
        self._model.param.watch(lambda _: self._show(), "drawing")
        self._model.param.watch(lambda _: self._rested(), "finished")
        self._show()

    def layout(self) -> list[Part]:
        return [row(self._box, self._back), self._slider]

    def _heard(self, message: Message) -> None:
        if message.get("shown"):
            self._on_screen = True
            self._climb()
        elif message.get("step") in STEPS and isinstance(message.get("number"), int):
            self._last_report = message["number"]
            self._moved(message["step"], bool(message.get("held")))

    def _moved(self, step: int, held: bool) -> None:
        drawing = self._model.drawing
        if not (drawing and drawing.comparison.smoothed and self._model.slide(h_at(drawing.comparison, step), held)):
            self._slider.set(answered=self._last_report)

    def _typed(self, words: str) -> None:
        if not words.strip():
            self._model.choose_bandwidth()
            return
        value = PARAMETERS["bandwidth"].from_text(words.strip())
        unit = self._model.drawing.h_unit if self._model.drawing else 1.0
        self._model.change(bandwidth=value * unit if is_positive(value) else value, adjust=1.0)

    def _show(self) -> None:
        if (drawing := self._model.drawing) is None:
            return
        comparison = drawing.comparison
        shown: dict[str, Any] = {"disabled": not comparison.smoothed, "subtitle": drawing.scene.subtitle}
        if self._key is not None and self._key != ladder_key(drawing):
            self._climber.cancel()
            self._ladder, self._key, shown["ladder"] = None, None, None
        if self._model.error or drawing.values["bandwidth"] == self._model.state["bandwidth"]:
            shown |= {"answered": self._last_report, "step": step_of(comparison) if comparison.smoothed else 0}
        if self._slider["answered"] == self._last_report:  # after a move of the slider, the box waits for the extras
            self._show_h(drawing)
        self._slider.set(**shown)

    def _show_h(self, drawing: Drawing) -> None:
        h = rounded(drawing.comparison.h / drawing.h_unit, 4) if drawing.comparison.smoothed else ""
        self._box.set(value=h, disabled=not h)

    def _rested(self) -> None:
        if drawing := self._model.finished:
            self._show_h(drawing)
            self._climb()

    def _climb(self) -> None:
        """Send a ladder, after the chart that it belongs to."""
        drawing = self._model.finished
        if not (self._on_screen and drawing and drawing is self._model.drawing and drawing.comparison.smoothed):
            return
        outgrown = self._ladder and self._ladder.rungs and not self._ladder.covers(step_of(drawing.comparison))
        if self._key is None or outgrown:
            self._ladder, self._key = None, ladder_key(drawing)
            self._climber.submit(lambda: _packed(drawing), self._arrived)

    def _arrived(self, result: tuple[DragLadder, dict[str, Any]]) -> None:
        self._ladder, packed = result
        self._slider.set(ladder=packed)


def _packed(drawing: Drawing) -> tuple[DragLadder, dict[str, Any]]:
    ladder = ladder_for(drawing)
    return ladder, pack(ladder, drawing.scene)


def pack(ladder: DragLadder, scene: Scene) -> dict[str, Any]:
    """As `unpack` in slider.js reads it."""
    traces, roots = [], [np.zeros(0)]
    for rung in ladder.rungs.values():
        peaks = [float(np.abs(trace.heights).max(initial=0)) or math.ulp(0) for trace in rung]
        traces.append([[one.start, one.end, len(one.heights), peak] for one, peak in zip(rung, peaks, strict=True)])
        roots += [
            np.sign(one.heights) * np.abs(one.heights / peak) ** 0.25 for one, peak in zip(rung, peaks, strict=True)
        ]
    return {
        "steps": list(ladder.rungs),
        "rails": [rail.tolist() for rail in ladder.rails],
        "traces": traces,
        "heights": base64.b64encode(np.round(32767 * np.concatenate(roots)).astype("<i2").tobytes()).decode(),
        "subtitles": [replace(scene, h=h).subtitle for h in ladder.h.values()],
        "floor": FLOOR if scene.log_y else None,
    }
