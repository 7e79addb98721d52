"""Join time steps from many files and reduce them to daily means, a year at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tailshift.circulation.era5.layout import Field
from tailshift.circulation.era5.months import SIX_HOURLY
from tailshift.circulation.era5.sites import on_one_grid
from tailshift.errors import InputError

DAILY_MEAN = 24
"""The slot, after the 24 hours, for means that the CDS has already taken."""

_LONGEST_UNSAMPLED_HOURS = 12


def slots_of(fields: Sequence[Field]) -> np.ndarray:
    """The hours of the day, and ``DAILY_MEAN``, at which any of the fields has values."""
    return np.unique(np.concatenate([np.unique(_slots(item, item.times[~np.isnat(item.times)])) for item in fields]))


def _slots(source: Field, times: np.ndarray) -> np.ndarray:
    return np.full(len(times), DAILY_MEAN) if source.daily_means else times.astype(np.int64) % 24


@dataclass
class Tally:
    """What went into one confounder, for the notes and the gap check."""

    used: set[Field] = field(default_factory=set)
    samplings: set[tuple[int, ...]] = field(default_factory=set)
    preliminary_days: set[np.datetime64] = field(default_factory=set)
    incomplete_days: set[np.datetime64] = field(default_factory=set)
    missing_days: set[np.datetime64] = field(default_factory=set)
    gaps: dict[np.datetime64, set[int]] = field(default_factory=dict)
    """Months that lack most of their days, with the sites concerned."""
    overlap: bool = False


class Joiner:
    """Reads one variable at fixed sites from all its files."""

    def __init__(self, fields: Sequence[Field], lat: np.ndarray, lon: np.ndarray, tally: Tally) -> None:
        self.cells = {grid: grid.locate(lat, lon) for grid in {source.grid for source in fields}}
        self.fields = [source for source in fields if (self.cells[source.grid][0] >= 0).any()]
        self.comparable = on_one_grid(self.fields, lat, lon)
        self.tally = tally
        self.open: set[Field] = set()

    def read(self, days: np.ndarray, slots: np.ndarray) -> np.ndarray:
        """Values by day, slot and site; NaN where no file has one."""
        joined = np.full((len(days), len(slots), len(self.comparable)), np.nan, dtype=np.float32)
        start, stop = days[0].astype("datetime64[h]"), (days[-1] + 1).astype("datetime64[h]")
        touched = set()
        for source in self.fields:
            steps = np.flatnonzero((source.times >= start) & (source.times < stop))
            steps = steps[np.isin(source.times[steps].astype("datetime64[D]"), days)]
            if len(steps):
                self._add(joined, source, steps, days, slots)
                touched.add(source)
        for source in self.open - touched:
            source.release()
        self.open = touched
        return joined

    def _add(self, joined: np.ndarray, source: Field, steps: np.ndarray, days: np.ndarray, slots: np.ndarray) -> None:
        rows, columns = self.cells[source.grid]
        sites = np.flatnonzero(rows >= 0)
        times = source.times[steps]
        dates = times.astype("datetime64[D]")
        where = np.searchsorted(days, dates)[:, None], np.searchsorted(slots, _slots(source, times))[:, None], sites
        old, new = joined[where], source.read(steps, rows[sites], columns[sites])
        fresh = np.isnan(old) & ~np.isnan(new)
        if not source.preliminary and not np.isnan(old).all():
            self.tally.overlap = True
            clash = (np.abs(new - old) > source.variable.tolerance) & self.comparable[sites]
            if clash.any():
                step, site = np.argwhere(clash)[0]
                other = next(other for other in self.fields if times[step] in other.times)
                raise InputError(
                    f"{other.label} and {source.label} disagree on {source.variable} at {times[step]}: "
                    f"{old[step, site]:.1f} against {new[step, site]:.1f} {source.variable.unit}. They cannot both be "
                    "this variable from ERA5; take one out of `circulation.era5.path`."
                )
        if fresh.any():
            joined[where] = np.where(fresh, new, old)
            self.tally.used.add(source)
            if source.preliminary:
                self.tally.preliminary_days.update(dates[fresh.any(axis=1)])


def daily_means(values: np.ndarray, slots: np.ndarray, days: np.ndarray, tally: Tally) -> np.ndarray:
    """One month's means by day and site. A day counts if it has every hour that is usual in that month."""
    hourly = slots != DAILY_MEAN
    hours, steps = slots[hourly], values[:, hourly]
    present = ~np.isnan(steps)
    begun = present.any(axis=1)
    usual = present.any(axis=0) & (2 * present.sum(axis=0) >= begun.sum(axis=0))
    means = np.full(begun.shape, np.nan)
    patterns = (usual * (1 << hours)[:, None]).sum(axis=0)
    for pattern in np.unique(patterns[patterns > 0]):
        sites = np.flatnonzero(patterns == pattern)
        chosen = usual[:, sites[0]]
        if _spans_the_day(hours[chosen]):
            means[:, sites] = steps[:, chosen][:, :, sites].mean(axis=1, dtype=np.float64)
            tally.samplings.add(tuple(hours[chosen].tolist()))
    six_hourly = np.isin(hours, SIX_HOURLY)
    if six_hourly.sum() == len(SIX_HOURLY) < len(hours):
        # Where a month changes from hourly to 6-hourly files, the 6-hourly days are complete too.
        whole = np.isnan(means) & (present == six_hourly[:, None]).all(axis=1)
        _fill(means, whole, steps[:, six_hourly].mean(axis=1, dtype=np.float64), SIX_HOURLY, tally)
    if not hourly.all():
        _fill(means, np.isnan(means) & ~np.isnan(values[:, -1]), values[:, -1], (DAILY_MEAN,), tally)
    tally.incomplete_days.update(days[(begun & np.isnan(means)).any(axis=1)])
    return means


def _fill(means: np.ndarray, where: np.ndarray, values: np.ndarray, sampling: tuple[int, ...], tally: Tally) -> None:
    if where.any():
        means[where] = values[where]
        tally.samplings.add(sampling)


def _spans_the_day(hours: np.ndarray) -> bool:
    return len(hours) == 1 or np.diff(hours, append=hours[0] + 24).max() <= _LONGEST_UNSAMPLED_HOURS
