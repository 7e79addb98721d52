"""The GPD loss of both arms when the shape has no covariates, which is the usual case and the bootstrap's hot loop.

The notation is that of `likelihood`. The derivatives are linear in (1, log, ratio, square), and an arm's rows share
their shape. So those four are summed over the rows first, each times the products of every two of the log scale's terms
(1, x). The first products are then the terms themselves, and the very first is 1.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from tailshift.causal.arrays import Array, Indices
from tailshift.causal.estimators.design import SHAPES
from tailshift.causal.estimators.gpd import off_zero
from tailshift.causal.estimators.likelihood import IRREGULAR_SHAPE, TailLikelihood, barrier, partials
from tailshift.causal.newton import Derivatives

_SINGLE_PRECISION_SHAPE = 0.008  # nearer to zero, dividing by xi^3 magnifies single precision's rounding too much


class OneShapePerArm:
    """The sum of the arms' losses. Unless ``exact``, it sums over rows in single precision, which is far quicker."""

    def __init__(self, arms: Sequence[TailLikelihood], *, exact: bool) -> None:
        self._exact = exact
        self._rows = [_RowSums(arm, exact=exact) for arm in arms]
        self._mass = np.array([rows.mass for rows in self._rows])
        self._scale_parameters = np.array([arm.design.scale_parameters for arm in arms])
        # With covariates in the scale, each of an arm's rows counts the barrier.
        self._walls = np.ones((len(arms), 1, 1))
        if arms[0].design.has_covariates:
            self._walls[:, 0, 0] = [arm.excess.shape[1] for arm in arms]
        places = []
        for arm in arms:
            (shape,) = arm.design.shape_parameters.tolist()
            places.append(_places(arm.design.size, tuple(arm.design.scale_parameters.tolist()), shape))
        self._places = np.array(places)

    def add_derivatives(self, total: Derivatives, parameters: Array, which: Indices) -> None:
        """Add the loss of the replicates ``which``, and its derivatives, to a ``total``."""
        # Arrays are arms x replicates x (1, terms or products).
        coefficients = parameters[:, self._scale_parameters].transpose(1, 0, 2)
        asked = parameters[:, SHAPES].T[:, :, None]
        shape = off_zero(asked) if self._exact else off_zero(asked, _SINGLE_PRECISION_SHAPE)
        sums = [rows.at(coefficients[arm], shape[arm], which) for arm, rows in enumerate(self._rows)]
        log, ratio, square = np.array(sums, dtype=float).transpose(1, 0, 3, 2)
        mass = self._mass[:, which]
        by = partials(shape, mass, log, ratio, square)

        terms = slice(0, coefficients.shape[-1])
        value = np.vecdot(mass[..., terms], coefficients)[..., None] + (1 + 1 / shape) * log[..., :1]
        by_scale, both = by.scale[..., terms], by.both[..., terms]
        by_shape, shape_twice = by.shape[..., :1], by.shape_twice[..., :1]
        if not self._exact:  # a Taylor step, from the shape that was kept off zero to the one asked for
            gap = asked - shape
            value += gap * (by_shape + gap * shape_twice / 2)
            by_scale += gap * both
            by_shape += gap * shape_twice

        if (shape < IRREGULAR_SHAPE).any():
            wall = barrier(mass[..., :1], shape)
            value += self._walls * wall.value
            by_shape += self._walls * wall.gradient
            shape_twice += self._walls * wall.hessian

        entries = [value, by_scale, by_shape, by.scale_twice, both, shape_twice]
        placed = np.add.reduce(np.concatenate(entries, axis=-1) @ self._places)
        size = parameters.shape[1]
        total.value[:] += placed[:, 0]
        total.gradient[:] += placed[:, 1 : 1 + size]
        total.hessian[:] += placed[:, 1 + size :].reshape(-1, size, size)


class _RowSums:
    """One arm's weighted sums over its rows.

    Attributes:
        mass: The sum of the weights: replicates x products.
    """

    def __init__(self, arm: TailLikelihood, *, exact: bool) -> None:
        precision = np.float64 if exact else np.float32
        terms = arm.design.log_scale[:, arm.design.scale_parameters]
        products = np.empty((arm.excess.shape[1], terms.shape[1] ** 2))
        products[:] = (terms[:, :, None] * terms[:, None, :]).reshape(len(terms), -1)
        self.mass = arm.weights @ products
        self._exact = exact
        self._terms = terms
        self._products = products.T.astype(precision)
        # These two are rows x replicates. In this unit any outcome's excesses are within single precision's range.
        unit = float(arm.excess[:, 0].max()) or 1.0
        self._log_unit = np.log(unit)
        self._excess = (arm.excess.T * (1 / unit)).astype(precision, order="C", copy=False)
        self._weights = arm.weights.T.astype(precision, order="C", copy=False)

    def at(self, coefficients: Array, shape: Array, which: Indices) -> list[np.ndarray]:
        """Return the sums of log, ratio and square for the replicates ``which``: each is products x replicates."""
        excess, weights = self._excess, self._weights
        if len(which) < excess.shape[1]:
            excess, weights = excess.take(which, axis=1), weights.take(which, axis=1)
        ratio = excess * np.exp(self._log_unit - self._terms @ coefficients.T, dtype=excess.dtype)
        stretch = ratio * shape.T.astype(excess.dtype)
        if self._exact:
            log = np.log1p(stretch)
            stretch += 1
        else:  # numpy's log is vectorised on every processor, and its log1p is not
            stretch += 1
            log = np.log(stretch)
        ratio /= stretch
        weighted_ratio = np.multiply(weights, ratio, out=stretch)
        log *= weights
        ratio *= weighted_ratio
        return [self._products @ log, self._products @ weighted_ratio, self._products @ ratio]


@cache
def _places(size: int, scales: tuple[int, ...], shape: int) -> Array:
    """Return the 0/1 matrix that moves an arm's entries to their places in (value, gradient, flattened Hessian)."""
    gradient = 1 + np.arange(size)
    hessian = 1 + size + np.arange(size * size).reshape(size, size)
    targets = [[0]]
    targets += [[gradient[parameter]] for parameter in [*scales, shape]]
    targets += [[hessian[first, second]] for first, second in product(scales, scales)]
    targets += [[hessian[scale, shape], hessian[shape, scale]] for scale in scales]
    targets += [[hessian[shape, shape]]]
    places = np.zeros((len(targets), 1 + size + size * size))
    for entry, columns in enumerate(targets):
        places[entry, columns] = 1
    return places
