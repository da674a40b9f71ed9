"""The note that says what was chosen, and why."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from kdeviz.analysis.automatic.constants import MOST_NAMED
from kdeviz.analysis.automatic.scoring import Trial
from kdeviz.analysis.automatic.search import OPEN
from kdeviz.estimation.arrays import Interval
from kdeviz.estimation.parameters import written
from kdeviz.estimation.samples.noise import as_meant
from kdeviz.estimation.scales import LINEAR, Log
from kdeviz.quantities import NUMBER, Quantity
from kdeviz.wording import in_round_numbers, percent, rounded


class Reasons(NamedTuple):
    atoms: dict[float, float]
    trial: Trial | None = None  # None if the values that are not atoms are too few
    limits: Interval = OPEN
    rule: str | None = None  # that gave h, if the trial did not
    quantity: Quantity = NUMBER
    copies: float = 1.0  # the rows that one independent value has become
    rows: int = 0  # that are smoothed
    noise: float = 0.0  # the share of itself by which a value may miss what was meant
    merit: str = ""  # of h, where it was changed after a look at the curve

    def write(self, value: float) -> str:
        return written(as_meant(value, self.noise), self.quantity)


def explain(settings: Mapping[str, Any], reasons: Reasons) -> str:
    clauses = list(_clauses(settings, reasons))
    return f"Chosen automatically: {'; '.join(clauses) or 'nothing, beyond the settings that were given'}."


def _clauses(settings: Mapping[str, Any], reasons: Reasons) -> Iterator[str]:
    if settings.get("atoms"):
        yield _atoms(reasons)
    if reasons.trial:
        yield from _shape(settings, reasons.trial, reasons)
    if "bandwidth" in settings:
        yield _bandwidth(settings["bandwidth"], reasons)


def _shape(settings: Mapping[str, Any], trial: Trial, reasons: Reasons) -> Iterator[str]:
    if constants := settings.get("scale_constants"):
        yield _scale(trial, constants, reasons)
    elif settings.get("scale", LINEAR.name) != LINEAR.name:
        yield f"the {trial.scale.name} scale, in which the values are easier to smooth"
    for side, bound in zip(("below", "above"), settings.get("bounds") or (None, None), strict=True):
        if bound is not None:
            why = "a limit that no value passes" if bound in reasons.limits else "where the values stop abruptly"
            yield f"no curve {side} {reasons.write(bound)}, {why}"
    if settings.get("debias"):
        yield "bias correction, which keeps peaks at their height"


def _bandwidth(h: float, reasons: Reasons) -> str:
    trial = reasons.trial
    timed = reasons.quantity.kind != "number" and (trial is None or trial.scale == LINEAR)
    chosen = f"h = {reasons.quantity.write_difference(h) if timed else rounded(h)}"
    if trial is None and reasons.merit:
        return f"{chosen}, which {reasons.merit}"
    if trial is None:
        return f"{chosen} from the {reasons.rule} rule, as there is too little to choose by"
    chosen += "" if trial.scale == LINEAR else f" in the {trial.scale.name} scale"
    if reasons.rule and not reasons.merit:
        return f"{chosen}, from this kernel's own {reasons.rule} rule"
    merit = "is wide enough to hide the rounding" if trial.held_up else "predicts left-out values well"
    chosen += f", which {reasons.merit or merit}"
    if reasons.copies == 1:
        return chosen
    worth = in_round_numbers(reasons.rows / reasons.copies)
    cause = f"the {reasons.rows:,} repeat as copies or favourite numbers do"
    return f"{chosen}; smoothing as for about {worth} values, since {cause}"


def _atoms(reasons: Reasons) -> str:
    atoms = reasons.atoms
    if math.isclose(sum(atoms.values()), 1, rel_tol=1e-12):
        if len(atoms) == 1:
            return "one point mass and no curve, as all values are equal"
        return f"shares and no curve, as there are only {len(atoms)} distinct values"
    if len(atoms) > MOST_NAMED:
        return f"{len(atoms)} point masses ({percent(sum(atoms.values()))}), far more common than their neighbours"
    named = " and ".join(f"{reasons.write(value)} ({percent(share)})" for value, share in atoms.items())
    if len(atoms) == 1:
        return f"a point mass at {named}, far more common than its neighbours"
    return f"point masses at {named}, far more common than their neighbours"


def _scale(trial: Trial, constants: tuple[float, ...], reasons: Reasons) -> str:
    first, last = reasons.write(constants[0]), reasons.write(constants[-1])
    if isinstance(trial.scale, Log):
        origin = f" measured from {first}" if constants[0] else ""
        return f"a log scale{origin}, as the {'upper' if trial.scale.side > 0 else 'lower'} tail is long"
    if trial.scale.name == "asinh":
        return f"an asinh scale about {first}, as the values there need finer smoothing than the tails"
    return f"a logit scale from {first} to {last}, as the density changes fastest near those ends"
