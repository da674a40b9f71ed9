"""The picture that the app opens on for a column, and the ways in which it can mislead."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy import signal

from kdeviz.analysis.automatic.for_datasets import choose_for
from kdeviz.analysis.comparison import compare
from kdeviz.data.datasets import Request
from kdeviz.data.preparing import prepare
from kdeviz.scene.layers import scene_of, with_marks
from kdeviz.scene.options import ChartOptions
from kdeviz.scene.placed import place_all

FAULTS = ("untrue", "needle", "blank", "comb", "stray mark", "cropped")


def build_scene(comparison, look):
    return scene_of(comparison.dataset, *place_all(comparison, look))


class FirstPicture:
    def __init__(self, values):
        self.values = np.asarray(values, float)
        dataset = prepare(pd.DataFrame({"x": self.values}), Request(column="x"))
        automatic = choose_for(dataset, {})
        placed, home = place_all(compare(dataset, automatic.settings), ChartOptions(log_x=automatic.log_x))
        (self.placed,), self.estimate = placed, placed[0].estimate
        self.scene = with_marks(scene_of(dataset, placed, home), placed, [])

    @property
    def smoothed(self):
        return self.values[~np.isin(self.values, list(self.estimate.atoms))]

    @property
    def marks(self):
        return np.concatenate([[], *(layer.data["x"] for layer in self.scene.of_kind("peaks"))])

    @cached_property
    def heights(self):
        """At 1,000 even points across the view, cut at the top of the y axis, as shares of the tallest."""
        curve = self.scene.curves[0].data
        if not len(curve["x"]):
            return np.zeros(1000)
        heights = np.interp(np.linspace(*self.scene.x_range, 1000), curve["x"], curve["y"], left=0, right=0)
        heights = np.minimum(heights, self.scene.y_range.upper)
        return heights / (heights.max() or 1.0)

    @property
    def bumps(self):
        return len(signal.find_peaks(np.pad(self.heights, 1), prominence=0.05)[0])

    @property
    def distance(self):
        """The most by which the cdf misses the counted share, midway between distinct values."""
        distinct, counts = np.unique(self.values, return_counts=True)
        counted = np.cumsum(counts)[:-1] / len(self.values)
        return np.abs(self.estimate.cdf((distinct[1:] + distinct[:-1]) / 2) - counted).max(initial=0)

    @cached_property
    def faults(self):
        (lower, upper), placed = self.scene.x_range, self.scene.axis.place(self.values)
        found = {
            "untrue": self.distance > max(0.03, 1.63 / np.sqrt(len(self.values))),
            "cropped": np.mean((placed < lower) | (placed > upper)) > 0.05,
        }
        if self.estimate.inner:
            _, tops = signal.find_peaks(np.pad(self.heights, 1), plateau_size=1)
            left, right = ((tops[edge] - 1) / 999 for edge in ("left_edges", "right_edges"))
            marks = (self.marks - lower) / (upper - lower)
            found |= {
                "needle": self.heights.mean() < 0.08,
                "blank": self.heights.mean() < 0.015,
                "comb": self.bumps >= len(marks) + 3,
                "stray mark": any(np.maximum(left - mark, mark - right).min(initial=1) > 0.01 for mark in marks),
            }
        return [fault for fault in FAULTS if found.get(fault)]
