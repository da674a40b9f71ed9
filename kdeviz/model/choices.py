"""The settings that are chosen for the visitor. They are ordinary settings; this only remembers whose they are.

A setting is "chosen" if it has the value that kdeviz chose, and "wanted" if it is to be chosen before the next drawing.

| When | Then |
|---|---|
| Data open automatically, or a choice is asked for | Those settings count as chosen, and are wanted |
| The visitor sets one | It is theirs, and no longer wanted |
| The rows change | All that are chosen are wanted |
| The kernel, or anything else that h rests on, changes | h is wanted, if it was chosen |
| The wanted ones are chosen | They stay so |
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from kdeviz.estimation.parameters import Affects
from kdeviz.pipeline.choosing import PLAIN, Prepared
from kdeviz.pipeline.settings import CHOOSABLE, SELECTION, Asked, Snapshot, affecting

SHAPE, _BEAR_ON_H = affecting(Affects.SHAPE), affecting(Affects.BEST_H)


@dataclass
class Choices:
    chosen: dict[str, Any] = field(default_factory=dict)  # with the values that they were given
    wanted: set[str] = field(default_factory=set)  # to be chosen before the next drawing
    why_chosen: str = ""  # it goes as soon as any of it may be untrue
    automatic: bool = False  # whether another column gets automatic settings
    rule: str = "auto"  # the one to go back to from a bandwidth set by hand

    def start(self, asked: Asked, values: Asked) -> None:
        """On other data. If they are to open automatically, whatever was not asked for is wanted."""
        self.give_up()
        self.automatic = bool(asked.get("auto"))
        if self.automatic:
            layout = ["layout"] if Snapshot(values).has_several and "layout" not in asked else []
            self.want([*CHOOSABLE - asked.keys(), *layout], values)

    def give_up(self) -> dict[str, Any]:
        """Nothing counts as chosen any more. Gives the plain values for what was."""
        plain = {name: PLAIN[name] for name in self.chosen} | {"bandwidth": self.rule}
        self.chosen, self.wanted, self.why_chosen = {}, set(), ""
        return plain

    def keep(self, names: Collection[str], values: Asked) -> None:
        """Take these settings for chosen, at the values that they have or are about to get."""
        self.chosen |= {name: values[name] for name in CHOOSABLE if name in names}

    def want(self, names: Collection[str], values: Asked) -> None:
        self.keep(names, values)
        self.wanted |= set(names)

    def follow(self, changed: Collection[str], values: Asked) -> None:
        if isinstance(values["bandwidth"], str):
            self.rule = values["bandwidth"]
        by_hand = {name for name in changed if name not in self.chosen or self.chosen[name] != values[name]}
        if by_hand & self.chosen.keys() - {"baseline"}:
            self.why_chosen = ""
        self.chosen = {name: value for name, value in self.chosen.items() if name not in by_hand}
        self.wanted -= by_hand
        if by_hand & SELECTION:
            self.wanted |= self.chosen.keys()
        elif by_hand & _BEAR_ON_H:
            self.wanted |= self.chosen.keys() & {"bandwidth"}
        if values["auto"]:  # asked for from Python
            self.automatic = True
            self.want(CHOOSABLE, values)

    def settle(self, prepared: Prepared) -> None:
        if self.wanted & CHOOSABLE:
            self.why_chosen = prepared.why_chosen if self.wanted >= SHAPE | {"bandwidth"} else ""
        self.keep(prepared.settings, prepared.settings)
        self.wanted = set()

    def for_a_link(self) -> dict[str, Any]:
        """What a link says besides the settings: whose they are or, if they are yet to be chosen, that they are."""
        if waiting := self.wanted & CHOOSABLE:
            return {"auto": True} | {name: PLAIN[name] for name in waiting}
        return {"chosen": ",".join(sorted(self.chosen))}
