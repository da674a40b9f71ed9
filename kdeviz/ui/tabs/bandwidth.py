"""The Bandwidth tab: which bumps are real, what each rule would choose, and what the kernel does."""

from typing import Any, NamedTuple

import panel as pn
import panel_material_ui as pmui

from kdeviz.analysis.bandwidths import rule_bandwidths, score_curve
from kdeviz.analysis.bumps.sizer import sizer_map
from kdeviz.analysis.framing import view_range
from kdeviz.model.drawing import Drawing
from kdeviz.model.model import Model
from kdeviz.ui import text
from kdeviz.ui.tabs.lazy import Lazy, plot, side_by_side
from kdeviz.wording import counted, rounded

SMOOTHINGS = (1 / 4, 1.0, 4.0)


class _Result(NamedTuple):
    reading: str
    bandwidths: dict[str, float]
    rule: str | None
    figures: list[Any]


def bandwidth_tab(model: Model) -> Any:
    def present(result: _Result) -> list[Any]:
        buttons = [
            pmui.Button(
                label=f"{rule} {rounded(h)}",
                variant="contained" if rule == result.rule else "outlined",
                size="small",
                margin=3,
                on_click=lambda _, rule=rule: model.change(bandwidth=rule, adjust=1.0),
            )
            for rule, h in result.bandwidths.items()
        ]
        sizer, rules, *others = map(plot, result.figures)
        return [
            text.pane(text.paragraphs([result.reading], "reading")),
            side_by_side(sizer, rules),
            text.heading("Use a rule"),
            pn.FlexBox(*buttons, margin=(0, 7, 10, 7), sizing_mode="stretch_width"),
            side_by_side(*others),
        ]

    def inputs(drawing: Drawing) -> Any:
        return drawing.density.data, drawing.scene.axis, repr(drawing.density.settings)

    return Lazy(model, lambda: model.state["tab"] == "bandwidth", inputs, _compute, present).panel


def _compute(drawing: Drawing, _: dict[str, Any]) -> _Result:
    from kdeviz.charts import bandwidth as charts

    estimate, axis, x_label = drawing.density, drawing.scene.axis, drawing.scene.x_label
    current, found, (trials, scores) = estimate.h / axis.unit, sizer_map(estimate), score_curve(estimate)
    bandwidths = {rule: h / axis.unit for rule, h in rule_bandwidths(estimate).items()}
    window, curves = view_range(estimate), {}
    for factor in SMOOTHINGS:
        x, y = estimate.refit(bandwidth=estimate.h * factor, adjust=1.0).between(*window)
        curves[f"h = {rounded(current * factor)}"] = axis.place(x), y * axis.unit
    figures = [
        charts.sizer_figure(found, axis, x_label),
        charts.rules_figure(bandwidths, current),
        charts.score_figure(trials / axis.unit, scores * axis.unit, current),
        charts.smoothing_figure(curves, tuple(axis.place(window)), x_label),
        charts.kernel_figure(estimate.kernel),
        charts.transform_figure(estimate.kernel),
    ]
    subject = f" of {drawing.comparison.fits[0].series.label}" if len(drawing.comparison.dataset.series) > 1 else ""
    return _Result(_reading(current, subject, axis.place(found.modes).tolist()), bandwidths, estimate.rule, figures)


def _reading(h: float, subject: str, modes: list[float]) -> str:
    if not modes:
        return f"At h = {rounded(h)} no bump{subject} is significant: nowhere does a clear rise lead to a clear fall."
    places = ", ".join(rounded(mode) for mode in modes[:8]) + (" and more" if len(modes) > 8 else "")
    verb = "is" if len(modes) == 1 else "are"
    found = f"{counted(len(modes), 'mode')}{subject} {verb} significant, near {places}"
    return f"At h = {rounded(h)}, {found}; any other bump may be noise."
