"""Find a variable in a data set of any ERA5 layout, and give it one shape: time, latitude, longitude."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from tailshift.circulation.era5.containers import Member, damaged
from tailshift.circulation.era5.grid import Grid
from tailshift.circulation.era5.months import shortlist
from tailshift.circulation.era5.variables import Z500, Variable
from tailshift.errors import InputError

_TIME = ("valid_time", "time", "date")
_LATITUDE = ("latitude", "lat")
_LONGITUDE = ("longitude", "lon")
_LEVEL = ("pressure_level", "level", "pressureLevel", "isobaricInhPa", "plev", "lev")
_HEIGHTS = {500: (4500, 6200), 850: (700, 1900)}
_SLAB_VALUES = 8_000_000


class Unusable(Exception):
    """A data set names the variable but cannot supply it. The message continues a sentence about the file."""


@dataclass(frozen=True, eq=False)
class Field:
    """One variable of one file, read on demand."""

    label: str
    variable: Variable
    release: Callable[[], None]
    array: xr.Variable
    axes: tuple[str, str, str]
    """The array's names for time, latitude and longitude; a scalar axis is not among its dimensions."""
    times: np.ndarray
    """Hours, with NaT for steps that belong to the file's other experiment version."""
    grid: Grid
    factor: float
    daily_means: bool
    preliminary: bool
    level_assumed: bool

    def read(self, steps: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Values at ascending time ``steps`` (first axis) in the given cells (second), in the variable's unit."""
        top, left = int(rows.min()), int(columns.min())
        window = slice(top, int(rows.max()) + 1), slice(left, int(columns.max()) + 1)
        at_once = max(1, _SLAB_VALUES // ((window[0].stop - top) * (window[1].stop - left)))
        values = np.empty((len(steps), len(rows)), dtype=np.float32)
        done = 0
        while done < len(steps):
            batch = steps[done : np.searchsorted(steps, steps[done] + at_once)]
            slab = self._slab(slice(int(batch[0]), int(batch[-1]) + 1), *window)
            values[done : done + len(batch)] = slab[:, rows - top, columns - left][batch - batch[0]] * self.factor
            done += len(batch)
        low, high = self.variable.possible
        if (impossible := (values < low) | (values > high)).any():
            step, cell = np.argwhere(impossible)[0]
            raise InputError(
                f"{self.label} gives {values[step, cell]:.6g} {self.variable.unit} for {self.variable} on "
                f"{self.times[steps[step]]}, which is impossible. Its units ({self.array.attrs['units']}), its level "
                "or its missing-value code are not what the file says. Correct the file or download it again."
            )
        return values

    def at_hours(self, hours: tuple[int, ...]) -> "Field":
        kept = np.isin(self.times.astype(np.int64) % 24, hours)
        return replace(self, times=np.where(kept, self.times, np.datetime64("NaT", "h")))

    def _slab(self, *window: slice) -> np.ndarray:
        try:
            part = self.array.isel(dict(zip(self.axes, window, strict=True)), missing_dims="ignore").load()
        except (OSError, RuntimeError) as error:
            raise damaged(self.label, error) from error
        return np.asarray(part.set_dims(self.axes).values)


def find_fields(member: Member, variable: Variable) -> list[Field]:
    """The variable's final and preliminary parts; nothing if the data set does not name it."""
    label, dataset, _ = member
    if dataset is None or (name := _name_of(variable, dataset)) is None:
        return []
    array = dataset[name]
    time, lat, lon = (_coordinate(dataset, names) for names in (_TIME, _LATITUDE, _LONGITUDE))
    times = _times(time, array)
    factor = variable.factor(array.attrs.get("units"))
    if factor is None:
        stated = f"in unknown units ({array.attrs['units']})" if "units" in array.attrs else "without a units attribute"
        raise Unusable(f"has {name} {stated}")
    if re.search(r"daily[-_](max|min|sum)", label.rpartition("/")[2]):
        raise Unusable("holds daily extremes or sums, where means are needed")
    array, level_assumed = _at_level(array, dataset, variable)
    axes = tuple(str(axis.dims[0] if axis.dims else axis.name) for axis in (time, lat, lon))
    if len(set(axes)) < 3:
        raise Unusable("is not on a regular latitude-longitude grid")
    for dimension in set(array.dims) - {*axes, "expver"}:
        if array.sizes[dimension] > 1:
            raise Unusable(f"has {name} along a further dimension, {dimension}; the plain reanalysis is needed")
        array = array.isel({dimension: 0})
    grid = Grid(*(tuple(np.round(np.atleast_1d(axis.values).astype(float), 4).tolist()) for axis in (lat, lon)))
    daily_means = _holds_daily_means(label, time, times, array)
    return [
        Field(
            label=label,
            variable=variable,
            release=member.release,
            array=part.variable,
            axes=(axes[0], axes[1], axes[2]),
            times=np.where(steps, times, np.datetime64("NaT", "h")),
            grid=grid,
            factor=factor,
            daily_means=daily_means,
            preliminary=preliminary,
            level_assumed=level_assumed,
        )
        for part, steps, preliminary in _versions(array, dataset)
    ]


def _name_of(variable: Variable, dataset: xr.Dataset) -> str | None:
    return next((str(name) for name in dataset.data_vars if variable.is_called(str(name))), None)


def _coordinate(dataset: xr.Dataset, names: tuple[str, ...]) -> xr.DataArray:
    for name in names:
        if name in dataset.variables and dataset[name].ndim <= 1 and dataset[name].size:
            return dataset[name]
    hint = "" if names == _TIME else "; a regular latitude-longitude grid is needed"
    raise Unusable(f"has no {names[0]} axis{hint}")


def _times(time: xr.DataArray, array: xr.DataArray) -> np.ndarray:
    monthly = Unusable("holds monthly data, where hourly, 6-hourly or daily values are needed")
    if str(array.attrs.get("GRIB_stepType")).startswith("avg"):
        raise monthly
    if time.dtype.kind != "M":
        raise monthly if time.name == "date" else Unusable(f"has a {time.name} axis that is not in calendar dates")
    times = (np.atleast_1d(time.values) + np.timedelta64(1, "m")).astype("datetime64[h]")
    days = np.unique(times.astype("datetime64[D]"))
    if len(days) > 1 and (days == days.astype("datetime64[M]")).all():
        raise monthly
    return times


def _holds_daily_means(label: str, time: xr.DataArray, times: np.ndarray, array: xr.DataArray) -> bool:
    if len(np.unique(times.astype("datetime64[D]"))) < len(times):
        return False
    in_days = str(time.encoding.get("units")).startswith("days")
    return in_days or "time: mean" in str(array.attrs.get("cell_methods")) or bool(re.search("daily.?mean", label))


def _at_level(array: xr.DataArray, dataset: xr.Dataset, variable: Variable) -> tuple[xr.DataArray, bool]:
    """The array at the variable's level, and whether that level had to be assumed."""
    if variable.level is None or array.name == variable.key:
        return array, False
    name = next((name for name in _LEVEL if name in dataset.variables), None)
    if name is None:
        _check_unstated_level(array, dataset, variable.level)
        return array, True
    axis = dataset[name]
    levels = np.atleast_1d(axis.values).astype(float) / (100 if axis.attrs.get("units") == "Pa" else 1)
    matches = np.flatnonzero(np.isclose(levels, variable.level))
    if not len(matches):
        raise Unusable(f"has {array.name} only at {shortlist([f'{level:g}' for level in sorted(levels)], 14)} hPa")
    if axis.ndim and axis.dims[0] not in array.dims:
        raise Unusable(f"has {array.name} without pressure levels")
    return (array.isel({axis.dims[0]: matches[0]}) if axis.ndim else array), False


def _check_unstated_level(array: xr.DataArray, dataset: xr.Dataset, level: int) -> None:
    """Legacy files of one level do not name it, but their geopotential gives it away."""
    if array.attrs.get("GRIB_typeOfLevel", "isobaricInhPa") != "isobaricInhPa":
        raise Unusable(f"has {array.name} on the level type {array.attrs['GRIB_typeOfLevel']}, not on a pressure level")
    name = _name_of(Z500, dataset)
    if name is None or name == Z500.key or (factor := Z500.factor(dataset[name].attrs.get("units"))) is None:
        return
    heights = dataset[name].isel(dict.fromkeys(_TIME, 0), missing_dims="ignore").values * factor
    low, high = _HEIGHTS[level]
    if np.isfinite(heights).any() and not low <= (height := np.nanmedian(heights)) <= high:
        raise Unusable(f"names no level, and its geopotential height of {height:.0f} m is not that of {level} hPa")


def _versions(array: xr.DataArray, dataset: xr.Dataset) -> Iterator[tuple[xr.DataArray, np.ndarray, bool]]:
    """Split by ``expver`` into (array, its time steps, preliminary). Version 5 is the preliminary ERA5T."""
    labels = np.atleast_1d(dataset["expver"].values) if "expver" in dataset.variables else np.array([1])
    preliminary = np.isin(labels.astype(str), ("5", "5.0", "0005"))
    if "expver" in array.dims:
        for index, flag in enumerate(preliminary):
            yield array.isel(expver=index), np.array(True), bool(flag)
    else:
        for flag in np.unique(preliminary):
            yield array, preliminary == flag, bool(flag)
