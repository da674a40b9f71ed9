"""The library's speed and memory targets."""

import compileall
import statistics
import subprocess
import sys
import time
import warnings

from KDEpy import FFTKDE

import kdeviz
from tests import direct
from tests.benchmarks.peers import FFT_PEERS, KINDS, POINTS, refitter, with_kdeviz
from tests.benchmarks.timing import at_least, at_most, best_times, peak_bytes, power, print_targets


def run():
    warnings.simplefilter("ignore")
    rows = [row for exponent in range(2, 8) for row in targets_at(10**exponent)]
    compileall.compile_dir(kdeviz.__path__[0], quiet=1)  # as pip does, and as the dependencies are
    imports = ("import kdeviz", "import numpy, param, scipy.fft, scipy.special")
    pairs = [[started(line) for line in imports] for _ in range(25)]
    print_targets(
        [
            *sorted(rows, key=lambda row: row[0].split(", n = ")[0]),
            at_most("import kdeviz / its dependencies", statistics.median(a / b for a, b in pairs), 1.2),
        ]
    )


def started(line):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", line], check=True)
    return time.perf_counter() - start


def targets_at(n):
    x, at, repeats = direct.make_sample("normal", n), f", n = {power(n)}", 3 if n > 10**6 else 12
    sample = kdeviz.Sample(x)
    h = kdeviz.kde(sample).h
    refit, fixed, auto, isj, *peers = best_times(
        refitter(sample, h),
        lambda: with_kdeviz(x, h),
        lambda: kdeviz.kde(x).y,
        lambda: FFTKDE(bw="ISJ").fit(x).evaluate(POINTS),
        *(lambda curve=curve: curve(x, h) for curve in FFT_PEERS.values()),
        repeats=repeats,
    )
    yield at_most("Default rule from an array / KDEpy's ISJ fit" + at, auto / isj, 1)
    yield at_most("Fixed h from an array / KDEpy's fit" + at, fixed / peers[0], 2.5)
    if n == 1000:
        yield at_least("KDEpy's fit / refit" + at, peers[0] / refit, 1)
    if n < 10**6:
        return
    yield at_least("Fastest peer / refit" + at, min(peers) / refit, 5 if n == 10**6 else 20)
    yield at_most("Peak memory beyond the input / the input" + at, peak_bytes(lambda: kdeviz.kde(x).y) / x.nbytes, 3)
    arrays = [direct.make_sample(kind, n) for kind in KINDS]
    refits = best_times(*(refitter(s, kdeviz.kde(s).h) for s in map(kdeviz.Sample, arrays)))
    fits = best_times(*(lambda v=v: kdeviz.kde(v).y for v in arrays), repeats=2)
    for what, (normal, *others) in (("Refit", refits), ("Whole fit", fits)):
        worst = max(others)
        yield at_most(f"{what}, worst tails / normal{at} ({KINDS[1 + others.index(worst)]})", worst / normal, 5)
