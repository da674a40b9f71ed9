"""How often the first picture of two real columns is confetti, and contact sheets to look at them.

`python -m tests.benchmarks.real_pairs FOLDER` also draws the sheets there, each picture over its rows.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

import kdeviz
from kdeviz.scene.two_columns.pairing import pairing_of
from kdeviz.scene.two_columns.study import study_of_estimate
from tests import real_tables
from tests.benchmarks.timing import print_table

MOST_OUTLINES = 6  # of the 80% region
ACROSS, DOWN = 7, 5


def pairs(first=0):
    """Of each table, the measurement in this place and the next."""
    found = real_tables.first_columns(first + 2)
    return {f"{name}/{x}/{y}": table[[x, y]].dropna().to_numpy(float).T for name, table, *_, x, y in found}


def outlines(estimate):
    return len(estimate.contours(0.8)) if estimate.surface else 0


def contact_sheets(rows, estimates, folder):
    from matplotlib.figure import Figure

    names = list(estimates)
    for number, start in enumerate(range(0, len(names), ACROSS * DOWN)):
        figure = Figure((2.7 * ACROSS, 2.3 * DOWN))
        figure.subplots_adjust(0.005, 0.005, 0.995, 0.965, 0.04, 0.24)
        for name, ax in zip(names[start:], figure.subplots(DOWN, ACROSS).flat, strict=False):
            _draw(name, rows[name], estimates[name], ax)
        figure.savefig(Path(folder) / f"pairs{number:02}.png", dpi=100)


def _draw(name, rows, estimate, ax):
    found = pairing_of(study_of_estimate(estimate, ("x", "y")), "joint")
    across, up = found.sides
    ax.plot(across.axis.place(rows[0]), up.axis.place(rows[1]), ".", color="0.3", ms=1.5)
    for region in found.regions:
        for ring in (ring for polygon in region.polygons for ring in polygon):
            ax.plot(*ring.T, color="C3" if region.share == 0.8 else "C0", lw=1)
    for ribbon in found.ribbons:
        ax.fill(*ribbon.outline.T, color="C2", alpha=0.5)
    ax.set(xlim=across.view, ylim=up.view, xticks=[], yticks=[])
    facts = f"n={estimate.n}, {outlines(estimate)} outlines, {found.clusters} clusters"
    ax.set_title(f"{name.partition('/')[2][:36]}\n{facts}", fontsize=8, pad=2)


def run(folder=None):
    if not real_tables.ARCHIVE.exists():
        return print(f"{real_tables.ARCHIVE.name} is not here.")
    warnings.simplefilter("ignore")
    lines = []
    for first, title in enumerate(("First and second", "Second and third", "Third and fourth")):
        rows = {name: own for name, own in pairs(first).items() if own.shape[1] >= real_tables.FEWEST_DISTINCT}
        estimates = {name: kdeviz.kde2d(*own, auto=True) for name, own in rows.items()}
        counts = {name: outlines(estimate) for name, estimate in estimates.items()}
        shattered = [f"{name} ({count})" for name, count in counts.items() if count > MOST_OUTLINES]
        median = np.median(list(counts.values()))
        lines.append([title, len(counts), f"{len(shattered) / len(counts):.1%}", median, ", ".join(shattered)])
        if folder and not first:
            contact_sheets(rows, estimates, folder)
    return print_table(["Columns", "Pairs", "Shattered", "Median outlines", "Such as"], lines)


if __name__ == "__main__":
    run(*sys.argv[1:])
