"""A Bokeh figure of two columns, which is built once and then shows any scene in place."""

from typing import Any

import numpy as np
from bokeh.models import (
    BasicTicker,
    ColumnDataSource,
    CustomJSHover,
    CustomJSTickFormatter,
    FixedTicker,
    HoverTool,
    Legend,
    LegendItem,
    Range1d,
    WheelZoomTool,
)

from kdeviz.charts.joint import look
from kdeviz.charts.live.axes import HOVER_X, hover_terms, shortened
from kdeviz.charts.style import GREY, colour, plain, plain_numbers, titled_figure
from kdeviz.joint_scene.scene import JointScene
from kdeviz.joint_scene.study import Side

Columns = dict[str, Any]

GAP = 0.015  # of the view, between it and a margin, and past the margin


class JointFigure:
    """`plot` is the Bokeh model. The columns' own curves stand past the top and the right of the view."""

    def __init__(self, scene: JointScene) -> None:
        ranges = {"x_range": Range1d(), "y_range": Range1d()}
        self.plot, self.subtitle = titled_figure("", "", tools="pan,box_zoom,reset,save", **ranges)
        wheel = WheelZoomTool(modifiers="ctrl")  # so that the wheel alone, like a swipe, scrolls the page
        self.plot.add_tools(wheel)
        self.plot.toolbar.update(active_scroll=wheel, active_drag=None)
        self.title, self.subtitle.name = self.plot.above[-1], "joint subtitle"
        self._sides: tuple[Side, Side] | None = None
        self._series: tuple[str, ...] | None = None
        self._sources = {name: ColumnDataSource(data, name=f"joint {name}") for name, data in _columns(scene).items()}
        self._add_glyphs()
        self.show(scene)

    def show(self, scene: JointScene) -> None:
        """The visitor's zoom is kept, unless the axes are others than before."""
        for name, data in _columns(scene).items():
            self._sources[name].data = data
        self.subtitle.text = scene.subtitle
        if scene.sides != self._sides:
            self._frame(scene)
        if scene.series != self._series:
            self.legend.items = [
                LegendItem(label={"value": shortened(label)}, renderers=[self._curves], index=number)
                for number, label in enumerate(scene.series)
                if label
            ]
        self._sides, self._series = scene.sides, scene.series
        shares = [(wording, f"@share{number}{{0%}}") for number, wording in enumerate(scene.hover)]
        self._hover.tooltips = [(scene.sides[0].name, "$x{custom}"), (scene.sides[1].name, "$y{custom}"), *shares]

    def _add_glyphs(self) -> None:
        plot, sources = self.plot, self._sources
        box = {"x": "x", "y": "y", "dw": "width", "dh": "height"}
        plot.image_rgba("image", source=sources["heat"], **box)
        unseen = plot.image("share0", source=sources["hover"], global_alpha=0, **box)
        plot.multi_polygons("xs", "ys", source=sources["regions"], color="colour", fill_alpha="fill", line_alpha=0.8)
        plot.patches("xs", "ys", source=sources["ribbons"], color="colour", fill_alpha=look.RIBBON_FILL)
        plot.scatter("x", "y", source=sources["points"], size="size", color="colour", alpha=look.POINT_OPACITY)
        self._curves = plot.patches("xs", "ys", source=sources["margins"], color="colour", fill_alpha=look.CURVE_FILL)
        plot.segment(
            "x0", "y0", "x1", "y1", source=sources["strokes"], color="colour", alpha="alpha", line_width="width"
        )
        text = {"text_color": GREY, "text_font_size": "11px", "text_baseline": "middle", "text_align": "right"}
        plot.text("x", "y", "text", source=sources["labels"], x_offset=-4, y_offset=8, **text)
        self._hover = HoverTool(renderers=[unseen], point_policy="follow_mouse")
        self.legend = Legend(orientation="horizontal", location="center", ncols=3, border_line_alpha=0, padding=0)
        self.legend.background_fill_alpha = 0
        plot.add_tools(self._hover)
        plot.add_layout(self.legend, "below")

    def _frame(self, scene: JointScene) -> None:
        plot, self.title.text = self.plot, plain(scene.title)
        parts = zip(
            scene.sides, (plot.x_range, plot.y_range), (plot.xaxis, plot.yaxis), (plot.xgrid, plot.ygrid), strict=True
        )
        for side, span, (axis,), (grid,) in parts:
            lower, upper = side.view
            start, end = lower - GAP * (upper - lower), upper + (look.MARGIN_ROOM + 2 * GAP) * (upper - lower)
            span.update(start=start, end=end, reset_start=start, reset_end=end)
            axis.axis_label = plain(side.label)
            axis.bounds = grid.bounds = (lower - 100 * (upper - lower), upper)  # no ticks beside the margin
            if (ticks := look.ticks(side)) is None:
                axis.ticker, axis.formatter = BasicTicker(), plain_numbers()
            else:
                terms = {"positions": list(ticks), "labels": list(ticks.values())}
                axis.ticker = FixedTicker(ticks=list(ticks))
                axis.formatter = CustomJSTickFormatter(args=terms, code="return labels[positions.indexOf(tick)]")
        self._hover.formatters = {
            name: CustomJSHover(args=hover_terms(side.axis), code=HOVER_X)
            for name, side in zip(("$x", "$y"), scene.sides, strict=True)
        }


def _columns(scene: JointScene) -> dict[str, Columns]:
    """The data of each source. An empty array goes as a list: in a notebook, its update would never arrive."""
    sources = _arrays(scene).items()
    return {source: {name: values if len(values) else [] for name, values in data.items()} for source, data in sources}


def _arrays(scene: JointScene) -> dict[str, Columns]:
    heat = [] if scene.heat is None else [look.heat_pixels(scene).view(np.uint32)[..., 0]]
    grids = {f"share{number}": [grid.astype(np.float32)] for number, grid in enumerate(scene.hover.values())}
    outlines = [_margin_outline(scene, number) for number in range(len(scene.margins))]
    return {
        "heat": {"image": heat, **_over_the_view(scene, len(heat))},
        "hover": {"share0": [], **grids, **_over_the_view(scene, bool(grids))},
        "regions": {
            "xs": [[[ring[:, 0] for ring in polygon] for polygon in region.polygons] for region in scene.regions],
            "ys": [[[ring[:, 1] for ring in polygon] for polygon in region.polygons] for region in scene.regions],
            "colour": [colour(scene.colour_of(region.series)) for region in scene.regions],
            "fill": [look.region_fill(scene)] * len(scene.regions),
        },
        "ribbons": _patches(scene, [each.outline for each in scene.ribbons], [each.series for each in scene.ribbons]),
        "margins": _patches(scene, outlines, [curve.series for curve in scene.margins]),
        "points": _points(scene),
        "strokes": _strokes(scene),
        "labels": {name: [getattr(label, name) for label in scene.labels] for name in ("x", "y", "text")},
    }


def _over_the_view(scene: JointScene, count: int) -> Columns:
    (left, right), (bottom, top) = (side.view for side in scene.sides)
    return {
        "x": [left] * count,
        "y": [bottom] * count,
        "width": [right - left] * count,
        "height": [top - bottom] * count,
    }


def _patches(scene: JointScene, outlines: list[np.ndarray], series: list[int]) -> Columns:
    xs, ys = ([outline[:, axis].copy() for outline in outlines] for axis in (0, 1))
    return {"xs": xs, "ys": ys, "colour": [colour(scene.colour_of(number)) for number in series]}


def _on_the_margin(scene: JointScene, axis: int, positions: Any, heights: Any) -> np.ndarray:
    """As (k, 2) places past the view of the other axis."""
    lower, upper = scene.sides[1 - axis].view
    columns = [positions, upper + (GAP + look.MARGIN_ROOM * np.asarray(heights)) * (upper - lower)]
    return np.column_stack(columns if axis == 0 else columns[::-1])


def _margin_outline(scene: JointScene, number: int) -> np.ndarray:
    curve = scene.margins[number]
    return _on_the_margin(scene, curve.axis, np.pad(curve.positions, 1, "edge"), np.pad(curve.heights, 1))


def _points(scene: JointScene) -> Columns:
    """The rows outside the regions, and then the dots."""
    return {
        "x": np.concatenate([*(points.x for points in scene.points), [dot.x for dot in scene.dots]]),
        "y": np.concatenate([*(points.y for points in scene.points), [dot.y for dot in scene.dots]]),
        "size": np.concatenate([*(np.full(len(points.x), 3.0) for points in scene.points), look.dot_sizes(scene)]),
        "colour": [colour(scene.colour_of(points.series)) for points in scene.points for _ in points.x]
        + [colour(scene.colour_of(dot.series)) for dot in scene.dots],
    }


def _strokes(scene: JointScene) -> Columns:
    """The percentiles, and the stems of point masses on the margins."""
    strokes = look.percentile_strokes(scene)
    for curve in scene.margins:
        at, heights = list(curve.stems), np.array(look.stem_heights(scene, curve))
        ends = [_on_the_margin(scene, curve.axis, at, height) for height in (0 * heights, heights)]
        strokes.append((np.stack(ends, axis=1), np.ones(len(at)), colour(scene.colour_of(curve.series)), 3.0))
    segments, opacities, hues, widths = zip(*strokes, strict=True)
    counts, corners = list(map(len, segments)), np.concatenate(segments).reshape(-1, 4).T.copy()
    styles = {"alpha": np.concatenate(opacities), "colour": np.repeat(hues, counts).tolist()}
    return dict(zip(("x0", "y0", "x1", "y1"), corners, strict=True)) | styles | {"width": np.repeat(widths, counts)}
