"""How one of the two columns is treated: its point masses, its scale, its bounds, and the steps it was rounded to."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kdeviz.analysis.automatic.chooser import choose
from kdeviz.estimation.arrays import Floats, Indices
from kdeviz.estimation.boundaries import Support, limits_of, make_support
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.scales import LINEAR, NATURAL_ENDS, Logit, Scale
from kdeviz.estimation.separation import rescale, separate
from kdeviz.estimation.settings import FrozenSettings
from kdeviz.joint.settings import OF_EACH_COLUMN

UNBOUNDED = Support()
MOST_LINES = 12  # point masses that are chosen for a column. More would be a hatching, so such a column is smoothed.


@dataclass(frozen=True)
class Rounding:
    """Stretches between `edges`, some of which were each rounded to one value."""

    edges: Floats
    is_tie: np.ndarray

    def undone(self, values: Floats, fractions: Floats) -> Floats:
        """Each rounded value, moved to this fraction of the way through its stretch."""
        cell = np.clip(self.edges.searchsorted(values, "right") - 1, 0, len(self.is_tie) - 1)
        lower, upper = self.edges[cell], self.edges[cell + 1]
        is_rounded = self.is_tie[cell] & (values >= lower) & (values <= upper)
        return np.where(is_rounded, lower + fractions * (upper - lower), values)


@dataclass(frozen=True)
class Margin:
    settings: dict[str, Any]  # a value for each name in OF_EACH_COLUMN
    atoms: Floats  # ascending
    scale: Scale = LINEAR
    support: Support = UNBOUNDED  # in the scale
    limits: Support = UNBOUNDED  # in the data's units
    rounding: Rounding | None = None
    is_copied: bool = False  # whether values repeat because rows were copied
    step: float | None = None  # of whole numbers whose rounding is undone
    notes: tuple[str, ...] = ()

    def atom_numbers(self, values: Floats) -> Indices:
        """The position of each value among the atoms, or their count if it is none of them."""
        numbers = np.full(len(values), len(self.atoms))
        for number, atom in enumerate(self.atoms):
            numbers[values == atom] = number
        return numbers

    def forward(self, values: Floats) -> Floats:
        """In the scale. A bound stays one, though rounding may carry its image a little outside."""
        return np.clip(self.scale.forward(values), self.support.lower, self.support.upper)

    def inverse(self, positions: Floats) -> Floats:
        return np.clip(self.scale.inverse(positions), self.limits.lower, self.limits.upper)


Margins = tuple[Margin, Margin]


def make_margin(sample: Sample, given: Mapping[str, Any], auto: bool, unround: bool) -> Margin:
    given = with_period(sample, given)
    if auto and not given.keys() >= set(OF_EACH_COLUMN):
        given |= _chosen(sample, given)
    elif sample.smallest == sample.largest:
        given["atoms"] = (sample.smallest,)
    frozen = FrozenSettings.given({"boundary": "renormalize"} | given)
    atoms, rest, notes = separate(sample, frozen.atoms)
    settings = {name: getattr(frozen, name) for name in OF_EACH_COLUMN} | {"atoms": tuple(atoms) or None}
    if rest is None or rest.smallest == rest.largest:
        values = np.unique(sample.masses.values)
        return Margin(settings | {"atoms": tuple(values.tolist())}, values, notes=notes)
    bounded = make_support(rest, frozen.bounds, frozen.boundary)
    scaled = rescale(rest, frozen.scale, frozen.scale_constants, limits_of(frozen.bounds))
    limits, is_on_a_line = scaled.within(bounded), sample.quantity.kind == "number" and bounded.method != "wrap"
    return Margin(
        settings | {"scale_constants": scaled.scale.constants or None},
        np.array(list(atoms), dtype=float),
        scaled.scale,
        scaled.image_of(bounded),
        limits,
        _rounding(rest, scaled.scale, limits) if unround else None,
        is_copied=unround and rest.recording.copies > 1,
        step=sample.recording.whole_step if unround and is_on_a_line else None,
        notes=(*notes, *scaled.notes),
    )


def with_period(sample: Sample, given: Mapping[str, Any]) -> dict[str, Any]:
    """A time of day wraps at midnight, unless it is given other bounds or another boundary."""
    wraps = sample.quantity.period and "bounds" not in given and given.get("boundary", "wrap") == "wrap"
    return {**given, "bounds": sample.quantity.period, "boundary": "wrap"} if wraps else dict(given)


def _chosen(sample: Sample, given: dict[str, Any]) -> dict[str, Any]:
    """As for one column, but that time is never stretched: a month is smoothed alike wherever it lies."""
    fixed = given if sample.quantity.has_a_zero else {"scale": LINEAR.name} | given
    chosen = choose(sample, fixed).settings
    if len(chosen.get("atoms") or ()) > MOST_LINES:
        masses = np.array(sample.recording.point_masses)
        heaviest = np.sort(masses[np.argsort(-sample.shares(masses), kind="stable")[:MOST_LINES]])
        fixed = fixed | {"atoms": tuple(heaviest.tolist()) or None}
        chosen = choose(sample, fixed).settings
    is_fitted_logit = chosen.get("scale") == Logit.name and chosen.get("scale_constants") not in NATURAL_ENDS
    if is_fitted_logit:  # it would squeeze the outlines into horns along ends that the data only seem to have
        fixed = fixed | {"scale": LINEAR.name, "atoms": (fixed | chosen)["atoms"]}
        chosen = choose(sample, fixed).settings
    return {name: value for name, value in (fixed | chosen).items() if name in OF_EACH_COLUMN}


def _rounding(rest: Sample, scale: Scale, limits: Support) -> Rounding | None:
    """The stretches stop at the bounds, and halfway to where the scale ends."""
    if not rest.recording.step:
        return None
    tally, domain = rest.recording.tally, scale.domain
    lowest = max(limits.lower, (domain.lower + rest.smallest) / 2)
    highest = min(limits.upper, (domain.upper + rest.largest) / 2)
    return Rounding(np.clip(tally.edges, lowest, highest), tally.is_tie)
