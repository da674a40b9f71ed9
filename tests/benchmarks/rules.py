"""Each rule, the adaptive fit and the bootstrap on a prepared million values, beside KDEpy's ISJ fit."""

import copy

from KDEpy import FFTKDE

import kdeviz
from kdeviz.estimation.rules.table import RULES
from tests import direct
from tests.benchmarks.timing import at_most, best_time, print_targets


def run():
    x = direct.make_sample("normal", 10**6)
    sample, peer = kdeviz.Sample(x), best_time(lambda: FFTKDE(bw="ISJ").fit(x).evaluate(), 15)
    kdeviz.kde(sample), kdeviz.kde(sample, bandwidth="oversmoothed")  # what a sample works out once, for all rules

    def fit(**settings):
        return kdeviz.kde(copy.copy(sample), **settings).y  # a copy shares the arrays, but no rule's remembered h

    def slowest(rule):
        return max(best_time(lambda k=kernel: fit(kernel=k, bandwidth=rule)) for kernel in RULES[rule].kernels)

    rows = [at_most(f"{rule}, with its slowest kernel / KDEpy's ISJ fit", slowest(rule) / peer, 1) for rule in RULES]
    rows.append(at_most("Adaptive fit / KDEpy's ISJ fit", best_time(lambda: fit(adaptive=1)) / peer, 20))
    band = best_time(lambda: kdeviz.kde(sample).band(method="bootstrap", replicates=500))
    print_targets([*rows, at_most("Bootstrap band, 500 replicates / KDEpy's ISJ fit", band / peer, 20)])
