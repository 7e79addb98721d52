"""The intermediate file of daily ERA5 confounders. Stations that share a grid point share a series.

It is written piece by piece and read by every job that fits stations, so it uses netCDF4 itself: xarray cannot write
part of a variable, and takes longer to import than a batch takes to read.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd

from tailshift.circulation.era5.variables import INGREDIENTS
from tailshift.errors import TailshiftError
from tailshift.files import atomic_path

_FORMAT = 1
_VALUES_IN_A_CHUNK = 4096


class Era5Writer:
    """An open file that takes confounders piece by piece."""

    def __init__(self, file: netCDF4.Dataset) -> None:
        self._file = file
        self.names: list[str] = []
        """The confounders that are complete. Readers see no others."""

    def put(self, name: str, series: slice, days: slice, values: np.ndarray) -> None:
        """Write ``values`` by series and day."""
        if name not in self._file.variables:
            # Chunks as long as the pieces that arrive, and narrow, because readers pick single series.
            width, length = values.shape
            chunks = (int(np.clip(_VALUES_IN_A_CHUNK // length, 1, width)), length)
            self._file.createVariable(name, "f4", ("series", "time"), fill_value=np.nan, chunksizes=chunks)
            self._file[name].set_auto_maskandscale(False)
            self._file[name].units = INGREDIENTS[name][0].unit
        self._file[name][series, days] = values


@contextmanager
def create_confounders(
    target: Path, stations: Sequence[str], series_of_station: np.ndarray, days: np.ndarray
) -> Iterator[Era5Writer]:
    """A file without confounders yet, which becomes ``target`` if the block succeeds."""
    with atomic_path(target) as partial, netCDF4.Dataset(partial, "w") as file:
        file.createDimension("station", len(stations))
        file.createDimension("series", int(series_of_station.max()) + 1)
        file.createDimension("time", len(days))
        file.createVariable("station", str, ("station",))[:] = np.array(stations, dtype=object)
        file.createVariable("series_of_station", "i4", ("station",))[:] = series_of_station
        file.createVariable("time", "i4", ("time",))[:] = days.astype(np.int64)
        file["time"].units = "days since 1970-01-01"
        writer = Era5Writer(file)
        yield writer
        file.setncatts({"tailshift_format": _FORMAT, "confounders": " ".join(writer.names)})


@dataclass(frozen=True)
class Era5Series:
    """The daily confounders of some stations; NaN on days that ERA5 lacks."""

    names: list[str]
    days: np.ndarray
    series_of: dict[str, int]
    """Stations with the same number have the same values."""
    values: dict[int, np.ndarray]
    """For each such number, a read-only array by name and day."""

    def of(self, station: str) -> dict[str, np.ndarray]:
        """Each confounder of a station, by day."""
        return dict(zip(self.names, self.values[self.series_of[station]], strict=True))


def held_names(path: Path) -> list[str]:
    """The confounders in the file: the study's, and ``u850`` and ``v850`` if the winds were at hand."""
    with netCDF4.Dataset(path) as file:
        return list(file.getncattr("confounders").split())


def read_era5(
    path: Path,
    stations: Sequence[str],
    days: pd.DatetimeIndex | np.ndarray | None = None,
    names: Sequence[str] | None = None,
) -> Era5Series:
    """The confounders of ``stations`` on ``days``. Those and the ``names`` default to all in the file."""
    with netCDF4.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        known = dict(zip(file["station"][:], file["series_of_station"][:].tolist(), strict=True))
        if getattr(file, "tailshift_format", None) != _FORMAT or not known.keys() >= set(stations):
            raise TailshiftError(f"{path} was made for other stations or by another release. Delete it and run again.")
        if names is None:
            names = file.getncattr("confounders").split()
        held = file["time"][:].astype("datetime64[D]")
        wanted = held
        if days is not None:
            wanted = np.asarray(days, dtype="datetime64[D]")
        positions = np.searchsorted(held, wanted).clip(max=len(held) - 1)
        absent = held[positions] != wanted

        series_of = {station: known[station] for station in stations}
        values = {}
        for series in sorted(set(series_of.values())):
            daily = np.empty((len(names), len(wanted)))
            for row, name in enumerate(names):
                daily[row] = file[name][series][positions]
            daily[:, absent] = np.nan
            daily.flags.writeable = False
            values[series] = daily
    return Era5Series(list(names), wanted, series_of, values)
