"""Weighted empirical distributions. The sample itself is a batch of one replicate that counts each row once."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from tailshift.causal.arrays import ARMS, Array, Mask
from tailshift.causal.propensity import Propensity
from tailshift.causal.sample import Sample

_ROUNDING = 1e-11


class Distribution:
    """One arm's outcomes, largest first, under one row of weights per replicate."""

    def __init__(self, values: Array, weights: np.ndarray) -> None:
        self.values = values
        self.weights = weights
        self.total = np.maximum(weights.sum(axis=1, keepdims=True, dtype=float), 1e-300)
        self._above = np.zeros((len(weights), 1))

    def quantiles(self, tail: Array) -> Array:
        """The smallest values with at most the probabilities ``tail`` above them: replicates x levels."""
        tail = np.clip(np.atleast_2d(tail), 0, 1 - 2 * _ROUNDING) + _ROUNDING
        above = self._share_above(int(1.5 * tail.max() * len(self.values)) + 32)
        while above.shape[1] <= len(self.values) and (above[:, -1:] <= tail).any():
            above = self._share_above(2 * above.shape[1])
        # Offsets set the replicates end to end, so that one search serves them all.
        replicate = np.arange(len(above))[:, None]
        found = np.searchsorted((above + 2 * replicate).ravel(), tail + 2 * replicate, side="right")
        return self.values[np.minimum(found - replicate * above.shape[1] - 1, len(self.values) - 1)]

    def interpolated_quantiles(self, tail: Array) -> Array:
        """Quantiles by linear interpolation between order statistics, for weights that are counts."""
        rank, fraction = np.divmod((self.total - 1) * tail, 1)
        upper, lower = (self.quantiles((rank + offset) / self.total) for offset in (0.5, 1.5))
        return upper + fraction * (lower - upper)

    def survival(self, amounts: Array) -> Array:
        """The probability strictly above each amount: replicates x amounts."""
        count = np.broadcast_to(self.rows_above(amounts), (len(self.weights), amounts.shape[1]))
        return np.take_along_axis(self._share_above(int(count.max())), count, axis=1)

    def rows_above(self, amounts: Array) -> np.ndarray:
        return len(self.values) - np.searchsorted(self.values[::-1], amounts, side="right")

    def rows_at(self, amounts: Array) -> np.ndarray:
        return self.rows_above(np.nextafter(amounts, -np.inf)) - self.rows_above(amounts)

    def exceedances(self, threshold: Array) -> tuple[Array, Array]:
        """Excesses and weights of the top rows, both zero for a row that a replicate lacks or has at or below it."""
        width = max(1, int(self.rows_above(threshold).max()))
        excess = self.values[:width] - threshold
        weights = self.weights[:, :width].astype(float) * (excess > 0)
        return np.where(weights > 0, excess, 0), weights

    def _share_above(self, rows: int) -> Array:
        """Column j is the share of the weight in the first j rows. Only as many are summed as have been asked for."""
        rows = min(rows, len(self.values))
        if self._above.shape[1] <= rows:
            self._above = np.zeros((len(self.weights), rows + 1))
            np.cumsum(self.weights[:, :rows], axis=1, dtype=float, out=self._above[:, 1:])
            self._above /= self.total
        return self._above


class Weights:
    """A batch of replicates. Its large arrays are made on demand, so that `release` can bound memory."""

    def __init__(self, sample: Sample, propensity: Propensity, draw: Callable[[], np.ndarray] | None = None) -> None:
        self.sample = sample
        self.propensity = propensity
        self._draw = draw
        self._coefficients: Array | None = None
        self.usable: Mask = np.array([True])
        if draw is not None:
            self._coefficients, self.usable = propensity.refit(self.counts)
        self.nonempty: Mask = np.all([self.counts[:, sample.rows(arm)].any(axis=1) for arm in ARMS], axis=0)

    @cached_property
    def counts(self) -> np.ndarray:
        return np.ones((1, len(self.sample))) if self._draw is None else self._draw()

    @cached_property
    def plain(self) -> list[Distribution]:
        """Each arm as observed."""
        return self._arms(self.counts)

    @cached_property
    def adjusted(self) -> list[Distribution]:
        """Each arm under the raw inverse-probability weights."""
        return self._arms(self.counts * self.propensity.inverse(self._coefficients))

    @property
    def size(self) -> Array:
        return self.plain[0].total + self.plain[1].total

    def release(self) -> None:
        for name in ("counts", "plain", "adjusted") if self._draw else ():
            self.__dict__.pop(name, None)

    def _arms(self, weights: np.ndarray) -> list[Distribution]:
        return [Distribution(self.sample.outcome[rows], weights[:, rows]) for rows in map(self.sample.rows, ARMS)]
