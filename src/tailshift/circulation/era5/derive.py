"""Daily ``slp``, ``z500`` and ``wind850`` from ERA5 files, in memory that does not grow with the years."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from tailshift.circulation.era5.catalogue import Catalogue, open_catalogue
from tailshift.circulation.era5.daily import Joiner, Tally, daily_means, slots_of
from tailshift.circulation.era5.grid import coordinates
from tailshift.circulation.era5.months import SIX_HOURLY, Spans, days_in, months_in
from tailshift.circulation.era5.notes import check_gaps, check_wind, write_notes
from tailshift.circulation.era5.sites import Sites, choose_sites
from tailshift.circulation.era5.store import create_confounders
from tailshift.circulation.era5.variables import INGREDIENTS, variables_for

_VALUES_AT_ONCE = 8_000_000


def write_confounders(
    files: Sequence[Path],
    points: pd.DataFrame,
    *,
    names: Sequence[str],
    at: str,
    spans: Spans,
    target: Path,
    downloaded: bool = False,
) -> list[str]:
    """Write the confounders ``names`` for each of ``points`` (station, lat, lon) and return notes for the report.

    ``at`` is ``station`` (the nearest grid point) or ``region`` (the area-weighted mean over the stations' bounding
    box). ``spans`` holds the first and last day of each stretch that is needed. Days are UTC days. ``downloaded``
    files are read at 00, 06, 12 and 18 UTC only, so that a result does not depend on the route by which they came.

    Raises InputError for a missing variable or level, a station outside the grid, monthly data, files that
    contradict each other, and a needed month that lacks most of its days.
    """
    coordinates(points)
    stations = [str(station) for station in points["station"]]
    days = days_in(spans)
    tallies = {name: Tally() for name in names}
    with open_catalogue(files, variables_for(names), target.with_name(f".{target.name}.unpacked")) as catalogue:
        if downloaded:
            for fields in catalogue.fields.values():
                fields[:] = [field.at_hours(SIX_HOURLY) for field in fields]
        sites = choose_sites(points, catalogue.fields, at)
        with create_confounders(target, stations, sites.series_of_station, days, names) as output:
            for name, tally in tallies.items():
                pieces = _pieces(name, catalogue, sites, days, tally)
                if sites.weights is None:
                    for block, year, means in pieces:
                        output[name][block, year] = means.T
                else:
                    regional = np.zeros(len(days))
                    for block, year, means in pieces:
                        regional[year] += (means * sites.weights[block]).sum(axis=1)
                    output[name][0] = regional
                check_gaps(name, tally, catalogue, sites, stations, months_in(spans))
                if name == "wind850":
                    check_wind(tally)
        return write_notes(tallies, catalogue, sites)


def _pieces(
    name: str, catalogue: Catalogue, sites: Sites, days: np.ndarray, tally: Tally
) -> Iterator[tuple[slice, slice, np.ndarray]]:
    """Daily means by day and site, for one block of sites and one year at a time."""
    sources = [catalogue.fields[variable] for variable in INGREDIENTS[name]]
    slots = slots_of([source for fields in sources for source in fields])
    width = _VALUES_AT_ONCE // (366 * len(slots))
    for first in range(0, len(sites.lat), width):
        block = slice(first, min(first + width, len(sites.lat)))
        joiners = [Joiner(fields, sites.lat[block], sites.lon[block], tally) for fields in sources]
        for year in _split(days, "Y"):
            parts = [joiner.read(days[year], slots) for joiner in joiners]
            values = np.hypot(parts[0], parts[1]) if name == "wind850" else parts[0]
            means = [_month(values[month], slots, days[year][month], first, tally) for month in _split(days[year], "M")]
            yield block, year, np.concatenate(means)


def _month(values: np.ndarray, slots: np.ndarray, days: np.ndarray, first_site: int, tally: Tally) -> np.ndarray:
    means = daily_means(values, slots, days, tally)
    missing = np.isnan(means)
    tally.missing_days.update(days[missing.any(axis=1)])
    if len(lacking := np.flatnonzero(missing.mean(axis=0) > 0.5)):
        tally.gaps.setdefault(days[0].astype("datetime64[M]"), set()).update((first_site + lacking).tolist())
    return means


def _split(days: np.ndarray, unit: str) -> list[slice]:
    starts = np.unique(days.astype(f"datetime64[{unit}]"), return_index=True)[1].tolist()
    return [slice(start, stop) for start, stop in zip(starts, [*starts[1:], len(days)], strict=True)]
