"""Rows that are split twice: into groups, and into the panels of a facet."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from kdeviz.data.groups import Grouping

MOST_PANELS = 12


class Cell(NamedTuple):
    """Where a series stands in a chart with panels."""

    name: str  # of its group; empty if the panels are the only split
    panel: str  # its heading


@dataclass(frozen=True, eq=False)
class Crossed(Grouping):
    """It has a group for each pair of labels that occurs, and so no row is without one."""

    groups: Grouping = field(kw_only=True)
    panels: Grouping = field(kw_only=True)

    @property
    def parts(self) -> tuple[np.ndarray, np.ndarray]:
        """For each of its own codes, that of the group and that of the panel."""
        return np.divmod(self.values.to_numpy(), len(self.panels.values) + 1)

    def cell(self, code: int) -> Cell:
        group, panel = divmod(int(self.values[code]), len(self.panels.values) + 1)
        name = "" if self.groups is self.panels else self.groups.label(group)
        return Cell(name, f"{self.panels.column}: {self.panels.label(panel)}")

    def label(self, code: int) -> str:
        if code == len(self.values):
            return super().label(code)
        group, panel = divmod(int(self.values[code]), len(self.panels.values) + 1)
        return " / ".join([self.groups.label(group), *[self.panels.label(panel)] * (self.groups is not self.panels)])


def crossed(groups: Grouping, panels: Grouping) -> Crossed:
    codes, pairs = pd.factorize(groups.codes.astype(np.int64) * (len(panels.values) + 1) + panels.codes)
    return Crossed(
        groups.column, groups.period, codes, pd.Index(pairs), False, groups.timezone, groups=groups, panels=panels
    )
