"""The logistic model's rows in cells, one for each group and arm. A replicate takes a cell whole, or several times.

The notation is that of `likelihood`.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from tailshift.causal.arrays import ARMS, Array, Indices, Mask
from tailshift.causal.newton import Derivatives
from tailshift.causal.propensity.likelihood import LARGEST_ODDS, RIDGE, LogisticLoss

_EXACT_ROWS_PER_TERM = 4
_EXACT_SHARE = 0.03


class Totals(NamedTuple):
    """For each replicate, the loss's gradient (terms), the sum of count x weight (arms) and that sum's gradient."""

    gradient: Array
    weights: Array
    weight_gradients: Array


class Cells:
    """Each cell's sums at the sample's own fit. Below, ``counts`` is replicates x cells.

    Attributes:
        groups: Each cell's group.
        centre: The sample's coefficients.
        exact: The loss of the few rows of most leverage, which is far from quadratic.
        exact_groups: Those rows' groups.
    """

    def __init__(self, signed: Array, centre: Array, treated: Mask, codes: Indices) -> None:
        keys = 2 * codes + treated
        order = np.argsort(keys, kind="stable")
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        cells = list(map(slice, starts, [*starts[1:], len(order)]))
        self.groups, self._arms = np.divmod(keys[order][starts], 2)
        self.centre = centre

        terms = signed.T[order]
        odds = np.exp(np.minimum(terms @ centre, 700))
        other = odds / (1 + odds)
        curvature = other * (1 - other)
        self._gradients = np.add.reduceat(other[:, None] * terms, starts)
        self._inverse = np.linalg.inv((terms.T * curvature) @ terms + RIDGE * np.eye(len(signed)))

        single = terms.astype(np.float32)
        self._terms = [single[rows] for rows in cells]
        self._sizes = np.diff(starts, append=len(order))
        leverage = np.vecdot(single @ self._inverse.astype(np.float32), single)
        exact = np.argsort(-leverage)[: max(_EXACT_ROWS_PER_TERM * len(signed), int(_EXACT_SHARE * len(terms)))]
        self.exact = LogisticLoss(single[exact].T)
        self.exact_groups = codes[order[exact]]

        is_quadratic = np.ones(len(terms))
        is_quadratic[exact] = 0
        curved = (is_quadratic * curvature).astype(np.float32)[:, None] * single
        self._quadratics = Derivatives(
            value=np.add.reduceat(is_quadratic * np.log(1 + odds), starts),
            gradient=np.add.reduceat((is_quadratic * other)[:, None] * terms, starts),
            hessian=np.array([curved[rows].T @ single[rows] for rows in cells]),
        )
        self._third = _third_moments(is_quadratic * curvature * (1 - 2 * other), single)

    def first_step(self, counts: Array) -> Array:
        """Return the coefficients after a Newton step with the sample's own Hessian, which all replicates share."""
        return self.centre - (counts @ self._gradients + RIDGE * self.centre) @ self._inverse

    def quadratics(self, counts: Array) -> Derivatives:
        """Return each replicate's loss and its derivatives at the centre, without the `exact` rows."""
        value, gradient, hessian = self._quadratics
        return Derivatives(counts @ value, counts @ gradient, np.tensordot(counts.astype(np.float32), hessian, axes=1))

    def cubic(self, coefficients: Array) -> tuple[np.ndarray, np.ndarray]:
        """Return the gradient and the Hessian of the next term of that loss, as the sample itself has it.

        With d = coefficients - centre, the term is sum_i p_i (1 - p_i) (1 - 2 p_i) (d'x_i)^3 / 6.
        """
        offset = (coefficients - self.centre).astype(np.float32)
        hessian = np.tensordot(offset, self._third, axes=1)
        return np.einsum("rij,rj->ri", hessian, offset) / 2, hessian

    def totals(self, coefficients: Array, counts: Array) -> Totals:
        """Return the true sums, in one pass over the rows of the cells that each replicate drew."""
        # A draw is a cell in a replicate. They are sorted by cell, so that a cell's draws share one matrix product.
        cell, replicate = np.nonzero(counts.T > 0)
        ends = np.searchsorted(cell, np.arange(len(self._terms) + 1)).tolist()
        drawn = coefficients.astype(np.float32).take(replicate, axis=0)
        gradients, weight_gradients = np.empty_like(drawn), np.empty_like(drawn)
        weights = np.empty(len(drawn), dtype=np.float32)
        ones = np.ones(self._sizes.max(), dtype=np.float32)
        for terms, draws in zip(self._terms, map(slice, ends, ends[1:]), strict=True):
            odds = terms @ drawn[draws].T
            np.exp(odds, out=odds)
            work = odds + 1
            np.matmul(np.divide(odds, work, out=work).T, terms, out=gradients[draws])
            clipped = odds.clip(1 / LARGEST_ODDS, LARGEST_ODDS, out=work)
            weights[draws] = ones[: len(terms)] @ clipped
            odds[odds != clipped] = 0
            np.matmul(odds.T, terms, out=weight_gradients[draws])

        # Replicates' arms x draws: it adds each draw to its place, as often as it was drawn.
        places = len(ARMS) * replicate + self._arms[cell]
        entries = counts[replicate, cell].astype(np.float32), places, np.arange(len(places) + 1)
        summing = csc_array(entries, shape=(len(ARMS) * len(counts), len(places)))
        by_arm = len(counts), len(ARMS), len(self.centre)
        return Totals(
            gradient=(summing @ gradients).reshape(by_arm).sum(axis=1) + RIDGE * coefficients,
            weights=(summing @ (weights + self._sizes[cell])).reshape(by_arm[:2]),
            weight_gradients=(summing @ weight_gradients).reshape(by_arm),
        )


def _third_moments(weights: Array, terms: np.ndarray) -> np.ndarray:
    """Return sum_i weights_i x_ij x_ik x_il: terms x terms x terms. Its symmetry saves two thirds of the work."""
    by_term = np.ascontiguousarray(terms.T)
    weighted = by_term * weights.astype(terms.dtype)
    moments = np.empty((len(by_term),) * 3, dtype=terms.dtype)
    for first in range(len(by_term)):
        rest = slice(first, None)
        face = (by_term[rest] * weighted[first]) @ by_term[rest].T
        moments[first, rest, rest] = moments[rest, first, rest] = moments[rest, rest, first] = face
    return moments
