"""An equal-area view of any set of points on Earth, with its land, borders and graticule. Lengths are in km."""

import gzip
import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import chain

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

Array = NDArray[np.float64]
RADIUS = 6371.0
USUAL_HALF_WIDTH = 130.0  # enough to show a coast or border near most places
WIDEST_REGION = np.radians(50)  # stations further than this from their centre get a world map


@dataclass(frozen=True)
class Shape:
    """A line or ring of (lon, lat) rows, with a spherical cap that holds it."""

    points: Array
    centre: Array
    radius: float


def _vectors(points: Array) -> Array:
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _shapes(lines: list[Array]) -> list[Shape]:
    lengths = [len(points) for points in lines]
    vectors, starts = _vectors(np.vstack(lines)), np.cumsum([0, *lengths[:-1]])
    middles = np.minimum.reduceat(vectors, starts) + np.maximum.reduceat(vectors, starts)
    middles = np.where(np.linalg.norm(middles, axis=1, keepdims=True) > 1e-9, middles, vectors[starts])
    centres = middles / np.linalg.norm(middles, axis=1, keepdims=True)
    cosines = np.minimum.reduceat(np.einsum("ij,ij->i", vectors, np.repeat(centres, lengths, axis=0)), starts)
    return list(map(Shape, lines, centres, np.arccos(np.clip(cosines, -1, 1))))


@cache
def _world() -> tuple[list[Shape], list[Shape]]:
    """The countries' outer rings, and every stretch of coast or border once."""
    packed = files("tailshift.report").joinpath("borders/countries-10m.json.gz").read_bytes()
    topology = json.loads(gzip.decompress(packed))
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    polygons = chain.from_iterable(
        country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]
        for country in topology["objects"]["countries"]["geometries"]
    )
    # Antarctica's outer ring is a speck around the pole, and its coast the second ring. Other holes are land anyway.
    rings = [np.vstack([arcs[i] if i >= 0 else arcs[~i][::-1] for i in ring]) for ring in chain.from_iterable(polygons)]
    return _off_the_pole(rings), _off_the_pole(arcs)


def _off_the_pole(lines: list[Array]) -> list[Shape]:
    return _shapes([points for points in lines if points[0, 1] > -89 or points[:, 1].max() > -89])


class View:
    """What a map shows. ``x`` and ``y`` are its limits."""

    x: tuple[float, float]
    y: tuple[float, float]
    outline: Array | None = None  # the edge of the Earth, if it is in view

    def project(self, points: Array) -> Array:
        raise NotImplementedError

    def trace(self, shape: Shape) -> list[Array]:
        raise NotImplementedError

    def graticule(self) -> tuple[dict[float, Array], dict[float, Array]]:
        """Meridians and parallels, by their degrees."""
        raise NotImplementedError

    def land(self) -> list[Array]:
        return self._traced(_world()[0])

    def borders(self) -> list[Array]:
        return self._traced(_world()[1])

    def _traced(self, shapes: list[Shape]) -> list[Array]:
        """Projected, without the detail that is too fine to see."""
        grain = (self.x[1] - self.x[0]) / 1200
        lines = []
        for line in chain.from_iterable(map(self.trace, shapes)):
            cells = np.round(np.clip(line, (self.x[0], self.y[0]), (self.x[1], self.y[1])) / grain)
            moved = (cells[1:] != cells[:-1]).any(axis=1)
            if moved.any():
                lines.append(line[np.r_[True, moved[:-1], True]])
        return lines


class Region(View):
    """Lambert's azimuthal projection about the stations' centre, which has no seam at the date line or the poles."""

    def __init__(self, stations: Shape) -> None:
        centre = stations.centre
        east = np.array([-centre[1], centre[0], 0]) if abs(centre[2]) < 1 - 1e-12 else np.array([0.0, 1.0, 0.0])
        east /= np.linalg.norm(east)
        self._axes = np.array([east, np.cross(centre, east), centre])
        placed = self.project(stations.points)
        low, high = placed.min(axis=0), placed.max(axis=0)
        width, height = (high - low) / 2 * 1.12 + 0.06 * (high - low).max() / 2
        width = max(width, 1.15 * height)
        # A close group of stations gets a closer view, so that their markers stay apart.
        width = max(width, min(USUAL_HALF_WIDTH, 1.5 * width) if width > 1 else USUAL_HALF_WIDTH)
        height = max(height, 0.55 * width)
        x, y = (low + high) / 2
        self.x, self.y = (x - width, x + width), (y - height, y + height)
        self._reach = 2 * np.arcsin(min(1, np.hypot(abs(x) + width, abs(y) + height) / (2 * RADIUS)))

    def project(self, points: Array) -> Array:
        local = _vectors(points) @ self._axes.T
        return local[:, :2] * RADIUS * np.sqrt(2 / np.maximum(1 + local[:, 2:], 1e-12))

    def trace(self, shape: Shape) -> list[Array]:
        distance = np.arccos(np.clip(shape.centre @ self._axes[2], -1, 1))
        return [self.project(shape.points)] if distance < shape.radius + self._reach else []

    def graticule(self) -> tuple[dict[float, Array], dict[float, Array]]:
        x, y = (grid.ravel() / RADIUS for grid in np.meshgrid(np.linspace(*self.x, 61), np.linspace(*self.y, 61)))
        shrink = np.sqrt(1 - (x**2 + y**2) / 4)
        seen = np.column_stack([x * shrink, y * shrink, 1 - (x**2 + y**2) / 2]) @ self._axes
        middle = np.degrees(np.arctan2(self._axes[2, 1], self._axes[2, 0]))
        lons = (np.degrees(np.arctan2(seen[:, 1], seen[:, 0])) - middle + 180) % 360 - 180 + middle
        lats = np.degrees(np.arcsin(np.clip(seen[:, 2], -1, 1)))
        west, east = (-180, 180) if np.ptp(lons) > 270 else (lons.min(), lons.max())
        meridians = np.arange(-360, 360, 30.0) if east - west > 120 else _round_steps(west, east)
        return _grid(
            self,
            meridians[(meridians >= west) & (meridians < east)],
            _round_steps(lats.min(), lats.max()),
            (west - 1, east + 1, max(lats.min() - 1, -90), min(lats.max() + 1, 90)),
        )


class World(View):
    """The Equal Earth projection (Šavrič, Patterson and Jenny 2019), cut where it parts no group of stations."""

    def __init__(self, stations: Shape) -> None:
        lons = np.sort(stations.points[:, 0] % 360)
        gaps = np.diff(lons, append=lons[0] + 360)
        widest = gaps.argmax()
        seam = lons[widest] + gaps[widest] / 2
        spans_date_line = gaps[widest] > 120 and abs(seam % 360 - 180) > gaps[widest] / 2
        self._middle = float(30 * round(seam % 360 / 30) - 180) if spans_date_line else 0.0
        edge = np.linspace(-90, 90, 91)
        self.outline = self._equal_earth(np.repeat([-180.0, 180.0], len(edge)), np.r_[edge, edge[::-1]])
        width, height = 1.02 * self.outline.max(axis=0)
        self.x, self.y = (-width, width), (-height, height)

    @staticmethod
    def _equal_earth(lon: Array, lat: Array) -> Array:
        theta = np.arcsin(np.sqrt(3) / 2 * np.sin(np.radians(lat)))
        height = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
        x = 2 / np.sqrt(3) * np.radians(lon) * np.cos(theta) / height.deriv()(theta)
        return RADIUS * np.column_stack([x, height(theta)])

    def project(self, points: Array) -> Array:
        return self._equal_earth((points[:, 0] - self._middle + 180) % 360 - 180, points[:, 1])

    def trace(self, shape: Shape) -> list[Array]:
        if shape.radius < 0.002:
            return []
        lon, lat = np.unwrap(shape.points[:, 0] - self._middle, period=360), shape.points[:, 1]
        if abs(lon[-1] - lon[0]) > 359:  # Antarctica's coast: close it through the pole
            down = np.linspace(lat[0], -90, 20)
            lon, lat = np.r_[lon, np.repeat([lon[-1], lon[0]], 20)], np.r_[lat, down, down[::-1]]
        copies = [lon + turn for turn in (-360, 0, 360) if lon.min() + turn < 180 and lon.max() + turn > -180]
        return [self._equal_earth(np.clip(copy, -180, 180), lat) for copy in copies]

    def graticule(self) -> tuple[dict[float, Array], dict[float, Array]]:
        box = (self._middle - 179.99, self._middle + 179.99, -90, 90)
        return _grid(self, self._middle + np.arange(-150, 151, 30.0), np.arange(-60, 61, 30.0), box)


def _round_steps(low: float, high: float) -> Array:
    return np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high))


def _grid(
    view: View, meridians: Array, parallels: Array, box: tuple[float, float, float, float]
) -> tuple[dict[float, Array], dict[float, Array]]:
    lons, lats = np.linspace(box[0], box[1], 240), np.linspace(box[2], box[3], 240)
    return (
        {lon: view.project(np.column_stack([np.full_like(lats, lon), lats])) for lon in meridians},
        {lat: view.project(np.column_stack([lons, np.full_like(lons, lat)])) for lat in parallels if abs(lat) < 90},
    )


def view_of(points: Array) -> View:
    """The view that suits these (lon, lat) rows."""
    [stations] = _shapes([points])
    return Region(stations) if stations.radius <= WIDEST_REGION else World(stations)
