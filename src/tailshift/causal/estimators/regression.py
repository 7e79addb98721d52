"""Weighted, penalised GPD regression on the exceedances of both arms.

It minimises the two arms' losses (see `likelihood`) plus half the sum of squares of these penalised quantities:

    ((shape_0 + shape_1) / 2 - MEAN_SHAPE) / MEAN_SHAPE_SD
    (shape_1 - shape_0) / SHAPE_CONTRAST_SD
    each slope of the shape / SHAPE_CONTRAST_SD
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tailshift.causal.arrays import Array, Indices
from tailshift.causal.constants import MEAN_SHAPE, MEAN_SHAPE_SD, SHAPE_CONTRAST_SD
from tailshift.causal.estimators.design import LOG_SCALES, SHAPES, TailDesign
from tailshift.causal.estimators.likelihood import IRREGULAR_SHAPE, TailLikelihood
from tailshift.causal.estimators.one_shape import OneShapePerArm
from tailshift.causal.newton import Derivatives, Minimum, minimise

_PRIOR_FREEDOM = 4
_ROOM_ABOVE_LARGEST = 1.15
_HEAVIEST_START = 0.5  # the mean, by which a start is matched, runs away as the shape nears 1


class Regression:
    """The objective for a batch of replicates. Unless ``exact``, sums over rows may be taken in single precision."""

    def __init__(self, arms: Sequence[TailLikelihood], *, penalty: bool, exact: bool) -> None:
        self.arms = arms
        design = arms[0].design
        self._centre = np.zeros(design.size)
        self._centre[SHAPES] = MEAN_SHAPE
        self._penalised = _penalised_quantities(design) if penalty else np.empty((0, design.size))
        self._precision = self._penalised.T @ self._penalised
        self._losses: Sequence[TailLikelihood | OneShapePerArm] = arms
        if not design.has_shape_covariates:
            self._losses = [OneShapePerArm(arms, exact=exact)]

    def fit(self, start: Array | None, tolerance: float) -> Minimum:
        """Fit every replicate. ``start`` is the sample's own parameters, if they are known."""
        moments = _Moments(*np.stack([_moments(arm) for arm in self.arms], axis=-1))
        # A GPD's mean is scale / (1 - shape). A positive shape has no upper end, so it allows any excess.
        feasible = np.tile(self._centre, (len(moments.mean), 1))
        feasible[:, LOG_SCALES] = np.log(moments.mean * (1 - MEAN_SHAPE))
        first = feasible
        if start is not None:
            first = np.tile(start, (len(feasible), 1))
            if not self.arms[0].design.has_covariates:
                # Without the penalty a short tail can have several optima, so stay near the sample's own.
                if self._penalised.size:
                    first[:, SHAPES] = self._likely_shapes(start[0, SHAPES], moments)
                first[:, LOG_SCALES] = np.log(moments.mean * (1 - np.minimum(first[:, SHAPES], _HEAVIEST_START)))
        return minimise(self.derivatives, first, feasible=feasible, tolerance=tolerance, reach=1)

    def _likely_shapes(self, own: Array, moments: "_Moments") -> Array:
        """Return a start for each replicate's shapes (replicates x arms), which saves it about one Newton step.

        They differ from the sample's ``own`` as the moment estimates (1 - mean^2 / variance) / 2 differ from their
        average (Hosking and Wallis 1987), less what the penalty takes back. The upper end stays beyond every excess.
        """
        by_moments = np.maximum((1 - 1 / moments.relative_variance) / 2, IRREGULAR_SHAPE)
        information = np.diag(moments.size.mean(axis=0) / (1 + np.maximum(own, 0)) ** 2 + 1)
        kept = information @ np.linalg.inv(information + self._precision[SHAPES, SHAPES])
        shapes = own + (by_moments - by_moments.mean(axis=0)) @ kept
        # The upper end of a negative shape is mean (1 - shape) / -shape.
        lowest = 1 / (1 - _ROOM_ABOVE_LARGEST * moments.relative_largest)
        return np.maximum(shapes, np.maximum(lowest, IRREGULAR_SHAPE))

    def derivatives(self, parameters: Array, which: Indices) -> Derivatives:
        """Return the objective of the replicates ``which``, each at its row of ``parameters``."""
        offset = parameters - self._centre
        gradient = offset @ self._precision
        hessian = self._precision[None].repeat(len(parameters), axis=0)
        total = Derivatives(np.vecdot(gradient, offset) / 2, gradient, hessian)
        for loss in self._losses:
            loss.add_derivatives(total, parameters, which)
        return total

    def hessian(self, parameters: Array) -> Array:
        """Return the only replicate's Hessian at its ``parameters`` (1 x parameters)."""
        return np.asarray(self.derivatives(parameters, np.array([0])).hessian[0])

    def strain(self, parameters: Array) -> float:
        """Return how far one fit lies from the penalty's centre, in the penalty's standard deviations."""
        return float(np.abs(self._penalised @ (parameters - self._centre)).max(initial=0))

    def posterior_loss(self, parameters: Array) -> Array:
        """Return the negative log posterior of the only replicate at many parameters. NaN where infeasible.

        Each penalised quantity q has Student's prior, with the loss (f + 1) / 2 log(1 + q^2 / f) for f degrees of
        freedom, so that an interval gives way where the data contradict the penalty. The other priors are flat.
        """
        quantities = (parameters - self._centre) @ self._penalised.T
        total = (_PRIOR_FREEDOM + 1) / 2 * np.log1p(quantities**2 / _PRIOR_FREEDOM).sum(axis=1)
        for arm in self.arms:
            total += arm.loss_at_many(parameters)
        return total


def _penalised_quantities(design: TailDesign) -> Array:
    """Return the matrix that turns the parameters' offset from the centre into the penalised quantities."""
    unit = np.eye(design.size)
    control, treated = unit[SHAPES]
    slopes = unit[design.shape_parameters[1:]]
    mean = (control + treated) / 2
    return np.vstack([mean / MEAN_SHAPE_SD, (treated - control) / SHAPE_CONTRAST_SD, slopes / SHAPE_CONTRAST_SD])


class _Moments(NamedTuple):
    """Of the weighted excesses. The last two are in units of the mean, and its square."""

    size: Array
    mean: Array
    relative_largest: Array
    relative_variance: Array


def _moments(arm: TailLikelihood) -> Array:
    """Return the four `_Moments` x replicates. One without any excess gets those of an exponential."""
    excess = arm.excess
    size = arm.weights @ np.ones(arm.weights.shape[1])
    weighted = arm.weights * excess
    mean = weighted @ np.ones(weighted.shape[1]) / size
    variance = np.einsum("ri,ri->r", weighted, excess) / (size * mean**2) - 1
    found = np.array([size, mean, excess.max(axis=1) / mean, np.maximum(variance, 1e-6)])
    return np.where(mean > 0, found, 1)
