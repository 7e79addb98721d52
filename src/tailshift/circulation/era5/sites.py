"""The grid points at which a study reads ERA5: one per group of stations in a cell, or all those of the region."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailshift.circulation.era5.field import FileField
from tailshift.circulation.era5.grid import LatLonBox, LatLonGrid, coordinates, wrap
from tailshift.circulation.era5.months import shortlist
from tailshift.circulation.era5.variables import Era5Variable
from tailshift.errors import InputError

Fields = Mapping[Era5Variable, Sequence[FileField]]

_SAME_PLACE_DEGREES = 0.001


@dataclass(frozen=True)
class Sites:
    """The places that are read, and how they become the stations' series."""

    lat: np.ndarray
    lon: np.ndarray
    series_of_station: np.ndarray
    weights: np.ndarray | None
    """Shares of the regional mean, which is then the only series. None: each site is a series."""
    note: str

    def same_places(self, other: "Sites") -> bool:
        """Whether both read the same places, in whatever order."""
        return set(zip(self.lat, self.lon, strict=True)) == set(zip(other.lat, other.lon, strict=True))


def choose_sites(points: pd.DataFrame, fields: Fields, at: str, *, downloaded: bool = False) -> Sites:
    """The sites for ``at: station`` or ``at: region``. Raises InputError if the files do not cover them.

    A regional mean of ``downloaded`` files is over the same grid points however the files divide them up.
    """
    lat, lon = coordinates(points)
    cells = {}
    for variable, candidates in fields.items():
        inside = np.zeros(len(lat), dtype=bool)
        for grid in _grids(candidates):
            if grid not in cells:
                cells[grid] = grid.locate(lat, lon)
            inside |= cells[grid][0] >= 0
        if not inside.all():
            raise _outside(points[~inside], variable, candidates, LatLonBox.around(lat, lon))
    if at == "region":
        box = LatLonBox.around(lat, lon)
        if downloaded:
            return _region(LatLonGrid.of_box(box.aligned()), box, len(lat))
        return _region(_regional_grid(fields, lat, lon), box, len(lat))

    indices = []
    spacing = 0.0
    for grid, (rows, columns) in cells.items():
        indices += [rows, columns]
        if (rows >= 0).any():
            spacing = max(spacing, *grid.steps)
    _, first, series = np.unique(np.column_stack(indices), axis=0, return_index=True, return_inverse=True)
    note = f"Each station takes the ERA5 values of its nearest grid point (spacing {spacing:.3g}°), not interpolated."
    return Sites(lat[first], lon[first], series.ravel(), weights=None, note=note)


def on_one_grid(grids: Iterable[LatLonGrid], lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """For each site, whether all the grids that cover it have their nearest point in the same place."""
    place = np.full((2, len(lat)), np.nan)
    same = np.ones(len(lat), dtype=bool)
    for grid in dict.fromkeys(grids):
        rows, columns = grid.locate(lat, lon)
        nearest = np.where(rows >= 0, [np.array(grid.lat)[rows], np.array(grid.lon)[columns]], np.nan)
        same &= ~(np.abs(wrap(nearest - place)) > _SAME_PLACE_DEGREES).any(axis=0)
        place = np.where(np.isnan(place), nearest, place)
    return same


def _grids(fields: Iterable[FileField]) -> list[LatLonGrid]:
    return list(dict.fromkeys(field.grid for field in fields))


def _outside(points: pd.DataFrame, variable: Era5Variable, fields: Sequence[FileField], box: LatLonBox) -> InputError:
    stations = [f"{point.station} ({point.lat:g}, {point.lon:g})" for point in points.itertuples()]
    covered = [str(grid.box) for grid in _grids(fields)]
    return InputError(
        f"Outside the ERA5 grid of {variable}: {shortlist(stations)}. {fields[0].label} and the like cover "
        f"{shortlist(covered, 3)} as [N, W, S, E]; the stations need {box.aligned()}. Add such files to "
        "`circulation.era5.path`, or narrow `stations.select`."
    )


def _region(grid: LatLonGrid, box: LatLonBox, stations: int) -> Sites:
    node_lat, node_lon = grid.nodes_around(box)
    weights = np.cos(np.radians(node_lat))
    note = (
        f"All stations share one ERA5 series: the area-weighted mean of the {len(weights)} grid points in "
        f"{LatLonBox.around(node_lat, node_lon)} (N, W, S, E)."
    )
    return Sites(node_lat, node_lon, np.zeros(stations, dtype=int), weights / weights.sum(), note)


def _regional_grid(fields: Fields, lat: np.ndarray, lon: np.ndarray) -> LatLonGrid:
    """The finest grid that has all stations; or else ERA5's own, if the files are tiles of it that cover the region."""
    box = LatLonBox.around(lat, lon)
    whole = []
    for sources in fields.values():
        for grid in _grids(sources):
            if grid.covers(lat, lon).all():
                whole.append(grid)
    if whole:
        return min(whole, key=lambda grid: (grid.spacing, len(grid.nodes_around(box)[0])))
    native = LatLonGrid.of_box(box.aligned())
    if all(_cover_natively(sources, *native.nodes_around(box)) for sources in fields.values()):
        return native
    raise InputError(
        f"A regional mean needs ERA5 files that cover the whole of {box.aligned()}, as [N, W, S, E]. "
        "Add such files to `circulation.era5.path`, or set `circulation.era5.at: station`."
    )


def _cover_natively(fields: Sequence[FileField], lat: np.ndarray, lon: np.ndarray) -> bool:
    covered = np.zeros(len(lat), dtype=bool)
    for grid in _grids(fields):
        if grid.is_native:
            covered |= grid.covers(lat, lon)
    return bool(covered.all())
