"""A record while it is being checked."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from tailshift.stations.record import Finding
from tailshift.tables.dates import Days


@dataclass
class Daily:
    days: Days  # without a gap
    values: NDArray[np.float64]  # mm
    findings: list[Finding]
    units: set[str]  # as written in the files
    units_assumed: bool

    def between(self, first: date, last: date) -> NDArray[np.float64]:
        """A value for each day of the span, with NaN beyond the record."""
        start, stop = np.datetime64(first, "D"), np.datetime64(last, "D") + np.timedelta64(1, "D")
        values = np.full((stop - start).astype(int), np.nan)
        low, high = np.searchsorted(self.days, [start, stop])
        if high > low:
            offset = (self.days[low] - start).astype(int)
            values[offset : offset + high - low] = self.values[low:high]
        return values


def runs(values: NDArray[np.float64]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each run of equal values starts, and its length."""
    starts = np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1]]))[: len(values)]
    return starts, np.diff(starts, append=len(values))
