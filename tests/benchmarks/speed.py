"""How long each kind of fit takes as the data grow, beside KDEpy, the fastest peer on large arrays."""

import compileall
import statistics
import subprocess
import sys
import time
import warnings

import numpy as np
from KDEpy import FFTKDE

import kdeviz
from tests.benchmarks.peers import FFT_PEERS, POINTS, make_sample, refitter
from tests.benchmarks.timing import best_times, ms, peak_bytes, print_table

SIZES = (10**3, 10**5, 4 * 10**5, 10**6, 10**7)
OTHER_KINDS = {"log-normal": "log-normal", "cauchy": "Cauchy", "rounded": "rounded to 0.01"}
STARTS = 9


def run():
    warnings.simplefilter("ignore")
    columns = [measured(n) for n in SIZES]
    print("\nMilliseconds with the curve, on normal values unless said. In brackets, the ratio to KDEpy on the same.")
    print_table(["", *(f"{n:,}" for n in SIZES)], [[job, *(column[job] for column in columns)] for job in columns[0]])

    compileall.compile_dir(kdeviz.__path__[0], quiet=1)  # as pip does, and as the dependencies are
    lines = {
        "`kdeviz --help`": "from kdeviz.cli import main; main(['--help'])",
        "Python and Click alone": "import click",
        "`from kdeviz import kde`": "from kdeviz import kde",
        "Its dependencies alone": "import numpy, param, scipy.fft, scipy.special",
    }
    times = zip(*([*map(started, lines.values())] for _ in range(STARTS)), strict=True)
    print_table(["To start", "Seconds"], zip(lines, (f"{statistics.median(own):.2f}" for own in times), strict=True))


def measured(n):
    x, repeats = make_sample("normal", n), 2 if n > 10**6 else 7 if n > 10**5 else 25
    weights, sample = np.random.default_rng(1).lognormal(0, 0.5, n), kdeviz.Sample(x)
    h, others = kdeviz.kde(sample).h, {name: make_sample(kind, n) for kind, name in OTHER_KINDS.items()}
    skewed = others["log-normal"]
    with_zeros = np.where(np.random.default_rng(2).random(n) < 0.3, 0.0, skewed)
    return {
        "A given h": at_given_h(x, None, repeats),
        **{f"A given h, {name}": at_given_h(own, None, repeats) for name, own in others.items()},
        "Weighted": at_given_h(x, weights, repeats),
        **{f"Weighted, {name}": at_given_h(own, weights, repeats) for name, own in others.items()},
        "A new h on a prepared `Sample`": beside(refitter(sample, h), lambda: FFT_PEERS["KDEpy"](x, h), repeats),
        "The default rule, beside KDEpy's ISJ": by_rule(x, None, repeats // 2),
        "The default rule, weighted": by_rule(x, weights, repeats // 2),
        "`auto=True`, beside KDEpy's ISJ": by_rule(x, None, repeats // 2, auto=True),
        "`auto=True`, log-normal": by_rule(skewed, None, repeats // 2, auto=True),
        "`auto=True`, log-normal with 30% zeros": by_rule(with_zeros, None, repeats // 2, auto=True),
        "Peak memory of the default fit, in inputs": f"{peak_bytes(lambda: kdeviz.kde(x).y) / x.nbytes:.1f}",
    }


def at_given_h(x, weights, repeats):
    """The h is the one that the default rule gives these values."""
    h = kdeviz.kde(x, weights).h
    return beside(
        lambda: kdeviz.kde(x, weights, bandwidth=h).y, lambda: FFTKDE(bw=h).fit(x, weights).evaluate(POINTS), repeats
    )


def by_rule(x, weights, repeats, auto=False):
    return beside(
        lambda: kdeviz.kde(x, weights, auto=auto).y, lambda: FFTKDE(bw="ISJ").fit(x, weights).evaluate(POINTS), repeats
    )


def beside(job, peers_job, repeats):
    ours, theirs = best_times(job, peers_job, repeats=repeats)
    return f"{ms(ours)} ({ours / theirs:.2g})"


def started(line):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", line], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start
