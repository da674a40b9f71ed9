"""The sidebar. A control that does not apply is hidden, and a menu offers only what suits the other settings."""

from typing import Any

import panel as pn

from kdeviz.analysis.laws import LAWS
from kdeviz.errors import KdevizError
from kdeviz.estimation import bands
from kdeviz.estimation.kernels import in_fejer_family, make_kernel
from kdeviz.estimation.parameters import to_text
from kdeviz.estimation.rules.table import rules_for
from kdeviz.estimation.settings import boundaries_for
from kdeviz.model.drawing import RESAMPLED
from kdeviz.model.model import Model
from kdeviz.model.options import MOST
from kdeviz.model.state import PARAMETERS
from kdeviz.ui import text
from kdeviz.ui.form import Form, fold
from kdeviz.ui.sidebar.data import data_controls, more_data_controls
from kdeviz.ui.sidebar.slider import BandwidthControl

UNBOUNDED, BY_HAND = "no bounds", "set by hand"


def sidebar(model: Model, whole_page: bool = False) -> Any:
    form = Form(model)
    more = fold("More", model, "more", lambda: pn.Column(*_more(form), sizing_mode="stretch_width"))
    return pn.Column(*data_controls(form, whole_page), *_estimate(form), more, sizing_mode="stretch_width")


def _estimate(form: Form) -> list[Any]:
    model, state = form.model, form.state

    def set_boundary(method: str) -> None:
        if method == UNBOUNDED:
            model.change(bounds=None)
        else:
            model.change(**_with_band(model, method), boundary=method, bounds=state["bounds"] or "data")

    return [
        text.heading("Estimate"),
        form.select("Kernel", "kernel", put=lambda name: _set_kernel(model, name)),
        *BandwidthControl(form).layout(),
        form.check(
            "Plug-in bandwidth",
            "bandwidth",
            description="Lets Sheather and Jones's rule narrow h below Silverman's, which brings out sharp peaks.",
            put=lambda on: model.change(bandwidth="plugin" if on else "silverman"),
            value=lambda: state["bandwidth"] in ("auto", "plugin") and not in_fejer_family(state["kernel"]),
            disabled=lambda: in_fejer_family(state["kernel"]),
        ),
        form.select(
            "Boundary",
            "boundary",
            lambda: _and_current([UNBOUNDED, *boundaries_for(state["kernel"])], _boundary(model)),
            put=set_boundary,
            value=lambda: _boundary(model),
        ),
        form.several("Reference", "references", {law.label: name for name, law in LAWS.items()}),
    ]


def _more(form: Form) -> list[Any]:
    model, state = form.model, form.state

    def rule() -> str:
        return state["bandwidth"] if isinstance(state["bandwidth"], str) else BY_HAND

    def band_methods() -> list[str]:
        return _and_current(
            ["none", *bands.methods_for(state["boundary"] if state["bounds"] else "none")], state["band"]
        )

    def banded() -> bool:
        return state["band"] != "none"

    return [
        text.heading("Chart"),
        form.select("Units", "units"),
        form.select("View", "view", {"density": "density", "CDF and ECDF": "cdf"}),
        form.check("Log y-axis", "log_y"),
        form.check("Histogram", "histogram", disabled=lambda: state["view"] == "cdf"),
        form.entry("Points", "points", "automatic"),
        form.select("Fit references by", "fit", {"moments": "moments", "maximum likelihood": "likelihood"}),
        text.heading("Smoothing"),
        form.select(
            "Bandwidth rule",
            "bandwidth",
            lambda: _and_current(["auto", *rules_for(state["kernel"])], rule()),
            put=lambda name: None if name == BY_HAND else model.change(bandwidth=name),
            value=rule,
        ),
        form.entry("Adjust", "adjust"),
        _bound(form, "Lower bound", 0),
        _bound(form, "Upper bound", 1),
        form.select(
            "Adaptive iterations",
            "adaptive",
            lambda: _and_current(list(range(MOST["adaptive"] + 1)), int(state["adaptive"])),
            visible=lambda: not in_fejer_family(state["kernel"]),
        ),
        form.entry(
            "Gamma", "gamma", "automatic", visible=lambda: state["kernel"] == "fejer-type" or rule() == "theoretical"
        ),
        form.check(
            "Positive part",
            "positive",
            visible=lambda: in_fejer_family(state["kernel"]) or _boundary(model) == "linear",
        ),
        text.heading("Confidence"),
        form.select("Band", "band", band_methods, disabled=lambda: state["view"] == "cdf"),
        form.entry("Level", "level", visible=banded),
        form.entry("Replicates", "replicates", visible=lambda: state["band"] in RESAMPLED),
        form.check("Undersmooth", "undersmooth", visible=banded),
        *more_data_controls(form),
    ]


def _bound(form: Form, label: str, side: int) -> Any:
    """In the data's units. With both boxes empty, a boundary method works at the sample's extremes."""

    def texts() -> list[str]:
        bounds = form.state["bounds"]
        return ["", ""] if bounds in (None, "data") else [to_text(bound) for bound in bounds]

    def put(typed: str) -> None:
        pair = texts()
        pair[side] = typed.strip()
        bounds = PARAMETERS["bounds"].from_text(",".join(pair)) if any(pair) else "data"
        form.model.change(**_with_band(form.model, form.state["boundary"]), bounds=bounds)

    return form.entry(label, "bounds", put=put, value=lambda: texts()[side])


def _boundary(model: Model) -> str:
    return UNBOUNDED if model.state["bounds"] is None else model.state["boundary"]


def _with_band(model: Model, boundary: str) -> dict[str, str]:
    return {} if model.state["band"] in ("none", *bands.methods_for(boundary)) else {"band": "exact"}


def _and_current(options: list[Any], current: Any) -> list[Any]:
    """Python may set what the menu would not offer."""
    return options if current in options else [*options, current]


def _set_kernel(model: Model, name: str) -> None:
    """Keep the amount of smoothing, and drop what the new kernel cannot do."""
    state, changes = model.state, dict[str, Any](kernel=name)
    if model.rule not in rules_for(name):
        model.rule = "auto"
    if isinstance(state["bandwidth"], str):
        changes["bandwidth"] = model.rule
    elif model.drawing:
        n = model.drawing.density.n
        try:
            old, new = (make_kernel(kernel, n, state["gamma"]) for kernel in (state["kernel"], name))
        except KdevizError:
            old, new, changes["gamma"] = make_kernel(state["kernel"], n), make_kernel(name, n), None
        changes["bandwidth"] = state["bandwidth"] * new.equivalent / old.equivalent
    if in_fejer_family(name):
        changes["adaptive"] = 0
    if state["boundary"] not in boundaries_for(name):
        changes |= {"boundary": "reflect"}
    model.change(**changes)
