"""Laws of two columns whose density is known. Each has `draw(n, rng)`, of shape (2, n), and `pdf(points)`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import stats


class Law(NamedTuple):
    draw: Callable
    pdf: Callable


def normal(mean=(0, 0), sd=(1, 1), rho=0.0):
    return stats.multivariate_normal(mean, np.outer(sd, sd) * [[1, rho], [rho, 1]])


def mixture(*parts):
    """Each part is a weight and one of SciPy's multivariate laws."""
    shares = np.array([weight for weight, _ in parts]) / sum(weight for weight, _ in parts)

    def draw(n, rng):
        draws = np.array([law.rvs(n, random_state=rng) for _, law in parts])
        return draws[rng.choice(len(parts), n, p=shares), np.arange(n)].T

    return Law(draw, lambda at: sum(share * law.pdf(at.T) for share, (_, law) in zip(shares, parts, strict=True)))


def copula(first, second, rho):
    """Gaussian, with these margins."""
    scores = normal(rho=rho)

    def draw(n, rng):
        u, v = stats.norm.cdf(scores.rvs(n, random_state=rng).T)
        return np.array([first.ppf(u), second.ppf(v)])

    def pdf(at):
        z = stats.norm.ppf([first.cdf(at[0]), second.cdf(at[1])])
        return scores.pdf(z.T) / stats.norm.pdf(z).prod(axis=0) * first.pdf(at[0]) * second.pdf(at[1])

    return Law(draw, pdf)


def regression(of_x, of_y):
    """`of_y` gives the law of y at each x."""

    def draw(n, rng):
        x = of_x.rvs(n, random_state=rng)
        return np.array([x, of_y(x).rvs(random_state=rng)])

    return Law(draw, lambda at: of_x.pdf(at[0]) * of_y(at[0]).pdf(at[1]))


def ring(sd):
    def draw(n, rng):
        angle = rng.uniform(0, 2 * np.pi, n)
        return rng.normal(1, sd, n) * np.array([np.cos(angle), np.sin(angle)])

    return Law(draw, lambda at: stats.norm.pdf(np.hypot(*at), 1, sd) / (2 * np.pi * np.hypot(*at)))


def student(df, rho):
    return mixture((1, stats.multivariate_t(shape=[[1, rho], [rho, 1]], df=df)))


LAWS = {
    "Normal": mixture((1, normal())),
    "Normal, ρ = 0.98": mixture((1, normal(rho=0.98))),
    "Two apart": mixture(*((1, normal((x, 0), (0.5, 0.5))) for x in (-1.5, 1.5))),
    "Two across": mixture(*((1, normal((-x, x), (0.67, 0.67), 0.7)) for x in (-1, 1))),
    "Three": mixture(
        (3, normal((-1, 0), (0.6, 0.7), 0.6)), (3, normal((1, 1.15), (0.6, 0.7))), (1, normal((1, -1.15), (0.6, 0.7)))
    ),
    "Spike": mixture((2, normal(sd=(1, 2), rho=0.5)), (1, normal(sd=(0.2, 0.2), rho=-0.5))),
    "t₃": student(3, 0.5),
    "Log-normals": copula(stats.lognorm(1), stats.lognorm(1.5), 0.7),
    "Exponential, normal": copula(stats.expon(), stats.norm(), 0.5),
    "Square": copula(stats.uniform(), stats.uniform(), 0),
    "Betas": copula(stats.beta(2, 5), stats.beta(6, 1.3), 0.6),
    "Pareto, gamma": copula(stats.pareto(1.5), stats.gamma(2), -0.4),
    "Parabola": regression(stats.norm(), lambda x: stats.norm(x**2, 0.4)),
    "Fan": regression(stats.uniform(), lambda x: stats.norm(x, 0.05 + 0.4 * x)),
    "Sine": regression(stats.uniform(0, 6), lambda x: stats.norm(np.sin(x), 0.25)),
    "Ring": ring(0.12),
}
# No constant of the method was chosen with these in view.
OTHER_LAWS = {
    "Four corners": mixture(*((1, normal((x, y), (0.4, 0.4))) for x in (-1, 1) for y in (-1, 1))),
    "Cross": mixture((1, normal(rho=0.9)), (1, normal(rho=-0.9))),
    "Small cluster": mixture((9, normal(rho=0.3)), (1, normal((4, -3), (0.3, 0.3)))),
    "t₂": student(2, -0.7),
    "Weibull, logistic": copula(stats.weibull_min(0.8), stats.logistic(), 0.6),
    "Chi-squared, arcsine": copula(stats.chi2(3), stats.beta(0.5, 0.5), -0.3),
    "Gumbel, Laplace": copula(stats.gumbel_r(), stats.laplace(), 0.8),
    "Power law": regression(stats.lognorm(0.8), lambda x: stats.lognorm(0.3, scale=x**1.5)),
    "Saturation": regression(stats.expon(), lambda x: stats.norm(x / (0.3 + x), 0.08)),
    "Daily latency": regression(stats.uniform(0, 24), lambda x: stats.gamma(3, scale=2 + np.sin(x * np.pi / 12))),
}
