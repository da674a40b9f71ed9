"""The mean integrated squared error of estimators, by simulation (Kosta 2015, chapter 4)."""

import itertools
import math
import warnings
import zlib
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kdeviz.analysis.automatic.chooser import choose
from kdeviz.analysis.simulation.targets import TARGETS, Target, exact_mise
from kdeviz.errors import KdevizError, KdevizWarning, require_choice
from kdeviz.estimation.arrays import Floats
from kdeviz.estimation.estimate import Estimate
from kdeviz.estimation.kernels import FejerType, default_gamma, make_kernel
from kdeviz.estimation.parameters import is_count
from kdeviz.estimation.rules.table import resolve_rule, theoretical_factor
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.scales import LINEAR
from kdeviz.estimation.settings import Settings

RUNS_PER_TASK = 5
CURVE_POINTS = 241
TARGET_STEP = 0.02  # of the quadrature: a fifth of the sd of the claw's teeth
AUTOMATIC = "auto=True"  # in place of a rule's name. The name "auto" is taken: it is the kernel's default rule.

STEPS_PER_EXTENT, MOST_STEPS = 24, 1 << 18  # of the quadrature, under a narrow kernel
TAIL_STEPS = 200  # of one h each, along a Fejér-family kernel's tail


class Cell(NamedTuple):
    """One estimator at one sample size."""

    kernel: str
    bandwidth: str | float  # as asked for, or AUTOMATIC
    gamma: float | None  # None where it has no effect
    fixed_h: float | None


class Task(NamedTuple):
    """A few samples of one density and size, for every cell. A sample depends only on the seed and its number."""

    density: str
    n: int
    cells: tuple[Cell, ...]
    runs: range
    seed: int
    positive: bool


class Outcome(NamedTuple):
    errors: Floats  # a row for each run and a column for each cell
    bandwidths: Floats
    curve_sums: Floats  # a row for each cell


@dataclass(frozen=True, eq=False)
class Study:
    table: pd.DataFrame
    curves: Floats  # the mean estimate of each row of the table, at `curve_points` of its density


def curve_points(density: str) -> Floats:
    return np.linspace(*TARGETS[density].shown, CURVE_POINTS)


def plan(
    density: str | Sequence[str],
    n: int | Sequence[int],
    kernel: str | Sequence[str],
    bandwidth: str | float | Sequence[str | float],
    gamma: float | Sequence[float | None] | None,
    runs: int,
    seed: int,
    positive: bool,
    auto: bool = False,
) -> tuple[list[Task], list[str]]:
    """The tasks of a study, and a note on each combination that does not exist."""
    densities, sizes = _listed("density", density), _listed("n", n)
    for name in densities:
        require_choice("density", name, TARGETS)
    for what, value, least in (("runs", runs, 2), ("seed", seed, 0), *(("n", size, 2) for size in sizes)):
        if not is_count(value, least):
            raise KdevizError(f"{what} must be a whole number, {least} or more, not {value!r}.")
    kernels, rules, gammas = _listed("kernel", kernel), _listed("bandwidth", bandwidth), _listed("gamma", gamma)
    for k, b, g in itertools.product(kernels, rules, gammas):
        Settings(kernel=k, bandwidth=b, gamma=g, positive=positive)  # refuses a value that no combination could take
    estimators = list(itertools.product(kernels, [*rules, AUTOMATIC] if auto else rules, gammas))

    tasks, refusals = [], dict[str, None]()
    for name, size in itertools.product(densities, sizes):
        cells = dict[Cell, None]()
        for k, b, g in estimators:
            try:
                cells[_cell(k, b, g, size)] = None
            except KdevizError as error:
                refusals[str(error)] = None
        for first in range(0, runs if cells else 0, RUNS_PER_TASK):
            numbers = range(first, min(first + RUNS_PER_TASK, runs))
            tasks.append(Task(name, int(size), tuple(cells), numbers, seed, positive))
    if not tasks:
        raise KdevizError(next(iter(refusals)))
    return tasks, [f"Left out: {refusal}" for refusal in refusals]


def perform(task: Task) -> Outcome:
    target, points = TARGETS[task.density], curve_points(task.density)
    errors, bandwidths = np.zeros((2, len(task.runs), len(task.cells)))
    curve_sums = np.zeros((len(task.cells), len(points)))
    for row, run in enumerate(task.runs):
        rng = np.random.default_rng([task.seed, zlib.crc32(task.density.encode()), task.n, run])
        sample = Sample(target.draw(rng, task.n))
        for column, cell in enumerate(task.cells):
            estimate = _fit(sample, cell, task.positive)
            x = _quadrature_points(estimate, target)
            y = estimate.pdf(x)
            errors[row, column] = np.trapezoid((y - target.pdf(x)) ** 2, x)
            # An automatic h is in another scale from one sample to the next, so it has no mean.
            bandwidths[row, column] = math.nan if cell.bandwidth == AUTOMATIC else estimate.h
            curve_sums[column] += np.interp(points, x, y)
    return Outcome(errors, bandwidths, curve_sums)


def gather(tasks: Sequence[Task], outcomes: Iterable[Outcome]) -> Study:
    rows, curves = [], []
    by_samples: dict[tuple[str, int, tuple[Cell, ...], bool], list[Outcome]] = {}
    for task, outcome in zip(tasks, outcomes, strict=True):
        by_samples.setdefault((task.density, task.n, task.cells, task.positive), []).append(outcome)
    for (density, n, cells, positive), results in by_samples.items():
        errors, bandwidths, sums = zip(*results, strict=True)
        ise, h = np.concatenate(errors), np.concatenate(bandwidths)
        curves.extend(np.sum(sums, axis=0) / len(ise))
        for column, cell in enumerate(cells):
            exact = math.nan
            if cell.fixed_h and not positive:
                exact = exact_mise(TARGETS[density], make_kernel(cell.kernel, n, cell.gamma), cell.fixed_h, n)
            mise, se = ise[:, column].mean(), ise[:, column].std(ddof=1) / math.sqrt(len(ise))
            gamma = math.nan if cell.gamma is None else cell.gamma
            rows.append(
                (density, n, cell.kernel, cell.bandwidth, gamma, len(ise), h[:, column].mean(), mise, se, exact)
            )
    columns = ["density", "n", "kernel", "bandwidth", "gamma", "runs", "h", "mise", "se", "exact"]
    return Study(pd.DataFrame(rows, columns=columns), np.array(curves))


def simulate(
    density: str | Sequence[str] = "normal",
    n: int | Sequence[int] = 100,
    kernel: str | Sequence[str] = "gaussian",
    bandwidth: str | float | Sequence[str | float] = "auto",
    gamma: float | Sequence[float | None] | None = None,
    *,
    runs: int = 200,
    seed: int = 0,
    positive: bool = False,
    workers: int = 1,
    progress: Callable[[int, int], None] | None = None,
    auto: bool = False,
) -> pd.DataFrame:
    """The MISE and its standard error for every combination of the first five arguments, each a value or a list.

    With `auto`, each kernel also gets a row whose bandwidth reads "auto=True", for `kde(x, auto=True)`.

    Every estimator sees the same samples, whatever the number of worker processes. The column `exact` holds the exact
    MISE where h is fixed. As in the thesis, the estimate is unclipped unless `positive`, and the theoretical rule has
    no factor for the standard deviation. `progress` is called with the tasks done and their total.
    """
    if not is_count(workers, 1):
        raise KdevizError(f"workers must be a whole number, 1 or more, not {workers!r}.")
    tasks, notes = plan(density, n, kernel, bandwidth, gamma, runs, seed, positive, auto)
    for note in notes:
        warnings.warn(note, KdevizWarning, stacklevel=2)
    outcomes = []
    with ExitStack() as stack:
        mapper: Callable[..., Iterable[Outcome]] = map
        if workers > 1:
            pool = ProcessPoolExecutor(workers)
            stack.callback(pool.shutdown, cancel_futures=True)
            mapper = pool.map
        for outcome in mapper(perform, tasks):
            outcomes.append(outcome)
            if progress:
                progress(len(outcomes), len(tasks))
    return gather(tasks, outcomes).table


def _listed(what: str, value: Any) -> list[Any]:
    values = list(dict.fromkeys(value)) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not values:
        raise KdevizError(f"Choose at least one {what}.")
    return values


def _cell(name: str, bandwidth: str | float, gamma: float | None, n: int) -> Cell:
    if name != "fejer-type" and bandwidth != "theoretical":
        gamma = None
    elif gamma is None:
        gamma = default_gamma(n)
    kernel = make_kernel(name, n, gamma)
    if not isinstance(bandwidth, str):
        return Cell(name, bandwidth, gamma, float(bandwidth))
    fixed = bandwidth != AUTOMATIC and resolve_rule(bandwidth, name) == "theoretical"
    return Cell(name, bandwidth, gamma, theoretical_factor(kernel, n, gamma) if fixed else None)


def _fit(sample: Sample, cell: Cell, positive: bool) -> Estimate:
    """With no warning of a fallback, which is part of how a rule performs."""
    given = {"kernel": cell.kernel, "gamma": cell.gamma, "positive": positive}
    if cell.bandwidth == AUTOMATIC:
        return Estimate(sample, Settings(**given, **choose(sample, given).settings), warn=False)
    return Estimate(sample, Settings(**given, bandwidth=cell.fixed_h or cell.bandwidth), warn=False)


def _quadrature_points(estimate: Estimate, target: Target) -> Floats:
    """Fine where the target or the data are, and out along the slow tails of the Fejér family."""
    h, kernel, sample = estimate.h, estimate.kernel, estimate.data
    if estimate.scale != LINEAR or estimate.support.ends:
        # The curve's own points follow its scale. At a bound it jumps, so there is a point on either side.
        around_target = np.arange(target.shown[0] - 1, target.shown[1] + 1, TARGET_STEP)
        ends = np.array(estimate.support.ends)
        return np.unique([*estimate.x, *around_target, *np.nextafter(ends, -np.inf), *np.nextafter(ends, np.inf)])
    lower = min(target.shown[0] - 1, sample.smallest - kernel.extent * h)
    upper = max(target.shown[1] + 1, sample.largest + kernel.extent * h)
    step = min(TARGET_STEP, h * kernel.extent / STEPS_PER_EXTENT)
    x = np.linspace(lower, upper, min(math.ceil((upper - lower) / step), MOST_STEPS))
    tail = h * np.arange(1, TAIL_STEPS) if isinstance(kernel, FejerType) else np.zeros(0)
    return np.concatenate((lower - tail[::-1], x, upper + tail))
