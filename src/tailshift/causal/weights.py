"""Weighted empirical distributions. The sample itself is a batch of one replicate that counts each row once.

Tables of replicates x rows are stored column by column. Most steps take the first columns, or combine each column with
a value per replicate, and both then run over long stretches of memory.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from tailshift.causal.arrays import ARMS, Array, Indices, Mask
from tailshift.causal.sample import Sample

_ROUNDING = 1e-11


class Distribution:
    """One arm's outcomes under one row of weights per replicate.

    A tail needs the weights of few rows, so only as many are worked out as have been asked for.

    Attributes:
        values: The outcomes, largest first.
        total: The weight of all rows: replicates x 1.
    """

    def __init__(self, values: Array, total: Array, weigh: Callable[[slice], np.ndarray]) -> None:
        """``weigh`` returns the weights of a slice of ``values``: replicates x rows."""
        self.values = values
        self.total = np.maximum(total, 1e-300)
        self._weigh = weigh
        self._top = np.empty((len(total), 0))
        self._above = np.zeros((len(total), 1))

    @classmethod
    def of(cls, values: Array, weights: np.ndarray) -> "Distribution":
        """Return the distribution under a table of weights: replicates x rows."""
        return cls(values, weights.sum(axis=1, keepdims=True, dtype=float), partial(_columns, weights))

    def top_weights(self, count: int) -> np.ndarray:
        """Return the weights of the ``count`` largest values: replicates x count."""
        known = self._top.shape[1]
        if not known:
            self._top = self._weigh(slice(0, count))
        elif known < min(count, len(self.values)):
            self._top = np.hstack([self._top, self._weigh(slice(known, count))])
        return self._top[:, :count]

    @property
    def weights(self) -> np.ndarray:
        """All weights: replicates x rows."""
        return self.top_weights(len(self.values))

    @property
    def shares(self) -> Array:
        """All weights, scaled to sum to 1: replicates x rows."""
        return self.weights / self.total

    def quantiles(self, tail: Array) -> Array:
        """Return the smallest values that have at most the probabilities ``tail`` above them: replicates x taus."""
        tail = np.atleast_2d(tail).clip(0, 1 - 2 * _ROUNDING) + _ROUNDING
        wanted = tail * self.total
        above = self._weight_above(int(1.5 * tail.max() * len(self.values)) + 24)
        while above.shape[1] <= len(self.values) and (above[:, -1:] <= wanted).any():
            above = self._weight_above(int(1.5 * above.shape[1]))
        return self.values[np.minimum(_last_at_most(above, wanted), len(self.values) - 1)]

    def interpolated_quantiles(self, tail: Array) -> Array:
        """Return quantiles by linear interpolation between order statistics, for weights that are counts."""
        rank, fraction = np.divmod((self.total - 1) * tail, 1)
        upper = self.quantiles((rank + 0.5) / self.total)
        lower = self.quantiles((rank + 1.5) / self.total)
        return upper + fraction * (lower - upper)

    def survival(self, amounts: Array) -> Array:
        """Return the probability strictly above each amount: replicates x amounts."""
        count = self.rows_above(amounts)
        replicate = np.arange(len(self.total))[:, None]
        return self._weight_above(int(count.max()))[replicate, count] / self.total

    def rows_above(self, amounts: Array) -> np.ndarray:
        """Return how many of the values lie strictly above each amount."""
        return len(self.values) - np.searchsorted(self.values[::-1], amounts, side="right")

    def rows_at(self, amounts: Array) -> np.ndarray:
        """Return how many of the values equal each amount."""
        return self.rows_above(np.nextafter(amounts, -np.inf)) - self.rows_above(amounts)

    def exceedances(self, threshold: Array) -> tuple[Array, Array]:
        """Return the excesses over each replicate's threshold, and their weights: both replicates x top rows.

        Both are zero for a row that the replicate lacks, or that is not above its threshold.
        """
        width = max(1, int(self.rows_above(threshold.min())))
        excess = np.subtract(self.values[:width], threshold, order="F")
        weights = self.top_weights(width) * (excess > 0)
        excess *= weights > 0
        return excess, weights.astype(float, copy=False)

    def _weight_above(self, rows: int) -> Array:
        """Column j is the weight of the j largest values, for j from 0 to at least ``rows``."""
        rows = min(rows, len(self.values))
        if self._above.shape[1] <= rows:
            self._above = np.zeros((len(self.total), rows + 1), order="F")
            self._above[:, 1:] = self.top_weights(rows)
            np.cumsum(self._above, axis=1, out=self._above)
        return self._above


def _columns(table: np.ndarray, columns: slice) -> np.ndarray:
    return table[:, columns]


def _last_at_most(rising: Array, limits: Array) -> Indices:
    """Return, for each row of ``rising`` and each of that row's ``limits``, the last column not above the limit."""
    if len(rising) == 1:
        return np.searchsorted(rising[0], limits, side="right") - 1
    found = np.empty(limits.shape, dtype=np.intp)
    for column in range(limits.shape[1]):
        beyond = np.add.reduce(rising > limits[:, column, None], axis=1, dtype=np.int32)
        found[:, column] = rising.shape[1] - 1 - beyond
    return found


class Weights(ABC):
    """A sample's two arms in a batch of replicates. `Weighting` makes them."""

    sample: Sample
    is_sample: bool
    """Whether these are the sample's own rows, which are fitted to full precision, and not resamples."""

    @abstractmethod
    def _arm(self, arm: int, *, adjusted: bool) -> Distribution: ...

    @property
    @abstractmethod
    def usable(self) -> Mask:
        """Whether each replicate has rows in both arms and a propensity model."""

    @abstractmethod
    def by_covariate(self, arm: int, covariate: Array) -> tuple[Array, Array]:
        """Return an arm's weighted law of a covariate, as values and their weights (replicates x values)."""

    @cached_property
    def plain(self) -> list[Distribution]:
        """Each arm as observed: a row weighs its count."""
        return [self._arm(arm, adjusted=False) for arm in ARMS]

    @cached_property
    def adjusted(self) -> list[Distribution]:
        """Each arm under the raw inverse-probability weights: a row weighs its count / P(its own arm)."""
        return [self._arm(arm, adjusted=True) for arm in ARMS]

    @property
    def nonempty(self) -> Mask:
        """Whether each replicate has rows in both arms."""
        control, treated = self.plain
        return np.minimum(control.total, treated.total)[:, 0] > 0.5

    @property
    def size(self) -> Array:
        """The number of rows in each replicate: replicates x 1."""
        control, treated = self.plain
        return control.total + treated.total

    def release(self) -> None:
        """Free the large arrays. They are made again if needed."""
        vars(self).pop("plain", None)
        vars(self).pop("adjusted", None)
