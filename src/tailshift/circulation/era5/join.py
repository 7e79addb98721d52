"""Join the time steps of one variable from all its files."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import xarray as xr

from tailshift.circulation.era5.field import FileField
from tailshift.circulation.era5.grid import LatLonGrid
from tailshift.circulation.era5.months import DAY
from tailshift.circulation.era5.sites import on_one_grid
from tailshift.errors import InputError

DAILY_MEAN = 24
"""Stands beside the hours 0 to 23, for means that the CDS has already taken."""


def hours_of(fields: Sequence[FileField]) -> np.ndarray:
    """The hours of the day, and ``DAILY_MEAN``, at which any of the fields has values."""
    found: set[int] = set()
    for source in fields:
        times = source.times[~np.isnat(source.times)]
        found.update(np.unique(_hours(source, times)).tolist())
    return np.array(sorted(found), dtype=int)


def _hours(source: FileField, times: np.ndarray) -> np.ndarray:
    if source.daily_means:
        return np.full(len(times), DAILY_MEAN)
    return times.astype(np.int64) % 24


class Origin(NamedTuple):
    """What the notes need to know of a `FileField`."""

    label: str
    grid: LatLonGrid
    daily_means: bool
    pressure_assumed: bool


@dataclass
class Origins:
    """Where the values of one variable came from, for the notes."""

    used: set[Origin] = field(default_factory=set)
    preliminary_days: set[np.datetime64] = field(default_factory=set)
    overlap: bool = False

    def add(self, other: "Origins") -> None:
        """Take in those of other days or sites."""
        self.used |= other.used
        self.preliminary_days |= other.preliminary_days
        self.overlap |= other.overlap


class Joiner:
    """Reads one variable at fixed sites. Where files overlap, the earlier in ``fields`` counts."""

    def __init__(self, fields: Sequence[FileField], lat: np.ndarray, lon: np.ndarray) -> None:
        self.cells: dict[LatLonGrid, tuple[np.ndarray, np.ndarray]] = {}
        self.fields = []
        for source in fields:
            if source.grid not in self.cells:
                self.cells[source.grid] = source.grid.locate(lat, lon)
            rows, _ = self.cells[source.grid]
            if (rows >= 0).any():
                self.fields.append(source)
        self.comparable = on_one_grid([source.grid for source in self.fields], lat, lon)

    def read(self, days: np.ndarray, hours: np.ndarray, origins: Origins) -> xr.DataArray:
        """Values by day, hour and site; NaN where no file has one. Days and hours ascend. It adds to ``origins``."""
        shape = len(days), len(hours), len(self.comparable)
        # One axis of steps, so that a file's share is the product of some steps and some sites.
        joined = xr.Variable(("step", "site"), np.full(shape, np.nan, np.float32).reshape(-1, shape[2]))
        start, stop = days[0].astype("datetime64[h]"), (days[-1] + DAY).astype("datetime64[h]")
        for source in self.fields:
            steps = np.flatnonzero((source.times >= start) & (source.times < stop))
            dates = source.times[steps].astype("datetime64[D]")
            day = np.searchsorted(days, dates)
            needed = days[day] == dates
            if needed.any():
                hour = np.searchsorted(hours, _hours(source, source.times[steps[needed]]))
                self._add(joined, source, steps[needed], day[needed] * len(hours) + hour, origins)
                # An open file holds a cache, so memory would grow with the years.
                source.release()
        return xr.DataArray(joined.data.reshape(shape), {"hour": hours}, dims=("day", "hour", "site"))

    def _add(
        self, joined: xr.Variable, source: FileField, steps: np.ndarray, places: np.ndarray, origins: Origins
    ) -> None:
        """Fill the gaps of ``joined`` at ``places`` with the file's ``steps``."""
        rows, columns = self.cells[source.grid]
        sites = np.flatnonzero(rows >= 0)
        share = {"step": _as_slice(places), "site": _as_slice(sites)}
        old = joined[share]
        new = old.copy(data=source.read(steps, rows[sites], columns[sites]), deep=False)
        fresh = ~np.isnan(new.data)
        if not np.isnan(old.data).all():
            if not source.preliminary:
                origins.overlap = True
                self._check_agreement(old.data, new.data, source, source.times[steps], sites)
            fresh &= np.isnan(old.data)
            new = old.fillna(new)
        if fresh.any():
            joined[share] = new
            origins.used.add(Origin(source.label, source.grid, source.daily_means, source.pressure_assumed))
            if source.preliminary:
                times = source.times[steps[fresh.any(axis=1)]]
                origins.preliminary_days.update(times.astype("datetime64[D]"))

    def _check_agreement(
        self, old: np.ndarray, new: np.ndarray, source: FileField, times: np.ndarray, sites: np.ndarray
    ) -> None:
        clash = (np.abs(new - old) > source.variable.tolerance) & self.comparable[sites]
        if not clash.any():
            return
        step, site = np.argwhere(clash)[0]
        for other in self.fields:
            rows, _ = self.cells[other.grid]
            if rows[sites[site]] >= 0 and times[step] in other.times:
                break
        raise InputError(
            f"{other.label} and {source.label} disagree on {source.variable} at {times[step]}: "
            f"{old[step, site]:.1f} against {new[step, site]:.1f} {source.variable.unit}. They cannot both be "
            "this variable from ERA5; take one out of `circulation.era5.path`."
        )


def _as_slice(positions: np.ndarray) -> slice | np.ndarray:
    """Consecutive positions as a slice, which selects without copying."""
    if (np.diff(positions) == 1).all():
        return slice(int(positions[0]), int(positions[-1]) + 1)
    return positions
