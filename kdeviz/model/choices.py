"""The settings that were chosen for the visitor. They are ordinary settings; this only remembers whose they are."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from kdeviz.analysis.choosing import Automatic, choose_for
from kdeviz.data.datasets import Dataset
from kdeviz.estimation.settings import SETTING_NAMES
from kdeviz.model.sources import Source
from kdeviz.model.state import DEFAULTS, SELECTION, Asked, Snapshot
from kdeviz.scene.options import MOST_OVERLAID

SHAPE = frozenset(("atoms", "scale", "scale_constants", "bounds", "boundary", "debias", "log_x"))
CHOOSABLE = SHAPE | {"bandwidth"}
PLAIN = {name: DEFAULTS[name] for name in CHOOSABLE}
_BEAR_ON_H = frozenset(SETTING_NAMES) - {"bandwidth", "adjust", "points", "positive"}


class Prepared(NamedTuple):
    dataset: Dataset
    settings: dict[str, Any]  # those that were wanted
    note: str


@dataclass
class Choices:
    made: dict[str, Any] = field(default_factory=dict)  # and not changed by the visitor since
    wanted: set[str] = field(default_factory=set)  # to be chosen before the next drawing
    note: str = ""

    @classmethod
    def of_link(cls, settings: Asked) -> "Choices":
        """A link holds only the settings. If they are more than a plain estimate has, they can be undone as chosen."""
        shape = {name: settings.get(name, DEFAULTS[name]) for name in SHAPE}
        return cls(shape if is_shaped(shape) else {})

    def follow(self, names: set[str], values: Asked) -> None:
        """These settings have changed. What the visitor set is theirs, and what rested on it is chosen again."""
        by_hand = {name for name in names if name not in self.made or self.made[name] != values[name]}
        if by_hand & SHAPE:
            self.note = ""
        self.made = {name: value for name, value in self.made.items() if name not in by_hand}
        if by_hand & SELECTION:
            self.wanted |= self.made.keys() | ({"bandwidth"} if "scale" in self.made else set())
        elif by_hand & _BEAR_ON_H:
            self.wanted |= self.made.keys() & {"bandwidth"}

    def settle(self, prepared: Prepared) -> None:
        if self.wanted >= SHAPE:
            self.note = prepared.note
        self.made |= {name: value for name, value in prepared.settings.items() if name in CHOOSABLE}
        self.wanted = set()


def is_shaped(values: Asked) -> bool:
    return any(values[name] != DEFAULTS[name] for name in ("atoms", "scale", "debias"))


def automatic(dataset: Dataset, values: Snapshot, wanted: Collection[str] = CHOOSABLE) -> Automatic:
    return choose_for(dataset, {name: value for name, value in values.estimator.items() if name not in wanted})


def prepare(source: Source, values: Snapshot, wanted: frozenset[str]) -> Prepared:
    """The samples, and the wanted settings for them. Safe on any thread."""
    settings, note = dict[str, Any](), ""
    if "layout" in wanted:
        dataset = source.dataset(values.but(layout="ridgeline").request)
        settings["layout"] = "ridgeline" if len(dataset.series) > MOST_OVERLAID else "overlay"
        if dataset.request != (request := values.but(**settings).request):  # so few fit either layout
            dataset = replace(dataset, request=request)
    else:
        dataset = source.dataset(values.request)
    if wanted & CHOOSABLE:
        found = automatic(dataset, values, wanted)
        chosen, note = PLAIN | found.settings | {"log_x": found.log_x}, found.note
        settings |= {name: chosen[name] for name in wanted & CHOOSABLE}
    return Prepared(dataset, settings, note)
