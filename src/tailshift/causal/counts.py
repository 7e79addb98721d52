"""How often each row counts in each of a batch of bootstrap replicates."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import numpy as np

from tailshift.causal.arrays import Array, Indices, Mask
from tailshift.causal.inputs import Groups


class Counts(ABC):
    """A replicates x rows table of counts, of which usually only a few columns are ever written out."""

    @abstractmethod
    def at(self, rows: Indices) -> np.ndarray:
        """Return some rows' counts, in single precision: replicates x rows."""

    @abstractmethod
    def of_replicates(self, replicates: Indices | slice) -> np.ndarray:
        """Return all rows' counts in some replicates, in single precision: replicates x rows."""

    @abstractmethod
    def sum(self, values: Array) -> Array:
        """Return the sum of count x value over the rows, for each replicate."""

    @abstractmethod
    def release(self) -> None:
        """Free what can be made again."""

    def sums_by_arm(self, values: Array, treated: Mask) -> Array:
        """Return `sum` within each arm: replicates x arms."""
        return np.column_stack([self.sum(values * ~treated), self.sum(values * treated)])


class Scheme(Protocol):
    """A way of drawing replicates. `intervals.resampling` has one for groups and one for rows."""

    @property
    def replicates(self) -> int:
        """How many there are."""

    def batches(self, groups: Groups | None) -> list[Counts]:
        """Return the counts of all replicates for rows in these groups, in batches that fit in memory."""


class GroupCounts(Counts):
    """Whole groups are drawn, so a row has its group's count.

    Attributes:
        by_group: Replicates x groups.
        codes: Each row's column in ``by_group``.
    """

    def __init__(self, by_group: np.ndarray, codes: Indices) -> None:
        self.by_group = by_group
        self.codes = codes
        self._columns = np.ascontiguousarray(by_group.T, np.float32)

    def at(self, rows: Indices) -> np.ndarray:
        """Return some rows' counts, in single precision: replicates x rows."""
        return self._columns.take(self.codes[rows], axis=0).T

    def of_replicates(self, replicates: Indices | slice) -> np.ndarray:
        """Return all rows' counts in some replicates, in single precision: replicates x rows."""
        return self.by_group[replicates].astype(np.float32).take(self.codes, axis=1)

    def sum(self, values: Array) -> Array:
        """Return the sum of count x value over the rows, for each replicate."""
        return self.by_group.astype(float) @ np.bincount(self.codes, values, minlength=self.by_group.shape[1])

    def release(self) -> None:
        """Do nothing, as nothing large is kept."""


class RowCounts(Counts):
    """Single rows are drawn. The table is large, so it is drawn again after a `release`."""

    def __init__(self, draw: Callable[[], np.ndarray]) -> None:
        self._draw = draw

    @cached_property
    def _table(self) -> np.ndarray:
        return self._draw()

    def at(self, rows: Indices) -> np.ndarray:
        """Return some rows' counts, in single precision: replicates x rows."""
        return self._table.take(rows, axis=1)

    def of_replicates(self, replicates: Indices | slice) -> np.ndarray:
        """Return all rows' counts in some replicates, in single precision: replicates x rows."""
        return self._table[replicates]

    def sum(self, values: Array) -> Array:
        """Return the sum of count x value over the rows, for each replicate."""
        return self._table @ values

    def release(self) -> None:
        """Free the table."""
        vars(self).pop("_table", None)
