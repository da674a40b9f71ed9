"""How a scene's words fit a Bokeh figure of some size. The browser does not tell their widths, so those are guessed."""

from dataclasses import replace
from typing import NamedTuple

from kdeviz.scene.fitting import Corner, Room, free_corner, thinned, with_headroom, with_names
from kdeviz.scene.lettering import usual_width, wrapped
from kdeviz.scene.scene import Scene

NARROW = 480  # under which a legend would cover the curves. All lengths are in pixels
TITLE_LETTERS, LETTERS = 16, 13
ROW, ABOVE_AND_BELOW = 17, 120  # the least in which a row's label fits; and for the titles and the x axis
BESIDE, TICK_LABELS = 60, 30  # for the y axis's title and the tools; and for its numbers
ROW_LABELS = 0.3  # of the figure's width: the most that the names of rows may take
ENTRY, SWATCH, AROUND_A_LEGEND = 23, 35, 30
LONGEST_ENTRY = 0.6  # of the figure's width


class Size(NamedTuple):
    width: int
    height: int


USUAL_SIZE = Size(1000, 400)


class Fitted(NamedTuple):
    scene: Scene
    corner: Corner | None  # of the legend. None puts it below
    labels: list[str]  # of its entries
    columns: int  # that it has below


def least_height(scene: Scene) -> int:
    return (ROW * scene.rows + ABOVE_AND_BELOW + 30) * bool(scene.rows)


def fitted(scene: Scene, size: Size) -> Fitted:
    def within(text: str, room: float, lines: int, letters: int = LETTERS) -> str:
        return wrapped(text, room, lambda line: 0.93 * letters * usual_width(line), lines)

    rows = scene.y_ticks and {at: within(name, ROW_LABELS * size.width, 1) for at, name in scene.y_ticks.items()}
    ticks = max([TICK_LABELS, *(0.9 * LETTERS * usual_width(name) for name in (rows or {}).values())])
    room = Room(
        max(size.width - BESIDE - ticks, 100), max(max(size.height, least_height(scene)) - ABOVE_AND_BELOW, 100)
    )
    words = {
        "title": within(scene.title, room.width + BESIDE / 2, 4, TITLE_LETTERS),
        "x_label": within(scene.x_label, room.width + BESIDE / 2, 3),
        "y_label": within(scene.y_label, room.height + ABOVE_AND_BELOW / 2, 2),
    }
    scene = replace(with_headroom(scene, room), y_ticks=rows, **words)  # type: ignore[arg-type]
    scene = thinned(with_names(scene, room), room)
    labels = [within(layer.label, LONGEST_ENTRY * size.width, 1) for layer in scene.listed if scene.legend != "none"]
    width = SWATCH + LETTERS * max(map(usual_width, labels), default=0)
    corner = None
    if scene.legend == "inside" and size.width >= NARROW:
        corner = free_corner(scene, room, width + AROUND_A_LEGEND, ENTRY * len(labels) + AROUND_A_LEGEND / 2)
    return Fitted(scene, corner if labels else "top_right", labels, max(int(room.width / width), 1))
