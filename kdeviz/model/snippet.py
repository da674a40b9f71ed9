"""Python that draws the view again. Every name and label in it is written by repr, so it stays a string."""

from typing import Any

import numpy as np

from kdeviz.estimation.parameters import Affects, names_of
from kdeviz.pipeline.drawing import Drawing
from kdeviz.pipeline.settings import DEFAULTS, DRAWN, PARAMETERS, READING, SELECTION, Snapshot, TwoColumns, affecting
from kdeviz.pipeline.sources import Source

LINE = 100  # letters, past which each argument gets a line of its own


def snippet(drawing: Drawing) -> str:
    """What was chosen automatically is written out, so that a later release draws the same."""
    estimates = "estimates = chart.estimates  # by label, each with pdf, cdf, quantile, x and y"
    return _script(drawing.source, drawing.values, DRAWN, [estimates])


def paired_snippet(source: Source, values: Snapshot) -> str:
    """For the picture of two columns, whose scales and kernel are chosen anew."""
    return _script(
        source,
        values,
        affecting(Affects.TWO_COLUMNS_TAB) & DRAWN | (SELECTION - {"facet"}) | set(names_of(TwoColumns)),
        [],
    )


def _script(source: Source, values: Snapshot, names: frozenset[str], remarks: list[str]) -> str:
    usual = DEFAULTS | source.presets | {"column": None} | ({"layout": None} if values.has_several else {})
    changed = [name for name in PARAMETERS if name in names | READING and values[name] != usual[name]]
    arguments = [source.code, *(f"{name}={_literal(values[name])}" for name in changed)]
    call = f"chart = kdeviz.plot({', '.join(arguments)})"
    if len(call) > LINE:
        call = "\n".join(["chart = kdeviz.plot(", *(f"    {argument}," for argument in arguments), ")"])
    lines = [
        "import kdeviz",
        "",
        *filter(None, [source.definition]),
        call,
        *remarks,
        'chart  # outside a notebook, chart.save("figure.pdf") or chart.show(); for Matplotlib, give ax= to plot',
    ]
    return "\n".join([*lines, ""])


def _literal(value: Any) -> str:
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_literal, value))}{',' * (len(value) == 1)})"
    value = value.item() if isinstance(value, np.generic) else value
    return f"float({str(value)!r})" if isinstance(value, float) and not np.isfinite(value) else repr(value)
