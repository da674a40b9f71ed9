"""The bandwidth: a logarithmic slider, a box for an exact value, and a way back to the rule."""

import math
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from kdeviz.estimation.parameters import is_positive
from kdeviz.estimation.rules.plugin import silverman
from kdeviz.model.drawing import Drawing
from kdeviz.model.state import PARAMETERS
from kdeviz.ui.form import FIELD, Form, immediate
from kdeviz.wording import rounded

FINEST, WIDEST, STEP = -5.0, 3.0, 1 / 16  # in octaves from Silverman's h
_MOVES = ("value", "value_throttled")  # during a drag, and at its end


class BandwidthControl:
    """The box shows h in the units of the chart's axis, as the subtitle does."""

    def __init__(self, form: Form) -> None:
        self._form, self._model = form, form.model
        self.slider = pmui.FloatSlider(
            start=FINEST, end=WIDEST, step=STEP, value=0, show_value=False, label="Bandwidth", **FIELD
        )
        self.slider.param.update(margin=(0, 10), sx={"& .MuiFormLabel-root": _UNSEEN}, css_classes=["h-slider"])
        self.box = pmui.TextInput(
            label="h", description="The kernel's width: a larger h gives a smoother curve.", **FIELD
        )
        back = pmui.Button(
            label="Auto",
            description="Auto lets the rule choose h again.",
            variant="outlined",
            margin=(8, 10, 8, 0),
            size="small",
        )
        back.on_click(lambda _: self._model.change(bandwidth=self._model.rule))
        self._back = form.keep(back, disabled=lambda: isinstance(form.state["bandwidth"], str))
        self._moved_to: float | None = None

        form.on(self.slider, list(_MOVES), lambda: self._moved(self.slider.value != self.slider.value_throttled))
        self.slider._server_change = partial(self._heard, self.slider._server_change)
        form.on(immediate(self.box), "value", self._typed)
        self._model.param.watch(lambda event: self._show(event.new), "drawing")
        self._show(self._model.drawing)

    def layout(self) -> list[Any]:
        return [pn.Row(self.box, self._back, sizing_mode="stretch_width"), self.slider]

    def _heard(self, usual: Any, document: Any, ref: str, path: str, name: str, old: Any, new: Any) -> None:
        """Take a move straight from the server. Panel would wait 50 ms, and then take as long as the estimate."""
        if name not in _MOVES or f"{path}.{name}" in self.slider._changing.get(ref, ()):
            usual(document, ref, path, name, old, new)
        elif isinstance(new, int | float) and math.isfinite(new):
            with param.discard_events(self.slider):
                self.slider.value = min(max(new, FINEST), WIDEST)
            self._moved(held=name == "value")

    def _moved(self, held: bool) -> None:
        if drawing := self._model.drawing:
            self._moved_to = _middle(drawing) * 2**self.slider.value
            self._model.slide(self._moved_to, held)

    def _typed(self) -> None:
        typed = self.box.value.strip()
        value: Any = PARAMETERS["bandwidth"].from_text(typed) if typed else self._model.rule
        unit = self._model.drawing.scene.axis.unit if self._model.drawing else 1.0
        self._model.change(bandwidth=value * unit if is_positive(value) else value, adjust=1.0)

    def _show(self, drawing: Drawing | None) -> None:
        if drawing is None:
            return
        with self._form.showing():
            self.box.value = rounded(drawing.density.h / drawing.scene.axis.unit, 4)
            if self._model.state["bandwidth"] != self._moved_to:
                self._moved_to = None
                self.slider.value = min(max(round(math.log2(drawing.density.h / _middle(drawing)), 4), FINEST), WIDEST)


_UNSEEN = {"position": "absolute", "opacity": 0, "pointerEvents": "none"}  # still read out by screen readers


def _middle(drawing: Drawing) -> float:
    return silverman(drawing.density.data) * drawing.density.kernel.equivalent
