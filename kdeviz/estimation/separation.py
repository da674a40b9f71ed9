"""A sample in two parts: its atoms, which are counted, and the other values, in the scale where they are smoothed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Interval
from kdeviz.estimation.boundaries import Support, limits_of
from kdeviz.estimation.caching import remembered
from kdeviz.estimation.parameters import exact
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.scales import LINEAR, Scale, make_scale

MOST_KEPT = 3  # copies of one sample, each as large as it: an estimate's, and those that one click leads back to


class Parts(NamedTuple):
    atoms: dict[float, float]  # each value's share of the weight, in ascending order of value
    rest: Sample | None  # None if every value is an atom
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Scaled:
    scale: Scale
    sample: Sample  # in that scale
    notes: tuple[str, ...] = ()

    def image_of(self, support: Support) -> Support:
        """In the scale, where a bound at or past the end of its domain is no bound."""
        if self.scale == LINEAR:
            return support
        lower, upper = self.scale.forward([support.lower, support.upper]).tolist()
        lower, upper = min(lower, self.sample.smallest), max(upper, self.sample.largest)  # against rounding
        return Support(lower, upper, support.method if math.isfinite(lower) or math.isfinite(upper) else "none")

    def within(self, support: Support) -> Support:
        """The part of it that the scale covers, in the data's units."""
        lower, upper = self.scale.domain
        return Support(max(lower, support.lower), min(upper, support.upper), self.image_of(support).method)


def with_ends_joined(sample: Sample, settings: Mapping[str, Any]) -> Sample:
    """On a circle the two bounds are one value, as 360° is 0°. It is kept as the lower."""
    lower, upper = limits_of(settings.get("bounds"))
    if settings.get("boundary") != "wrap" or sample.largest != upper or sample.smallest < lower:
        return sample
    return remembered(sample, "circles", (lower, upper), lambda: sample.with_largest_as(lower), 1)


def separate(sample: Sample, atoms: tuple[float, ...] | None) -> Parts:
    """A listed value that the sample lacks is passed over, since groups share their settings."""
    if not atoms:
        return Parts({}, sample)
    held = tuple(float(value) for value in np.unique(atoms) if _holds(sample, value))
    if not held:
        return Parts({}, sample)
    return remembered(sample, "parts", held, lambda: _separated(sample, held), MOST_KEPT)


def separate_known(sample: Sample, atoms: tuple[float, ...] | None) -> Parts:
    """Blocks are neither atoms nor smoothed, but the atoms' shares are of all."""
    if sample.censoring is None or not sample.censoring.blocks:
        return separate(sample, atoms)
    if (known := sample.known) is sample:
        return Parts({}, None)
    parts, share = separate(known, (known.smallest,) if known.smallest == known.largest else atoms), known.masses.total
    return parts._replace(atoms={value: own * share / sample.masses.total for value, own in parts.atoms.items()})


def rescale(sample: Sample, name: str, constants: tuple[float, ...] | None, bounds: Interval) -> Scaled:
    if name == LINEAR.name:
        return Scaled(LINEAR, sample)
    scale = make_scale(name, constants, sample, bounds)
    mapped = remembered(sample, "scales", scale, lambda: sample.in_scale(scale.forward), MOST_KEPT)
    note = None if constants else scale.default_note
    return Scaled(scale, mapped, (note,) if note else ())


def _holds(sample: Sample, value: float) -> bool:
    values = sample.exact_at(value).rows.values
    return bool(values.take(values.searchsorted(value), mode="clip") == value)


def _separated(sample: Sample, atoms: tuple[float, ...]) -> Parts:
    rest, notes = sample.without(atoms), []
    if rest is None and (others := np.setdiff1d(sample.masses.values, atoms)).size:
        atoms = tuple(sorted((*atoms, float(others[0]))))
        notes.append(f"{exact(others[0])} is the only value besides the atoms, so it is counted as one too.")
    return Parts(dict(zip(atoms, sample.shares(atoms).tolist(), strict=True)), rest, tuple(notes))
