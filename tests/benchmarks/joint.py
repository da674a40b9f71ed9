"""Two columns: the error on known laws beside SciPy, GetDist and fastKDE, and the time and memory beside KDEpy."""

import contextlib
import io
import time
import warnings

import numpy as np
from KDEpy import FFTKDE
from scipy.interpolate import RegularGridInterpolator
from scipy.stats import gaussian_kde, gmean

from kdeviz import kde2d
from kdeviz.scene.two_columns.pairing import pairing_of
from kdeviz.scene.two_columns.study import study_of_estimate
from tests.benchmarks.joint_laws import LAWS, OTHER_LAWS
from tests.benchmarks.timing import ms, peak_bytes, print_table

N, FRESH, RUNS, SEED = 1000, 1500, 5, 2
LARGE, GRID, REPEATS = 10**6, 256, 3


def with_getdist(data, at):
    from getdist import MCSamples

    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        density = MCSamples(samples=data.T, names=["x", "y"]).get2DDensity("x", "y", normalized=True)
    return read_off(density.x, density.y, density.P.T, at)


def with_fastkde(data, at):
    import fastkde

    density = fastkde.pdf(*data, var_names=["x", "y"])
    return read_off(density["x"].values, density["y"].values, density.transpose("x", "y").values, at)


def read_off(x, y, heights, at):
    return RegularGridInterpolator((x, y), heights, bounds_error=False, fill_value=0)(at.T)


PEERS = {"SciPy": lambda data, at: gaussian_kde(data)(at), "GetDist": with_getdist, "fastKDE": with_fastkde}


def run():
    warnings.simplefilter("ignore")
    print(f"\nn = {N:,}, {RUNS} samples of each law. The error is the mean of max(0, 1 − f̂/f) over fresh draws.")
    accuracy(LAWS)
    accuracy(OTHER_LAWS)
    speed()


def accuracy(laws):
    rows, ratios = [], []
    for number, (name, law) in enumerate(laws.items()):
        runs = np.array([one_run(law, np.random.default_rng([SEED, number, run])) for run in range(RUNS)])
        (scipy, *others), volumes, held = runs[:, :-2].mean(axis=0), runs[:, -2], runs[:, -1]
        ratios.append(np.array(others) / scipy)
        worst = volumes[np.abs(volumes - 1).argmax()]
        rows.append([name, f"{scipy:.3f}", *(f"{r:.2f}" for r in ratios[-1]), f"{worst:.4f}", f"{held.mean():.1%}"])
    rows.append(["Geometric mean", "", *(f"{ratio:.2f}" for ratio in gmean(ratios)), "", ""])
    print_table(["Law", "SciPy's error", *list(PEERS)[1:], "kdeviz", "Worst volume", "In the 90% region"], rows)


def one_run(law, rng):
    """Each method's error, and then our volume and the share of fresh draws in our 90% region."""
    data, fresh = law.draw(N, rng), law.draw(FRESH, rng)
    estimate = kde2d(*data, auto=True)
    heights = [*(peer(data, fresh) for peer in PEERS.values()), estimate.pdf(*fresh)]
    errors = np.maximum(0, 1 - np.array(heights) / law.pdf(fresh)).mean(axis=1)
    return [*errors, volume(estimate), np.mean(heights[-1] >= estimate.level(0.9))]


def volume(estimate, cells=400):
    """By the midpoint rule on an upright grid in the columns' scales, which shares nothing with the estimate's mesh."""
    middles, widths = [], []
    surface = estimate.surface
    for margin, values, h in zip(estimate.fit.margins, surface.rows.points, surface.kernel.widths, strict=True):
        ends = np.clip([values.min() - 5 * h, values.max() + 5 * h], margin.support.lower, margin.support.upper)
        positions, step = np.linspace(*ends, 2 * cells + 1, retstep=True)
        middles.append(margin.scale.inverse(positions[1::2]))
        slopes = margin.scale.slope(middles[-1])
        widths.append(np.divide(2 * step, slopes, out=np.zeros(cells), where=slopes > 0))
    return widths[0] @ estimate.pdf(middles[0][:, None], middles[1]) @ widths[1]


def speed():
    kinds = {name: LAWS[name].draw(LARGE, np.random.default_rng(SEED)) for name in ("Normal", "Log-normals", "Sine")}
    kinds["Normal, rounded to 0.1"] = kinds["Normal"].round(1)
    columns = [measured(data) for data in kinds.values()]
    print(f"\nMilliseconds of processor time on 10⁶ rows. In brackets, the ratio to KDEpy on a {GRID} × {GRID} grid.")
    print_table(["", *kinds], [[job, *(column[job] for column in columns)] for job in columns[0]])


def measured(data):
    x, y = data
    grid = np.linspace(x.min(), x.max(), GRID)[:, None], np.linspace(y.min(), y.max(), GRID)
    matrix, table = np.cov(data) * LARGE ** (-1 / 3), data.T.copy()
    given, study = kde2d(x, y, bandwidth=matrix), study_of_estimate(kde2d(x, y, auto=True), ("x", "y"))
    jobs = {
        "KDEpy": lambda: FFTKDE(bw=0.1).fit(table).evaluate((GRID, GRID)),
        "A given matrix, with the grid": lambda: kde2d(x, y, bandwidth=matrix).pdf(*grid),
        "`auto=True`, with the grid": lambda: kde2d(x, y, auto=True).pdf(*grid),
        "New smoothing, with the whole `joint` picture": lambda: pairing_of(study, "joint", 0.8),
        "New smoothing, with the whole `given` picture": lambda: pairing_of(study, "given", 0.8),
        "`pdf` at every row": lambda: given.pdf(x, y),
    }
    times = np.min([[processor_time(job) for job in jobs.values()] for _ in range(REPEATS)], axis=0)
    memory = ", ".join(f"{peak_bytes(job) / data.nbytes:.1f}" for job in list(jobs.values())[1:3])
    cells = {name: f"{ms(seconds)} ({seconds / times[0]:.2f})" for name, seconds in zip(jobs, times, strict=True)}
    return cells | {"Peak memory of the two fits, in inputs": memory}


def processor_time(job):
    start = time.process_time()
    job()
    return time.process_time() - start
