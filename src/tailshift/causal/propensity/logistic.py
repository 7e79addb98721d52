"""The propensity as a logistic regression. `likelihood` has the formulas and the notation."""

import numpy as np

from tailshift.causal.arrays import Array, Indices, Mask, batches
from tailshift.causal.constants import CLIP
from tailshift.causal.counts import Counts, GroupCounts
from tailshift.causal.matrices import solve_positive
from tailshift.causal.propensity.basis import Basis
from tailshift.causal.propensity.by_group import refit_by_group, shortcut_pays
from tailshift.causal.propensity.cells import Cells
from tailshift.causal.propensity.likelihood import LogisticLoss
from tailshift.causal.propensity.scores import Propensity, Refit
from tailshift.causal.refusal import Refusal
from tailshift.cautions import Caution

_SEPARATED = 0.05  # the share of the loss without confounders below which the arms no longer overlap
_SAFELY_OVERLAPPING = 4  # times that limit: an approximate loss above this needs no closer look


class Logistic(Propensity):
    """log(e / (1 - e)) = b'x, where x holds a row's terms in the ``basis``, fitted by maximum likelihood.

    With ``shortcut``, replicates of whole groups may be refitted as `by_group` describes.
    """

    def __init__(self, treated: Mask, basis: Basis, *, shortcut: bool) -> None:
        self._shortcut = shortcut
        self._signed = basis.terms * np.where(treated, -1.0, 1.0)
        share = treated.mean()
        self._separated_loss = -_SEPARATED * len(treated) * (share * np.log(share) + (1 - share) * np.log1p(-share))
        loss = LogisticLoss(self._signed)
        start = -2 * self._signed.mean(axis=1)  # the Newton step from zero, as the terms are orthonormal
        found = loss.minimise(np.ones((1, len(treated))), start[None], tolerance=1e-10)
        self._coefficients = found.parameters[0]
        log_odds = self._coefficients @ self._signed
        if found.value[0] < self._separated_loss or (log_odds < 0).all():
            raise Refusal(Caution("separation"))
        if not found.converged[0]:
            raise Refusal(Caution("propensity_diverged"))
        self._other = 1 / (1 + np.exp(np.minimum(-log_odds, 700)))
        # Single precision halves a replicate's time, and its rounding is far below the sampling error.
        self._single = LogisticLoss(self._signed.astype(np.float32))
        self._cells: tuple[Indices, Cells] | None = None
        super().__init__(treated, np.where(treated, 1 - self._other, self._other))

    def refit(self, counts: Counts) -> Refit:
        """Fit the model to each replicate, starting from the sample's own fit."""
        if not (self._shortcut and isinstance(counts, GroupCounts) and shortcut_pays(self._signed, counts)):
            table = counts.of_replicates(slice(None))
            return self._refit_by_row(table, self._first_step(table))
        if self._cells is None or not np.array_equal(self._cells[0], counts.codes):
            self._cells = counts.codes, Cells(self._signed, self._coefficients, self.treated, counts.codes)
        coefficients, settled, totals, loss = refit_by_group(self._cells[1], counts.by_group)
        usable = settled & (loss > _SAFELY_OVERLAPPING * self._separated_loss)
        hard = np.flatnonzero(~usable)
        for piece in batches(len(hard), len(self.treated)):
            some = hard[piece]
            coefficients[some], usable[some], totals[some] = self._refit_by_row(
                counts.of_replicates(some), coefficients[some]
            )
        return Refit(coefficients, usable, totals)

    def _first_step(self, counts: np.ndarray) -> Array:
        """Return one Newton step from the sample's fit. It needs no exponentials, and usually leaves only one more."""
        other = self._other.astype(np.float32)
        gradient = counts @ (self._single.signed * other).T
        hessian = self._single.information(counts * (other * (1 - other))) + self._single.ridge
        return self._coefficients - solve_positive(hessian, gradient)

    def _refit_by_row(self, counts: np.ndarray, start: Array) -> Refit:
        found = self._single.minimise(counts, start, tolerance=0.2)
        weights = self._single.weights(found.parameters, slice(None))
        weights *= counts
        totals = weights @ np.column_stack([~self.treated, self.treated]).astype(float)
        return Refit(found.parameters, found.converged & (found.value > self._separated_loss), totals)

    def refitted_weights(self, refit: Refit, rows: Indices) -> np.ndarray:
        """Return some rows' weights in each replicate, in single precision: replicates x rows."""
        return self._single.weights(refit.coefficients, rows, order="F")

    def estimation_term(self, weighted: Array) -> Array:
        """Return what fitting the scores adds to each row's influence on some sums: sums x rows.

        Row j moves the coefficients by -H^-1 p_j x_j, and an unclipped log weight has the gradient p_i x_i.
        """
        loss = LogisticLoss(self._signed)
        hessian = loss.information((self._other * (1 - self._other))[None])[0] + loss.ridge
        unclipped = np.abs(self._other - 0.5) < 0.5 - CLIP
        sensitivity = (weighted * (self._other * unclipped)) @ loss.signed.T
        return -(sensitivity @ np.linalg.inv(hessian) @ loss.signed) * self._other
