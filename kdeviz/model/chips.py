"""Each automatic choice in a few words, with what undoes it."""

from typing import Any, NamedTuple

from kdeviz.model.choices import Choices
from kdeviz.pipeline.choosing import PLAIN
from kdeviz.pipeline.drawing import Drawing
from kdeviz.wording import percent

MOST_ATOM_CHIPS = 3
_SCALE_NAMES = {"asinh": "asinh scale", "log": "log scale", "logit": "logit scale"}


class Chip(NamedTuple):
    label: str
    undo: dict[str, Any]
    reopens: frozenset[str] = frozenset()  # choices that may not hold without this one


def chips(choices: Choices, drawing: Drawing) -> list[Chip]:
    made = {name: value for name, value in choices.chosen.items() if value != PLAIN[name]}
    found = _atom_chips(made["atoms"], drawing) if "atoms" in made else []
    if "scale" in made:
        found.append(Chip(_SCALE_NAMES[made["scale"]], _plain("scale", "scale_constants"), frozenset(["bandwidth"])))
    if "log_x" in made:
        found.append(Chip("log axis", _plain("log_x")))
    if "bounds" in made and drawing.comparison.smoothed and drawing.values["boundary"] != "wrap":
        found.append(Chip(_bounds(made["bounds"], drawing), _plain("bounds", "boundary")))
    if "debias" in made:
        found.append(Chip("bias corrected", _plain("debias")))
    return found


def _plain(*names: str) -> dict[str, Any]:
    return {name: PLAIN[name] for name in names}


def _atom_chips(atoms: tuple[float, ...], drawing: Drawing) -> list[Chip]:
    """A value that is smoothed again may lie past the scale's end or a bound."""
    reopens = frozenset(("scale_constants", "bounds", "boundary", "bandwidth"))
    if not drawing.comparison.smoothed:
        return [Chip(f"shares of {len(atoms)} values", _plain("atoms"), reopens)]
    if len(atoms) > MOST_ATOM_CHIPS:
        return [Chip(f"{len(atoms)} exact values", _plain("atoms"), reopens)]
    shares = drawing.dataset.pooled.shares(atoms)
    return [
        Chip(
            f"exactly {drawing.write(value)}: {percent(share)}",
            {"atoms": tuple(other for other in atoms if other != value) or None},
            reopens,
        )
        for value, share in zip(atoms, shares, strict=True)
    ]


def _bounds(bounds: str | tuple[float | None, float | None], drawing: Drawing) -> str:
    if isinstance(bounds, str):
        return "ends at the extremes"
    lower, upper = (None if bound is None else drawing.placed[0].write(_tightened(bound, drawing)) for bound in bounds)
    return (
        f"between {lower} and {upper}" if lower and upper else f"none below {lower}" if lower else f"none above {upper}"
    )


def _tightened(bound: float, drawing: Drawing) -> float:
    """Ages from 30 up have the bound 29.5, and none lies below 30."""
    nearest = [own.possible(bound) for own in drawing.placed if own.estimate.inner]
    return min(nearest, key=lambda value: abs(value - bound))
