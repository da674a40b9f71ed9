"""Controls tied to settings. The settings are the truth: a control asks for a change, and then shows whatever holds."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from kdeviz.errors import KdevizError
from kdeviz.estimation.parameters import to_text
from kdeviz.model.model import Model
from kdeviz.model.state import PARAMETERS
from kdeviz.ui.messages import at_the_end
from kdeviz.ui.parts import Message, Part, stack

NOTHING = "—"

Options = dict[str, Any] | Iterable[Any]


class Wiring(NamedTuple):
    put: Callable[[Any], None]  # asks for what the visitor chose
    value: Callable[[], Any]  # gives what the control is to show


def labelled(names: Iterable[Any], none: bool = False) -> dict[str, Any]:
    return ({NOTHING: None} if none else {}) | {_label(name): name for name in names}


def _label(name: Any) -> str:
    return NOTHING if name is None else f"“{name}”" if name == NOTHING else str(name)


def folds(sections: dict[str, Callable[[], Part]], model: Model, wiring: Wiring) -> Part:
    """Sections that fold away, each built when first opened. `wiring` deals in the titles of the open ones."""
    parts = {title: Part("fold", label=title) for title in sections}

    def follow(*_: Any) -> None:
        opened = wiring.value()
        for title, part in parts.items():
            if title in opened and not part["children"]:
                part.fill(sections[title]())
            part.set(open=title in opened)

    def toggled(which: str, now_open: Any) -> None:
        wiring.put([title for title in parts if (now_open if title == which else title in wiring.value())])

    for title, part in parts.items():
        part.heard = lambda message, title=title: toggled(title, message.get("open"))  # type: ignore[misc]
    follow()
    model.state.listen(follow)
    return stack(*parts.values(), classes="folds")


class Form:
    def __init__(self, model: Model, ignored: Callable[[str], bool] | None = None) -> None:
        """The controls of settings that are `ignored` at the moment are dimmed, and still work."""
        self.model, self.state, self._ignored = model, model.state, ignored
        self._updates: list[Callable[[], None]] = []
        self.state.listen(lambda names: None if model.phase.holds_axes or names == {"zoom"} else self.refresh())
        model.param.watch(lambda *_: self.refresh(), ["source", "error", "finished"])

    def refresh(self) -> None:
        at_the_end(self._update_all)

    def _update_all(self) -> None:
        for update in self._updates if self.model.source is not None else ():
            update()

    def on(self, control: Part, act: Callable[[Any], None], read: Callable[[Message], Any]) -> None:
        """Act on each value that the visitor gives. The control keeps it until a refresh says what holds."""

        def heard(message: Message) -> None:
            control.set(value=read(message))
            if self.model.source is not None:
                try:
                    act(control["value"])
                except KdevizError as error:
                    self.model.fail(str(error))
                if self.model.error and not self.model.busy:  # the same refusal again is no change to the model
                    self.refresh()

        control.heard = heard

    def keep(self, part: Part, **values: Callable[[], Any]) -> Part:
        """Keep a part's values at what these functions give."""

        def update() -> None:
            wanted = {name: current() for name, current in values.items()}
            part.set(**wanted | {name: bool(wanted[name]) for name in ("visible", "disabled") if name in wanted})

        self.each_refresh(update)
        return part

    def each_refresh(self, update: Callable[[], None]) -> None:
        self._updates.append(update)
        if self.model.source is not None:
            update()

    def dimmable(self, part: Part, name: str, **values: Callable[[], Any]) -> Part:
        """As `keep`, and dimmed while this setting is ignored."""
        return self.keep(part, **values, dimmed=lambda: bool(self._ignored and self._ignored(name)))

    def select(
        self, label: str, name: str, options: Options | Callable[[], Options] | None = None, **rest: Any
    ) -> Part:
        control, wiring = Part("select", label=label, tip=tip(name), options=[]), self._wiring(name, rest)
        menu = _Menu(PARAMETERS[name].objects if options is None else options, lambda: [wiring.value()])

        def put(chosen: str) -> None:
            for item in menu.items_of([chosen]):
                wiring.put(item)

        def update() -> None:
            labels, (chosen,) = menu.labels()
            control.set(options=labels, value=chosen)

        self.on(control, put, typed)
        self.each_refresh(update)
        return self.dimmable(control, name, **rest)

    def several(self, label: str, name: str, options: Options | Callable[[], Options], **rest: Any) -> Part:
        control, wiring = Part("several", label=label, tip=tip(name), options=[], value=[]), self._wiring(name, rest)
        menu = _Menu(options, wiring.value)

        def with_one_changed(message: Message) -> list[str]:
            """The browser names one, so that quick clicks add up."""
            others = [chosen for chosen in control["value"] if chosen != typed(message)]
            return [*others, typed(message)] if message.get("on") else others

        def update() -> None:
            labels, chosen = menu.labels()
            control.set(options=labels, value=chosen)

        self.on(control, lambda chosen: wiring.put(menu.items_of(chosen)), with_one_changed)
        self.each_refresh(update)
        return self.dimmable(control, name, **rest)

    def check(self, label: str, name: str, **rest: Any) -> Part:
        control, wiring = Part("check", label=label, tip=rest.pop("tip", tip(name))), self._wiring(name, rest)
        self.on(control, wiring.put, lambda message: bool(message.get("value")))
        return self.dimmable(control, name, value=lambda: bool(wiring.value()), **rest)

    def entry(self, label: str, name: str, placeholder: str = "", **rest: Any) -> Part:
        """Typed as it would be in a link."""

        def put(words: str) -> None:
            self.model.change(**{name: PARAMETERS[name].from_text(words) if words else PARAMETERS[name].default})

        control = Part("entry", label=label, placeholder=placeholder, tip=tip(name))
        wiring = self._wiring(name, rest := {"put": put, "value": lambda: to_text(self.state[name]), **rest})
        self.on(control, wiring.put, typed)
        return self.dimmable(control, name, value=wiring.value, **rest)

    def _wiring(self, name: str, given: dict[str, Any]) -> Wiring:
        """Takes `put` and `value` out of a control's keywords. Left out, they set and read the setting as it is."""
        put = given.pop("put", lambda value: self.model.change(**{name: value}))
        return Wiring(put, given.pop("value", lambda: self.state[name]))


class _Menu:
    """Items by their labels, which are all that the browser knows. What is chosen is listed even if not offered."""

    def __init__(self, options: Options | Callable[[], Options], chosen: Callable[[], Iterable[Any]]) -> None:
        self._options, self._chosen = options, chosen

    def _items(self) -> dict[str, Any]:
        found = self._options() if callable(self._options) else self._options
        offered = found if isinstance(found, dict) else labelled(found)
        return offered | labelled(item for item in self._chosen() if item not in offered.values())

    def labels(self) -> tuple[list[str], list[str]]:
        """Of all the items, and of the chosen ones."""
        items = self._items()
        labels, values = list(items), list(items.values())
        return labels, [labels[values.index(item)] for item in self._chosen()]

    def items_of(self, labels: list[str]) -> list[Any]:
        items = self._items()
        return [items[label] for label in labels if label in items]


def typed(message: Message) -> str:
    return str(message.get("value"))


def tip(name: str) -> str:
    return (PARAMETERS[name].doc or "") if name in PARAMETERS else ""
