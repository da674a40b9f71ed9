"""Whether two samples differ, where some of their values are known only within an interval."""

from typing import NamedTuple

import numpy as np

from kdeviz.analysis.chance.tables import association
from kdeviz.analysis.changes import Change
from kdeviz.analysis.percentiles import Ranks
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.samples.intervals.rows import Ends
from kdeviz.estimation.samples.sample import Sample

LOG_RANK, TABLE = "log-rank", "χ²"
MOST_REPEATED = 10**7  # rows that counts are spelled out as, for SciPy
LEVELS = np.arange(1, 10) / 10


class Tested(NamedTuple):
    test: str
    p_value: float
    widest_gap: Change | None  # of the shares up to a value at which both are known


def tested(baseline: Ranks, other: Ranks) -> Tested:
    """The log-rank test if the open ends are all on one side, and else a table of the shares that both can tell."""
    cuts = _common_cuts(baseline.sample, other.sample)
    below = np.array([side.sample.ecdf(cuts) for side in (baseline, other)])
    at = int(np.ptp(below, axis=0).argmax()) if len(cuts) else None
    gap = None if at is None else Change("shape", float(below[0, at]), float(below[1, at]), float(cuts[at]))
    if (p := _log_rank(baseline.sample, other.sample)) is not None:
        return Tested(LOG_RANK, p, gap)
    rows = [side.worth(own).min(initial=side.sample.n) for side, own in zip((baseline, other), below, strict=True)]
    return Tested(TABLE, association(np.diff(below, prepend=0, append=1).clip(0).T * rows).p, gap)


def _common_cuts(*samples: Sample) -> Floats:
    """The edges that their bins share, or else any edges or deciles, between the limits of both."""
    known = [sample.censoring for sample in samples if sample.censoring]
    edges = [one.bins.edges for one in known if one.bins]
    blocks = [block for one in known for block in one.blocks]
    cuts = np.unique([*(block.limit for block in blocks), *np.ravel([one.quantile(LEVELS) for one in samples])])
    if edges:
        shared = np.intersect1d(edges[0], edges[-1])
        cuts = shared if len(shared) > 1 else max(edges, key=len)
    for block in blocks:
        cuts = cuts[block.side * (cuts - block.limit) <= 0]
    return cuts


def _log_rank(*samples: Sample) -> float | None:
    """Non-detects are lifetimes in a mirror."""
    from scipy import stats

    if not all(sample.is_counted and sample.n <= MOST_REPEATED for sample in samples):
        return None
    rows = [*map(_spelled_out, samples)]
    for sides in (rows, [(-upper, -lower) for lower, upper in rows]):
        if all(((lower == upper) | (upper == np.inf)).all() for lower, upper in sides):
            data = (stats.CensoredData.right_censored(lower, upper == np.inf) for lower, upper in sides)
            with np.errstate(all="ignore"):
                return float(np.nan_to_num(stats.logrank(*data).pvalue, nan=1.0))
    return None


def _spelled_out(sample: Sample) -> tuple[Floats, Floats]:
    exact = sample.censoring.rows.exact if sample.censoring else sample.rows
    parts = [
        Ends(exact.values, exact.values, exact.counts),
        *([sample.censoring.rows.vague] if sample.censoring else []),
    ]
    counts = np.concatenate([np.ones(len(one.lower)) if one.weights is None else one.weights for one in parts])
    lower, upper = (np.concatenate([one[side] for one in parts]).repeat(counts.astype(np.intp)) for side in (0, 1))
    return lower, upper
