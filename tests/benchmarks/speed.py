"""How long each kind of fit takes as the data grow, beside KDEpy, the fastest peer on large arrays."""

import compileall
import statistics
import subprocess
import sys
import time
import warnings

from KDEpy import FFTKDE

import kdeviz
from tests import direct
from tests.benchmarks.peers import FFT_PEERS, POINTS, refitter, with_kdeviz
from tests.benchmarks.timing import best_times, ms, peak_bytes, power, print_table

SIZES = (10**3, 10**5, 10**6, 10**7)
STARTS = 9


def run():
    warnings.simplefilter("ignore")
    columns = [measured(direct.make_sample("normal", n)) for n in SIZES]
    print("\nMilliseconds on normal values, curve included. In brackets, the ratio to KDEpy's fit of the same kind.")
    print_table(["", *map(power, SIZES)], [[job, *(column[job] for column in columns)] for job in columns[0]])

    compileall.compile_dir(kdeviz.__path__[0], quiet=1)  # as pip does, and as the dependencies are
    imports = ("import kdeviz", "import numpy, param, scipy.fft, scipy.special")
    ours, theirs = map(statistics.median, zip(*([*map(started, imports)] for _ in range(STARTS)), strict=True))
    print(f"`import kdeviz` takes {ours:.2f} s, and its dependencies alone {theirs:.2f} s.")


def measured(x):
    sample, rounded = kdeviz.Sample(x), x.round(2)
    h, repeats = kdeviz.kde(sample).h, 2 if len(x) > 10**6 else 7
    peer, fixed, tied, refit = best_times(
        lambda: FFT_PEERS["KDEpy"](x, h),
        lambda: with_kdeviz(x, h),
        lambda: with_kdeviz(rounded, h),
        refitter(sample, h),
        repeats=repeats,
    )
    peers_rule, rule, sort = best_times(
        lambda: FFTKDE(bw="ISJ").fit(x).evaluate(POINTS),
        lambda: kdeviz.kde(x).y,
        lambda: x.copy().sort(),
        repeats=repeats // 2,
    )
    return {
        "A given h": f"{ms(fixed)} ({fixed / peer:.2g})",
        "A given h, on values rounded to 0.01": f"{ms(tied)} ({tied / peer:.2g})",
        "A new h on a prepared `Sample`": f"{ms(refit)} ({refit / peer:.2g})",
        "The default rule, beside KDEpy's ISJ": f"{ms(rule)} ({rule / peers_rule:.2g})",
        "NumPy's sort alone": ms(sort),
        "Peak memory of the default fit, in inputs": f"{peak_bytes(lambda: kdeviz.kde(x).y) / x.nbytes:.1f}",
    }


def started(line):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", line], check=True)
    return time.perf_counter() - start
