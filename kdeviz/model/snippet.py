"""Python that reproduces the curves on screen. Every name and label in it is written by repr, so it stays a string."""

from typing import Any

from kdeviz.analysis.shares import central_levels, stretches_of
from kdeviz.data.recipe import literal, recipe
from kdeviz.estimation.boundaries import limits_of
from kdeviz.estimation.settings import changed_settings
from kdeviz.model.drawing import Drawing
from kdeviz.model.pipeline.finishing import SEED
from kdeviz.model.sources import GIVEN
from kdeviz.scene.axis import LogAxis
from kdeviz.scene.placed import PlacedFit

_SHARES_AS = {"count": ["y = y * d.n"], "peak": ["y = y / y.max()"]}


def snippet(drawing: Drawing) -> str:
    """It leaves the plotted curve in x and y or, for several, each in `curves` under its label."""
    dataset, source, scene = drawing.dataset, drawing.source, drawing.scene
    remark = "  # data: what you gave the Explorer" if source.key == GIVEN and not source.is_file else ""
    lines = [f"{'values' if dataset.table is None else 'table'} = {source.code}{remark}"]
    if drawing.values["title"]:
        lines.append(f"title = {scene.title!r}")
    if len(dataset.series) == 1:
        lines += _series(drawing, drawing.placed[0])
    else:
        lines.append("curves = {}")
        for placed in drawing.placed:
            lines += ["", *_series(drawing, placed), f"curves[{placed.fit.series.label!r}] = x, y"]
    if scene.row_height:
        lines += [
            "",
            f"row_height = {scene.row_height:.4g}  # of the ridgeline: each curve stands this far above the next",
        ]
    body = "\n".join(lines)
    imports = [line for short, line in (("np.", "import numpy as np"), ("pd.", "import pandas as pd")) if short in body]
    return "\n".join([*imports, "import kdeviz", "", body, ""])


def _series(drawing: Drawing, placed: PlacedFit) -> list[str]:
    request, values = drawing.dataset.request, drawing.values
    arguments = ["values"] + ["weights", f"weight_kind={request.weight_kind!r}"] * (request.weights is not None)
    arguments += [f"{name}={_setting(value)}" for name, value in changed_settings(placed.estimate.settings).items()]
    lines = [*recipe(drawing.dataset, placed.fit.series), f"d = kdeviz.kde({', '.join(arguments)})"]
    if values["band"] != "none":
        options = f"undersmooth={values['undersmooth']}, seed={SEED}, replicates={values['replicates']}"
        lines.append(f"band = d.band({values['level']!r}, {values['band']!r}, {options})")
    return [*lines, *_questions(drawing, placed), *_moments(drawing, placed), *_curve(placed)]


def _questions(drawing: Drawing, placed: PlacedFit) -> list[str]:
    lines, level = [], drawing.values["shade_level"]
    if drawing.values["between"]:
        lower, upper = placed.same_stretch(limits_of(drawing.values["between"]), drawing.scene.axis)
        terms = [
            f"d.cdf({literal(end)}) - d.cdf({literal(start)})"
            + f" + d.atoms[{start!r}]" * (start in placed.estimate.atoms)
            for start, end in stretches_of(placed.estimate, lower, upper)
        ]
        lines.append(f"share = {' + '.join(terms)}")
    if drawing.values["shade"] == "hdi":
        lines.append(f"interval = d.hdi({level!r})")
    elif drawing.values["shade"] == "central":
        ends = central_levels(placed.estimate, level)
        lines.append(f"interval = d.quantile([{ends[0]:.12g}, {ends[1]:.12g}])")
    return lines


def _moments(drawing: Drawing, placed: PlacedFit) -> list[str]:
    if not placed.look.standardized:
        return []
    if drawing.dataset.table is None:
        return [f"mean, sd = {placed.axis.origin!r}, {placed.axis.unit!r}"]
    if drawing.dataset.request.weights is None:
        return ["mean, sd = values.mean(), values.std()"]
    return [
        "mean = np.average(values, weights=weights)",
        "sd = np.average((values - mean) ** 2, weights=weights) ** 0.5",
    ]


def _curve(placed: PlacedFit) -> list[str]:
    look, axis = placed.look, placed.axis
    if placed.estimate.inner is None:
        scaled = ["y = y.cumsum()"] if look.cumulative else _SHARES_AS.get(look.height, [])
        return ["x, y = np.array(list(d.atoms.items())).T  # the values and their shares", *scaled]
    x, remark = "(d.x - mean) / sd" if look.standardized else "d.x", ""
    if look.cumulative:
        return [f"x, y = {x}, d.cdf(d.x)"]
    y = "d.y * sd" if look.standardized else "d.y"
    if isinstance(axis, LogAxis):
        y += " * np.log(10) * " + (f"np.hypot(d.x, {axis.knee!r})" if axis.knee else "d.x")
        remark = "  # for each factor of 10, to draw on a log axis"
    if look.height == "count":
        y += f" * d.n * {placed.per!r}"
    return [f"x, y = {x}, {y}{remark}", *["y = y / y.max()"] * (look.height == "peak")]


def _setting(value: Any) -> str:
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_setting, value))}{',' * (len(value) == 1)})"
    return "None" if value is None else literal(value)
