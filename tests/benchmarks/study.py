"""Our simulation beside Kosta's (2015) Tables C.1 to C.8, and each rule beside the best fixed bandwidth."""

import os

import numpy as np
from scipy import optimize

import kdeviz
from kdeviz.analysis.simulation.targets import TARGETS, exact_mise
from kdeviz.estimation.kernels import GAUSSIAN
from tests.benchmarks.timing import print_table

KERNELS = ("fejer-type", "sinc", "vallee-poussin", "gaussian")
# Density, n and rule: the thesis's γ (for the theoretical rule, one for each kernel) and its MISE times 10⁶.
THESIS = {
    ("normal", 100, "cv"): ([1.6], [6701, 8170, 7322, 8009]),
    ("normal", 100, "fourier-damped"): ([1.3], [6175, 7022, 6180, 7068]),
    ("normal", 100, "theoretical"): ([1.3, 0.9, 1.4], [5182, 5200, 4307]),
    ("normal", 1000, "cv"): ([1.5], [955, 1142, 1018, 1409]),
    ("normal", 1000, "fourier-damped"): ([1.6], [829, 943, 864, 1314]),
    ("normal", 1000, "theoretical"): ([1.8, 1.2, 1.8], [677, 741, 665]),
    ("t15", 100, "cv"): ([2.0], [8108, 10539, 8545, 9439]),
    ("t15", 100, "fourier-damped"): ([1.4], [6985, 8374, 7122, 7787]),
    ("t15", 100, "theoretical"): ([1.3, 0.9, 1.4], [5313, 5464, 4396]),
    ("t15", 1000, "cv"): ([2.4], [844, 1061, 941, 1332]),
    ("t15", 1000, "fourier-damped"): ([1.5], [734, 857, 793, 1225]),
    ("t15", 1000, "theoretical"): ([1.8, 1.2, 1.8], [646, 703, 639]),
    ("chi-square", 100, "cv"): ([1.8], [5418, 7560, 6385, 5652]),
    ("chi-square", 100, "fourier-damped"): ([1.9], [4211, 5444, 4820, 4189]),
    ("chi-square", 100, "theoretical"): ([1.3, 0.9, 1.4], [7329, 7330, 6218]),
    ("chi-square", 1000, "cv"): ([2.4], [912, 1183, 979, 928]),
    ("chi-square", 1000, "fourier-damped"): ([2.2], [811, 1047, 867, 853]),
    ("chi-square", 1000, "theoretical"): ([1.8, 1.2, 1.8], [839, 935, 829]),
    ("mixture", 100, "cv"): ([2.0], [11563, 17667, 15827, 15093]),
    ("mixture", 100, "fourier-damped"): ([2.1], [14047, 16267, 15046, 13830]),
    ("mixture", 100, "theoretical"): ([0.6, 0.5, 0.8], [10536, 11966, 9872]),
    ("mixture", 1000, "cv"): ([2.1], [1536, 2597, 1677, 2965]),
    ("mixture", 1000, "fourier-damped"): ([2.1], [1535, 2408, 1677, 3246]),
    ("mixture", 1000, "theoretical"): ([0.65, 0.5, 0.9], [1490, 1760, 1493]),
}
MARRON_WAND = ["normal", *list(TARGETS)[4:]]
RULES = [
    "silverman",
    "plugin",
    "sheather-jones",
    "direct-plugin",
    "normal-scale",
    "oversmoothed",
    "isj",
    "cv",
    "fourier-damped",
]


def beside_the_thesis():
    for (density, n, rule), (gammas, figures) in THESIS.items():
        cells = []
        for kernel, gamma, figure in zip(KERNELS, gammas * 4, figures, strict=False):
            row = kdeviz.simulate(density, n, kernel, rule, gamma, workers=os.cpu_count()).iloc[0]
            cells.append(f"{1e3 * row.mise:.2f} ± {1e3 * row.se:.2f} ({figure / 1e3:.2f})")
        yield [density, n, rule, ", ".join(map(str, gammas)), *cells, *[""] * (4 - len(cells))]


def beside_the_best_h(n):
    ratios = []
    for density in MARRON_WAND:
        trials = np.geomspace(0.01, 1, 60)
        start = min(trials, key=lambda h, name=density: exact_mise(TARGETS[name], GAUSSIAN, h, n))
        best = optimize.fminbound(
            lambda h, name=density: exact_mise(TARGETS[name], GAUSSIAN, h, n), start / 1.1, start * 1.1
        )
        mise = kdeviz.simulate(density, n, "gaussian", [float(best), *RULES], workers=os.cpu_count()).mise.to_numpy()
        ratios.append(mise[1:] / mise[0])
    rows = zip([*MARRON_WAND, "**worst**"], [*ratios, np.max(ratios, axis=0)], strict=True)
    print_table([f"n = {n:,}", *RULES], [[name, *(f"{ratio:.2f}" for ratio in row)] for name, row in rows])


def run():
    print_table(["Density", "n", "Rule", "γ", *KERNELS], list(beside_the_thesis()))
    beside_the_best_h(100)
    beside_the_best_h(1000)
