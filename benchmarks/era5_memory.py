"""Peak memory and CPU time of deriving daily confounders from more and more years of synthetic ERA5.

python benchmarks/era5_memory.py [YEARS ...]

The files are as downloaded for the Austrian study: 10 x 29 grid points, 6-hourly, compressed, six years each.
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import xarray as xr

from tailshift.circulation.era5.derive import write_confounders
from tailshift.simulation.demo.layouts import ERA5_ATTRIBUTES

FIRST_YEAR, YEARS_IN_A_FILE = 1949, 6
LAT, LON = np.arange(49, 46.6, -0.25), np.arange(10, 17.1, 0.25)
FIELDS = {"msl": (101_500, 700, None), "z": (55_000, 900, 500), "u": (3, 5, 850), "v": (0, 5, 850)}


def write_files(folder: Path, years: int) -> None:
    rng = np.random.default_rng(0)
    for first in range(FIRST_YEAR, FIRST_YEAR + years, YEARS_IN_A_FILE):
        times = pd.date_range(str(first), str(first + YEARS_IN_A_FILE), freq="6h", inclusive="left")
        axes = {"valid_time": times, "latitude": LAT, "longitude": LON}
        for name, (mean, spread, level) in FIELDS.items():
            values = mean + spread * rng.standard_normal((len(times), len(LAT), len(LON)), dtype="f4")
            field = xr.DataArray(values, axes, name=name, attrs=ERA5_ATTRIBUTES[name])
            field = field.expand_dims(pressure_level=[level], axis=1) if level else field
            field.to_netcdf(folder / f"{first}_{name}.nc", encoding={name: {"zlib": True, "complevel": 1}})


def measure(folder: Path, years: int, at: str) -> tuple[float, float]:
    rng = np.random.default_rng(1)
    points = pd.DataFrame(
        {"station": range(1000), "lat": rng.uniform(46.75, 49, 1000), "lon": rng.uniform(10, 17, 1000)}
    )
    files = [path for path in folder.glob("*_*.nc") if int(path.name[:4]) < FIRST_YEAR + years]
    spans = [(date(FIRST_YEAR, 1, 1), date(FIRST_YEAR + years - 1, 12, 31))]
    start = time.process_time()
    write_confounders(files, points, names=["slp", "z500", "wind850"], at=at, spans=spans, target=folder / "daily.nc")
    unit = 1 if sys.platform == "darwin" else 1024
    return time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


if __name__ == "__main__":
    lengths = [int(word) for word in sys.argv[1:]] or [12, 36, 72]
    fresh_processes = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with TemporaryDirectory() as scratch, fresh_processes as pool:
        pool.submit(write_files, Path(scratch), max(lengths)).result()
        print("1,000 stations\nat       years  CPU s  peak MB")
        for at in ("station", "region"):
            for years in lengths:
                seconds, megabytes = pool.submit(measure, Path(scratch), years, at).result()
                print(f"{at:<8} {years:>5} {seconds:>6.1f} {megabytes:>8.0f}", flush=True)
