"""The six simulation designs of Li and Castro-Camilo (2026), as their published code runs them.

In all of them X ~ U(0, 1) and P(D = 1 | X) = 0.5 X² + 0.25.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

Array = NDArray[np.float64]

_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(96)


class Sample(NamedTuple):
    outcome: Array
    treated: NDArray[np.bool_]
    x: Array


@dataclass(frozen=True)
class PotentialOutcome:
    """The law of one arm's outcome given X, for positive amounts."""

    draw: Callable[[np.random.Generator, Array], Array]
    survival: Callable[[float, Array], Array]

    def exceedance_probability(self, amount: float) -> float:
        """P(Y > amount), with X integrated out by Gauss-Legendre quadrature."""
        return float(self.survival(amount, (_NODES + 1) / 2) @ _NODE_WEIGHTS / 2)

    def quantile(self, tau: float) -> float:
        """The marginal quantile, for tau above 0.5."""
        return float(optimize.brentq(lambda y: self.exceedance_probability(y) - (1 - tau), 1e-9, 1e9, xtol=1e-12))


@dataclass(frozen=True)
class Design:
    name: str
    control: PotentialOutcome
    treated: PotentialOutcome

    def sample(self, n: int, rng: np.random.Generator) -> Sample:
        x = rng.random(n)
        treated = rng.random(n) < true_propensity(x)
        return Sample(np.where(treated, self.treated.draw(rng, x), self.control.draw(rng, x)), treated, x)

    def true_effect(self, tau: float) -> float:
        return self.treated.quantile(tau) - self.control.quantile(tau)


def true_propensity(x: Array) -> Array:
    return 0.5 * x**2 + 0.25


def _student(factor: float) -> PotentialOutcome:
    return PotentialOutcome(
        lambda rng, x: factor * (1 + x) * rng.standard_t(3, x.size),
        lambda y, x: special.stdtr(3, -y / (factor * (1 + x))),
    )


def _normal(factor: float) -> PotentialOutcome:
    return PotentialOutcome(
        lambda rng, x: factor * (1 + x) * rng.standard_normal(x.size),
        lambda y, x: special.ndtr(-y / (factor * (1 + x))),
    )


def _frechet(shape: float) -> PotentialOutcome:
    return PotentialOutcome(
        lambda rng, x: np.exp(x) / rng.weibull(shape, x.size),
        lambda y, x: -np.expm1(-((y / np.exp(x)) ** -shape)),
    )


def _lomax(slope: float, scale: float) -> PotentialOutcome:
    return PotentialOutcome(
        lambda rng, x: scale * rng.pareto(1.75 + slope * x),
        lambda y, x: (1 + y / scale) ** -(1.75 + slope * x),
    )


def _exponential(rate: float) -> PotentialOutcome:
    return PotentialOutcome(
        lambda rng, x: np.exp(x) * rng.standard_exponential(x.size) / rate,
        lambda y, x: np.exp(-rate * y / np.exp(x)),
    )


def _weibull(intercept: float, slope: float, scale: float) -> PotentialOutcome:
    return PotentialOutcome(
        lambda rng, x: scale * rng.weibull(intercept + slope * x),
        lambda y, x: np.exp(-((y / scale) ** (intercept + slope * x))),
    )


DESIGNS: dict[str, Design] = {
    design.name: design
    for design in (
        Design("H1", control=_student(1), treated=_student(5)),
        Design("H2", control=_frechet(3), treated=_frechet(2)),
        Design("H3", control=_lomax(5, scale=1), treated=_lomax(1, scale=2)),
        Design("L1", control=_normal(1), treated=_normal(5)),
        Design("L2", control=_exponential(2), treated=_exponential(1)),
        Design("L3", control=_weibull(3, 2, scale=1), treated=_weibull(2, 1, scale=2)),
    )
}
