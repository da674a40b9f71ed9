"""Panel's widgets, tied to the settings. The settings are the truth: a widget asks for a change, and shows what holds.

`Widget.from_param` would write straight into a Param object. A choice here goes through the model, which checks the
limits, changes the settings that must go with it, and turns a refusal into a sentence.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from html import escape
from typing import Any

import panel as pn
from panel.viewable import Viewable

from kdeviz.errors import KdevizError
from kdeviz.estimation.parameters import Several, to_text
from kdeviz.model.model import Model
from kdeviz.pipeline.settings import PARAMETERS
from kdeviz.ui import styles
from kdeviz.ui.layout import row, stack, styled
from kdeviz.ui.loops import soon

NOTHING = "—"
# Any fainter, or in the accent's colour, and the words would be too hard to read.
DIMMED = {"opacity": "0.66", "font-style": "italic", "--accent": "var(--ink)"}
UNDIMMED = {"opacity": "1", "font-style": "normal", "--accent": "inherit"}

Options = dict[str, Any] | Iterable[Any]
Put = Callable[[Any], None]


def labelled(names: Iterable[Any], none: bool = False) -> dict[str, Any]:
    return ({NOTHING: None} if none else {}) | {_label(name): name for name in names}


def _label(name: Any) -> str:
    return NOTHING if name is None else f"“{name}”" if name == NOTHING else str(name)


class Form:
    """Makes widgets and keeps them current.

    `select`, `several`, `check` and `entry` take a label and the name of a setting, and these keywords:

    - `put` is called with the visitor's choice, and `value` gives what to show. By default, the setting itself.
    - `key` is the widget's name in `Explorer.widgets`, by default the setting's.
    - Any other is a parameter of the widget, such as `visible`, with a function that gives its present value.
    """

    def __init__(self, model: Model, ignored: Callable[[str], bool] | None = None, plain: bool = False) -> None:
        """The widgets of settings that are `ignored` at the moment are dimmed. `plain` ones look as Panel's do."""
        self.model, self.state, self.plain, self._ignored = model, model.state, plain, ignored
        self.widgets: dict[str, Viewable] = {}
        self._updates: list[Callable[[], None]] = []
        self._showing = False  # while a widget changes by our doing, and not the visitor's
        self.state.listen(lambda names: None if model.phase.holds_axes or names == {"zoom"} else self.refresh())
        model.param.watch(lambda *_: self.refresh(), ["source", "error", "finished", "behind"])

    def select(self, label: str, name: str, options: Options | Callable[[], Options] | None = None, **rest: Any) -> Any:
        """In the widget, "" stands for None, which Panel would take for no choice at all."""

        def menu() -> dict[str, Any]:
            items = _menu(PARAMETERS[name].objects if options is None else options, [value()])
            return {words: "" if item is None else item for words, item in items.items()}

        value, put = rest.pop("value", lambda: self.state[name]), rest.pop("put", self._setter(name))
        rest |= {
            "value": lambda: "" if value() is None else value(),
            "put": lambda item: put(None if item == "" else item),
        }
        widget = pn.widgets.Select(label=label, description=tip(name), **self.look(styles.FIELD))
        return self._tie(widget, name, options=menu, **rest)

    def several(self, label: str, name: str, options: Options | Callable[[], Options], **rest: Any) -> Any:
        def as_html() -> dict[str, Any]:  # which is how this widget shows its options
            return {escape(words): item for words, item in _menu(options, value()).items()}

        def put_in_order(items: list[Any]) -> None:  # of choosing, which the browser forgets and colours depend on
            put([item for item in dict.fromkeys([*value(), *items]) if item in items])

        value, put = rest.pop("value", lambda: self.state[name]), rest.pop("put", self._setter(name))
        look = self.look(styles.FIELD, styles.CHOICES)
        widget = pn.widgets.MultiChoice(label=label, description=tip(name), search_option_limit=50, **look)
        return self._tie(widget, name, put_in_order, options=as_html, value=lambda: list(value()), **rest)

    def check(self, label: str, name: str, explanation: str | None = None, **rest: Any) -> Any:
        """Panel's Checkbox has no tip of its own, so this gives a row with one."""
        value, visible = rest.pop("value", lambda: self.state[name]), rest.pop("visible", lambda: True)
        widget = pn.widgets.Checkbox(label=label, **self.look(styles.FIELD, classes="check", stretch=False))
        self._tie(widget, name, value=lambda: bool(value()), visible=visible, **rest)
        hint = pn.widgets.TooltipIcon(
            value=explanation or tip(name), **styled(styles.FIELD, classes="hint", stretch=False)
        )
        return self.keep(row(widget, hint, classes="close"), visible=visible)

    def entry(self, label: str, name: str, placeholder: str | Callable[[], str] = "", **rest: Any) -> Any:
        """Typed as it would be in a link. What is half typed is not written over."""
        parameter, value = PARAMETERS[name], rest.pop("value", lambda: to_text(self.state[name]))
        description = rest.pop("explanation", tip(name))
        widget = pn.widgets.TextInput(label=label, description=description, **self.look(styles.FIELD))

        def put(words: str) -> None:
            read = (
                (lambda text: parameter.from_texts([text])) if isinstance(parameter, Several) else parameter.from_text
            )
            self.model.change(**{name: read(words) if words else parameter.default})

        def update() -> None:
            if widget.value_input == widget.value:
                self.show(widget, value=(words := value()), value_input=words)

        widget.param.watch(lambda event: None if self._showing else self.show(widget, value_input=event.new), "value")
        self.each_refresh(update)
        hint = placeholder if callable(placeholder) else lambda: placeholder
        return self._tie(widget, name, **{"put": put, "placeholder": hint, **rest})

    def look(self, *sheets: str, classes: str = "field", stretch: bool = True) -> dict[str, Any]:
        return {} if self.plain else styled(*sheets, classes=classes, stretch=stretch)

    def _setter(self, name: str) -> Put:
        return lambda value: self.model.change(**{name: value})

    def _tie(self, widget: Any, name: str, put: Put | None = None, key: str | None = None, **live: Any) -> Any:
        self.on(widget, put or self._setter(name))
        return self.add(widget, name, key, **live)

    def add(self, control: Any, name: str, key: str | None = None, **live: Callable[[], Any]) -> Any:
        """Take anything for a control of this setting: it is listed, kept current, and dimmed while it is ignored."""
        self.widgets[key or name] = control
        if ignored := self._ignored:
            live["styles"] = lambda: DIMMED if ignored(name) else UNDIMMED
        return self.keep(control, **live)

    def on(self, widget: Any, put: Put) -> None:
        """Act on each value that the visitor gives. The widget keeps it until a refresh says what holds."""

        def changed(event: Any) -> None:
            if self._showing or self.model.source is None:
                return
            try:
                put(event.new)
            except KdevizError as error:
                self.model.fail(str(error))
            if self.model.error and not self.model.busy:  # the same refusal again is no change to the model
                self.refresh()

        widget.param.watch(changed, "value")

    def keep(self, viewable: Any, **live: Callable[[], Any]) -> Any:
        """Keep some parameters of a Panel object at what these functions give."""
        if "visible" in live and self.model.source is None:
            viewable.visible = False
        self.each_refresh(lambda: self.show(viewable, **{name: current() for name, current in live.items()}))
        return viewable

    def show(self, viewable: Any, **values: Any) -> None:
        """Set parameters of a Panel object, without taking that for the visitor's choice."""
        values |= {name: bool(values[name]) for name in ("visible", "disabled") if name in values}
        if changes := {name: value for name, value in values.items() if not _same(getattr(viewable, name), value)}:
            before, self._showing = self._showing, True
            reordered = [name for name, value in changes.items() if getattr(viewable, name) == value]
            try:
                viewable.param.update(**changes)
                if reordered:  # a menu in another order, which Param takes for no change
                    viewable.param.trigger(*reordered)
            finally:
                self._showing = before

    def each_refresh(self, update: Callable[[], None]) -> None:
        self._updates.append(update)
        if self.model.source is not None:
            update()

    def refresh(self) -> None:
        soon(self._update_all)

    def _update_all(self) -> None:
        for update in self._updates if self.model.source is not None else ():
            update()


def _same(old: Any, new: Any) -> bool:
    """The order of a menu counts."""
    return old == new and (not isinstance(new, dict) or list(old) == list(new))


def _menu(options: Options | Callable[[], Options], chosen: Iterable[Any]) -> dict[str, Any]:
    """Items by their labels. What is chosen is listed even if it is not on offer."""
    found = options() if callable(options) else options
    offered = found if isinstance(found, dict) else labelled(found)
    return offered | labelled(item for item in chosen if item not in offered.values())


def tip(name: str) -> str | None:
    return PARAMETERS[name].doc or None if name in PARAMETERS else None


def folds(
    model: Model,
    sections: Mapping[str, Callable[[], Iterable[Viewable]]],
    is_open: Callable[[str], bool],
    set_open: Callable[[str, bool], None],
) -> pn.Column:
    """Sections that fold away, by their titles. Each is built when it is first opened."""
    toggles = {title: pn.widgets.Toggle(label=title, **styled(styles.BUTTON, classes="fold")) for title in sections}
    column, bodies = stack(*toggles.values(), classes="tight"), dict[str, pn.Column]()

    def toggled(title: str, event: Any) -> None:
        if event.new != is_open(title):
            set_open(title, event.new)

    def follow() -> None:
        if unbuilt := [title for title in sections if is_open(title) and title not in bodies]:
            bodies.update({title: stack(*sections[title](), classes="section") for title in unbuilt})
            column.objects = [part[title] for title in sections for part in (toggles, bodies) if title in part]
        for title, body in bodies.items():
            toggles[title].value = body.visible = is_open(title)

    for title, toggle in toggles.items():
        toggle.param.watch(partial(toggled, title), "value")
    follow()
    model.state.listen(lambda _: soon(follow))
    return column
