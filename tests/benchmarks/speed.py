"""How long each kind of fit takes as the data grow, beside KDEpy, the fastest peer on large arrays."""

import compileall
import statistics
import subprocess
import sys
import time
import warnings

from KDEpy import FFTKDE

import kdeviz
from tests.benchmarks.peers import FFT_PEERS, POINTS, make_sample, refitter, with_kdeviz
from tests.benchmarks.timing import best_times, ms, peak_bytes, power, print_table

SIZES = (10**3, 10**5, 10**6, 10**7)
OTHER_KINDS = {"log-normal": "log-normal values", "cauchy": "Cauchy values", "rounded": "values rounded to 0.01"}
STARTS = 9


def run():
    warnings.simplefilter("ignore")
    columns = [measured(n) for n in SIZES]
    print("\nMilliseconds with the curve, on normal values unless said. In brackets, the ratio to KDEpy on the same.")
    print_table(["", *map(power, SIZES)], [[job, *(column[job] for column in columns)] for job in columns[0]])

    compileall.compile_dir(kdeviz.__path__[0], quiet=1)  # as pip does, and as the dependencies are
    imports = ("import kdeviz", "import numpy, param, scipy.fft, scipy.special")
    ours, theirs = map(statistics.median, zip(*([*map(started, imports)] for _ in range(STARTS)), strict=True))
    print(f"`import kdeviz` takes {ours:.2f} s, and its dependencies alone {theirs:.2f} s.")


def measured(n):
    x, repeats = make_sample("normal", n), 2 if n > 10**6 else 7
    sample = kdeviz.Sample(x)
    h = kdeviz.kde(sample).h
    (sort,) = best_times(lambda: x.copy().sort(), repeats=repeats // 2)
    return {
        "A given h": at_given_h(x, repeats),
        **{f"A given h, on {name}": at_given_h(make_sample(kind, n), repeats) for kind, name in OTHER_KINDS.items()},
        "A new h on a prepared `Sample`": beside(refitter(sample, h), lambda: FFT_PEERS["KDEpy"](x, h), repeats),
        "The default rule, beside KDEpy's ISJ": by_rule(x, repeats // 2),
        "The default rule, on values rounded to 0.01": by_rule(make_sample("rounded", n), repeats // 2),
        "NumPy's sort alone": ms(sort),
        "Peak memory of the default fit, in inputs": f"{peak_bytes(lambda: kdeviz.kde(x).y) / x.nbytes:.1f}",
    }


def at_given_h(x, repeats):
    """The h is the one that the default rule gives these values."""
    h = kdeviz.kde(x).h
    return beside(lambda: with_kdeviz(x, h), lambda: FFT_PEERS["KDEpy"](x, h), repeats)


def by_rule(x, repeats):
    return beside(lambda: kdeviz.kde(x).y, lambda: FFTKDE(bw="ISJ").fit(x).evaluate(POINTS), repeats)


def beside(job, peers_job, repeats):
    ours, theirs = best_times(job, peers_job, repeats=repeats)
    return f"{ms(ours)} ({ours / theirs:.2g})"


def started(line):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", line], check=True)
    return time.perf_counter() - start
