"""Python that reproduces the curves on screen. Every name and label in it is written by repr, so it stays a string."""

from typing import Any

import numpy as np
import pandas as pd

from kdeviz.data.datasets import Dataset, LabelledSample
from kdeviz.data.roles import date_column
from kdeviz.data.transforms import TRANSFORMS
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
    lines, arguments = [] if dataset.table is None else _values(dataset.table, dataset, series), ["values"]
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


def _values(table: pd.DataFrame, dataset: Dataset, series: LabelledSample) -> list[str]:
    """The steps of `select`, in pandas."""
    request, transform, when = dataset.request, TRANSFORMS[dataset.request.transform], date_column(table)
    rows = "table"
    if request.group is not None:
        labels = f"table[{request.group!r}]"
        rows += f"[{labels}.isna()]" if pd.isna(series.group) else f"[{labels} == {_literal(series.group)}]"
    if transform.ordered or request.last is not None:
        rows += f".dropna(subset={when!r})" if when and table[when].hasnans else ""
        rows += {"kept": "", "reversed": "[::-1]", "sorted": f".sort_values({when!r}, kind='stable')"}[series.order]
    column = f"rows[{series.column!r}].astype(float)"
    lines = [f"rows = {rows}", f"rows = rows[np.isfinite({column})]"]
    if rows == "table":
        lines = [f"rows = table[np.isfinite(table{column.removeprefix('rows')})]"]
    if request.last is not None:
        lines[-1] += f".tail({request.last + transform.ordered})"
    lines.append(f"values = {column}.to_numpy()")
    if transform.code != "values":
        lines.append(f"values = {transform.code}")
    if request.weights is not None:
        lines.append(f"weights = rows[{request.weights!r}].astype(float).to_numpy(){'[1:]' * transform.ordered}")
        lines.append("values, weights = values[~np.isnan(weights)], weights[~np.isnan(weights)]")
    return lines


def _literal(value: Any) -> str:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_literal, value))})"
    if isinstance(value, float) and not np.isfinite(value):
        return f"float('{value}')"
    return repr(value if value is None or isinstance(value, str | int | float) else str(value))
