"""The logistic likelihood, for many replicates at once.

Let x_i be row i's terms, negated if the row is treated. Then o_i = exp(b'x_i) is the odds of the row's *other* arm,
p_i = o_i / (1 + o_i) its probability, and 1 + o_i the row's weight, in either arm. With counts c_i,

    loss(b)  = sum_i c_i log(1 + o_i) + RIDGE |b|^2 / 2
    gradient = sum_i c_i p_i x_i + RIDGE b
    Hessian  = sum_i c_i p_i (1 - p_i) x_i x_i' + RIDGE I
"""

from functools import cached_property, partial
from typing import Literal

import numpy as np

from tailshift.causal.arrays import FITS_CACHE, Array, Indices, batches
from tailshift.causal.constants import CLIP
from tailshift.causal.matrices import pairs_of
from tailshift.causal.newton import Derivatives, Minimum, minimise

RIDGE = 1e-4  # a prior standard deviation of 100: it only keeps the optimum finite
LARGEST_ODDS = 1 / CLIP - 1
LONGEST_STEP = 20
_MAX_LOG_ODDS = 40
_MAX_PRODUCTS = 8_000_000
_FEW_REPLICATES = 12


class LogisticLoss:
    """The loss above, in the precision of ``signed`` (terms x rows)."""

    def __init__(self, signed: np.ndarray) -> None:
        self.signed = signed
        self.ridge = RIDGE * np.eye(len(signed), dtype=signed.dtype)

    def minimise(self, counts: np.ndarray, start: Array, tolerance: float) -> Minimum:
        """Fit each replicate. ``counts`` is replicates x rows, and ``start`` is replicates x terms."""
        objective = partial(self.derivatives, counts)
        return minimise(objective, start, feasible=np.zeros(len(self.signed)), tolerance=tolerance, reach=LONGEST_STEP)

    def weights(self, coefficients: Array, rows: Indices | slice, order: Literal["C", "F"] = "C") -> np.ndarray:
        """Return the clipped weights 1 + o_i: replicates x rows, stored in numpy's ``order``."""
        odds: np.ndarray = np.matmul(coefficients.astype(self.signed.dtype), self.signed[:, rows], order=order)
        limit = float(np.log(LARGEST_ODDS))
        np.exp(odds.clip(-limit, limit, out=odds), out=odds)
        odds += 1
        return odds

    def information(self, curvature: np.ndarray) -> np.ndarray:
        """Return sum_i curvature_i x_i x_i'. Replicates x rows give replicates x terms x terms."""
        if len(curvature) < _FEW_REPLICATES or self.signed.size * len(self.signed) > _MAX_PRODUCTS:
            roots = (self.signed * np.sqrt(row) for row in curvature)
            return np.array([root @ root.T for root in roots])  # numpy works out only half of such a product
        products, place = self._products
        return (curvature @ products.T).take(place, axis=1)

    @cached_property
    def _products(self) -> tuple[np.ndarray, Indices]:
        """Products of pairs of terms, and each pair's place among them: one matrix product gives all Hessians."""
        first, second, place = pairs_of(len(self.signed))
        return self.signed[first] * self.signed[second], place

    def derivatives(self, counts: np.ndarray, coefficients: Array, which: Indices) -> Derivatives:
        """Return the loss of the replicates ``which``, each at its row of ``coefficients``, and its derivatives."""
        loss = np.empty(len(which), dtype=self.signed.dtype)  # its type tells `minimise` how much rounding to expect
        gradient = RIDGE * coefficients
        hessian = np.empty((len(which), *self.ridge.shape), dtype=self.signed.dtype)
        for piece in batches(len(which), counts.shape[1], FITS_CACHE):
            count = counts[which[piece]]
            work = coefficients[piece].astype(self.signed.dtype) @ self.signed
            np.exp(np.minimum(work, _MAX_LOG_ODDS, out=work), out=work)  # o
            weight = work + 1
            work /= weight
            work *= count  # c p
            gradient[piece] += work @ self.signed.T
            work /= weight  # c p (1 - p)
            np.add(self.information(work), self.ridge, out=hessian[piece])
            loss[piece] = np.vecdot(count, np.log(weight, out=weight))
        loss += RIDGE / 2 * np.vecdot(coefficients, coefficients)
        return Derivatives(loss, gradient, hessian)
