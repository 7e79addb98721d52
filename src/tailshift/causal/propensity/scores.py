"""What every propensity model offers, and the two that need no regression."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from tailshift.causal.arrays import Array, Indices, Mask
from tailshift.causal.constants import CLIP
from tailshift.causal.counts import Counts
from tailshift.cautions import Caution

# Overlap is poor if too many scores are clipped, or if too many are next to 0 or 1.
_MOST_CLIPPED = 0.05
_UNMATCHED_SCORE = 1e-3
_MOST_UNMATCHED = 0.01


class Refit(NamedTuple):
    """A propensity model refitted to a batch of replicates.

    Attributes:
        coefficients: Replicates x parameters.
        usable: Whether each replicate's fit succeeded.
        totals: The sum of count x weight in each arm: replicates x arms.
    """

    coefficients: Array
    usable: Mask
    totals: Array


class Propensity:
    """Scores e = P(treated | x) that are taken as known, so that no replicate refits them.

    A treated row weighs 1 / e and a control row 1 / (1 - e), with e clipped to [CLIP, 1 - CLIP].
    """

    def __init__(self, treated: Mask, raw_scores: Array) -> None:
        self.treated = treated
        self.raw_scores = raw_scores

    @property
    def scores(self) -> Array:
        """Each row's clipped probability of treatment."""
        return np.clip(self.raw_scores, CLIP, 1 - CLIP)

    @cached_property
    def row_weights(self) -> Array:
        """1 / P(a row's own arm)."""
        scores = self.scores
        return 1 / np.where(self.treated, scores, 1 - scores)

    def refit(self, counts: Counts) -> Refit:
        """Fit the model to each replicate."""
        totals = counts.sums_by_arm(self.row_weights, self.treated)
        return Refit(np.empty((len(totals), 0)), np.ones(len(totals), dtype=bool), totals)

    def refitted_weights(self, refit: Refit, rows: Indices) -> np.ndarray:
        """Return some rows' weights in each replicate: replicates x rows, or one row if all are alike."""
        return self.row_weights[None, rows]

    def estimation_term(self, weighted: Array) -> Array:
        """Return what fitting the scores adds to each row's influence on some sums.

        ``weighted`` is sums x rows and holds the sums' terms, each proportional to its row's weight.
        """
        return np.zeros_like(weighted)

    def overlap_cautions(self) -> list[Caution]:
        """Say if many rows have conditions that the other arm hardly has."""
        nearest = np.minimum(self.raw_scores, 1 - self.raw_scores)
        clipped = float(np.mean(nearest < CLIP))
        unmatched = np.sum(nearest < _UNMATCHED_SCORE)
        if clipped <= _MOST_CLIPPED and unmatched < max(5, _MOST_UNMATCHED * len(nearest)):
            return []
        return [Caution("poor_overlap", {"share": clipped, "lowest": CLIP, "highest": 1 - CLIP})]


class Randomised(Propensity):
    """No confounders: e is the share of treated rows, so every row of an arm weighs the same."""

    def __init__(self, treated: Mask) -> None:
        super().__init__(treated, np.full(len(treated), treated.sum() / len(treated)))

    @property
    def scores(self) -> Array:
        """The share of treated rows, unclipped."""
        return self.raw_scores

    def refit(self, counts: Counts) -> Refit:
        """Take each replicate's share of treated rows. Its coefficients are the two arms' weights."""
        sizes = counts.sums_by_arm(np.ones(len(self.treated)), self.treated)
        usable = sizes.min(axis=1) > 0
        weights = sizes.sum(axis=1, keepdims=True) / np.maximum(sizes, 1)
        return Refit(weights, usable, sizes * weights)

    def refitted_weights(self, refit: Refit, rows: Indices) -> np.ndarray:
        """Return some rows' weights in each replicate: replicates x rows."""
        return refit.coefficients.T.take(self.treated[rows].astype(np.intp), axis=0).T

    def estimation_term(self, weighted: Array) -> Array:
        """Return minus the regression of the terms on the residuals d - e."""
        residual = self.treated - self.scores
        return -np.outer(weighted @ residual, residual) / (residual @ residual)

    def overlap_cautions(self) -> list[Caution]:
        """Return none, as there are no conditions to differ in."""
        return []
