"""Maps of the headline method's station effects."""

import json

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator

from tailshift.report import words
from tailshift.report.cases import Case, located, station_names
from tailshift.report.pictures import STATION_PLACES
from tailshift.report.plots.geography import Array, view_of
from tailshift.report.plots.labels import place_labels
from tailshift.report.plots.style import GREY, INK, MARGIN, WIDTH, Sheet, key, label, text_width

LEFT = 0.55
MAP_WIDTH = WIDTH - LEFT - MARGIN
MOST_LABELS = 120
SEA, LAND, BORDER, GRID = "#e6edf3", "#fbfaf7", "#8b949e", "#c9d0d6"
_VEIL = {"facecolor": LAND, "alpha": 0.6, "linewidth": 0, "pad": 0.6}  # keeps a border from crossing out a name


class Basemap:
    """All that a study's maps have in common. It needs at least one station with coordinates."""

    def __init__(self, headline: Case) -> None:
        # The largest changes come first, to have the first choice of a place for their name.
        stations = located(headline.results).sort_index()
        sizes = headline.effects()["estimate"].abs().reindex(stations.index)
        stations = stations.loc[sizes.sort_values(ascending=False, kind="stable").index]
        self.view = view = view_of(stations.to_numpy())
        self.places = pd.DataFrame(view.project(stations.to_numpy()), index=stations.index, columns=["x", "y"])
        self.km_per_inch = (view.x[1] - view.x[0]) / MAP_WIDTH
        self.height = (view.y[1] - view.y[0]) / self.km_per_inch
        self.marker = float(np.clip(27 / len(stations) ** 0.28, 2, 11))  # points across
        self._land, self._borders, self._graticule = view.land(), view.borders(), view.graticule()
        self._font = 7.5 if len(stations) <= 30 else 6
        self._names: list[tuple[Array, str]] = []
        self._leaders: list[Array] = []
        if len(stations) <= MOST_LABELS:
            self._place_names(station_names(headline.results))

    def _place_names(self, names: dict[str, str]) -> None:
        corner = np.array([self.view.x[0], self.view.y[0]])
        texts = [label(names[station], 26, station) for station in self.places.index]
        sizes = np.array([(text_width(text, self._font) + 0.04, 1.25 * self._font / 72) for text in texts])
        points = (self.places.to_numpy() - corner) / self.km_per_inch
        scale_bar = np.array([[0, 0, 1.5, 0.36]])
        labels = place_labels(points, sizes, 0.55 * self.marker / 72, np.array([MAP_WIDTH, self.height]), scale_bar)
        for index, placed in labels.items():
            self._names.append((corner + placed.centre * self.km_per_inch, texts[index]))
            if placed.anchor is not None:
                self._leaders.append(corner + np.array([points[index], placed.anchor]) * self.km_per_inch)

    def draw(self, axes: Axes) -> None:
        view = self.view
        axes.set(xlim=view.x, ylim=view.y, facecolor=SEA)
        meridians, parallels = self._graticule
        layers = [
            PolyCollection(self._land, facecolors=LAND, edgecolors=LAND, linewidths=0.3, zorder=0.5),
            LineCollection([*meridians.values(), *parallels.values()], colors=GRID, linewidths=0.3, zorder=0.6),
            LineCollection(self._borders, colors=BORDER, linewidths=0.55 if self.km_per_inch < 400 else 0.3, zorder=1),
            LineCollection(self._leaders, colors=INK, linewidths=0.5, zorder=2.6),
        ]
        for layer in layers:
            axes.add_collection(layer, autolim=False)
        if view.outline is None:
            axes.set_xticks(*_edge_ticks(meridians, 1, view.y[0], view.x, "EW"), size=7)
            axes.set_yticks(*_edge_ticks(parallels, 0, view.x[0], view.y, "NS"), size=7)
            self._draw_scale(axes)
        else:
            axes.set_axis_off()
            axes.add_patch(Polygon(view.outline, facecolor=SEA, edgecolor=BORDER, linewidth=0.6, zorder=0))
        for (x, y), text in self._names:
            axes.text(x, y, text, size=self._font, ha="center", va="center", zorder=2.5, bbox=_VEIL)

    def _draw_scale(self, axes: Axes) -> None:
        room = 1.3 * self.km_per_inch
        power = 10 ** np.floor(np.log10(room))
        length = max(step * power for step in (1, 2, 5) if step * power <= room)
        x, y = self.view.x[0] + 0.14 * self.km_per_inch, self.view.y[0] + 0.13 * self.km_per_inch
        axes.plot([x, x + length], [y, y], color=INK, linewidth=1.2, solid_capstyle="butt")
        axes.text(x, y + 0.06 * self.km_per_inch, f"{length:,g} km", size=7)


def _edge_ticks(
    lines: dict[float, Array], across: int, edge: float, limits: tuple[float, float], sides: str
) -> tuple[list[float], list[str]]:
    """Where the graticule meets an edge of the frame, and the degrees there."""
    places: list[float] = []
    texts = []
    for degrees, line in lines.items():
        gap = line[:, across] - edge
        for i in np.flatnonzero(gap[:-1] * gap[1:] < 0):
            place = (line[i] + (line[i + 1] - line[i]) * gap[i] / (gap[i] - gap[i + 1]))[1 - across]
            clear = all(abs(place - other) > (limits[1] - limits[0]) / 14 for other in places)
            if limits[0] < place < limits[1] and clear:
                value = round((degrees + 180) % 360 - 180, 6)
                places.append(place)
                texts.append(f"{abs(value):g}°{'' if abs(value) in (0, 180) else sides[int(value < 0)]}")
    return places, texts


def colour_scale(values: Array) -> ScalarMappable:
    """Round classes, symmetric about zero, that a few outliers cannot stretch."""
    sizes = np.abs(values[np.isfinite(values)])
    reach = min(np.quantile(sizes, 0.95, method="higher"), 6 * np.median(sizes)) if sizes.any() else 0
    upper = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, reach or 1))
    bounds = np.r_[-upper[:0:-1], upper]
    steps = np.linspace(0.09, 0.5, len(upper))
    colours = ListedColormap(colormaps["BrBG"](np.r_[0.5 - steps[::-1], 0.5 + steps]))
    return ScalarMappable(BoundaryNorm(bounds, colours.N, extend="both"), colours)


def draw_map(case: Case, basemap: Basemap) -> Sheet:
    study = case.study
    method = words.METHOD_NAMES[study.headline_method]
    subtitle = f"Change from {words.contrast(study)}, {words.adjustment(study)} ({method})"
    sheet = Sheet(study, case.title, subtitle, basemap.height + 1.02)
    axes = sheet.axes(LEFT, 0, MAP_WIDTH, basemap.height)
    basemap.draw(axes)
    shares = (axes.transData + sheet.figure.transFigure.inverted()).transform(basemap.places.to_numpy())
    sheet.metadata[STATION_PLACES] = json.dumps(dict(zip(basemap.places.index, shares.round(4).tolist(), strict=True)))

    points = basemap.places.join(case.effects()["estimate"].astype(float))
    points = points.sort_values("estimate", key=np.abs)
    scale = colour_scale(points["estimate"].to_numpy())
    side = case.standing_out().reindex(points.index)
    rate = words.discovery(study)
    kinds = [
        (side > 0, "^", f"Increase, significant at {rate}"),
        (side < 0, "v", f"Decrease, significant at {rate}"),
        (side == 0, "o", "Not significant"),
    ]
    for chosen, marker, _ in kinds[::-1]:
        plain = marker == "o"
        axes.scatter(
            points["x"][chosen],
            points["y"][chosen],
            s=(basemap.marker * (0.9 if plain else 1.2)) ** 2,
            c=scale.to_rgba(np.nan_to_num(points["estimate"][chosen].to_numpy())),
            marker=marker,
            edgecolors=GREY if plain else "black",
            linewidths=basemap.marker * (0.05 if plain else 0.1),
            zorder=3,
        )
    keys = [key(text, marker, GREY if marker == "o" else "black", mfc="white", ms=6) for _, marker, text in kinds]
    if not (absent := points[points["estimate"].isna()]).empty:
        axes.plot(absent["x"], absent["y"], ls="", marker="x", ms=basemap.marker / 2, mew=0.7, color=GREY, zorder=2)
        keys.append(key("Not estimated", "x", GREY))
    sheet.legend(3.6, basemap.height + 0.27, keys, 1)
    bar = sheet.figure.colorbar(scale, cax=sheet.axes(LEFT, basemap.height + 0.4, 2.8, 0.12), orientation="horizontal")
    bar.set_label("Change (mm)")
    bar.ax.tick_params(labelsize=7, which="both", length=0)
    return sheet
