"""All of one explorer's settings, under one name each."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import param

from kdeviz.api import Estimator
from kdeviz.data.datasets import Request
from kdeviz.errors import require_choice
from kdeviz.estimation.settings import SETTING_NAMES
from kdeviz.model.options import Display, Layout, Reading, Risk, Selection, Simulation, TwoColumns
from kdeviz.scene.options import MOST_GROUPS

Asked = Mapping[str, Any]  # some settings by name, not yet tried on any data


def names_of(group: type[param.Parameterized]) -> list[str]:
    return [name for name in group.param if name != "name"]


GROUPS = (Reading, Selection, Estimator, Display, Layout, TwoColumns, Risk, Simulation)
PARAMETERS = {name: group.param[name] for group in GROUPS for name in names_of(group)}
DEFAULTS = {name: parameter.default for name, parameter in PARAMETERS.items()}
READING, SELECTION = frozenset(names_of(Reading)), frozenset(names_of(Selection))
DRAWN = frozenset([*SELECTION, *names_of(Estimator), *names_of(Display)])  # what the main chart depends on
OF_H = frozenset(("bandwidth", "adjust"))  # those that set h alone


def suits_one_column(name: str, value: Any) -> bool:
    return bool(PARAMETERS[name].of_data(value))


def suits_one_table(name: str, value: Any) -> bool:
    return name in READING or name in SELECTION or suits_one_column(name, value)


def general(settings: Asked) -> dict[str, Any]:
    """Those that make sense for any data."""
    return {name: value for name, value in settings.items() if not suits_one_table(name, value)}


class Snapshot(Mapping[str, Any]):
    """Every setting at one moment. It never changes, so a worker thread can read it."""

    def __init__(self, values: Asked) -> None:
        self._values = {**DEFAULTS, **values}

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def but(self, **changes: Any) -> "Snapshot":
        return Snapshot(self._values | changes)

    @property
    def request(self) -> Request:
        return Request(
            **{name: self[name] for name in SELECTION},
            most_groups=MOST_GROUPS[self["layout"] if self["group"] else "overlay"],
        )

    @property
    def estimator(self) -> dict[str, Any]:
        """The keywords of `kde`."""
        return {name: self[name] for name in SETTING_NAMES}

    def differences(self, other: "Snapshot") -> set[str]:
        """Among the settings that the main chart depends on."""
        return {name for name in DRAWN if self[name] is not other[name] and self[name] != other[name]}


class State:
    """Read and set by name. Listeners hear once of each change, however many settings it touches."""

    def __init__(self) -> None:
        groups = {group: group() for group in GROUPS}
        self.estimator: Estimator = groups[Estimator]
        self._owners = {name: owner for group, owner in groups.items() for name in names_of(group)}
        self._listeners: list[Callable[[set[str]], None]] = []
        self._batch: set[str] | None = None
        for group, owner in groups.items():
            owner.param.watch(self._heard, names_of(group))

    def __getitem__(self, name: str) -> Any:
        return getattr(self._owners[name], name)

    def values(self, group: type[param.Parameterized] | None = None) -> dict[str, Any]:
        return {name: self[name] for name in (PARAMETERS if group is None else names_of(group))}

    def snapshot(self) -> Snapshot:
        values = self.values().items()
        return Snapshot(
            {name: tuple(value) if isinstance(value, list | np.ndarray) else value for name, value in values}
        )

    def listen(self, listener: Callable[[set[str]], None]) -> None:
        self._listeners.append(listener)

    def update(self, **values: Any) -> set[str]:
        """Set all of the values or, if one is refused, none. Gives the names of those that changed."""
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
        return changed

    def _assign(self, values: Asked) -> None:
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
