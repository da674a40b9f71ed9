"""Panel's layouts and buttons in the screen's style. `classes` choose among the looks in styles/."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import panel as pn
from panel.theme import Design
from panel.viewable import Viewable

from kdeviz.ui import styles
from kdeviz.ui.loops import expect_new_models


def styled(*sheets: str, classes: str = "", stretch: bool = True) -> dict[str, Any]:
    """The keywords that give any Panel object these style sheets. Its layout's gap takes the place of a margin.

    The bare `Design` adds no style sheets of its own, and keeps a template's away.
    """
    sizing = {"sizing_mode": "stretch_width"} if stretch else {}
    return {"stylesheets": list(sheets), "css_classes": classes.split(), "margin": 0, "design": Design, **sizing}


def stack(*objects: Viewable, classes: str = "", **params: Any) -> pn.Column:
    return _filled(pn.Column(**styled(styles.LAYOUT, classes=classes), **params), objects)


def row(*objects: Viewable, classes: str = "", **params: Any) -> pn.Row:
    return _filled(pn.Row(**styled(styles.LAYOUT, classes=f"row {classes}"), **params), objects)


def side_by_side(*objects: Viewable, basis: int = 420, classes: str = "") -> pn.Row:
    """In a row where each has so many pixels, and one below the other where there is no room."""
    return _filled(
        pn.Row(**styled(styles.LAYOUT, classes=f"beside {classes}"), styles={"--basis": f"{basis}px"}), objects
    )


def _filled(layout: Any, objects: Sequence[Viewable]) -> Any:
    """What is hidden joins the layout when it is first shown, since each object takes milliseconds to put on a page."""

    def join(place: int, event: Any) -> None:
        if event.new and event.obj not in layout:
            expect_new_models()
            following = next((layout.index(other) for other in objects[place:] if other in layout), len(layout))
            layout.insert(following, event.obj)

    layout.objects = [one for one in objects if one.visible]
    for place, one in enumerate(objects):
        if not one.visible:
            one.param.watch(partial(join, place), "visible")
    return layout


def button(label: str, act: Callable[[], None], classes: str = "outlined", **params: Any) -> pn.widgets.Button:
    look = styled(styles.BUTTON, classes=classes, stretch=False)
    return pn.widgets.Button(label=label, on_click=lambda _: act(), **look, **params)


def plot(figure: Any) -> pn.pane.Bokeh:
    figure.update(
        css_classes=["plot"], frame_align=False
    )  # or Bokeh would line up the axes of figures that have nothing in common
    for legend in figure.legend:
        legend.stylesheets = [styles.LEGEND]
    return pn.pane.Bokeh(figure)
