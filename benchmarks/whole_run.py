"""Time and peak memory of a whole run on synthetic EEAR-Clim stations of 71 years.

python benchmarks/whole_run.py --stations 1000 --directory /tmp/whole-run
"""

import argparse
import resource
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from tailshift.simulation.demo.generate import generate_demo
from tailshift.simulation.demo.layouts import write_eear_clim
from tailshift.simulation.demo.region import GAUGES
from tailshift.stations.record import Station

STUDY = """\
name: benchmark
synthetic: {{}}
stations: {{format: eear-clim, path: {archive}}}
circulation:
  era5: {{at: station, path: demo/synthetic_era5}}
  indices: {{nao: demo/synthetic_nao.csv, ao: demo/synthetic_ao.csv}}
estimate: {{methods: [tiee], replicates: 500}}
"""


def records(count: int) -> Iterator[tuple[Station, pd.Series]]:
    random = np.random.default_rng(0)
    days = pd.date_range("1950-01-01", "2020-12-31")
    weather = random.standard_normal(len(days))
    for number in range(count):
        lat, lon, height = random.uniform([46, 10, 200], [48, 14, 2500]).round(3)
        wetness = 0.7 * weather + np.sqrt(0.51) * random.standard_normal(len(days))
        rain = GAUGES[number % len(GAUGES)].rain(wetness, np.where(days.year >= 1990, 1.05, 1.0))
        yield Station(f"SYN{number:05}", f"Synthetic {number}", lat, lon, height), pd.Series(rain, days)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=1000)
    parser.add_argument("--cores", default="2")
    parser.add_argument("--directory", type=Path, required=True, help="keeps the inputs, for the next time")
    parser.add_argument("--inputs-only", action="store_true")
    given = parser.parse_args()

    generate_demo(given.directory / "demo")
    archive = given.directory / f"Synthetic{given.stations}.zip"
    if not archive.exists():
        write_eear_clim(archive, "Synthetic", records(given.stations))
    study = archive.with_suffix(".yaml")
    study.write_text(STUDY.format(archive=archive.name))
    if given.inputs_only:
        return

    output = given.directory / f"run{given.stations}"
    shutil.rmtree(output, ignore_errors=True)
    command = [sys.executable, "-m", "tailshift", "run", str(study), "--directory", str(output), "--cores", given.cores]
    start = time.perf_counter()
    subprocess.run(command, check=True)
    seconds, usage = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    page = (output / "reports" / "benchmark" / "report.html").stat().st_size
    print(
        f"{given.stations} stations: {seconds:.0f} s, {usage.ru_utime + usage.ru_stime:.0f} s of CPU, "
        f"largest process {peak / 1e9:.2f} GB, report {page / 1e6:.1f} MB"
    )


if __name__ == "__main__":
    main()
