"""Each rule, the adaptive fit and the bootstrap on a prepared million values, beside KDEpy's ISJ fit."""

import copy

from KDEpy import FFTKDE

import kdeviz
from kdeviz.estimation.rules.table import RULES
from tests import direct
from tests.benchmarks.timing import best_time, ms, print_table


def run():
    x = direct.make_sample("normal", 10**6)
    sample, peer = kdeviz.Sample(x), best_time(lambda: FFTKDE(bw="ISJ").fit(x).evaluate(), 15)
    kdeviz.kde(sample), kdeviz.kde(sample, bandwidth="oversmoothed")  # what a sample works out once, for all rules

    def fit(**settings):
        return kdeviz.kde(copy.copy(sample), **settings).y  # a copy shares the arrays, but no rule's remembered h

    def slowest(rule):
        return max(best_time(lambda k=kernel: fit(kernel=k, bandwidth=rule)) for kernel in RULES[rule].kernels)

    times = {f"`{rule}`, with its slowest kernel": slowest(rule) for rule in RULES}
    times["An adaptive fit"] = best_time(lambda: fit(adaptive=1))
    times["A bootstrap band of 500 replicates"] = best_time(lambda: kdeviz.kde(sample).band(method="bootstrap"))
    rows = [[job, ms(seconds), f"{seconds / peer:.2g}"] for job, seconds in times.items()]
    print_table(["On 10⁶ prepared values", "ms", f"In KDEpy's ISJ fits ({ms(peer)} ms)"], rows)
