"""Which values to count and which to smooth, and so the whole choice for one sample."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from kdeviz.analysis.automatic import constants
from kdeviz.analysis.automatic.binned import for_bins
from kdeviz.analysis.automatic.proposal import Chosen, propose, readable_bandwidth
from kdeviz.analysis.automatic.review import Review, reviewed, tolerance
from kdeviz.analysis.framing import bars_stand_apart
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.samples.intervals.censoring import Censoring
from kdeviz.estimation.samples.sample import MaybeConstant, Sample
from kdeviz.estimation.scales import LINEAR
from kdeviz.estimation.separation import with_ends_joined
from kdeviz.estimation.settings import FrozenSettings, Settings


def choose(sample: Sample, given: Mapping[str, Any]) -> Chosen:
    """Each of atoms, scale, scale_constants, bounds, debias, step and bandwidth that `given` does not name.

    >>> choose(Sample([1, 2, 3] * 10), {}).settings["atoms"]
    (1.0, 2.0, 3.0)
    """
    asked = FrozenSettings.of(Settings(**given))
    if sample.censoring:
        return _with_censoring(sample, sample.censoring, given)
    sample = with_ends_joined(sample, given)
    if not sample.overview().rows.may_hide_copies:
        sample = sample.overview()
    if "atoms" in given:
        return reviewed(sample, propose(sample, asked.atoms_in_force, given), given).chosen

    recording, needed = sample.recording, _values_in_bulk(sample)
    are_readable = needed <= constants.FEW_VALUES or (needed <= constants.READABLE_BARS and bars_stand_apart(sample))
    is_punctured = any(sample.smallest < atom < sample.largest for atom in recording.point_masses)
    if (needed <= constants.FEW_VALUES and not _is_a_rounded_bell(sample)) or (are_readable and is_punctured):
        return _as_bars(sample, given)

    best = None
    for curve in _curves(sample, given):
        if curve.is_sound:
            return curve.chosen
        if are_readable:
            return _as_bars(sample, given)
        best = curve if best is None or curve.faults < best.faults - constants.CLEARLY_FEWER_FAULTS else best
    assert best is not None
    return _as_bars(sample, given) if needed <= constants.READABLE_BARS else best.chosen


def _with_censoring(sample: Sample, censoring: Censoring, given: Mapping[str, Any]) -> Chosen:
    """The known values decide. The estimate itself ends the curve at a limit, so no bound is chosen there."""
    if censoring.bins:
        return for_bins(sample, censoring.bins, given)
    known = sample.known
    settings, reasons = choose(MaybeConstant(known.order_statistics(1)) if known is sample else known, given)
    if bounds := settings.get("bounds"):
        bounds = tuple(None if censoring.share(side) else end for side, end in zip((-1, 1), bounds, strict=True))
        settings = settings | {"bounds": None if bounds == (None, None) else bounds}
    share = known.masses.total / sample.masses.total
    atoms = {value: own * share for value, own in reasons.atoms.items()}
    settings = settings | {"step": None} if "step" in settings else settings
    if "bandwidth" in settings and (h := _true_to_the_shares(sample, censoring, {**given, **settings})):
        settings, reasons = (
            settings | {"bandwidth": h},
            reasons._replace(merit="keeps the curve's shares near the rows'"),
        )
    return Chosen(settings, reasons._replace(atoms=atoms))


def _true_to_the_shares(sample: Sample, censoring: Censoring, settings: dict[str, Any]) -> float | None:
    """A narrower h, if the curve's share below some value strays from the rows' where enough of those tell it.

    Lifetimes are read by that share, and the few late rows weigh so much that the usual choice smooths too far.
    """
    at = np.unique(sample.known.order_statistics(constants.SHARES_CHECKED))
    before, through = sample.ecdf(np.nextafter(at, -np.inf)), sample.ecdf(at)
    told = censoring.worth(through) >= constants.FEWEST_TELLING
    allowed = np.minimum(constants.SHARE_GAP, constants.SHARE_ERRORS / np.sqrt(np.maximum(censoring.worth(through), 1)))
    for narrowings in range(constants.MOST_NARROWINGS + 1):
        h = readable_bandwidth(settings["bandwidth"] * constants.NARROWING**narrowings)
        shares = Estimate(sample, FrozenSettings.given(settings | {"bandwidth": h}), warn=False).cdf(at)
        if (np.maximum(before - shares, shares - through) <= allowed)[told].all():
            break
    return h if narrowings else None


def _curves(sample: Sample, given: Mapping[str, Any]) -> Iterator[Review]:
    """The usual curve, and then those to try if it has a fault."""
    recording, atoms = sample.recording, sample.recording.point_masses
    yield (first := reviewed(sample, propose(sample, atoms, given), given))
    # A value too heavy for any curve to follow is counted. So are the heaps around a point mass, which leaves no hole.
    heavy = recording.distinct.values[(recording.distinct.shares >= tolerance(sample)) & (recording.distinct.rows > 1)]
    more = np.unique([*heavy, *atoms, *(recording.heaps if first.has_a_hole else ())])
    if len(atoms) < len(more) <= constants.MOST_BARS:
        yield reviewed(sample, propose(sample, tuple(more.tolist()), given), given)
    # A scale that was fitted to a lump in the data keeps that lump at any h.
    if first.chosen.settings.get("scale", LINEAR.name) != LINEAR.name and "scale_constants" not in given:
        plain = {"scale": "log" if first.has_a_log_axis else LINEAR.name, "scale_constants": None}
        settings, reasons = propose(sample, atoms, {**given, **plain})
        yield reviewed(sample, Chosen(plain | settings, reasons), given)


def _values_in_bulk(sample: Sample) -> float:
    """How many of the commonest values it takes to hold the bulk. Infinite where bars are out of the question."""
    if sample.recording.count > min(constants.MOST_BARS, max(sample.n / constants.ROWS_EACH, 1)):
        return np.inf
    return 1 + int(np.cumsum(np.sort(sample.recording.distinct.shares)[::-1]).searchsorted(constants.BULK))


def _is_a_rounded_bell(sample: Sample) -> bool:
    """Whether few values are a coarse measurement, such as heights in inches, and not counts, marks or prices.

    A measurement tapers smoothly at both ends, and does not start at about 0.
    """
    recording = sample.recording
    values, shares = recording.distinct.values, recording.distinct.shares
    if len(values) <= constants.ALWAYS_COUNTED or recording.point_masses or recording.copies > 1:
        return False
    is_blunt = max(shares[0], shares[-1]) > constants.BLUNT_END * shares.max()
    return not (is_blunt or 0 <= values[0] < constants.FIRST_MARK * recording.step)


def _as_bars(sample: Sample, given: Mapping[str, Any]) -> Chosen:
    return propose(sample, tuple(sample.recording.distinct.values.tolist()), given)
