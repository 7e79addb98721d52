"""GRIB files as lazy data sets, through ecCodes.

cfgrib takes several times as long to open a file, and gives all messages of one size the coordinates of the first,
which misplaces the values of a file joined from two boxes.
"""

from array import array
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import eccodes
import numpy as np
import pandas as pd
import xarray as xr
from xarray.core import indexing

_KIND = ("paramId", "typeOfLevel", "level", "stepType", "md5GridSection", "experimentVersionNumber", "number")
_MISSING = 3e38


@dataclass
class _Series:
    """The messages that differ only in their time."""

    name: str
    attributes: dict[str, str]
    coordinates: dict[str, Any]
    order: str
    places: "array[int]" = field(default_factory=lambda: array("q"))
    """Offset, length and time (as YYYYMMDDhhmm) of each message in turn."""


class _Values(xr.backends.BackendArray):
    def __init__(self, path: Path, places: np.ndarray, shape: tuple[int, ...], order: Any) -> None:
        self.path, self.places, self.order = path, places, order
        self.shape, self.dtype = shape, np.dtype("float32")

    def __getitem__(self, key: Any) -> np.ndarray:
        return np.asarray(
            indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._read)
        )

    def _read(self, key: tuple[Any, ...]) -> np.ndarray:
        places = self.places[key[0]]
        with self.path.open("rb") as stream:
            fields = []
            for offset, length, _ in np.atleast_2d(places).tolist():
                stream.seek(offset)
                fields.append(
                    _decode(stream.read(length)).reshape(self.shape[1:], order=self.order)[key[1:]].astype("f4")
                )
        return np.array(fields if places.ndim == 2 else fields[0])


def open_grib(path: Path) -> list[xr.Dataset]:
    """A data set for each variable, level, grid and experiment version."""
    found: dict[tuple[Any, ...], _Series] = {}
    try:
        with path.open("rb") as stream:
            while (message := eccodes.codes_grib_new_from_file(stream)) is not None:
                try:
                    kind = tuple(_get(message, key) for key in _KIND)
                    if kind not in found:
                        found[kind] = _describe(message)
                    offset, length, day, clock = (
                        eccodes.codes_get_long(message, key)
                        for key in ("offset", "totalLength", "validityDate", "validityTime")
                    )
                    found[kind].places.extend((offset, length, 10_000 * day + clock))
                finally:
                    eccodes.codes_release(message)
    except eccodes.CodesInternalError as error:
        raise ValueError(error) from error
    return [_as_dataset(path, series) for series in found.values()]


def _get(message: int, key: str) -> Any:
    return eccodes.codes_get(message, key) if eccodes.codes_is_defined(message, key) else None


def _describe(message: int) -> _Series:
    attributes = {f"GRIB_{key}": _get(message, key) for key in ("typeOfLevel", "stepType")}
    coordinates: dict[str, Any] = {"expver": _get(message, "experimentVersionNumber") or "0001"}
    if attributes["GRIB_typeOfLevel"] == "isobaricInhPa":
        coordinates["pressure_level"] = _get(message, "level")
    order: Any = "F" if _get(message, "jPointsAreConsecutive") else "C"
    if _get(message, "gridType") in ("regular_ll", "regular_gg"):
        shape = _get(message, "Nj"), _get(message, "Ni")
        lat, lon = (
            eccodes.codes_get_array(message, key).reshape(shape, order=order) for key in ("latitudes", "longitudes")
        )
        coordinates |= {"latitude": lat[:, 0].copy(), "longitude": lon[0].copy()}
    return _Series(_get(message, "cfVarName"), attributes | {"units": _get(message, "units")}, coordinates, order)


def _as_dataset(path: Path, series: _Series) -> xr.Dataset:
    places = np.array(series.places).reshape(-1, 3)
    coordinates = series.coordinates | {"valid_time": pd.to_datetime(places[:, 2].astype(str), format="%Y%m%d%H%M")}
    if "latitude" not in coordinates:
        return xr.Dataset({series.name: ((), np.nan, series.attributes)}, coordinates)
    axes = "valid_time", "latitude", "longitude"
    values = _Values(path, places, tuple(len(coordinates[axis]) for axis in axes), series.order)
    return xr.Dataset(
        {series.name: xr.Variable(axes, indexing.LazilyIndexedArray(values), series.attributes)}, coordinates
    )


def _decode(content: bytes) -> np.ndarray:
    try:
        message = eccodes.codes_new_from_message(content)
        try:
            eccodes.codes_set(message, "missingValue", _MISSING)
            values = eccodes.codes_get_values(message)
        finally:
            eccodes.codes_release(message)
    except eccodes.CodesInternalError as error:
        raise OSError(error) from error
    return np.where(values == _MISSING, np.nan, values)
