"""The sections that fold away under the chart: questions to the curve, the table as it was read, and the laws."""

from functools import partial
from typing import Any

from panel.viewable import Viewable

from kdeviz.analysis.laws import LAWS, fitted_law, quantile_pairs, ranked_laws
from kdeviz.errors import KdevizError
from kdeviz.model.drawing import Drawing
from kdeviz.model.model import Model
from kdeviz.ui import text
from kdeviz.ui.form import Form, folds
from kdeviz.ui.layout import plot, row, side_by_side
from kdeviz.ui.sidebar.data import reading_controls
from kdeviz.ui.tabs.lazy import Lazy
from kdeviz.wording import counted, rounded

PREVIEW_ROWS, PREVIEW_COLUMNS = 6, 30


def details(model: Model) -> Viewable:
    sections = {
        "Ask the curve": ("ask", _questions),
        "Data table": ("preview", _preview),
        "Which law fits?": ("laws", _laws),
    }
    flags = {title: flag for title, (flag, _) in sections.items()}  # the settings that hold them open
    return folds(
        model,
        {title: partial(build, model) for title, (_, build) in sections.items()},
        lambda title: model.state[flags[title]],
        lambda title, opened: model.change(**{flags[title]: opened}),
    )


def question_controls(form: Form) -> list[Viewable]:
    model, state = form.model, form.state

    def end(label: str, side: int) -> Viewable:
        """In the units of the axis."""

        def shown() -> str:
            value = state["between"] and state["between"][side]
            cell = "" if value is None or model.drawing is None else model.drawing.scene.axis.cell(value)
            return cell if isinstance(cell, str) else f"{cell:.12g}"

        def put(typed: str) -> None:
            ends = list(state["between"] or (None, None))
            ends[side] = model.drawing.scene.axis.read(typed) if typed.strip() and model.drawing else None
            model.change(between=None if ends == [None, None] else tuple(ends))

        return form.entry(label, "between", "open", put=put, value=shown, key=label.lower())

    shades = {"nothing": "none", "central interval": "central", "highest density": "hdi"}
    return [
        end("From", 0),
        end("To", 1),
        form.select("Shade", "shade", shades),
        form.entry("Share", "shade_level", disabled=lambda: state["shade"] == "none"),
    ]


def _questions(model: Model) -> list[Viewable]:
    hint = text.pane(text.paragraphs(["Drag across the chart, or type the ends of a range."], "quiet"))
    return [hint, side_by_side(*question_controls(Form(model)), basis=150)]


def _preview(model: Model) -> list[Viewable]:
    def rows() -> str:
        table = model.source.table
        if table is None:
            return text.paragraphs(["A prepared sample or a Dask summary has no rows to show."], "quiet")
        head = table.iloc[:PREVIEW_ROWS, :PREVIEW_COLUMNS]
        cells = head.astype(str).where(head.notna(), "").map(lambda cell: cell[:80]).to_numpy().tolist()
        size = f"{counted(len(table), 'row')} and {counted(table.shape[1], 'column')}"
        return text.table(list(head.columns), cells, f"{model.source.title}: {size}, beginning like this.")

    form = Form(model)
    preview = form.keep(text.pane(classes="preview"), value=rows)
    return [preview, side_by_side(*reading_controls(form), basis=150)]


def _laws(model: Model) -> list[Viewable]:
    state = model.state

    def compute(drawing: Drawing, values: dict[str, Any]) -> tuple[str, Any]:
        from kdeviz.charts.laws import quantile_figure

        series, estimate = drawing.comparison.fits[0]
        ranked = ranked_laws(series, atoms=estimate.atoms)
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
        rest = ", point masses apart," if estimate.atoms else ""
        caption = f"Fitted{subject}{rest} by likelihood, best first. Laws that cannot hold the data are left out."
        caption += " Parameters are in the data's units." * drawing.look.standardized
        table = text.table(["law", "parameters", "AIC", "KS distance"], rows, caption)
        named = [values["qq"]] if values["qq"] else drawing.look.references
        fits = (fitted_law(series, name, drawing.look.fit, estimate.atoms) for name in named)
        if (chosen := next(filter(None, [*fits, *ranked]), None)) is None:
            raise KdevizError("No law can be fitted to these values.")
        return table, quantile_figure(*quantile_pairs(chosen.sample, chosen), chosen.law.label)

    lazy = Lazy(
        model,
        lambda: state["laws"] and state["tab"] == "density",
        lambda drawing: (
            drawing.dataset,
            drawing.values["atoms"],
            drawing.look.fit,
            state["qq"] or drawing.look.references,
        ),
        compute,
        lambda result: [side_by_side(text.pane(result[0], classes="laws"), plot(result[1]))],
    )
    laws = {"the reference, or the best": None} | {law.label: name for name, law in LAWS.items()}
    choice = Form(model).select("Q-Q plot against", "qq", laws)
    return [row(choice, classes="short"), lazy.layout]
