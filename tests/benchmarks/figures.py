"""Matplotlib figures of real data: how many crash or cannot be read, and their time beside seaborn's.

`python -m tests.benchmarks.figures FILE` draws each layout beside seaborn's there instead, and with a second name the
README's picture.
"""

import io
import sys
import warnings
from collections import Counter
from itertools import cycle

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

import kdeviz
from kdeviz.charts.paper.files import styled_figure
from kdeviz.data.roles import group_columns
from tests import legibility, real_tables
from tests.benchmarks import real_columns
from tests.benchmarks.timing import best_times, ms, power, print_table

SIZES = (3.5, 2.6), (7, 4.2)


def of_columns():
    return [(name, {"x": values}, "x", {}) for name, values in real_columns.columns().items()]


def of_splits():
    """Each table's first measurement by its first labels: in the chosen layout, in another, and in panels."""
    layouts = cycle(["violin", "raincloud", "ridgeline", "overlay"])
    for name, table, column in real_tables.first_columns():
        if labels := [one for one in group_columns(table) if one != column]:
            yield name, table, column, {"group": labels[0]}
            yield name, table, column, {"group": labels[0], "layout": next(layouts)}
            if len(labels) > 1 and table[labels[0]].nunique() * table[labels[1]].nunique() <= 12:
                yield name, table, column, {"group": labels[0], "facet": labels[1], "layout": next(layouts)}


def faults_of(table, column, settings, size):
    """In a saved file, and on a caller's axes in Matplotlib's own style."""
    with styled_figure(kdeviz.plot(table, column, auto=True, size=size, **settings)._whole()) as figure:
        yield "saved", legibility.faults(figure)
    kdeviz.plot(table, column, auto=True, ax=(figure := Figure(size, layout="constrained")).add_subplot(), **settings)
    yield "on axes", legibility.faults(figure)


def legibility_of(kind, cases):
    rows = []
    for size in SIZES:
        counts = Counter()
        for name, *case in cases:
            try:
                for where, found in faults_of(*case, size):
                    counts.update((where, fault) for fault in {one[0] for one in found})
                    if found:
                        print(name, case[-1], size, where, found[:2], file=sys.stderr)
            except Exception as error:
                counts["crash"] += 1
                print(name, case[-1], size, repr(error), file=sys.stderr)
        for where in ("saved", "on axes"):
            cells = [counts["crash"], *(counts[where, fault] for fault in legibility.FAULTS)]
            rows.append([f"{len(cases)} {kind}, {size[0]} inches, {where}", *cells])
    return rows


def speed():
    def saved(draw):
        def job():
            draw((figure := Figure(SIZES[0], layout="constrained")).add_subplot())
            figure.savefig(io.BytesIO(), format="png")

        return job

    rows, rng = [], np.random.default_rng(0)
    for n in (10**4, 10**5, 10**6):
        table = pd.DataFrame({"x": rng.lognormal(3, 0.6, n), "g": rng.choice(["a", "b", "c"], n)})
        for name, settings, peer in (
            ("kdeplot", {}, lambda ax, table=table: sns.kdeplot(table, x="x", ax=ax)),
            ("kdeplot, 3 groups", {"group": "g"}, lambda ax, table=table: sns.kdeplot(table, x="x", hue="g", ax=ax)),
            (
                "violinplot, 3 groups",
                {"group": "g", "layout": "violin"},
                lambda ax, table=table: sns.violinplot(table, x="x", y="g", ax=ax),
            ),
        ):
            ours = [
                saved(
                    lambda ax, auto=auto, own=settings, table=table: kdeviz.plot(
                        table.copy(), "x", ax=ax, auto=auto, **own
                    )
                )
                for auto in (False, True)
            ]
            *times, theirs = best_times(*ours, saved(peer), repeats=1 if n > 10**5 else 5)
            rows.append([f"{name}, {power(n)} rows", ms(theirs), *(f"{time / theirs:.2f}" for time in times)])
    print_table(["A saved figure", "seaborn, ms", "Ratio, plain", "Ratio, `auto=True`"], rows)


def side_by_side(path, layouts=("overlay", "ridgeline", "violin", "raincloud"), rows=slice(None)):
    penguins, rain = kdeviz.read("example:penguins"), kdeviz.read("example:rain")
    rain = rain.assign(month=rain.date.dt.strftime("%b"))[lambda days: days.date.dt.month % 2 == 1]
    visits = {
        "plan": np.repeat(["basic", "plus"], 200),
        "visits": np.random.default_rng(0).poisson(np.repeat([0.8, 2.5], 200)),
    }
    cases = [
        (penguins, "body_mass_g", "species"),
        (rain, "precipitation", "month"),
        (pd.DataFrame(visits), "visits", "plan"),
    ][rows]
    figure = Figure((9 * len(layouts), 2.7 * len(cases)), layout="constrained")
    for (table, column, group), axes in zip(cases, figure.subplots(len(cases), 2 * len(layouts)), strict=True):
        for layout, theirs, ours in zip(layouts, axes[::2], axes[1::2], strict=True):
            if layout in ("overlay", "ridgeline"):
                sns.kdeplot(table, x=column, hue=group, common_norm=False, ax=theirs)
            else:
                sns.violinplot(table, x=column, y=group, hue=group, ax=theirs)
            theirs.set_title("seaborn")
            kdeviz.plot(table, column, group=group, layout=layout, auto=True, ax=ours, title="kdeviz")
    figure.savefig(path, dpi=100)


def run():
    speed()
    if not real_columns.COLUMNS.exists():
        return print(f"{real_columns.COLUMNS.name} is not here.")
    warnings.simplefilter("ignore")
    rows = legibility_of("columns", of_columns()) + legibility_of("splits", list(of_splits()))
    return print_table(["Figures with", "a crash", *legibility.FAULTS], rows)


if __name__ == "__main__":
    side_by_side(sys.argv[1])
    for path in sys.argv[2:]:
        side_by_side(path, ["violin"], slice(1, None))
