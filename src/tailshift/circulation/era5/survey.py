"""A quick look at the user's ERA5 files, from their headers alone."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from tailshift.circulation.era5.catalogue import open_catalogue
from tailshift.circulation.era5.daily import Tally
from tailshift.circulation.era5.layout import Field
from tailshift.circulation.era5.months import Spans, days_in, describe_runs, months_in, shortlist
from tailshift.circulation.era5.notes import check_gaps
from tailshift.circulation.era5.sites import Sites, choose_sites
from tailshift.circulation.era5.variables import INGREDIENTS, variables_for


def survey_era5(
    files: Sequence[Path], points: pd.DataFrame, *, names: Sequence[str], at: str, spans: Spans
) -> list[str]:
    """Say what the files hold, and raise what ``write_confounders`` would for all that shows without the values."""
    stations, days = [str(station) for station in points["station"]], days_in(spans)
    with TemporaryDirectory() as scratch, open_catalogue(files, variables_for(names), Path(scratch, "zip")) as found:
        sites = choose_sites(points, found.fields, at)
        for name in names:
            tally = Tally()
            for variable in INGREDIENTS[name]:
                _tally_gaps(found.fields[variable], sites, days, tally)
            check_gaps(name, tally, found, sites, stations, months_in(spans))
        return [*(_describe(fields) for fields in found.fields.values()), sites.note]


def _tally_gaps(fields: Sequence[Field], sites: Sites, days: np.ndarray, tally: Tally) -> None:
    has_day = {field.grid: np.zeros(len(days), dtype=bool) for field in fields}
    for field in fields:
        has_day[field.grid] |= np.isin(days, field.times.astype("datetime64[D]"))
    inside = np.array([grid.locate(sites.lat, sites.lon)[0] >= 0 for grid in has_day])
    months, month_of_day = np.unique(days.astype("datetime64[M]"), return_inverse=True)
    by_grid = np.array(list(has_day.values()))
    for grids in np.unique(inside.T, axis=0):
        share = np.bincount(month_of_day, by_grid[grids].any(axis=0)) / np.bincount(month_of_day)
        alike = np.flatnonzero((grids == inside.T).all(axis=1)).tolist()
        for month in months[share < 0.5]:
            tally.gaps.setdefault(month, set()).update(alike)


def _describe(fields: Sequence[Field]) -> str:
    months = {
        month for field in fields for month in np.unique(field.times.astype("datetime64[M]")) if not np.isnat(month)
    }
    units = shortlist(sorted({str(field.array.attrs["units"]) for field in fields}))
    files = len({field.label for field in fields})
    return f"ERA5 {fields[0].variable}: {describe_runs(months)}, in {units}, from {files} file{'s' * (files != 1)}."
