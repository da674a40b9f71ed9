"""A Matplotlib figure as a .png, .svg or .pdf file. Matplotlib is an optional extra, imported only to save."""

import importlib.util
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kdeviz.errors import KdevizError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DOTS_PER_INCH = 200
WIDE_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS")
STYLE: dict[Any, Any] = {
    "text.usetex": False,
    "svg.fonttype": "none",  # text stays text, to be searched and edited
    "svg.hashsalt": "kdeviz",
    "pdf.fonttype": 42,  # TrueType, since many journals refuse Type 3
}
UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def require_matplotlib() -> None:
    if importlib.util.find_spec("matplotlib") is None:
        raise KdevizError('A picture file needs Matplotlib. Install the extra: pip install ".[matplotlib]"')


def save_figure(draw: Callable[["Axes"], object], path: Path, title: str, inches: tuple[float, float]) -> list[str]:
    """The same drawing always gives the same bytes. Returns notes on what could not be drawn."""
    require_matplotlib()
    from matplotlib import font_manager, rc_context
    from matplotlib.figure import Figure

    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts, kind = ["sans-serif", *(name for name in WIDE_FONTS if name in installed)], path.suffix.lower()[1:]
    with rc_context(STYLE | {"font.family": fonts}), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = Figure(inches, layout="constrained")
        draw(figure.add_subplot())
        figure.suptitle(title, fontweight="bold", wrap=True)
        figure.savefig(path, format=kind, dpi=DOTS_PER_INCH, metadata=UNDATED.get(kind))
    if kind != "svg" and any("missing from" in str(warning.message) for warning in caught):
        return ["No installed font has all the letters of the labels, so some are boxes. An .svg file keeps them."]
    return []
