"""Reduce time steps to daily means, and keep count of the days that have none."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from tailshift.circulation.era5.join import DAILY_MEAN
from tailshift.circulation.era5.months import SIX_HOURLY

_LONGEST_UNSAMPLED_HOURS = 12

MOST_MISSING = 0.5
"""A month that lacks a larger share of its days is a gap."""


@dataclass
class Tally:
    """How the days of one confounder came out, for the notes and the gap check."""

    samplings: set[tuple[int, ...]] = field(default_factory=set)
    """Each set of hours that a day's mean was taken over."""
    incomplete_days: set[np.datetime64] = field(default_factory=set)
    missing_days: set[np.datetime64] = field(default_factory=set)
    gaps: dict[np.datetime64, set[int]] = field(default_factory=dict)
    """Months that lack most of their days, with the sites concerned."""

    def add(self, other: "Tally") -> None:
        """Take in that of other days or sites."""
        self.samplings |= other.samplings
        self.incomplete_days |= other.incomplete_days
        self.missing_days |= other.missing_days
        for month, sites in other.gaps.items():
            self.gaps.setdefault(month, set()).update(sites)

    def count_missing(self, missing: np.ndarray, days: np.ndarray, sites: np.ndarray) -> None:
        """Record which of ``days`` (first axis of ``missing``) have no value at which of ``sites`` (second)."""
        if not missing.any():
            return
        self.missing_days.update(days[missing.any(axis=1)])
        months, starts, lengths = np.unique(days.astype("datetime64[M]"), return_index=True, return_counts=True)
        lacking = np.add.reduceat(missing, starts, dtype=np.int8) > MOST_MISSING * lengths[:, None]
        for month in np.flatnonzero(lacking.any(axis=1)):
            self.gaps.setdefault(months[month], set()).update(sites[lacking[month]].tolist())


def daily_means(values: xr.DataArray, days: np.ndarray, tally: Tally) -> xr.DataArray:
    """Means by day and site of ``values`` by day, hour and site, which cover whole months of ``days``.

    A day counts if it has every hour that is usual in its month at its site. Otherwise it takes the daily mean that a
    file gives, or NaN.
    """
    hours = values["hour"].data
    if DAILY_MEAN not in hours and _spans_the_day(hours):
        means = values.mean("hour", skipna=False, dtype=np.float64)
        if means.notnull().all():  # as nearly always
            tally.samplings.add(tuple(hours.tolist()))
            return means
    return _means_of_uneven_days(values, days, tally)


def _means_of_uneven_days(values: xr.DataArray, days: np.ndarray, tally: Tally) -> xr.DataArray:
    hours = values["hour"].data
    steps = values.isel(hour=slice(np.searchsorted(hours, DAILY_MEAN)))
    present = steps.notnull()
    begun = present.any("hour")

    usual = _usual_hours(present, begun, days, tally)
    counts = usual.sum("hour", dtype=np.int8)
    means = steps.where(usual, np.float32(0)).sum("hour", skipna=False, dtype=np.float64) / counts.where(counts > 0)

    if set(SIX_HOURLY) < set(steps["hour"].data):
        # Where a month changes from hourly to 6-hourly files, the 6-hourly days are complete too.
        just_those = (present == steps["hour"].isin(SIX_HOURLY)).all("hour")
        of_four = steps.sel(hour=list(SIX_HOURLY)).mean("hour", skipna=False, dtype=np.float64)
        means = _filled(means, of_four.where(just_those), SIX_HOURLY, tally)
    if DAILY_MEAN in hours:
        means = _filled(means, values.sel(hour=DAILY_MEAN, drop=True), (DAILY_MEAN,), tally)
    tally.incomplete_days.update(days[(begun & means.isnull()).any("site").data])
    return means


def _usual_hours(present: xr.DataArray, begun: xr.DataArray, days: np.ndarray, tally: Tally) -> xr.DataArray:
    """By day, hour and site: the hours that half the month's days have, provided that they span the day."""
    hours = present["hour"].data
    _, starts, lengths = np.unique(days.astype("datetime64[M]"), return_index=True, return_counts=True)
    # xarray's groupby would loop over the months in Python.
    days_with_hour = np.add.reduceat(present.data, starts, dtype=np.int8)
    days_begun = np.add.reduceat(begun.data, starts, dtype=np.int8)
    usual = (days_with_hour > 0) & (2 * days_with_hour >= days_begun[:, None])

    bits = 1 << hours
    patterns = (usual * bits[:, None]).sum(axis=1)
    for pattern in np.unique(patterns[patterns > 0]):
        sampled = hours[(pattern & bits) > 0]
        if _spans_the_day(sampled):
            tally.samplings.add(tuple(sampled.tolist()))
        else:
            usual &= (patterns != pattern)[:, None]
    return present.copy(data=np.repeat(usual, lengths, axis=0), deep=False)


def _spans_the_day(hours: np.ndarray) -> bool:
    if len(hours) < 2:
        return len(hours) == 1
    return np.diff(hours, append=hours[0] + 24).max() <= _LONGEST_UNSAMPLED_HOURS


def _filled(means: xr.DataArray, others: xr.DataArray, sampling: tuple[int, ...], tally: Tally) -> xr.DataArray:
    if (means.isnull() & others.notnull()).any():
        tally.samplings.add(sampling)
    return means.fillna(others)
