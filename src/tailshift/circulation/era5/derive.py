"""Daily confounders from ERA5 files, in memory that does not grow with the years."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from tailshift.circulation.era5.catalogue import Era5Catalogue, open_catalogue
from tailshift.circulation.era5.daily import Tally, daily_means
from tailshift.circulation.era5.grid import coordinates
from tailshift.circulation.era5.join import Joiner, Origins, hours_of
from tailshift.circulation.era5.months import SIX_HOURLY, Spans, days_in, months_in
from tailshift.circulation.era5.notes import check_gaps, check_wind, write_notes
from tailshift.circulation.era5.sites import Sites, choose_sites
from tailshift.circulation.era5.store import Era5Writer, create_confounders
from tailshift.circulation.era5.variables import (
    INGREDIENTS,
    U850,
    V850,
    WIND_SPEED,
    Era5Variable,
    variables_for,
)
from tailshift.config.era5 import ERA5_WINDS
from tailshift.errors import InputError
from tailshift.parallel import in_parallel

logger = logging.getLogger(__name__)

_VALUES_AT_ONCE = 4_000_000
_MOST_DAYS_IN_A_YEAR = 366


def write_confounders(
    files: Sequence[Path],
    points: pd.DataFrame,
    *,
    names: Sequence[str],
    at: str,
    spans: Spans,
    target: Path,
    downloaded: bool = False,
    processes: int = 1,
) -> list[str]:
    """Write the confounders ``names`` for each of ``points`` (station, lat, lon) and return notes for the report.

    ``u850`` and ``v850`` are written as well if the files give them, because a robustness check uses them.

    ``at`` is ``station`` (the nearest grid point) or ``region`` (the area-weighted mean over the stations' bounding
    box). ``spans`` holds the first and last day of each stretch that is needed. Days are UTC days. ``downloaded``
    files are read at 00, 06, 12 and 18 UTC only, so that a result does not depend on the route by which they came.

    Raises InputError for a missing variable or pressure, a station outside the grid, monthly data, files that
    contradict each other, and a needed month that lacks most of its days.
    """
    coordinates(points)  # refuses stations without them before any file is opened
    scratch = target.with_name(f".{target.name}.unpacked")
    needed = variables_for(names)
    with open_catalogue(files, needed, scratch, optional=(U850, V850), processes=processes) as catalogue:
        if downloaded:
            catalogue = catalogue.at_hours(SIX_HOURLY)
        sites = choose_sites(points, catalogue.only(needed).fields, at, downloaded=downloaded)
        derivation = _Derivation(catalogue, sites, points, spans, processes)
        with create_confounders(target, derivation.stations, sites.series_of_station, derivation.days) as output:
            for group in _groups(names):
                derivation.write(group, output)
            if not set(ERA5_WINDS) <= set(output.names):
                _add_winds_if_given(derivation, points, at, output)
        tallies = {name: derivation.tallies[name] for name in names}
        return write_notes(tallies, derivation.origins, catalogue.only(needed), sites)


def _groups(names: Sequence[str]) -> list[list[str]]:
    """Confounders that are made in one pass over the files. The wind's speed brings its components along."""
    if WIND_SPEED not in names:
        return [[name] for name in names]
    winds = [WIND_SPEED, *ERA5_WINDS]
    groups = [[name] for name in names if name not in winds]
    return [*groups, winds]


def _add_winds_if_given(derivation: "_Derivation", points: pd.DataFrame, at: str, output: Era5Writer) -> None:
    """The study does not ask for these, so their absence or their faults must not stop it."""
    fields = derivation.catalogue.fields
    if not fields[U850] or not fields[V850]:
        return
    try:
        if not choose_sites(points, fields, at).same_places(derivation.sites):
            raise InputError("They are on another grid than the confounders.")
        derivation.write([name for name in ERA5_WINDS if name not in output.names], output)
    except InputError as error:
        logger.info("The winds at 850 hPa are left out of the robustness checks. %s", error)


class _Piece(NamedTuple):
    """As many sites and whole years as fit in memory, and the readers of those sites."""

    sites: slice
    days: slice
    hours: np.ndarray
    joiners: dict[Era5Variable, Joiner]


class _Made(NamedTuple):
    """A piece's confounders, by site and day or as its share of the regional mean by day, and what went into them."""

    values: dict[str, np.ndarray]
    tallies: dict[str, Tally]
    origins: dict[Era5Variable, Origins]


class _Derivation:
    """Makes confounders at fixed sites and days, and remembers what went into them."""

    def __init__(
        self, catalogue: Era5Catalogue, sites: Sites, points: pd.DataFrame, spans: Spans, processes: int
    ) -> None:
        self.catalogue = catalogue
        self.sites = sites
        self.stations = [str(station) for station in points["station"]]
        self.days = days_in(spans)
        self.months = months_in(spans)
        self.processes = processes
        self.tallies: dict[str, Tally] = defaultdict(Tally)
        self.origins: dict[Era5Variable, Origins] = defaultdict(Origins)

    def write(self, names: Sequence[str], output: Era5Writer) -> None:
        """Write these confounders, and enter them in the file's list once they have passed the checks."""
        regional = {name: np.zeros(len(self.days)) for name in names}
        pieces = self._pieces(variables_for(names))
        for piece, made in zip(pieces, in_parallel(partial(self._make, names), pieces, self.processes), strict=True):
            for variable, origins in made.origins.items():
                self.origins[variable].add(origins)
            for name in names:
                self.tallies[name].add(made.tallies[name])
                if self.sites.weights is None:
                    output.put(name, piece.sites, piece.days, made.values[name])
                else:
                    regional[name][piece.days] += made.values[name]
        for name in names:
            if self.sites.weights is not None:
                output.put(name, slice(0, 1), slice(0, len(self.days)), regional[name][None])
            check_gaps(name, self.tallies[name], self.catalogue, self.sites, self.stations, self.months)
            if name == WIND_SPEED:
                check_wind(self.tallies[name], self.origins)
        output.names += names

    def _pieces(self, variables: Sequence[Era5Variable]) -> list[_Piece]:
        fields = []
        for variable in variables:
            fields += self.catalogue.fields[variable]
        hours = hours_of(fields)
        site_years = _VALUES_AT_ONCE // (_MOST_DAYS_IN_A_YEAR * max(len(hours), 1))
        lat, lon = self.sites.lat, self.sites.lon
        width = min(len(lat), site_years)
        pieces = []
        for first in range(0, len(lat), width):
            sites = slice(first, min(first + width, len(lat)))
            joiners = {}
            for variable in variables:
                joiners[variable] = Joiner(self.catalogue.fields[variable], lat[sites], lon[sites])
            for days in _whole_years(self.days, site_years // width):
                pieces.append(_Piece(sites, days, hours, joiners))
        return pieces

    def _make(self, names: Sequence[str], piece: _Piece) -> _Made:
        """It changes nothing here, so another process may do it."""
        made, days = _Made(values={}, tallies={}, origins={}), self.days[piece.days]
        steps = {}
        for variable, joiner in piece.joiners.items():
            made.origins[variable] = Origins()
            steps[variable] = joiner.read(days, piece.hours, made.origins[variable])
        for name in names:
            tally = made.tallies[name] = Tally()
            means = daily_means(_combined(name, steps), days, tally)
            tally.count_missing(means.isnull().data, days, np.arange(piece.sites.start, piece.sites.stop))
            if self.sites.weights is None:
                made.values[name] = np.ascontiguousarray(means.transpose("site", "day").data, np.float32)
            else:
                weights = xr.DataArray(self.sites.weights[piece.sites], dims="site")
                made.values[name] = (means * weights).sum("site", skipna=False).data
        return made


def _combined(name: str, steps: dict[Era5Variable, xr.DataArray]) -> xr.DataArray:
    """A confounder at each time step. The speed is taken before the daily mean, which would shorten a turning wind."""
    if name == WIND_SPEED:
        return xr.apply_ufunc(np.hypot, steps[U850], steps[V850])
    (variable,) = INGREDIENTS[name]
    return steps[variable]


def _whole_years(days: np.ndarray, years_at_once: int) -> list[slice]:
    _, new_years = np.unique(days.astype("datetime64[Y]"), return_index=True)
    starts = new_years[::years_at_once].tolist()
    stops = [*starts[1:], len(days)]
    return [slice(start, stop) for start, stop in zip(starts, stops, strict=True)]
