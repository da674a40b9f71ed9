"""All of one explorer's settings, under one name each."""

from collections.abc import Callable
from typing import Any

import param

from kdeviz.api import Estimator
from kdeviz.errors import require_choice
from kdeviz.model.options import Display, Layout, Reading, Risk, Selection, Simulation

GROUPS = (Reading, Selection, Estimator, Display, Layout, Risk, Simulation)
PARAMETERS = {name: group.param[name] for group in GROUPS for name in group.param if name != "name"}
DEFAULTS = {name: parameter.default for name, parameter in PARAMETERS.items()}


def names_of(group: Any) -> list[str]:
    return [name for name in group.param if name != "name"]


def depends_on_data(name: str, value: Any) -> bool:
    """Whether a setting would make no sense for other data."""
    if name in ("bandwidth", "bounds"):
        return not isinstance(value, str)
    return name in (*names_of(Reading), *names_of(Selection), "zoom", "whole", "hidden")


class State:
    """Read and set by name. Listeners hear once of each change, however many settings it touches."""

    def __init__(self) -> None:
        groups = {group: group() for group in GROUPS}
        self.estimator: Estimator = groups[Estimator]
        self._owners = {name: owner for owner in groups.values() for name in names_of(owner)}
        self._listeners: list[Callable[[set[str]], None]] = []
        self._batch: set[str] | None = None
        for owner in groups.values():
            owner.param.watch(self._heard, names_of(owner))

    def __getitem__(self, name: str) -> Any:
        return getattr(self._owners[name], name)

    def values(self, group: Any = None) -> dict[str, Any]:
        return {name: self[name] for name in (PARAMETERS if group is None else names_of(group))}

    def listen(self, listener: Callable[[set[str]], None]) -> None:
        self._listeners.append(listener)

    def update(self, **values: Any) -> None:
        """Set all of the values or, if one is refused, none."""
        for name in values:
            require_choice("setting", name, PARAMETERS)
        before, self._batch = {name: self[name] for name in values}, set()
        try:
            self._assign(values)
        except ValueError:
            self._assign(before)
            raise
        finally:
            changed, self._batch = self._batch, None
        self._tell(changed)

    def _assign(self, values: dict[str, Any]) -> None:
        for name, value in values.items():
            setattr(self._owners[name], name, value)

    def _heard(self, *events: param.parameterized.Event) -> None:
        names = {event.name for event in events}
        if self._batch is None:
            self._tell(names)
        else:
            self._batch |= names

    def _tell(self, names: set[str]) -> None:
        for listener in self._listeners if names else ():
            listener(names)
