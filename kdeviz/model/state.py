"""One explorer's live settings."""

from collections.abc import Callable
from typing import Any

import numpy as np
import param

from kdeviz.api import Estimator
from kdeviz.errors import require_choice
from kdeviz.estimation.parameters import names_of
from kdeviz.pipeline.settings import GROUPS, PARAMETERS, Asked, Snapshot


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
