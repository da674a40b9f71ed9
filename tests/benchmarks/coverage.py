"""How often each 95% band holds the true density, on the central 95% of its mass."""

import numpy as np

import kdeviz
from kdeviz.analysis.simulation.targets import TARGETS
from kdeviz.estimation.bands import METHODS
from tests.benchmarks.timing import print_table, verdict

RUNS, N = 500, 1000
BANDS = [*((method, False) for method in METHODS), ("exact", True)]


def coverage(target):
    """For each band, the mean share of points covered and the share of runs in which all are."""
    rng, covered = np.random.default_rng(0), {band: [] for band in BANDS}
    lower, upper = np.quantile(target.draw(rng, 10**6), [0.025, 0.975])
    for seed in range(RUNS):
        d = kdeviz.kde(target.draw(rng, N))
        central = (d.x >= lower) & (d.x <= upper)
        truth = target.pdf(d.x)
        for method, undersmooth in BANDS:
            band = d.band(0.95, method, undersmooth, seed=seed)
            covered[method, undersmooth].append(((band.lower <= truth) & (truth <= band.upper))[central].mean())
    return {band: (np.mean(shares), np.mean(np.equal(shares, 1))) for band, shares in covered.items()}


def run():
    results = [coverage(TARGETS[name]) for name in ("normal", "bimodal")]
    rows = [
        [band[0] + ", undersmoothed" * band[1], *(f"{v:.1%}" for result in results for v in result[band])]
        for band in BANDS
    ]
    print_table(["Band", "Normal: pointwise", "whole curve", "Bimodal: pointwise", "whole curve"], rows)
    met = all(result["simultaneous", False][1] >= 0.9 for result in results)
    print(f"The simultaneous band covers the whole curve in at least 90% of runs: {verdict(met)}.")
