"""The sections that fold away under the chart: questions to the curve, the method, the data, and the laws."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from panel.viewable import Viewable

from kdeviz.analysis.laws import LAWS, fitted_law, quantile_pairs, ranked_laws
from kdeviz.errors import KdevizError
from kdeviz.model.model import Model
from kdeviz.pipeline.drawing import Drawing
from kdeviz.pipeline.settings import DEFAULTS, PARAMETERS
from kdeviz.ui import text
from kdeviz.ui.form import Form, folds
from kdeviz.ui.labels import with_labels
from kdeviz.ui.layout import plot, row, side_by_side
from kdeviz.ui.tabs.data_table import data_table
from kdeviz.ui.tabs.lazy import Lazy
from kdeviz.wording import rounded

END_OF_DAY = "T23:59:59.999999"


def asking(model: Model) -> Viewable:
    return _folded(model, {"Ask the curve": ("ask", _questions)})


def details(model: Model) -> Viewable:
    sections = {
        "Method and notes": ("moments", _method),
        "Data table": ("preview", data_table),
        "Which distribution fits?": ("laws", _laws),
    }
    return _folded(model, sections)


def method_html(model: Model) -> str:
    """The moments, how groups were compared, what was chosen and why, the other notes, and the data's source."""
    if (drawing := model.finished) is None or drawing.findings is None or model.is_stale:
        return ""
    summary = drawing.findings.summary
    notes = [
        summary.caption,
        *(with_labels(note) for note in drawing.notes if note not in drawing.warnings),
        model.choices.why_chosen,
        drawing.source.credit,
    ]
    return text.table(*summary.part(folded=True)) + text.paragraphs(notes, "quiet")


def _method(model: Model) -> list[Viewable]:
    return [Form(model).keep(text.pane(classes="method"), value=lambda: method_html(model))]


def _folded(model: Model, sections: Mapping[str, tuple[str, Callable[[Model], list[Viewable]]]]) -> Viewable:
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
            cell = "" if value is None or model.drawing is None else model.drawing.axis.cell(value)
            return cell.removesuffix(END_OF_DAY) if isinstance(cell, str) else f"{cell:.12g}"

        def put(typed: str) -> None:
            ends, typed = list(state["between"] or (None, None)), model.source.with_a_point(typed)
            ends[side] = model.drawing.axis.read(typed, upper=side == 1) if typed and model.drawing else None
            model.change(between=None if ends == [None, None] else tuple(ends))

        return form.entry(label, "between", "open", put=put, value=shown, key=label.lower())

    def put_percentiles(typed: str) -> None:
        words = typed.lower().replace(",", " ").replace(";", " ").split()
        asked = PARAMETERS["percentiles"].from_texts([word.removeprefix("p").removesuffix("%") for word in words])
        model.change(percentiles=tuple(dict.fromkeys(asked)) or DEFAULTS["percentiles"])

    shades = {"nothing": "none", "central interval": "central", "highest density": "hdi"}
    return [
        end("From", 0),
        end("To", 1),
        form.select("Shade", "shade", shades),
        form.entry("Share", "shade_level", disabled=lambda: state["shade"] == "none"),
        form.entry("Percentiles", "percentiles", put=put_percentiles),
    ]


def _questions(model: Model) -> list[Viewable]:
    hint = text.pane(text.paragraphs(["Drag across the chart, or type the ends of a range."], "quiet"))
    return [hint, side_by_side(*question_controls(Form(model)), basis=150)]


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
        caption = f"Fitted{subject}{rest} by likelihood, best first: a lower AIC and a smaller gap are better."
        caption += " Parameters are in the data's units." * drawing.look.standardized
        table = text.table(["distribution", "parameters", "AIC", "largest gap (KS)"], rows, caption)
        named = [values["qq"]] if values["qq"] else drawing.look.references
        fits = (fitted_law(series, name, drawing.look.fit, estimate.atoms) for name in named)
        if (chosen := next(filter(None, [*fits, *ranked]), None)) is None:
            raise KdevizError("No distribution can be fitted to these values.")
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
        lambda found: ([side_by_side(text.pane(found[0], classes="laws"), plot(found[1]))], None),
    )
    laws = {"the reference, or the best": None} | {law.label: name for name, law in LAWS.items()}
    choice = Form(model).select("Q-Q plot against", "qq", laws)
    return [row(choice, classes="short"), lazy.layout]
