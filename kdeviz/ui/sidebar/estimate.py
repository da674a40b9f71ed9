"""The controls of the estimator: the article's five, and the rest under Smoothing."""

from typing import Any

from panel.viewable import Viewable

from kdeviz.analysis.laws import LAWS
from kdeviz.errors import KdevizError
from kdeviz.estimation import bands
from kdeviz.estimation.kernels import in_fejer_family, make_kernel
from kdeviz.estimation.parameters import to_text
from kdeviz.estimation.rules.table import rules_for
from kdeviz.estimation.scales import SCALES
from kdeviz.estimation.settings import boundaries_for
from kdeviz.model.model import Model
from kdeviz.pipeline.settings import PARAMETERS
from kdeviz.ui import text
from kdeviz.ui.form import Form, labelled
from kdeviz.ui.sidebar.bandwidth import bandwidth_controls

UNBOUNDED, BY_HAND, CHOSEN = "no bounds", "set by hand", "chosen for you"


def estimate_controls(form: Form) -> list[Viewable]:
    model, state = form.model, form.state

    def boundaries() -> dict[str, str]:
        periodic = isinstance(state["bounds"], tuple) and None not in state["bounds"] and state["scale"] == "linear"
        methods = [UNBOUNDED, *boundaries_for(state["kernel"]), *["wrap"] * periodic]
        return {"cut off" if method == "none" else method: method for method in methods}

    return [
        text.heading("Estimate"),
        form.select("Kernel", "kernel", put=lambda name: _set_kernel(model, name)),
        *bandwidth_controls(form),
        form.check(
            "Plug-in bandwidth",
            "bandwidth",
            key="plugin",
            explanation="Lets Sheather and Jones's rule narrow h below Silverman's, which brings out sharp peaks.",
            put=lambda on: model.change(bandwidth="plugin" if on else "silverman"),
            value=lambda: state["bandwidth"] in ("auto", "plugin") and not in_fejer_family(state["kernel"]),
            disabled=lambda: in_fejer_family(state["kernel"]),
        ),
        form.select(
            "Boundary",
            "boundary",
            boundaries,
            put=lambda method: _set_boundary(model, method),
            value=lambda: _boundary(model),
            disabled=lambda: _is_clock(model),
        ),
        form.several("Reference", "references", {law.label: name for name, law in LAWS.items()}),
    ]


def smoothing_controls(form: Form) -> list[Viewable]:
    model, state = form.model, form.state

    def rule() -> str:
        return (
            state["bandwidth"] if isinstance(state["bandwidth"], str) else (CHOSEN, BY_HAND)[model.bandwidth_is_by_hand]
        )

    def has_variance() -> bool:
        return not in_fejer_family(state["kernel"])

    return [
        form.select(
            "Bandwidth rule",
            "bandwidth",
            lambda: {"the kernel's usual": "auto"} | labelled(rules_for(state["kernel"])),
            put=lambda name: None if name in (BY_HAND, CHOSEN) else model.change(bandwidth=name),
            value=rule,
            key="rule",
        ),
        form.entry("Adjust", "adjust"),
        form.check("Shared bandwidth", "shared", visible=lambda: state["compare"] or state["group"] or state["facet"]),
        form.check(
            "Narrow tight groups", "narrow_groups", visible=lambda: state["compare"] or state["group"] or state["facet"]
        ),
        form.select(
            "Scale", "scale", put=lambda name: _set_scale(model, name), visible=lambda: _boundary(model) != "wrap"
        ),
        form.entry(
            "Scale constants",
            "scale_constants",
            visible=lambda: state["scale"] != "linear",
            placeholder=lambda: ", ".join(SCALES[state["scale"]].constant_names),
        ),
        form.entry("Point masses", "atoms", "such as 0, 100"),
        form.entry("Step", "step", "1 for counts"),
        _bound(form, "Lower bound", 0),
        _bound(form, "Upper bound", 1),
        form.check(
            "Bias correction",
            "debias",
            put=lambda on: model.change(**_with_band(model, debias=on)),
            visible=lambda: has_variance() and _boundary(model) != "linear",
        ),
        form.select(
            "Adaptive iterations",
            "adaptive",
            range(PARAMETERS["adaptive"].most + 1),
            value=lambda: int(state["adaptive"]),
            visible=has_variance,
        ),
        form.entry(
            "Gamma", "gamma", "automatic", visible=lambda: state["kernel"] == "fejer-type" or rule() == "theoretical"
        ),
        form.check("Positive part", "positive", visible=lambda: not has_variance() or _boundary(model) == "linear"),
    ]


def _bound(form: Form, label: str, side: int) -> Viewable:
    """In the data's units. With both boxes empty, a boundary method works at the sample's extremes."""

    def texts() -> list[str]:
        bounds = form.state["bounds"]
        return ["", ""] if bounds in (None, "data") else [to_text(bound) for bound in bounds]

    def put(typed: str) -> None:
        pair = texts()
        pair[side] = typed.strip()
        bounds = PARAMETERS["bounds"].from_text(",".join(pair)) if any(pair) else "data"
        boundary = "reflect" if form.state["boundary"] == "wrap" and not all(pair) else form.state["boundary"]
        form.model.change(**_with_band(form.model, bounds=bounds, boundary=boundary))

    return form.entry(label, "bounds", put=put, value=lambda: texts()[side], key=("lower", "upper")[side])


def _boundary(model: Model) -> str:
    if model.state["bounds"] is None:
        return "wrap" if _is_clock(model) else UNBOUNDED
    return model.state["boundary"]


def _is_clock(model: Model) -> bool:
    """A time of day wraps by itself."""
    return model.drawing is not None and model.drawing.dataset.quantity.period is not None


def _with_band(model: Model, **changes: Any) -> dict[str, Any]:
    """The changes, and another band method if they leave none of the present one."""
    values = model.state.snapshot().but(**changes)
    methods = bands.methods_for(values["boundary"] if values["bounds"] else "none", values["debias"])
    return changes if values["band"] in ("none", *methods) else changes | {"band": "exact"}


def _set_boundary(model: Model, method: str) -> None:
    state = model.state
    if method == UNBOUNDED:
        model.change(bounds=None, boundary="reflect" if state["boundary"] == "wrap" else state["boundary"])
    else:
        debias = state["debias"] and method != "linear"
        model.change(**_with_band(model, boundary=method, bounds=state["bounds"] or "data", debias=debias))


def _set_scale(model: Model, name: str) -> None:
    """An h that is a number was in the old scale's units."""
    if model.choices.chosen:
        model.reshape({"bandwidth", "scale_constants"}, scale=name, scale_constants=None)
    else:
        model.change(scale=name, scale_constants=None, bandwidth=model.choices.rule)


def _set_kernel(model: Model, name: str) -> None:
    """Keep the amount of smoothing, and drop what the new kernel cannot do."""
    state, changes = model.state, dict[str, Any](kernel=name)
    if model.choices.rule not in rules_for(name):
        model.choices.rule = "auto"
    if isinstance(state["bandwidth"], str):
        changes["bandwidth"] = model.choices.rule
    elif model.drawing and model.bandwidth_is_by_hand:  # one that was chosen is chosen again
        n = model.drawing.density.n
        try:
            old, new = (make_kernel(kernel, n, state["gamma"]) for kernel in (state["kernel"], name))
        except KdevizError:
            old, new, changes["gamma"] = make_kernel(state["kernel"], n), make_kernel(name, n), None
        changes["bandwidth"] = state["bandwidth"] * new.equivalent / old.equivalent
    if in_fejer_family(name):
        changes |= {"adaptive": 0, "debias": False}
    if state["boundary"] not in ("wrap", *boundaries_for(name)):
        changes |= {"boundary": "reflect"}
    model.change(**changes)
