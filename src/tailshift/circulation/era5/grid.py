"""Stations, boxes and latitude-longitude grids, on a globe whose longitudes wrap."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from tailshift.circulation.era5.months import shortlist
from tailshift.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

STEP = 0.25
_SLACK = 1e-4  # Legacy files keep their coordinates in single precision.


def coordinates(points: "pd.DataFrame") -> tuple[np.ndarray, np.ndarray]:
    """Latitudes and longitudes of a table of ``station``, ``lat`` and ``lon``."""
    if points.empty:
        raise InputError("There is no station to take ERA5 values for. Check `stations.select`.")
    lat, lon = (points[column].to_numpy(dtype=float, na_value=np.nan) for column in ("lat", "lon"))
    unusable = ~((np.abs(lat) <= 90) & (np.abs(lon) <= 360))
    if unusable.any():
        stations = shortlist([str(station) for station in points["station"][unusable]])
        raise InputError(
            f"ERA5 confounders need coordinates, and these stations have none or impossible ones: {stations}. "
            "Give their lat and lon in `stations.metadata`, or leave them out with `stations.select`."
        )
    return lat, lon


def wrap(lon: np.ndarray) -> np.ndarray:
    return (lon + 180) % 360 - 180


def nearest_node(lat: np.ndarray, lon: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nearest point of ERA5's own grid. A tie goes north and east, as in ``Grid.locate``."""
    lat, lon = (np.floor((degrees + _SLACK) / STEP + 0.5) * STEP for degrees in (lat, lon))
    return lat, wrap(lon)


@dataclass(frozen=True)
class Box:
    """Runs east from ``west``; across the date line ``east`` is above 180."""

    north: float
    west: float
    south: float
    east: float

    @classmethod
    def around(cls, lat: np.ndarray, lon: np.ndarray) -> Self:
        """The narrowest box that holds the points."""
        ring = np.unique(wrap(lon))
        gaps = np.diff(ring, prepend=ring[-1] - 360)
        start = int(gaps.argmax())
        east = ring[start - 1] + (360 if start else 0)
        return cls(float(lat.max()), float(ring[start]), float(lat.min()), float(east))

    def aligned(self) -> "Box":
        """Widened to ERA5's grid lines."""
        north, east = (float(np.ceil((edge - _SLACK) / STEP)) * STEP + 0.0 for edge in (self.north, self.east))
        south, west = (float(np.floor((edge + _SLACK) / STEP)) * STEP + 0.0 for edge in (self.south, self.west))
        return Box(north, west, south, min(east, west + 360 - STEP))

    def holds(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        along = (lon - self.west + _SLACK) % 360 <= self.east - self.west + 2 * _SLACK
        return along & (lat >= self.south - _SLACK) & (lat <= self.north + _SLACK)

    def nodes(self) -> tuple[np.ndarray, np.ndarray]:
        """Every point of ERA5's grid in an aligned box."""
        lat = np.arange(self.south, self.north + STEP / 2, STEP)
        lon = np.arange(self.west, self.east + STEP / 2, STEP)
        return np.repeat(lat, len(lon)), np.tile(lon, len(lat))

    def __str__(self) -> str:
        return f"[{self.north:g}, {self.west:g}, {self.south:g}, {self.east:g}]"


@dataclass(frozen=True)
class Grid:
    """The axes of a file, in the file's order."""

    lat: tuple[float, ...]
    lon: tuple[float, ...]

    @cached_property
    def steps(self) -> tuple[float, float]:
        axes = np.unique(self.lat), np.unique(wrap(np.array(self.lon)))
        found = [float(np.diff(axis).min()) if len(axis) > 1 else 0.0 for axis in axes]
        return found[0] or found[1] or STEP, found[1] or found[0] or STEP

    @cached_property
    def box(self) -> Box:
        return Box.around(np.array(self.lat), np.array(self.lon))

    def locate(self, lat: np.ndarray, lon: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Row and column of the cell that each point lies in; both are -1 outside the grid."""
        rows = _cell(np.array(self.lat), lat, self.steps[0])
        columns = _cell(np.array(self.lon), lon, self.steps[1])
        outside = (rows < 0) | (columns < 0)
        return np.where(outside, -1, rows), np.where(outside, -1, columns)

    def nodes_around(self, box: Box) -> tuple[np.ndarray, np.ndarray]:
        """The grid's points in ``box`` once that is widened to the grid's lines, from south-west to north-east."""
        rise, run = (step - 3 * _SLACK for step in self.steps)
        wider = Box(box.north + rise, box.west - run, box.south - rise, box.east + run)
        lat, lon = np.meshgrid(np.unique(self.lat), np.unique(wrap(np.array(self.lon))), indexing="ij")
        inside = wider.holds(lat, lon)
        return lat[inside], lon[inside]


def _cell(axis: np.ndarray, degrees: np.ndarray, step: float) -> np.ndarray:
    order = np.argsort(wrap(axis), kind="stable")
    ring = wrap(axis)[order]
    target = wrap(degrees + _SLACK)
    above = np.searchsorted(ring, target) % len(ring)
    closer_above = np.abs(wrap(ring[above] - target)) <= np.abs(wrap(ring[above - 1] - target))
    nearest = order[np.where(closer_above, above, above - 1)]
    # Off-grid files space their rounded coordinates a little unevenly.
    reach = step * 0.5 if np.allclose(axis / STEP, np.round(axis / STEP)) else step * 0.505
    return np.where(np.abs(wrap(axis[nearest] - target)) <= reach + 1e-9, nearest, -1)
