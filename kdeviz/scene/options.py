"""What to show of the estimates."""

from dataclasses import dataclass

from kdeviz.estimation.arrays import Function

LAYOUTS = ("overlay", "ridgeline")
HEIGHTS = ("density", "count", "peak")
MOST_GROUPS = {"overlay": 12, "ridgeline": 60}  # that each layout can tell apart
MOST_OVERLAID = 5  # with more groups than this, a ridgeline is easier to read


@dataclass(frozen=True)
class ChartOptions:
    as_the_article: bool = False  # in its words for the count and the curve
    title: str | None = None  # None names the data
    standardized: bool = False
    cumulative: bool = False
    log_x: bool = False
    log_y: bool = False
    layout: str = "overlay"
    height: str = "density"
    histogram: bool = False
    references: tuple[str, ...] = ()
    fit: str = "moments"
    truth: Function | None = None
    zoom: tuple[float, float] | None = None  # in the first series' units
    whole: bool = False
    hidden: tuple[str, ...] = ()  # labels switched off in the legend


def layout_for(groups: int) -> str:
    return "ridgeline" if groups > MOST_OVERLAID else "overlay"
