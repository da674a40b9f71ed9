"""The Bandwidth tab: which bumps are real, what each rule would choose, and what the kernel does."""

from functools import partial
from typing import Any, NamedTuple

from panel.viewable import Viewable

from kdeviz.analysis.bandwidths import rule_bandwidths, score_curve
from kdeviz.analysis.bumps.sizer import sizer_map
from kdeviz.estimation.scales import LINEAR
from kdeviz.model.model import Model
from kdeviz.pipeline.drawing import Drawing, Table
from kdeviz.ui import text
from kdeviz.ui.layout import button, plot, row, side_by_side
from kdeviz.ui.tabs.lazy import Lazy
from kdeviz.ui.tabs.tab import Result, Tab, values_in_words
from kdeviz.wording import rounded

SMOOTHINGS = (1 / 4, 1.0, 4.0)
OF_BINS = "These values are known no finer than the bins, so no h can show a bump that those do not."
NOTHING_SMOOTHED = "Every value is drawn as its own share, so nothing is smoothed and there is no bandwidth to choose."


class _Outcome(NamedTuple):
    settings: str
    shape: str
    remark: str
    bandwidths: dict[str, str]  # by rule, as written
    rule: str | None
    figures: list[Any]


def bandwidth_tab(model: Model) -> Tab:
    def present(result: _Outcome) -> tuple[list[Viewable], Result | None]:
        words = text.pane(text.paragraphs([result.shape], "reading") + text.paragraphs([result.remark], "quiet"))
        if not result.figures:
            return [words], None
        buttons = [
            button(
                f"{rule} {h}",
                partial(model.change, bandwidth=rule, adjust=1.0),
                classes="filled" if rule == result.rule else "outlined",
            )
            for rule, h in result.bandwidths.items()
        ]
        sizer, rules, *others = map(plot, result.figures)
        return [
            words,
            side_by_side(sizer, rules),
            text.heading("Use a rule"),
            row(*buttons, classes="wrapping"),
            side_by_side(*others),
        ], Result(result.settings, tables=(Table(["rule", "h"], [*map(list, result.bandwidths.items())]),))

    def inputs(drawing: Drawing) -> Any:
        return drawing.density.data, drawing.axis, repr(drawing.density.settings)

    return Lazy(model, lambda: model.state["tab"] == "bandwidth", inputs, _compute, present)


def _compute(drawing: Drawing, _: dict[str, Any]) -> _Outcome:
    from kdeviz.charts import bandwidth as charts

    estimate, scene, peaks = drawing.density, drawing.curves, drawing.peaks
    subject = f"{drawing.comparison.fits[0].series.label}: " if len(drawing.dataset.series) > 1 else ""
    shape = subject + drawing.placed[0].sentence
    if (inner := estimate.inner) is None:
        return _Outcome("", shape, NOTHING_SMOOTHED, {}, None, [])
    if estimate.data.censoring and estimate.data.censoring.bins:
        return _Outcome("", shape, OF_BINS, {}, None, [])

    on_scale = "" if estimate.scale == LINEAR else f" on the {estimate.scale.name} scale"
    unit = f" ({scene.axis.quantity.unit})" if scene.axis.quantity.unit else ""
    widths = charts.Widths(estimate.h, drawing.h_unit, "h" + (on_scale or unit))
    write = rounded if on_scale else scene.axis.write_length
    bandwidths = rule_bandwidths(inner)
    curves = {
        f"h = {write(estimate.h * factor)}": drawing.placed[0].at_h(estimate.h * factor, scene.home).curve
        for factor in SMOOTHINGS
    }
    figures = [
        charts.sizer_figure(sizer_map(estimate, peaks, scene.axis, scene.axis.stretch), peaks, scene, widths),
        charts.rules_figure(bandwidths, widths),
        charts.score_figure(*score_curve(inner), widths),
        charts.smoothing_figure(curves, scene),
        charts.kernel_figure(estimate.kernel),
        charts.transform_figure(estimate.kernel),
    ]
    remark = f"At h = {write(estimate.h)}{on_scale}, any {'other ' * bool(peaks)}bump of the curve may be noise."
    remark += " h is the width of the smoothing, and each rule is a formula for choosing it."
    if estimate.frozen.debias:
        remark += " The rules are for a curve with no bias correction; with it, a wider h does better."
    values = values_in_words(drawing.source, drawing.dataset)
    settings = f"{values}. {subject}{drawing.values['kernel']} kernel, h = {write(estimate.h)}{on_scale}."
    written = {rule: write(h) for rule, h in bandwidths.items()}
    return _Outcome(settings, shape, remark, written, estimate.rule, figures)
