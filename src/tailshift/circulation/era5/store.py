"""The intermediate file of daily ERA5 confounders. Stations that share a grid point share a series."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd

from tailshift.errors import TailshiftError
from tailshift.files import atomic_path

FORMAT = 1
_UNITS = {"slp": "hPa", "z500": "m", "wind850": "m s-1"}


@contextmanager
def create_confounders(
    target: Path, stations: Sequence[str], series_of_station: np.ndarray, days: np.ndarray, names: Sequence[str]
) -> Iterator[netCDF4.Dataset]:
    """An open file with an empty (series, time) variable per name; it becomes ``target`` if the block succeeds."""
    series = int(series_of_station.max()) + 1
    with atomic_path(target) as partial, netCDF4.Dataset(partial, "w") as file:
        file.setncatts({"tailshift_format": FORMAT, "confounders": " ".join(names)})
        for dimension, size in (("station", len(stations)), ("series", series), ("time", len(days))):
            file.createDimension(dimension, size)
        file.createVariable("station", str, ("station",))[:] = np.array(stations, dtype=object)
        file.createVariable("series_of_station", "i4", ("station",))[:] = series_of_station
        file.createVariable("time", "i4", ("time",))[:] = days.astype(np.int64)
        file["time"].units = "days since 1970-01-01"
        chunks = (min(series, 8), min(len(days), 366))
        for name in names:
            file.createVariable(name, "f4", ("series", "time"), fill_value=np.nan, chunksizes=chunks)
            file[name].units = _UNITS[name]
        yield file


def read_confounders(path: Path, stations: Sequence[str]) -> dict[str, pd.DataFrame]:
    """Each station's daily confounders over the study's periods; NaN on days that ERA5 lacks."""
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        series = dict(zip(file["station"][:], file["series_of_station"][:].tolist(), strict=True))
        if getattr(file, "tailshift_format", None) != FORMAT or not series.keys() >= set(stations):
            raise TailshiftError(f"{path} was made for other stations or by another release. Delete it and run again.")
        index = pd.DatetimeIndex(file["time"][:].astype("datetime64[D]").astype("datetime64[s]"), name="date")
        names = file.getncattr("confounders").split()
        frames = {
            row: pd.DataFrame({name: file[name][row].astype(float) for name in names}, index=index)
            for row in sorted({series[station] for station in stations})
        }
    return {station: frames[series[station]].copy() for station in stations}
