"""Widgets tied to settings. The settings are the truth: widgets ask for a change, and then show whatever holds."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import panel as pn
import panel_material_ui as pmui

from kdeviz.errors import KdevizError
from kdeviz.estimation.parameters import to_text
from kdeviz.model.model import Model
from kdeviz.model.state import PARAMETERS
from kdeviz.ui import text

FIELD = {"size": "small", "sizing_mode": "stretch_width", "margin": (7, 10)}
_DENSE = {"& .MuiSelect-select": {"py": "7px"}, "& .MuiChip-root": {"height": 24}}
_LABEL = ".MuiInputLabel-root:not(.MuiInputLabel-shrink) { transform: translate(10px, 8px); }"
_FOLD = {
    "background": "none",
    "& .MuiAccordionSummary-content": {"my": 0.5},
    "& .MuiAccordionDetails-root": {"p": 0},
    "& .MuiAccordionSummary-root": {"px": "10px", "minHeight": 36},
}
NOTHING = "—"
_NONE = "\N{INVISIBLE SEPARATOR}"  # stands for None in a menu, which would show None as no choice at all

Options = dict[str, Any] | Iterable[Any]


class Wiring(NamedTuple):
    put: Callable[[Any], None]  # asks for what the visitor chose
    value: Callable[[], Any]  # gives what the widget is to show


def _in_menu(value: Any) -> Any:
    return _NONE if value is None else value


def labelled(names: Iterable[Any], none: bool = False) -> dict[str, Any]:
    return ({NOTHING: None} if none else {}) | {text.label(str(name)): name for name in names}


def folds(sections: dict[str, Callable[[], Any]], model: Model, wiring: Wiring) -> Any:
    """Sections that fold away, each built when first opened. `wiring` deals in the titles of the open ones."""
    titles, bodies = list(sections), {title: pn.Column(sizing_mode="stretch_width") for title in sections}
    options = {"elevation": 0, "disable_gutters": True, "title_variant": "subtitle2", "sx": _FOLD, "margin": 0}
    accordion = pmui.Accordion(*bodies.items(), sizing_mode="stretch_width", **options)

    def follow(*_: Any) -> None:
        opened = wiring.value()
        for title in opened:
            if not bodies[title].objects:
                bodies[title].objects = [sections[title]()]
        if set(active := sorted(map(titles.index, opened))) != set(accordion.active):
            accordion.active = active

    def toggled(event: Any) -> None:
        if set(opened := [title for place, title in enumerate(titles) if place in event.new]) != set(wiring.value()):
            wiring.put(opened)

    follow()
    model.state.listen(follow)
    accordion.param.watch(toggled, "active")
    return accordion


class Form:
    def __init__(self, model: Model, ignored: Callable[[str], bool] | None = None) -> None:
        """The controls of settings that are `ignored` at the moment are dimmed, and still work."""
        self.model, self.state, self._ignored = model, model.state, ignored
        self._updates: list[Callable[[], None]] = []
        self._showing = False
        self.state.listen(lambda names: None if model.phase.holds_axes or names == {"zoom"} else self.refresh())
        model.param.watch(lambda *_: self.refresh(), ["source", "error", "finished"])

    def refresh(self) -> None:
        if self.model.source is not None:
            with self.showing():
                for update in self._updates:
                    update()

    @contextmanager
    def showing(self) -> Iterator[None]:
        """While widgets are set from here, their changes are not taken for the visitor's."""
        before, self._showing = self._showing, True
        try:
            yield
        finally:
            self._showing = before

    def on(self, widget: Any, names: str | list[str], act: Callable[[], None]) -> None:
        def asked(*_: Any) -> None:
            if not self._showing and self.model.source is not None:
                try:
                    act()
                except KdevizError as error:
                    self.model.fail(str(error))

        widget.param.watch(asked, names)

    def keep(self, widget: Any, **properties: Callable[[], Any]) -> Any:
        """Keep a widget's properties at what these functions give."""

        def update() -> None:
            wanted = {name: current() for name, current in properties.items()}
            wanted |= {name: bool(wanted[name]) for name in ("visible", "disabled") if name in wanted}
            if changes := {name: value for name, value in wanted.items() if getattr(widget, name) != value}:
                widget.param.update(**changes)

        self.each_refresh(update)
        return widget

    def each_refresh(self, update: Callable[[], None]) -> None:
        self._updates.append(update)
        if self.model.source is not None:
            with self.showing():
                update()

    def dimmable(self, widget: Any, name: str) -> Any:
        if (ignored := self._ignored) is None:
            return widget
        styles = dict(widget.styles)
        return self.keep(widget, styles=lambda: styles | ({"opacity": "0.4"} if ignored(name) else {}))

    def bind(self, widget: Any, name: str, wiring: Wiring, **properties: Callable[[], Any]) -> Any:
        """Tie a widget's value to a setting."""
        self.on(widget, "value", lambda: wiring.put(widget.value))
        return self.keep(self.dimmable(widget, name), value=wiring.value, **properties)

    def select(self, label: str, name: str, options: Options | Callable[[], Options] | None = None, **rest: Any) -> Any:
        widget = pmui.Select(label=label, description=rest.pop("description", tip(name)), **FIELD)
        listed, plain = self._options(name, options), self._wiring(name, rest)
        wiring = Wiring(lambda chosen: plain.put(None if chosen == _NONE else chosen), lambda: _in_menu(plain.value()))
        return self.bind(
            widget, name, wiring, options=lambda: {words: _in_menu(item) for words, item in listed().items()}, **rest
        )

    def several(self, label: str, name: str, options: Options | Callable[[], Options], **rest: Any) -> Any:
        widget = pmui.MultiChoice(
            label=label,
            description=tip(name),
            sizing_mode="stretch_width",
            margin=FIELD["margin"],
            sx=_DENSE,
            stylesheets=[_LABEL],
        )
        rest = {"value": lambda: list(self.state[name]), **rest}
        wiring = self._wiring(name, rest)
        return self.bind(widget, name, wiring, options=self._options(name, options), **rest)

    def check(self, label: str, name: str, **rest: Any) -> Any:
        widget = pmui.Checkbox(
            label=label, description=rest.pop("description", tip(name)), size="small", margin=(0, 10)
        )
        return self.bind(widget, name, self._wiring(name, rest), **rest)

    def entry(self, label: str, name: str, placeholder: str = "", **rest: Any) -> Any:
        """Typed as it would be in a link."""

        def put(typed: str) -> None:
            self.model.change(**{name: PARAMETERS[name].from_text(typed) if typed else PARAMETERS[name].default})

        widget = pmui.TextInput(label=label, placeholder=placeholder, description=tip(name), **FIELD)
        rest = {"put": put, "value": lambda: to_text(self.state[name]), **rest}
        return self.bind(widget, name, self._wiring(name, rest), **rest)

    def _wiring(self, name: str, given: dict[str, Any]) -> Wiring:
        """Takes `put` and `value` out of a control's keywords. Left out, they set and read the setting as it is."""
        put = given.pop("put", lambda value: self.model.change(**{name: value}))
        return Wiring(put, given.pop("value", lambda: self.state[name]))

    def _options(self, name: str, options: Any) -> Callable[[], dict[str, Any]]:
        def current() -> dict[str, Any]:
            found = PARAMETERS[name].objects if options is None else options() if callable(options) else options
            return found if isinstance(found, dict) else labelled(found)

        return current


def tip(name: str) -> str:
    return (PARAMETERS[name].doc or "") if name in PARAMETERS else ""


def and_current(options: list[Any], current: Any) -> list[Any]:
    """Python may set what the menu would not offer."""
    return options if current in options else [*options, current]
