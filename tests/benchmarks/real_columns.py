"""The faults of the app's first picture of 396 real columns, and contact sheets to look at them.

`python -m tests.benchmarks.real_columns FOLDER` also draws the sheets there, each picture over its histogram.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.timing import print_table
from tests.first_picture import FAULTS, FirstPicture

COLUMNS = Path(__file__).parents[3] / "shared" / "data" / "real_columns.parquet"
ACROSS, DOWN = 6, 6  # pictures on a sheet


def columns():
    table = pd.read_parquet(COLUMNS)
    return {name: rows.to_numpy(float) for name, rows in table.groupby("name", sort=False, observed=True)["value"]}


def contact_sheets(pictures, folder):
    from matplotlib.figure import Figure

    names = list(pictures)
    for number, start in enumerate(range(0, len(names), ACROSS * DOWN)):
        figure = Figure((3.2 * ACROSS, 1.9 * DOWN))
        figure.subplots_adjust(0.01, 0.03, 0.99, 0.96, 0.06, 0.55)
        for name, ax in zip(names[start:], figure.subplots(DOWN, ACROSS).flat, strict=False):
            _draw(name, pictures[name], ax)
        figure.savefig(Path(folder) / f"sheet{number:02}.png", dpi=100)


def _draw(name, picture, ax):
    scene = picture.scene
    counts, edges = np.histogram(scene.axis.place(picture.smoothed), 150, scene.x_range)
    ax.stairs(counts / len(picture.values) / np.diff(edges), edges, fill=True, color="0.78")
    for layer in scene.layers:
        x, y = layer.data["x"], layer.data.get("y")
        if layer.kind == "curve":
            ax.plot(x, y, lw=1.2)
        elif layer.kind == "atoms" and not scene.h:
            ax.bar(x, y, layer.data["right"] - layer.data["left"], color="C2")
        elif layer.kind == "atoms":
            ax.vlines(x, 0, y, color="C2", lw=2)
        elif layer.kind in ("peaks", "pole"):
            ax.plot(x, y, "o" if layer.kind == "peaks" else "^", color="C3", ms=4)
    ticks = np.linspace(*scene.x_range, 5)[1:-1]
    ax.set_xticks(ticks, [f"{value:.4g}" for value in scene.axis.value(ticks)], fontsize=7)
    ax.set(xlim=scene.x_range, ylim=(0, scene.y_range.upper), yticks=[])
    facts = f"n={len(picture.values)} k={len(np.unique(picture.values))}" + " log" * (not scene.axis.is_linear)
    title = f"{name[-34:]}\n{facts} {' '.join(picture.faults)}"
    ax.set_title(title, fontsize=8, pad=2, color="C3" if picture.faults else "black")


def run(folder=None):
    if not COLUMNS.exists():
        return print(f"{COLUMNS.name} is not here.")
    warnings.simplefilter("ignore")
    pictures = {name: FirstPicture(values) for name, values in columns().items()}
    found = {fault: [name for name, picture in pictures.items() if fault in picture.faults] for fault in FAULTS}
    found["any fault"] = [name for name, picture in pictures.items() if picture.faults]
    found["has a curve"] = [name for name, picture in pictures.items() if picture.estimate.inner]
    rows = [
        [fault, len(names), f"{len(names) / len(pictures):.1%}", ", ".join(names[:8]) if fault in FAULTS else ""]
        for fault, names in found.items()
    ]
    print_table([f"Of {len(pictures)} columns", "Number", "Share", "Such as"], rows)
    return contact_sheets(pictures, folder) if folder else None


if __name__ == "__main__":
    run(*sys.argv[1:])
