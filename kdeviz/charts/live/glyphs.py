"""How each kind of layer is drawn on the main chart."""

from typing import Any, NamedTuple

from kdeviz.charts.live.sketch import Model, Named
from kdeviz.charts.style import COLOURS, GREY, colour
from kdeviz.scene.scene import Kind

DASHES = ("solid", "dashed", "dotted", "dotdash", "dashdot")
FLOOR = 1e-300  # stands for zero on a logarithmic axis
SELECTED = "#E69F00"
_FONT = {"value": "Helvetica, Arial, sans-serif"}
_LABEL = {"text_font": _FONT, "text_align": {"field": "align"}, "text_baseline": "bottom", "text_font_size": "12px"}
_BESIDE = {"text_align": "left", "text_font_size": "10px"}


class Setting(NamedTuple):
    """What the look of a layer depends on, besides its kind and number."""

    several: bool
    ridged: bool
    filled: bool  # the area under a density means something; under a CDF it does not
    only_shares: bool


def glyphs(kind: Kind, number: int, setting: Setting, baseline: Named, choice: int | str) -> list[Model]:
    """From the lowest to the topmost. All read one source, whose heights `baseline` lifts to the layer's row.

    `choice` is the colour of the layer's series. Past the end of the palette, colours repeat with other dashes.
    """
    own = colour(choice)
    dash = DASHES[0 if setting.ridged or isinstance(choice, str) else choice // len(COLOURS) % len(DASHES)]
    x, y, ground = {"field": "x"}, {"field": "y", "transform": baseline}, {"value": FLOOR, "transform": baseline}
    text = {"field": "text"}

    def area(fill: str, alpha: float) -> Model:
        return Model("VArea", x=x, y1=ground, y2=y, fill_color=fill, fill_alpha=alpha)

    def stem(**style: Any) -> Model:
        return Model("Segment", x0=x, x1=x, y0=ground, y1=y, **style)

    def bars(**style: Any) -> Model:
        return Model("Quad", left={"field": "left"}, right={"field": "right"}, top=y, bottom=ground, **style)

    match kind:
        case "curve":
            line = Model("Line", x=x, y=y, line_color=own, line_width=1.4 if setting.ridged else 2.2, line_dash=dash)
            alpha = 0.3 if setting.ridged else 0.05 if setting.several else 0.1
            return [area(own, alpha), line] if setting.filled else [line]
        case "atoms":
            size = {"text_font_size": "10px"} if setting.several else {"text_font_style": "bold"}
            place = {"x": {"field": "text_x"}, "y": {"field": "text_y", "transform": baseline}}
            label = Model("Text", text=text, y_offset=-3, text_color=own, **place | _LABEL | size)
            if setting.only_shares:
                return [label, bars(fill_color=own, fill_alpha=0.8, line_color=own)]
            if setting.ridged:  # over the stem, its label would run into the next row
                label = Model("Text", x=x, y=ground, text=text, x_offset=6, text_color=own, **_LABEL | _BESIDE)
            return [stem(line_color=own, line_width=4), label]
        case "pole":
            return [Model("Text", x=x, y=y, text=text, text_color=own, **_LABEL | {"text_baseline": "top"})]
        case "peaks":
            dot = Model("Scatter", x=x, y=y, size=6 if setting.ridged else 9, fill_color=own, line_color="white")
            return [dot, Model("Text", x=x, y=y, text=text, y_offset=-7, text_color=own, **_LABEL)]
        case "median":
            return [stem(line_color=own, line_width=3)]
        case "band":
            lower, upper = ({"field": name, "transform": baseline} for name in ("lower", "upper"))
            return [Model("VArea", x=x, y1=lower, y2=upper, fill_color=own, fill_alpha=0.2)]
        case "selection":
            return [area(SELECTED, 0.18 if setting.several else 0.45)]
        case "interval":
            return [area(own, 0.25)]
        case "histogram":
            return [bars(fill_color=own, line_color=own, fill_alpha=0.15, line_alpha=0.3)]
        case "ecdf":
            return [Model("Step", x=x, y=y, mode="after", line_color=own if setting.several else GREY)]
        case "strip":
            return [Model("Scatter", x=x, y={"field": "y"}, size=3.5, fill_color=own, fill_alpha=0.45, line_color=None)]
        case "truth":
            return [Model("Line", x=x, y=y, line_color=GREY, line_width=1.5, line_dash="dashed")]
        case "reference" if setting.several:  # the colours are taken
            return [Model("Line", x=x, y=y, line_color=GREY, line_width=1.3, line_dash=DASHES[number % len(DASHES)])]
        case "reference":
            dash = DASHES[number // (len(COLOURS) - 1)]  # the first colour is the curve's
            return [Model("Line", x=x, y=y, line_color=colour(number + 1), line_width=1.3, line_dash=dash)]
