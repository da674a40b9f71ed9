"""The Density tab: the chart, what there is to say about it, and two sections that fold away."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from kdeviz.analysis.bumps.peaks import modes
from kdeviz.analysis.laws import LAWS, fitted_law, quantile_pairs, ranked_laws
from kdeviz.errors import KdevizError
from kdeviz.model.drawing import Drawing
from kdeviz.model.model import Model
from kdeviz.ui import text
from kdeviz.ui.form import Form, fold
from kdeviz.ui.sidebar.data import reading_controls
from kdeviz.ui.tabs.chart import ChartView
from kdeviz.ui.tabs.lazy import Lazy, plot, side_by_side
from kdeviz.wording import counted, rounded

PREVIEW_ROWS, PREVIEW_COLUMNS, MOST_MODES = 6, 30, 4


def density_tab(model: Model, chart: ChartView) -> Any:
    notes, summary = text.pane(css_classes=["notes"]), text.pane(css_classes=["summary"], margin=(4, 10))
    offers = pn.Column(sizing_mode="stretch_width")
    offered: list[tuple[str, str, Any]] = []

    def show(drawing: Drawing | None) -> None:
        if drawing is None:
            return
        notes.object = text.paragraphs([*drawing.notes, drawing.source.credit], "quiet")
        summary.object = _summary(drawing)
        current = _offers(model, drawing)
        if [offer[:2] for offer in offered] != [offer[:2] for offer in current]:
            offered[:] = current
            offers.objects = [offer_row(*offer) for offer in current]

    show(model.finished)
    model.param.watch(lambda event: show(event.new), "finished")
    preview = fold("Data table", model, "preview", lambda: _preview(model))
    laws = fold("Which law fits?", model, "laws", lambda: _laws(model))
    return pn.Column(chart.panel, offers, summary, notes, preview, laws, sizing_mode="stretch_width")


def offer_row(sentence: str, label: str, act: Any) -> Any:
    button = pmui.Button(label=label, variant="text", size="small", margin=0, on_click=lambda _: act())
    words = text.pane(text.paragraphs([sentence]), sizing_mode=None)
    return pn.FlexBox(words, button, align_items="center", sizing_mode="stretch_width")


def returns_offer(model: Model) -> tuple[str, str, Any]:
    return "These values look like prices.", "Use log returns", lambda: model.choose_transform("log-returns")


def _offers(model: Model, drawing: Drawing) -> list[tuple[str, str, Any]]:
    offers, outside = [returns_offer(model)] if drawing.of_prices else [], drawing.scene.outside
    if drawing.look.zoom is not None:
        offers.append(("Zoomed in.", "Reset the view", lambda: model.change(zoom=None)))
    elif drawing.look.whole:
        offers.append(("All values are in view.", "Frame the bulk", lambda: model.change(whole=False)))
    elif outside:
        sentence = f"{counted(outside, 'value')} {'lies' if outside == 1 else 'lie'} outside this view."
        offers.append((sentence, "Show all", lambda: model.change(whole=True)))
    return offers


def _summary(drawing: Drawing) -> str:
    fits, rows = drawing.comparison.fits, []
    laws = [law for name in drawing.look.references if (law := fitted_law(fits[0].series, name, drawing.look.fit))]
    for series, estimate in fits:
        peaks, sample = modes(estimate.x, estimate.y), estimate.data
        listed = ", ".join(_located(peak, sample.scale) for peak in sorted(peaks[:MOST_MODES]))
        listed += f" and {len(peaks) - MOST_MODES} lower" if len(peaks) > MOST_MODES else ""
        mean, median = (_located(float(value), sample.scale) for value in (sample.moments.mean, sample.quantile(0.5)))
        shape = f"{sample.moments.skewness:.2f}", f"{sample.moments.kurtosis:.2f}"
        distances = [f"{law.ks:.3f}" if series is fits[0].series else None for law in laws]
        rows.append([series.label, f"{sample.n:,}", mean, median, sample.sd, *shape, listed, *distances])
    header = ["", "n", "mean", "median", "sd", "skewness", "excess kurtosis", "modes"]
    header += [f"KS from {law.law.label}" for law in laws]
    first = int(len(drawing.comparison.dataset.series) == 1)
    return text.table(header[first:], [row[first:] for row in rows])


def _located(value: float, scale: float) -> str:
    """With as many digits as the spread of the data calls for."""
    return rounded(value, min(3 + len(str(int(abs(value) / scale))), 17))


def _preview(model: Model) -> Any:
    def rows() -> str:
        table = model.source.table
        if table is None:
            return text.paragraphs(["A prepared sample or a Dask summary has no rows to show."], "quiet")
        head = table.iloc[:PREVIEW_ROWS, :PREVIEW_COLUMNS]
        cells = head.astype(str).where(head.notna(), "").map(lambda cell: cell[:80]).to_numpy().tolist()
        size = f"{counted(len(table), 'row')} and {counted(table.shape[1], 'column')}"
        return text.table(list(head.columns), cells, f"{model.source.title}: {size}, beginning like this.")

    form = Form(model)
    preview = form.keep(text.pane(css_classes=["preview"], margin=(0, 10, 10, 10)), object=rows)
    return pn.Column(preview, side_by_side(*reading_controls(form), basis=150), sizing_mode="stretch_width")


def _laws(model: Model) -> Any:
    state = model.state

    def compute(drawing: Drawing, values: dict[str, Any]) -> tuple[str, Any]:
        from kdeviz.charts.laws import quantile_figure

        series, method = drawing.comparison.fits[0].series, drawing.look.fit
        ranked = ranked_laws(series, method)
        rows = [
            (
                law.law.label,
                ", ".join(f"{k} {rounded(v, 4)}" for k, v in law.parameters.items()),
                f"{law.aic:,.1f}",
                f"{law.ks:.3f}",
            )
            for law in ranked
        ]
        subject = f" to {series.label}" if len(drawing.comparison.fits) > 1 else ""
        caption = f"Fitted{subject} by {method}, best first. Laws that cannot hold the data are left out."
        table = text.table(["law", "parameters", "AIC", "KS distance"], rows, caption)
        chosen = fitted_law(series, values["qq"], method) or next(iter(ranked), None)
        if chosen is None:
            raise KdevizError("No law can be fitted to these values.")
        return table, quantile_figure(*quantile_pairs(series.sample, chosen), chosen.law.label)

    lazy = Lazy(
        model,
        lambda: state["laws"] and state["tab"] == "density",
        lambda drawing: (drawing.comparison.dataset, drawing.look.fit, state["qq"]),
        compute,
        lambda result: [side_by_side(text.pane(result[0], css_classes=["laws"]), plot(result[1]))],
    )
    choice = Form(model).select("Q-Q plot against", "qq", {law.label: name for name, law in LAWS.items()})
    return pn.Column(pn.Column(choice, width=240), lazy.panel, sizing_mode="stretch_width")
