"""The grid points at which a study reads ERA5: one per group of stations in a cell, or all those of the region."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailshift.circulation.era5.grid import Box, Grid, coordinates, wrap
from tailshift.circulation.era5.layout import Field
from tailshift.circulation.era5.months import shortlist
from tailshift.circulation.era5.variables import Variable
from tailshift.errors import InputError

Fields = Mapping[Variable, Sequence[Field]]


@dataclass(frozen=True)
class Sites:
    lat: np.ndarray
    lon: np.ndarray
    series_of_station: np.ndarray
    weights: np.ndarray | None
    """Shares of the regional mean, which is then the only series. None: each site is a series."""
    note: str


def choose_sites(points: pd.DataFrame, fields: Fields, at: str) -> Sites:
    lat, lon = coordinates(points)
    cells = {grid: grid.locate(lat, lon) for grid in _grids(fields)}
    for variable, candidates in fields.items():
        grids = list(dict.fromkeys(field.grid for field in candidates))
        outside = np.all([cells[grid][0] < 0 for grid in grids], axis=0)
        if outside.any():
            stations = [f"{points['station'].iloc[i]} ({lat[i]:g}, {lon[i]:g})" for i in np.flatnonzero(outside)]
            raise InputError(
                f"Outside the ERA5 grid of {variable}: {shortlist(stations)}. {candidates[0].label} and the like cover "
                f"{shortlist([str(grid.box) for grid in grids], 3)} as [N, W, S, E]; the stations need "
                f"{Box.around(lat, lon).aligned()}. Add such files to `circulation.era5.path`, or narrow "
                "`stations.select`."
            )
    if at == "region":
        return _region([grid for grid, (rows, _) in cells.items() if (rows >= 0).all()], lat, lon)
    signature = np.column_stack([index for cell in cells.values() for index in cell])
    _, first, series = np.unique(signature, axis=0, return_index=True, return_inverse=True)
    spacing = max(max(grid.steps) for grid, (rows, _) in cells.items() if (rows >= 0).any())
    note = f"Each station takes the ERA5 values of its nearest grid point (spacing {spacing:.3g}°), not interpolated."
    return Sites(lat[first], lon[first], series.ravel(), None, note)


def on_one_grid(fields: Sequence[Field], lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """For each site, whether all the files that cover it have their nearest point in the same place."""
    place = np.full((2, len(lat)), np.nan)
    same = np.ones(len(lat), dtype=bool)
    for grid in dict.fromkeys(field.grid for field in fields):
        rows, columns = grid.locate(lat, lon)
        nearest = np.where(rows >= 0, [np.array(grid.lat)[rows], np.array(grid.lon)[columns]], np.nan)
        same &= ~(np.abs(wrap(nearest - place)) > 0.001).any(axis=0)
        place = np.where(np.isnan(place), nearest, place)
    return same


def _grids(fields: Fields) -> list[Grid]:
    return list(dict.fromkeys(field.grid for candidates in fields.values() for field in candidates))


def _region(grids: list[Grid], lat: np.ndarray, lon: np.ndarray) -> Sites:
    box = Box.around(lat, lon)
    if not grids:
        raise InputError(
            f"A regional mean needs ERA5 files that each cover all stations, {box.aligned()} as [N, W, S, E]. "
            "Add such files to `circulation.era5.path`, or set `circulation.era5.at: station`."
        )
    finest = min(grids, key=lambda grid: (round(max(grid.steps), 2), len(grid.nodes_around(box)[0])))
    node_lat, node_lon = finest.nodes_around(box)
    weights = np.cos(np.radians(node_lat))
    note = (
        f"All stations share one ERA5 series: the area-weighted mean of the {len(weights)} grid points in "
        f"{Box.around(node_lat, node_lon)} (N, W, S, E)."
    )
    return Sites(node_lat, node_lon, np.zeros(len(lat), dtype=int), weights / weights.sum(), note)
