"""What the screen is made of. A part is a kind and some plain values, which a script in web/parts/ turns into HTML.

Parts are not Panel objects: a hundred of those take half a second to make for each visitor, and hold up all others.
"""

import itertools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Protocol

import panel as pn

WEB = Path(__file__).parent / "web"

Message = dict[str, Any]  # from the browser, so nothing in it can be relied on

_numbers = itertools.count()


class Outlet(Protocol):
    """Where a part that is on screen sends its news."""

    def changed(self, part: "Part", values: dict[str, Any]) -> None: ...

    def told(self, part: "Part", message: Message) -> None: ...


class Part:
    """Every kind has the values `classes`, `visible` and `dimmed`. `heard` is called with what its script sends."""

    def __init__(self, kind: str, *children: "Part", **values: Any) -> None:
        self.number, self.kind = next(_numbers), kind
        self.heard: Callable[[Message], None] = lambda message: None
        self._values = {"visible": True, "dimmed": False, "children": children, **values}
        self._outlet: Outlet | None = None

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def set(self, **values: Any) -> "Part":
        """Only what differs is sent."""
        changes = {name: new for name, new in values.items() if name not in self._values or self[name] != new}
        self._values |= changes
        if changes and self._outlet:
            for child in changes.get("children", ()):
                child.connect(self._outlet)
            self._outlet.changed(self, changes)
        return self

    def fill(self, *children: "Part") -> None:
        self.set(children=children)

    def tell(self, **message: Any) -> None:
        """Something for the script to do once. A view that is opened later does not hear of it."""
        if self._outlet:
            self._outlet.told(self, message)

    def connect(self, outlet: Outlet) -> None:
        for part in self.all_parts():
            part._outlet = outlet

    def all_parts(self) -> Iterator["Part"]:
        yield self
        for child in self["children"]:
            yield from child.all_parts()

    def described(self) -> dict[str, Any]:
        return {"number": self.number, "kind": self.kind, "values": self._values}


class Plot(Part):
    """The place of a Bokeh figure."""

    def __init__(self, figure: Any) -> None:
        super().__init__("plot", figure=figure.id, height=figure.height)
        self.pane = pn.pane.Bokeh(figure, sizing_mode="stretch_width", margin=0)


def stack(*parts: Part, classes: str = "") -> Part:
    return Part("box", *parts, classes=f"stack {classes}")


def row(*parts: Part, classes: str = "") -> Part:
    return Part("box", *parts, classes=f"row {classes}")


def side_by_side(*parts: Part, basis: int = 420) -> Part:
    """In a row where each has so many pixels, and one below the other where there is no room."""
    return Part("box", *parts, classes="beside", basis=basis)


def button(label: str, act: Callable[[], None], **values: Any) -> Part:
    """Its `classes` may make it `filled` or `plain`, and not outlined."""
    part = Part("button", label=label, **values)
    part.heard = lambda _: act()
    return part
