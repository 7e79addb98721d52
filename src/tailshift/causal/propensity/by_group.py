"""A shortcut for refitting the logistic model to replicates of whole groups, such as years.

The notation is that of `likelihood`. Near the sample's own fit, most rows' loss is all but quadratic, and a replicate's
quadratic is the sum of each group's, times its count. Only the few rows of most leverage stray from it. So:

1. Minimise a `_Surrogate`: those few rows' own loss, plus the quadratic of the others.
2. Correct for the others' cubic term, as the sample itself has it.
3. In one pass over the rows of the groups that were drawn, take the true gradient there, and the total weights.
4. Take a Newton step. If it is not small, repeat from 3, and then leave the replicate to the full method.
"""

from typing import NamedTuple

import numpy as np

from tailshift.causal.arrays import ARMS, Array, Indices, Mask
from tailshift.causal.counts import GroupCounts
from tailshift.causal.matrices import Factorised
from tailshift.causal.newton import Derivatives, minimise
from tailshift.causal.propensity.cells import Cells
from tailshift.causal.propensity.likelihood import LONGEST_STEP

_LEAST_ROWS_PER_CELL = 12
_LEAST_REPLICATES = 15  # for fewer, the loop over groups costs more than full Newton steps
_MOST_HESSIAN_ENTRIES = 8_000_000
_PASSES = 3

# Squared lengths of a step, in standard errors. The error that a step leaves is a small part of it.
_SURROGATE_TOLERANCE = 0.3
_TOLERANCE = 0.003  # leaves the weights good to 0.005%. More moves the thresholds of too many replicates
_NEAR = 10  # a longer step may lead anywhere


class GroupRefit(NamedTuple):
    """One row per replicate.

    Attributes:
        coefficients: Replicates x terms. Where not ``settled``, only a good start.
        settled: Whether the last step was within the tolerance.
        totals: The sum of count x weight in each arm: replicates x arms.
        loss: The surrogate's, which is close to the true one.
    """

    coefficients: Array
    settled: Mask
    totals: Array
    loss: Array


def shortcut_pays(signed: Array, counts: GroupCounts) -> bool:
    """Say whether the groups are few and large enough for the shortcut to be one."""
    terms, rows = signed.shape
    replicates, groups = counts.by_group.shape
    return (
        rows >= _LEAST_ROWS_PER_CELL * groups
        and replicates >= _LEAST_REPLICATES
        and max(groups, replicates) * terms**2 <= _MOST_HESSIAN_ENTRIES
    )


def refit_by_group(cells: Cells, by_group: np.ndarray) -> GroupRefit:
    """Refit the model to replicates whose counts are ``by_group``: replicates x groups."""
    counts = by_group.take(cells.groups, axis=1).astype(float)
    surrogate = _Surrogate(cells, counts, by_group.take(cells.exact_groups, axis=1).astype(np.float32))
    start = cells.first_step(counts)
    found = minimise(
        surrogate.derivatives, start, feasible=cells.centre, tolerance=_SURROGATE_TOLERANCE, reach=LONGEST_STEP
    )
    gradient, hessian = cells.cubic(found.parameters)
    hessians = Factorised(surrogate.last_hessians + hessian)
    step = -hessians.solve(gradient)
    near = -np.vecdot(gradient, step) < _NEAR
    coefficients = found.parameters + np.where(near[:, None], step, 0)

    settled = np.zeros(len(counts), dtype=bool)
    totals = np.zeros((len(counts), len(ARMS)))
    active = np.flatnonzero(found.converged)
    for _ in range(_PASSES):
        gradient, totals[active], slopes = cells.totals(coefficients[active], counts[active])
        step = -hessians.solve(gradient, active)
        length = -np.vecdot(gradient, step)
        settled[active] = length < _TOLERANCE
        near = length < _NEAR
        active, step = active[near], step[near]
        coefficients[active] += step
        # A step that settles is so small that its first order will do for the totals.
        totals[active] += np.vecdot(slopes[near], step[:, None, :])
        active = active[~settled[active]]
        if len(active) < _LEAST_REPLICATES:
            break
    return GroupRefit(coefficients, settled, totals, found.value)


class _Surrogate:
    """Each replicate's own loss of the cells' exact rows, plus its quadratic about the centre for the others.

    Attributes:
        last_hessians: Each replicate's Hessian where it was last evaluated.
    """

    def __init__(self, cells: Cells, counts: Array, exact_counts: np.ndarray) -> None:
        self._cells = cells
        self._quadratics = cells.quadratics(counts)
        self._exact_counts = exact_counts
        self.last_hessians = np.empty_like(self._quadratics.hessian)

    def derivatives(self, coefficients: Array, which: Indices) -> Derivatives:
        """Return the loss of the replicates ``which``, each at its row of ``coefficients``, and its derivatives."""
        offset = coefficients - self._cells.centre
        at_centre, slope, curvature = (part.take(which, axis=0) for part in self._quadratics)
        bend = np.einsum("rij,rj->ri", curvature, offset.astype(curvature.dtype))
        value, gradient, hessian = self._cells.exact.derivatives(self._exact_counts, coefficients, which)
        value += at_centre + np.vecdot(slope + bend / 2, offset)
        gradient += slope + bend
        hessian += curvature
        self.last_hessians[which] = hessian
        return Derivatives(value, gradient, hessian)
