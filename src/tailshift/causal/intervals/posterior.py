"""`tiee`'s penalised likelihood read as a posterior. Its draws allow for tails heavier than any resample shows."""

from typing import NamedTuple

import numpy as np
from scipy import special

from tailshift.causal.arrays import ARMS, FITS_CACHE, TREATED, Array, batches
from tailshift.causal.estimators.design import with_arms_swapped
from tailshift.causal.estimators.tiee import Tiee
from tailshift.causal.intervals.calibration import Calibration
from tailshift.causal.intervals.replicates import Replicates
from tailshift.causal.matrices import matrix_power
from tailshift.cautions import Caution

DRAWS_PER_REPLICATE = 8
_PROPOSAL_FREEDOM = 6
_ADAPTATIONS = 3
_EFFICIENT = 0.3  # the effective share of the proposals at which adapting stops
_FEW_EFFECTIVE = 100


class Posterior(NamedTuple):
    """The draws, and the reasons to doubt them."""

    replicates: Replicates
    cautions: list[Caution]


class PosteriorTiee(Tiee):
    """The sample's own thresholds, with drawn GPD parameters and drawn probabilities of exceedance."""

    def __init__(self, point: Tiee, parameters: Array, scores: Array) -> None:
        """``scores`` are standard normal, arms x draws x 1. One moves all of an arm's observed probabilities."""
        self.weights = point.weights
        self.options = point.options
        self.thresholds = point.thresholds
        self.parameters = parameters
        self.succeeded = np.ones(len(parameters), dtype=bool)
        self.mixtures = [arm.design.mixture(parameters, arm.weights) for arm in point.regression.arms]
        self._shifts = [scores[arm] / np.sqrt(point.effective_size(arm)) for arm in ARMS]
        self.rates = [_shifted(point.rates[arm], self._shifts[arm]) for arm in ARMS]

    def _body_quantiles(self, arm: int, tail: Array) -> Array:
        observed_tail = _shifted(tail, -self._shifts[arm])
        return self.observed(arm).quantiles(observed_tail.ravel()).reshape(observed_tail.shape)

    def _body_survival(self, arm: int, amounts: Array) -> Array:
        observed = self.observed(arm).survival(amounts.reshape(1, -1)).reshape(amounts.shape)
        return _shifted(observed, self._shifts[arm])


def _shifted(probability: Array, shift: Array) -> Array:
    """Move a proportion p on the scale arcsin(sqrt(p)), where its standard error is 1 / (2 sqrt(n)) whatever p is."""
    angle = np.arcsin(np.sqrt(np.minimum(probability, 1))) + shift / 2
    return np.sin(np.clip(angle, 1e-3 * probability, np.pi / 2)) ** 2


@np.errstate(all="ignore")  # a proposal may leave the model's support, and then gets no weight
def posterior(point: Tiee, replicates: int, seed: int) -> Posterior:
    """Draw from the posterior of `Regression.posterior_loss` by sampling importance resampling (Rubin 1988)."""
    count = DRAWS_PER_REPLICATE * replicates
    random = np.random.default_rng(seed)
    steps = random.standard_normal((count, point.parameters.shape[1]))
    steps /= np.sqrt(random.chisquare(_PROPOSAL_FREEDOM, (count, 1)) / _PROPOSAL_FREEDOM)
    evenly_spaced = (np.arange(count) + 0.5) / count
    scores = random.permuted(np.tile(special.ndtri(evenly_spaced), (len(ARMS), 1)), axis=1)[..., None]
    if point.weights.sample.leading_arm == TREATED:
        steps = with_arms_swapped(steps)
        scores = scores[::-1]

    proposals, weights = _importance_sample(point, steps)
    chosen = np.minimum(np.searchsorted(np.cumsum(weights), evenly_spaced), count - 1)
    components = max(mixture.weights.shape[1] for mixture in point.mixtures)
    fits = []
    for batch in batches(count, components):
        fits.append(PosteriorTiee(point, proposals[chosen[batch]], scores[:, batch]))

    cautions = []
    effective = float(1 / (weights @ weights))
    if not effective >= _FEW_EFFECTIVE:
        cautions.append(Caution("few_effective_draws", {"count": effective}))
    return Posterior(Replicates(fits, Calibration()), cautions)


def _importance_sample(point: Tiee, steps: Array) -> tuple[Array, Array]:
    """Return proposals (draws x parameters) and their weights, posterior / proposal density, which sum to 1.

    ``steps`` follow a standard multivariate Student t. They are placed about the optimum and spread by the inverse
    Hessian. If few proposals carry the weight, they are moved to the weighted mean and covariance, and weighed again.
    """
    count, size = steps.shape
    log_proposal = -(_PROPOSAL_FREEDOM + size) / 2 * np.log1p(np.vecdot(steps, steps) / _PROPOSAL_FREEDOM)
    centre = point.parameters[0]
    covariance = matrix_power(point.regression.hessian(point.parameters), -1)
    width = max(arm.excess.shape[1] for arm in point.regression.arms)
    loss = np.empty(count)
    for _ in range(_ADAPTATIONS):
        proposals = centre + steps @ matrix_power(covariance, 0.5)
        for batch in batches(count, width, FITS_CACHE):
            loss[batch] = point.regression.posterior_loss(proposals[batch])
        weights = special.softmax(np.where(np.isfinite(loss), -loss - log_proposal, -np.inf))
        effective = 1 / (weights @ weights)
        if not effective < _EFFICIENT * count:
            break
        centre = weights @ proposals
        covariance = (weights * (proposals - centre).T) @ (proposals - centre) + covariance / effective
    return proposals, weights
