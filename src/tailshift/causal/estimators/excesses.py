"""An arm's threshold and what lies above it."""

from dataclasses import dataclass

import numpy as np

from tailshift.causal.arrays import Array, Mask
from tailshift.causal.refusal import Refusal
from tailshift.causal.weights import Distribution, Weights
from tailshift.cautions import Caution

MIN_EXCEEDANCES = 5


@dataclass(frozen=True)
class Excesses:
    """One arm's tail data in a batch of replicates.

    Attributes:
        threshold: u, replicates x 1.
        rate: The weighted probability of a value strictly above u, replicates x 1.
        excess: y - u for the arm's largest values, replicates x top rows. Zero where the weight is.
        weights: Each excess's weight in the likelihood. Zero if the replicate lacks the row, or has it at or below u.
    """

    threshold: Array
    rate: Array
    excess: Array
    weights: Array


def threshold_at(distribution: Distribution, share: float | Array) -> Array:
    """Return the quantile that has the probability ``share`` above it: replicates x 1."""
    return distribution.quantiles(np.reshape(share, (-1, 1)))


def weighted_excesses(weights: Weights, arm: int, share: float | Array) -> Excesses:
    """Return the tail data of `tiee`, above the arm's weighted quantile at 1 - ``share``.

    With counts c_i and inverse-probability weights w_i, the likelihood's weights are c_i w_i, scaled to sum to the
    effective number of exceedances (sum c_i w_i)^2 / sum c_i w_i^2 (Kish 1965). That sets the likelihood's strength
    against the penalty.
    """
    adjusted = weights.adjusted[arm]
    threshold = threshold_at(adjusted, share)
    excess, mass = adjusted.exceedances(threshold)
    counts = weights.plain[arm].top_weights(mass.shape[1])
    total = (mass @ np.ones(mass.shape[1]))[:, None]
    squares = np.einsum("ri,ri->r", mass, mass / counts.clip(1, np.inf))[:, None]
    mass *= total / np.maximum(squares, 1e-300)
    return Excesses(threshold, total / adjusted.total, excess, mass)


def plain_excesses(weights: Weights, arm: int, share: float | Array) -> Excesses:
    """Return the tail data without inverse-probability weights: a row weighs its count."""
    plain = weights.plain[arm]
    threshold = threshold_at(plain, share)
    excess, counts = plain.exceedances(threshold)
    return Excesses(threshold, counts.sum(axis=1, keepdims=True) / plain.total, excess, counts)


def enough_exceedances(distribution: Distribution, threshold: Array) -> Mask:
    """Say for each threshold (thresholds x 1) whether the sample has enough values above it, and not all equal."""
    count = distribution.rows_above(threshold[:, 0])
    return (count >= MIN_EXCEEDANCES) & (distribution.values[count - 1] < distribution.values[0])


def require_exceedances(distribution: Distribution, threshold: Array, arm: int) -> None:
    """Refuse a sample that has too few values above its ``threshold`` (1 x 1) to fit a tail to."""
    if enough_exceedances(distribution, threshold)[0]:
        return
    count = int(distribution.rows_above(threshold)[0, 0])
    code = "too_few_exceedances" if count < MIN_EXCEEDANCES else "tied_exceedances"
    raise Refusal(
        Caution(code, {"arm": arm, "count": count, "threshold": float(threshold[0, 0]), "least": MIN_EXCEEDANCES})
    )
