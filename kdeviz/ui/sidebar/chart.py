"""The controls of how the curves are shown, and of their bands."""

from panel.viewable import Viewable

from kdeviz.data.request import BY_MEDIAN
from kdeviz.estimation import bands
from kdeviz.pipeline.finishing import RESAMPLED
from kdeviz.scene.layouts import LAYOUTS
from kdeviz.scene.options import OF_RANKS
from kdeviz.ui.form import Form, labelled
from kdeviz.ui.layout import row


def chart_controls(form: Form) -> list[Viewable]:
    model, state = form.model, form.state

    def several() -> bool:
        return bool(state["group"] or state["compare"] or state["facet"])

    def has_no_zero() -> bool:
        return model.drawing is not None and not model.drawing.dataset.quantity.has_a_zero

    def cumulative() -> bool:
        return state["view"] != "density"

    def views() -> dict[str, str]:
        return {"density": "density", "CDF and ECDF": "cdf", "tail": "tail"} | ({"shift": "shift"} if several() else {})

    def has_own_y() -> bool:
        is_plain = LAYOUTS[state["layout"]].has_log_y or (state["layout"] == "ridgeline" and not several())
        return state["view"] in OF_RANKS or bool(state["facet"]) or not is_plain

    def facets() -> list[str]:
        return [name for name in model.source.groups if name not in (state["column"], state["group"])]

    def orders() -> dict[str, str]:
        names = [fit.series.name for fit in model.drawing.comparison.fits] if model.drawing else []
        return {"by median": BY_MEDIAN[0]} | {name: name for name in names if name and (name,) != BY_MEDIAN}

    def put_order(labels: list[str]) -> None:
        """By median or by labels, whichever was chosen last."""
        model.change(
            order=BY_MEDIAN if tuple(labels[-1:]) == BY_MEDIAN else [one for one in labels if (one,) != BY_MEDIAN]
        )

    return [
        form.select("Layout", "layout", disabled=lambda: state["view"] in OF_RANKS),
        form.select(
            "Panels by",
            "facet",
            lambda: labelled(facets(), none=True),
            put=model.choose_facet,
            visible=lambda: state["facet"] or (facets() and not state["compare"]),
        ),
        form.several("Order", "order", orders, put=put_order, visible=several),
        form.entry("Colours", "colors", "automatic"),
        form.entry("Title", "title", "automatic"),
        row(form.entry("X label", "x_label", "automatic"), form.entry("Y label", "y_label", "automatic")),
        form.entry("Size", "size", "inches, such as 3.5 x 2.6"),
        form.select("View", "view", views),
        form.select("Height", "height", disabled=cumulative),
        form.select("Units", "units", disabled=lambda: state["log_x"]),
        form.check("Log x-axis", "log_x", put=lambda on: model.change(log_x=on, zoom=None), disabled=has_no_zero),
        form.check("Log y-axis", "log_y", disabled=has_own_y),
        form.entry("Points", "points", "automatic"),
        form.select("Fit references by", "fit", {"moments": "moments", "maximum likelihood": "likelihood"}),
    ]


def histogram_control(form: Form) -> list[Viewable]:
    return [form.check("Histogram", "histogram", disabled=lambda: form.state["view"] != "density")]


def confidence_controls(form: Form) -> list[Viewable]:
    state = form.state

    def methods() -> list[str]:
        boundary = state["boundary"] if state["bounds"] else "none"
        return ["none", *bands.methods_for(boundary, state["debias"])]

    def banded() -> bool:
        return state["band"] != "none"

    return [
        form.select("Band", "band", methods, disabled=lambda: state["view"] != "density"),
        form.entry("Level", "level", visible=lambda: banded() or state["view"] in OF_RANKS),
        form.entry("Replicates", "replicates", visible=lambda: state["band"] in RESAMPLED),
        form.check("Undersmooth", "undersmooth", visible=banded),
    ]
