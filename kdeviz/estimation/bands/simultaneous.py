"""A band for the whole density at once: a bootstrap around an estimate with far less bias (Cheng and Chen 2019).

That estimate is the local quadratic one with Gaussian weights. Away from the bounds its kernel is (3 − z²)φ(z)/2, which
is Cheng and Chen's; at a bound it stays as unbiased, which no reflected kernel does.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kdeviz.estimation.arrays import Floats, Function, gauss_legendre
from kdeviz.estimation.bands.request import Limits, Request
from kdeviz.estimation.bands.variance import Tally
from kdeviz.estimation.boundaries import Support
from kdeviz.estimation.kernels import GAUSSIAN
from kdeviz.estimation.samples.sample import Sample
from kdeviz.estimation.smoothers.adaptive import AdaptiveSmoother
from kdeviz.estimation.smoothers.debiased import WIDENING
from kdeviz.estimation.smoothers.influence import influence, stacked

if TYPE_CHECKING:
    from scipy.sparse import csr_array

GRAIN = 1 / 8  # of the narrowest width: values this close are merged
# In a thin tail the width grows until so many values lie within two widths, but at most so many times. With these two
# the spike that the drawn curve puts on a few lone values stays inside the band.
NEIGHBOURS, MOST_WIDENED = 5, 4.0
SHARPER_MARGIN = 0.5  # standard errors: a curve of half the width has twice as many chances to stray
POLE = 1.15  # the 1/a of `_has_pole` that a density which only slopes, or has too slight a pole to matter, stays under
POWERS = np.arange(3)


class LocalFit(NamedTuple):
    """At each of some points. Densities are multiplied by h, so that their squares stay in range in any units."""

    terms: "csr_array"  # a column for each cell
    heights: Floats
    variance: Floats
    per_density: Floats  # the variance that each unit of density brings

    @property
    def noise(self) -> Floats:
        """The standard error, and no less than one observation would make."""
        return np.sqrt(self.variance + self.per_density**2)


def simultaneous(request: Request) -> Limits:
    """The estimate, plus or minus a multiple of its standard error that holds for all points at once.

    The multiple comes from the estimate's own points, so it does not depend on those that are asked for.
    """
    h, own = request.smoother.h, request.inner.x
    widths = _widths(request, own)
    tally = request.tally(request.smoother.masses.cells(GRAIN * min(widths.min(), request.inner.support.width / 4)))
    whole = _local_fit(request, tally, own, widths)
    multiple = _multiple(request, tally, whole)
    asked = (
        whole
        if np.array_equal(request.at, own)
        else _local_fit(request, tally, request.at, _widths(request, request.at))
    )
    lower, upper = _limits(asked, multiple)
    return Limits(lower / h, upper / h, np.sqrt(asked.variance) / h, _doubtful(request, tally, whole, widths, multiple))


def _multiple(request: Request, tally: Tally, fit: LocalFit) -> float:
    """The bootstrap's quantile of the largest error, in standard errors."""
    se = fit.noise[:, None]
    batches = tally.resampled_errors(fit.terms, request.replicates, request.rng)
    return float(np.quantile(np.concatenate([np.abs(errors / se).max(axis=0) for errors in batches]), request.level))


def _limits(fit: LocalFit, multiple: float) -> tuple[Floats, Floats]:
    """A higher density would have had more variance, so the upper limit is Wilson's. It is above 0 in a gap too."""
    shift = multiple**2 * fit.per_density / 2
    upper = np.maximum(fit.heights, 0) + shift + np.sqrt(multiple**2 * fit.variance + shift**2)
    return fit.heights - multiple * fit.noise, upper


def _doubtful(request: Request, tally: Tally, fit: LocalFit, widths: Floats, multiple: float) -> tuple[float, ...]:
    """Where the density is not smooth at this width: an abrupt end with no bound, a pole at one, or a sharp feature."""
    sample, support, x = request.inner.data, request.inner.support, request.inner.x
    lowest, found = _limits(fit, multiple)[0], []
    for extreme, bound in ((sample.smallest, support.lower), (sample.largest, support.upper)):
        width = float(np.interp(extreme, x, widths))
        if abs(extreme - bound) > width and np.interp(extreme, x, lowest) > 0:
            found.append(extreme)
        elif abs(extreme - bound) < width and _has_pole(sample, bound, width):
            found.append(bound)

    sharper = _local_fit(request, tally, x, widths / 2)
    change = sharper.terms - fit.terms
    clarity = np.abs(tally.mean(change)) / np.sqrt(tally.variance(change) + sharper.per_density**2) * (lowest > 0)
    clearest = int(clarity.argmax())
    is_new = all(abs(x[clearest] - place) > GAUSSIAN.extent * widths[clearest] for place in found)
    if is_new and clarity[clearest] > multiple + SHARPER_MARGIN:
        found.append(float(x[clearest]))
    return tuple(sorted(found))


def _has_pole(sample: Sample, bound: float, width: float) -> bool:
    """If the density goes as distance^(a − 1), log(width/distance) has mean and sd 1/a (Hill 1975): 1 with no pole."""
    below, through = sample.ecdf(np.array([np.nextafter(bound - width, -np.inf), bound + width]))
    count = (through - below) * sample.effective_n
    distances = np.abs(sample.quantile(below + (through - below) * (np.arange(256) + 0.5) / 256) - bound)
    nearest = max(sample.recording.step / 4, sample.rows.resolution, width / (count + 1) ** 2)
    return bool(np.log(width / np.maximum(distances, nearest)).mean() > POLE + 2 / np.sqrt(count + 1))


def _widths(request: Request, at: Floats) -> Floats:
    """Of the Gaussian that smooths as the estimate does at each point, widened in thin tails."""
    smoother, sample = request.smoother, request.inner.data
    # A corrected estimate has a wider h, at which its bias is as large as its noise again.
    unit = smoother.kernel.equivalent * (WIDENING if request.inner.frozen.debias else 1.0)
    widths = np.full(len(at), smoother.h / unit)
    if isinstance(smoother, AdaptiveSmoother):
        widths = np.interp(at, smoother.cells.centres, smoother.widths) / unit

    values, row = sample.masses.values, sample.masses.total / sample.n
    starts = sample.masses.weight_before(values.searchsorted(at))[:, None] - row * np.arange(NEIGHBOURS + 1)
    starts = np.clip(starts, 0, max(sample.masses.total - NEIGHBOURS * row, 0))
    first, last = (values[sample.masses.index_reaching(starts + row * rank)] for rank in (0.5, NEIGHBOURS - 0.5))
    reach = np.maximum(at[:, None] - first, last - at[:, None]).min(axis=1)
    return np.clip(reach / 2, widths, MOST_WIDENED * widths)


def _local_fit(request: Request, tally: Tally, at: Floats, widths: Floats) -> LocalFit:
    from scipy.sparse import diags_array

    support, h = request.inner.support, request.smoother.h
    wraps = support.method == "wrap"

    def sums(shape: Function) -> "csr_array":
        """Each point has a width of its own, so the points take the place of the data, and z is (X − x)/width."""
        blocks = influence(at, widths, GAUSSIAN, support if wraps else Support(), tally.cells.centres, shape)
        return stacked(blocks).T.tocsr() * h

    coefficients, roughness = _equivalent_kernel(Support() if wraps else support, at, widths)
    if wraps or not support.ends:
        terms = sums(lambda z: (3 - z * z) / 2 * GAUSSIAN(z))
    else:
        constant, linear, square = (diags_array(column) for column in coefficients.T)
        terms = constant @ sums(GAUSSIAN) + linear @ sums(lambda z: z * GAUSSIAN(z))
        terms += square @ sums(lambda z: z * z * GAUSSIAN(z))
    per_density = roughness * (h / widths) / request.whole.effective_n
    return LocalFit(terms, tally.mean(terms), tally.variance(terms), per_density)


def _equivalent_kernel(support: Support, at: Floats, widths: Floats) -> tuple[Floats, Floats]:
    """For each point, the a, b and c that give (a + bz + cz²)φ(z) the moments 1, 0 and 0 within the bounds.

    Then the integral of its square there.
    """
    below, above = (np.minimum(room, GAUSSIAN.reach)[:, None] for room in support.room(at, widths))
    nodes, weights = gauss_legendre(48)
    z, weights = nodes * (below + above) - below, weights * (below + above)
    powers, bell = z[:, :, None] ** POWERS, GAUSSIAN(z)
    moments = (powers * (weights * bell)[:, :, None]).transpose(0, 2, 1) @ powers
    coefficients = np.linalg.inv(moments)[:, 0]
    kernel = (powers @ coefficients[:, :, None])[:, :, 0] * bell
    return coefficients, (weights * kernel**2).sum(axis=1)
