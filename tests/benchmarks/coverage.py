"""How often each 95% band holds the true density, on the central 95% of its mass."""

import numpy as np
from scipy import stats

import kdeviz
from kdeviz.analysis.simulation.targets import TARGETS
from kdeviz.estimation.bands import METHODS
from tests.benchmarks.timing import print_table

RUNS, N, REPLICATES = 200, 1000, 200
BANDS = [*((method, False) for method in METHODS if method != "simultaneous"), ("exact", True)]
ABOVE_0, UNIT = {"bounds": (0, None)}, {"bounds": (0, 1)}
SMOOTH = [  # on their support, so the band must hold
    ("Normal", stats.norm(), {}),
    ("Bimodal", TARGETS["bimodal"], {}),
    ("Student's t₃", stats.t(3), {}),
    ("χ²₄, reflected at 0", stats.chi2(4), ABOVE_0),
    ("Exponential, reflected at 0", stats.expon(), ABOVE_0),
    ("Log-normal, reflected at 0", stats.lognorm(1), ABOVE_0),
    ("Log-normal, log scale, bias corrected", stats.lognorm(1), {"scale": "log", "debias": True}),
    ("Uniform, reflected", stats.uniform(), UNIT),
    ("Beta(6, 1.3), reflected", stats.beta(6, 1.3), UNIT),
]
ROUGH = [  # the band must hold or say that it may not
    ("Exponential, with no bound", stats.expon(), {}),
    ("Beta(0.6, 0.6), reflected", stats.beta(0.6, 0.6), UNIT),
]


def fits(law, settings):
    """For each run its seed, its estimate, the true density at its points, and which of those are central."""
    rng = np.random.default_rng(0)
    draw = law.draw if hasattr(law, "draw") else lambda rng, n: law.rvs(n, random_state=rng)
    lower, upper = np.quantile(draw(rng, 10**6), [0.025, 0.975])
    for seed in range(RUNS):
        d = kdeviz.kde(draw(rng, N), **settings)
        yield seed, d, law.pdf(d.x), (d.x >= lower) & (d.x <= upper)


def covered(band, truth):
    return (band.lower <= truth) & (truth <= band.upper)


def pointwise(law):
    """For each band, the mean share of points covered and the share of runs in which all are."""
    shares = [
        [covered(d.band(0.95, *band, seed=seed, replicates=REPLICATES), truth)[central].mean() for band in BANDS]
        for seed, d, truth, central in fits(law, {})
    ]
    return np.mean(shares, axis=0), np.mean(np.equal(shares, 1), axis=0)


def simultaneous(law, settings):
    """The shares of runs in which the whole curve is covered, in which there is a note, and in which either is so."""
    runs = []
    for seed, d, truth, central in fits(law, settings):
        band = d.band(method="simultaneous", seed=seed, replicates=REPLICATES)
        holds = covered(band, truth)[central].all()
        runs.append((holds, bool(band.notes), holds or bool(band.notes)))
    return np.mean(runs, axis=0)


def run():
    columns = [*pointwise(stats.norm()), *pointwise(TARGETS["bimodal"])]
    rows = [
        [method + ", undersmoothed" * undersmooth, *(f"{column[i]:.1%}" for column in columns)]
        for i, (method, undersmooth) in enumerate(BANDS)
    ]
    print_table(["Band", "Normal: pointwise", "whole curve", "Bimodal: pointwise", "whole curve"], rows)

    rows = [[name, *(f"{share:.1%}" for share in simultaneous(*case))] for name, *case in SMOOTH + ROUGH]
    print_table(["Simultaneous band", "Whole curve", "With a note", "Either"], rows)
