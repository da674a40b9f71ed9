"""Python that reproduces the curves on screen. Every name and label in it is written by repr, so it stays a string."""

from typing import Any

import numpy as np

from kdeviz.data.datasets import LabelledSample
from kdeviz.data.recipe import recipe
from kdeviz.estimation.settings import SETTING_NAMES, changed_settings
from kdeviz.model.drawing import SEED, Drawing
from kdeviz.model.sources import GIVEN


def snippet(drawing: Drawing) -> str:
    """It leaves the plotted curve in x and y or, for several, each in `curves` under its label."""
    dataset, source = drawing.comparison.dataset, drawing.source
    settings = changed_settings({name: drawing.values[name] for name in SETTING_NAMES})
    remark = "  # data: what you gave the Explorer" if source.key == GIVEN and not source.is_file else ""
    lines = [f"{'values' if dataset.table is None else 'table'} = {source.code}{remark}"]
    if len(dataset.series) == 1:
        lines += _curve(drawing, dataset.series[0], settings)
    else:
        lines.append("curves = {}")
        for series, estimate in drawing.comparison.fits:
            own = {name: value for name, value in settings.items() if name != "adjust"} | {"bandwidth": estimate.h}
            lines += ["", *_curve(drawing, series, own), f"curves[{series.label!r}] = x, y"]
    body = "\n".join(lines)
    imports = [line for short, line in (("np.", "import numpy as np"), ("pd.", "import pandas as pd")) if short in body]
    return "\n".join([*imports, "import kdeviz", "", body, ""])


def _curve(drawing: Drawing, series: LabelledSample, settings: dict[str, Any]) -> list[str]:
    dataset, values = drawing.comparison.dataset, drawing.values
    lines, arguments = recipe(dataset, series), ["values"]
    if weighted := dataset.request.weights is not None:
        arguments += ["weights", f"weight_kind={dataset.request.weight_kind!r}"]
    arguments += [f"{name}={_literal(value)}" for name, value in settings.items()]
    lines.append(f"d = kdeviz.kde({', '.join(arguments)})")
    if values["band"] != "none":
        options = f"undersmooth={values['undersmooth']}, seed={SEED}, replicates={values['replicates']}"
        lines.append(f"band = d.band({values['level']!r}, {values['band']!r}, {options})")
    heights = "d.cdf(d.x)" if drawing.look.cumulative else "d.y * sd" if drawing.look.standardized else "d.y"
    if not drawing.look.standardized:
        return [*lines, f"x, y = d.x, {heights}"]
    if dataset.table is None:
        moments = [f"mean, sd = {series.sample.moments[:2]!r}"]
    elif weighted:
        moments = [
            "mean = np.average(values, weights=weights)",
            "sd = np.average((values - mean) ** 2, weights=weights) ** 0.5",
        ]
    else:
        moments = ["mean, sd = values.mean(), values.std()"]
    return [*lines, *moments, f"x, y = (d.x - mean) / sd, {heights}"]


def _literal(value: Any) -> str:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_literal, value))})"
    if isinstance(value, float) and not np.isfinite(value):
        return f"float('{value}')"
    return repr(value if value is None or isinstance(value, str | int | float) else str(value))
