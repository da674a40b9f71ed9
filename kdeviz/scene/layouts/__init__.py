"""Where the curves of one column stand, and in what shapes their layers are drawn. Nothing else knows the layout."""

from collections.abc import Sequence

from kdeviz.scene.layouts.overlay import Overlay
from kdeviz.scene.layouts.panels import Panels
from kdeviz.scene.layouts.rows import Raincloud, Ridgeline, Violin
from kdeviz.scene.placed import PlacedFit
from kdeviz.scene.scene import Layer

LAYOUTS: dict[str, type[Overlay]] = {
    "overlay": Overlay,
    "ridgeline": Ridgeline,
    "violin": Violin,
    "raincloud": Raincloud,
}
ROOMIEST = max(LAYOUTS, key=lambda name: LAYOUTS[name].most_groups)
CHOSEN_AMONG = ("overlay", "ridgeline")
MOST_OVERLAID = 5  # with more groups than this, a ridgeline is easier to read


def layout_for(groups: int) -> str:
    return CHOSEN_AMONG[groups > MOST_OVERLAID]


def layout_of(placed: Sequence[PlacedFit], curves: Sequence[Layer]) -> Overlay:
    """A CDF makes no violin, and one curve no ridgeline."""
    look = placed[0].look
    layout = Ridgeline if look.cumulative and look.layout != "overlay" else LAYOUTS[look.layout]
    if layout is Overlay or (layout is Ridgeline and len(placed) == 1):
        layout = Panels if placed[0].fit.series.cell else Overlay
    return layout(placed, curves)
