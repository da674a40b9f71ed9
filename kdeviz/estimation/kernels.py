"""The kernels, scaled as in Jann (2007), Table 1, and Kosta (2015), Table 2.1. Their constants are derived."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from kdeviz.errors import KdevizError
from kdeviz.estimation.arrays import Floats, Function, gauss_legendre
from kdeviz.estimation.caching import cached_property

CANCELLING = 0.1  # under this z, the closed form of the Gaussian's second partial moment loses over two digits


@dataclass(frozen=True)
class Profile:
    """A function of z = (x − X)/h to be summed over a sample, and what binning needs to know of it."""

    function: Function
    reach: float  # it counts as 0 beyond |z| = reach
    resolution: float  # lattice nodes for each unit of z
    kink: float = 0.0  # the jumps of its slope, added up
    coarse: "Profile | None" = None  # good enough where the curve is far below its peak


class Kernel(ABC):
    """A symmetric function K of area 1."""

    reach: float  # K is 0, or negligible, beyond this
    extent: float  # a curve is drawn this far past the data
    resolution: float  # binning this finely keeps the accuracy promise
    kink = 0.0
    is_box = False

    @abstractmethod
    def __call__(self, z: Floats) -> Floats: ...

    @abstractmethod
    def transform(self, t: Floats) -> Floats:
        """The Fourier transform ∫ cos(tz) K(z) dz."""

    @abstractmethod
    def partial_moment(self, order: int, z: Floats) -> Floats:
        """∫ y^order K(y) dy from 0 to z ≥ 0."""

    @abstractmethod
    def partial_roughness(self, z: Floats) -> Floats:
        """∫ K(y)² dy from 0 to z ≥ 0."""

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A kernel from the table pickles as its name."""
        name = next((name for name, entry in KERNELS.items() if entry is self), None)
        return (make_kernel, (name, 0)) if name else super().__reduce_ex__(protocol)

    @cached_property
    def variance(self) -> float:
        return 2 * float(self.partial_moment(2, np.array([np.inf]))[0])

    @cached_property
    def roughness(self) -> float:
        return 2 * float(self.partial_roughness(np.array([np.inf]))[0])

    @cached_property
    def canonical(self) -> float:
        """The canonical bandwidth δ of Jann (2007), section 8.1."""
        return (self.roughness / self.variance**2) ** 0.2

    @cached_property
    def equivalent(self) -> float:
        """The h at which this kernel smooths as much as the Gaussian does at h = 1."""
        return self.canonical / GAUSSIAN.canonical

    @cached_property
    def profile(self) -> Profile:
        return Profile(self, self.reach, self.resolution, self.kink)

    @property
    def has_lobes(self) -> bool:
        """Whether it is negative in places."""
        return False

    @property
    def grain(self) -> float:
        """Values closer together than this many h may be taken as one."""
        return self.reach / 2048 if self.is_box else self.reach / 512 if self.kink else 1 / self.resolution


class Gaussian(Kernel):
    reach, extent, resolution = 7.0, 4.0, 32.0

    @cached_property
    def profile(self) -> Profile:
        return Profile(self, self.reach, self.resolution, coarse=Profile(self, self.reach, self.resolution / 4))

    def __call__(self, z: Floats) -> Floats:
        return np.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)

    def transform(self, t: Floats) -> Floats:
        return np.exp(-0.5 * t * t)

    def partial_moment(self, order: int, z: Floats) -> Floats:
        """For order 0, 1 or 2."""
        if order == 0:
            return special.erf(z / math.sqrt(2)) / 2
        z = np.minimum(z, 2 * self.reach)
        if order == 1:
            return -np.expm1(-0.5 * z * z) / math.sqrt(2 * math.pi)
        moment = self.partial_moment(0, z) - z * self(z)
        # Near 0 those two terms cancel. The incomplete gamma function does not, but takes ten times as long.
        near = z < CANCELLING
        moment[near] = special.gammainc(3 / 2, z[near] ** 2 / 2) / 2
        return moment

    def partial_roughness(self, z: Floats) -> Floats:
        return special.erf(z) / (4 * math.sqrt(math.pi))


class Compact(Kernel):
    """A kernel given for 0 ≤ z < reach, and smooth between its knots, so that quadrature is exact to rounding."""

    def __init__(self, shape: Function, *knots: float) -> None:
        self._shape = shape
        self._knots = (0.0, *knots)
        self.reach = self.extent = knots[-1]
        self.resolution = 96 / self.reach
        top, near_top, near_edge, edge = shape(np.array([0, 1e-7, 1 - 1e-7, 1]) * self.reach)
        self.is_box = bool(edge == top)
        self.kink = round(float(2 * (abs(top - near_top) + abs(near_edge - edge)) / (1e-7 * self.reach)), 3)

    def __call__(self, z: Floats) -> Floats:
        z = np.minimum(np.abs(z), self.reach)
        return self._shape(z) * (z < self.reach)

    def transform(self, t: Floats) -> Floats:
        nodes = 16 + int(np.max(np.abs(t)) * self.reach)
        return 2 * self._integral(lambda y: self._shape(y) * np.cos(t * y), np.full(len(t), self.reach), nodes)

    def partial_moment(self, order: int, z: Floats) -> Floats:
        return self._integral(lambda y: y**order * self._shape(y), z)

    def partial_roughness(self, z: Floats) -> Floats:
        return self._integral(lambda y: self._shape(y) ** 2, z)

    def _integral(self, integrand: Function, z: Floats, nodes: int = 12) -> Floats:
        points, weights = gauss_legendre(nodes)
        total = np.zeros(len(z))
        for start, end in pairwise(self._knots):
            length = np.clip(z, start, end) - start
            total += length * (weights @ integrand(start + points[:, None] * length))
        return total


@dataclass(frozen=True)
class FejerType(Kernel):
    """Kosta (2015), equations 3.3 and 3.8: the transform is 1 up to θ and falls in a straight line to 0 at 1."""

    theta: float
    # The tails never become negligible. Estimates use all of them; this reach serves variances and the grid.
    reach, extent, resolution, variance = 256.0, 12.0, 24.0, math.inf

    def __call__(self, z: Floats) -> Floats:
        """A product of sincs, because the printed difference of cosines cancels near 0."""
        fast, slow = (1 + self.theta) / (2 * math.pi), (1 - self.theta) / (2 * math.pi)
        return fast * np.sinc(fast * z) * np.sinc(slow * z)

    def transform(self, t: Floats) -> Floats:
        if self.theta == 1:
            return (np.abs(t) <= 1).astype(float)
        return np.clip((1 - np.abs(t)) / (1 - self.theta), 0, 1)

    def partial_moment(self, order: int, z: Floats) -> Floats:
        if order:
            raise KdevizError("Fejér-family kernels have no moments.")
        z = np.minimum(z, 1e15)
        if self.theta == 1:
            return special.sici(z)[0] / math.pi
        sine_integrals = special.sici(z)[0] - self.theta * special.sici(self.theta * z)[0]
        return sine_integrals / (math.pi * (1 - self.theta)) - z * self(z)

    def partial_roughness(self, z: Floats) -> Floats:
        y = np.linspace(0, self.reach, 1 << 14)
        squares = self(y) ** 2
        inside = np.interp(z, y, (np.cumsum(squares) - (squares + squares[0]) / 2) * y[1])
        beyond = self.roughness / 2 - np.trapezoid(squares, y)
        return inside + beyond * (1 - self.reach / np.maximum(z, self.reach))

    @property
    def has_lobes(self) -> bool:
        return self.theta > 0

    @cached_property
    def roughness(self) -> float:
        return (1 + 2 * self.theta) / (3 * math.pi)

    @cached_property
    def equivalent(self) -> float:
        """With no variance there is no canonical bandwidth, so match the variance of the estimate instead."""
        return self.roughness / GAUSSIAN.roughness


def default_gamma(n: int) -> float:
    return min(1.5, 0.3 * math.log(n))


def _fejer_type(n: int, gamma: float) -> FejerType:
    """θ = 1 − 2γ/log n (Kosta 2015, equation 3.4)."""
    if gamma > math.log(n) / 2:
        raise KdevizError(
            f"gamma = {gamma:g} is too large for {n:,} observations: it can be at most (log n)/2 = "
            f"{math.floor(math.log(n) * 500) / 1000:g}."
        )
    return FejerType(1 - 2 * gamma / math.log(n))


GAUSSIAN = Gaussian()
KERNELS: dict[str, Kernel | Callable[[int, float], FejerType]] = {
    "gaussian": GAUSSIAN,
    "epanechnikov": Compact(lambda z: 3 / 4 * (1 - z * z / 5) / math.sqrt(5), math.sqrt(5)),
    "epan2": Compact(lambda z: 3 / 4 * (1 - z * z), 1.0),
    "biweight": Compact(lambda z: 15 / 16 * (1 - z * z) ** 2, 1.0),
    "triweight": Compact(lambda z: 35 / 32 * (1 - z * z) ** 3, 1.0),
    "cosine": Compact(lambda z: 1 + np.cos(2 * math.pi * z), 0.5),
    "parzen": Compact(lambda z: np.where(z <= 0.5, 4 / 3 - 8 * z * z * (1 - z), 8 / 3 * (1 - z) ** 3), 0.5, 1.0),
    "rectangular": Compact(lambda z: np.full_like(z, 1 / 2), 1.0),
    "triangular": Compact(lambda z: 1 - z, 1.0),
    "fejer-type": _fejer_type,
    "fejer": FejerType(0.0),
    "vallee-poussin": FejerType(0.5),
    "sinc": FejerType(1.0),
}


def make_kernel(name: str, n: int, gamma: float | None = None) -> Kernel:
    """The kernel of this name. Only `fejer-type` depends on the sample size and on gamma."""
    entry = KERNELS[name]
    return entry if isinstance(entry, Kernel) else entry(n, default_gamma(n) if gamma is None else gamma)


def in_fejer_family(name: str) -> bool:
    return not isinstance(KERNELS[name], Gaussian | Compact)
