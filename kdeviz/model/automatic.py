"""The settings that are chosen for the visitor. They are ordinary settings; this only remembers whose they are.

A setting is "ours" if kdeviz chose it, and "wanted" if it is to be chosen before the next drawing.

| When | Then |
|---|---|
| Data open automatically, or a choice is asked for | Those settings are ours, and wanted |
| The visitor sets one | It is theirs, and no longer wanted |
| The rows change | All that are ours are wanted |
| The kernel, or anything else that h rests on, changes | h is wanted, if it is ours |
| The wanted ones are chosen | They stay ours |
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from kdeviz.analysis.automatic.for_datasets import Automatic, choose_for
from kdeviz.analysis.differences import automatic_baseline
from kdeviz.data.datasets import Dataset
from kdeviz.errors import KdevizError
from kdeviz.estimation.settings import SETTING_NAMES
from kdeviz.model.sources import Source
from kdeviz.model.state import DEFAULTS, SELECTION, Asked, Snapshot
from kdeviz.scene.options import layout_for

SHAPE = frozenset(("atoms", "scale", "scale_constants", "bounds", "boundary", "debias", "log_x"))
CHOOSABLE = SHAPE | {"bandwidth", "narrow_groups", "baseline"}
PLAIN = {name: DEFAULTS[name] for name in CHOOSABLE}
_BEAR_ON_H = frozenset(SETTING_NAMES) - {"bandwidth", "adjust", "points", "positive"}


class Prepared(NamedTuple):
    dataset: Dataset
    settings: dict[str, Any]  # those that were chosen
    note: str


@dataclass
class Choices:
    ours: dict[str, Any] = field(default_factory=dict)  # with the values that we gave them
    wanted: set[str] = field(default_factory=set)  # to be chosen before the next drawing
    note: str = ""  # why; it goes as soon as any of it may be untrue
    automatic: bool = False  # whether another column gets automatic settings
    rule: str = "auto"  # the one to go back to from a bandwidth set by hand

    def start(self, asked: Asked, values: Asked) -> None:
        """On other data. If they are to open automatically, whatever was not asked for is wanted."""
        self.give_up()
        self.automatic = bool(asked.get("auto"))
        if self.automatic:
            layout = ["layout"] if values["group"] and "layout" not in asked else []
            self.want([*CHOOSABLE - asked.keys(), *layout], values)

    def give_up(self) -> dict[str, Any]:
        """Nothing is ours any more. Gives the plain values for what was."""
        plain = {name: PLAIN[name] for name in self.ours} | {"bandwidth": self.rule}
        self.ours, self.wanted, self.note = {}, set(), ""
        return plain

    def keep(self, names: Collection[str], values: Asked) -> None:
        """Take these settings for ours, at the values that they have or are about to get."""
        self.ours |= {name: values[name] for name in CHOOSABLE if name in names}

    def want(self, names: Collection[str], values: Asked) -> None:
        self.keep(names, values)
        self.wanted |= set(names)

    def follow(self, changed: Collection[str], values: Asked) -> None:
        if isinstance(values["bandwidth"], str):
            self.rule = values["bandwidth"]
        by_hand = {name for name in changed if name not in self.ours or self.ours[name] != values[name]}
        if by_hand & self.ours.keys() - {"baseline"}:
            self.note = ""
        self.ours = {name: value for name, value in self.ours.items() if name not in by_hand}
        self.wanted -= by_hand
        if by_hand & SELECTION:
            self.wanted |= self.ours.keys()
        elif by_hand & _BEAR_ON_H:
            self.wanted |= self.ours.keys() & {"bandwidth"}
        if values["auto"]:  # asked for from Python
            self.automatic = True
            self.want(CHOOSABLE, values)

    def settle(self, prepared: Prepared) -> None:
        if self.wanted & CHOOSABLE:
            self.note = prepared.note if self.wanted >= SHAPE | {"bandwidth"} else ""
        self.keep(prepared.settings, prepared.settings)
        self.wanted = set()

    def for_a_link(self) -> dict[str, Any]:
        """What a link says besides the settings: whose they are or, if they are yet to be chosen, that they are."""
        if waiting := self.wanted & CHOOSABLE:
            return {"auto": True} | {name: PLAIN[name] for name in waiting}
        return {"chosen": ",".join(sorted(self.ours))}


def is_shaped(values: Asked) -> bool:
    return any(values[name] != DEFAULTS[name] for name in ("atoms", "scale", "debias"))


def automatic(dataset: Dataset, values: Snapshot, wanted: Collection[str] = CHOOSABLE) -> Automatic:
    return choose_for(dataset, {name: value for name, value in values.estimator.items() if name not in wanted})


def prepare_and_choose(source: Source, values: Snapshot, wanted: frozenset[str]) -> Prepared:
    """The samples, and the wanted settings for them. Safe on any thread."""
    settings, note = dict[str, Any](), ""
    if "layout" in wanted:
        dataset = source.dataset(values.but(layout="ridgeline").request)
        settings["layout"] = layout_for(len(dataset.series))
        if dataset.request != (request := values.but(**settings).request):  # so few fit either layout
            dataset = replace(dataset, request=request)
    else:
        dataset = source.dataset(values.request)
    if wanted & CHOOSABLE:
        try:
            chosen, note = _chosen(dataset, values, wanted & CHOOSABLE)
        except KdevizError:  # nothing suits what was given; the drawing will say why
            chosen = {name: PLAIN[name] for name in wanted & CHOOSABLE}
        settings |= chosen
    return Prepared(dataset, settings, note)


def _chosen(dataset: Dataset, values: Snapshot, wanted: frozenset[str]) -> tuple[dict[str, Any], str]:
    """The chooser would take the visitor's h for one in the data's units, meant for the plain estimate.

    If it was set on a picture that is neither, the choice is made without it, and it stays while the scale does.
    """
    aside = "scale" in wanted and (values["scale"] != "linear" or values["debias"])
    found = automatic(dataset, values, wanted | {"bandwidth"} if aside else wanted)
    for_the_chart = {
        "log_x": found.log_x,
        "narrow_groups": found.narrow_groups,
        "baseline": automatic_baseline(dataset),
    }
    chosen = PLAIN | found.settings | for_the_chart
    outdated = aside and chosen["scale"] != values["scale"] and not isinstance(values["bandwidth"], str)
    return {name: chosen[name] for name in (wanted | {"bandwidth"} if outdated else wanted)}, found.note
