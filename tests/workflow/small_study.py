"""A study small enough to be run many times, on synthetic rain."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import yaml

NAMES = {
    "007": "<b>x</b>",
    "A2": "=1+1",
    "A3": "Mürz & $x_1$ 100%",
    "St. Jakob/Def.": "St. Jakob/Def.",
    "DRY": "Desert",
}
STUDY = {
    "name": "small",
    "synthetic": {},
    "stations": {"format": "table", "path": "rain.csv", "metadata": "sites.csv", "units": "mm"},
    "periods": {"historical": [1971, 1980], "modern": [2001, 2010]},
    "circulation": {"table": "pressure.csv"},
    "confounders": {"pressure": 1},
    "estimate": {"methods": ["tiee"], "replicates": 60},
    "robustness": False,
}


def write_study(folder, *, reverse=False, **changes):
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(3)
    days = pd.date_range("1970-12-01", "2010-12-31", name="date")
    pressure = random.standard_normal(len(days))
    wet = random.random((len(days), len(NAMES))) < 0.45
    rain = pd.DataFrame(random.gamma(0.8, 8, wet.shape) * wet * np.exp(-0.2 * pressure[:, None]), days, list(NAMES))
    rain["DRY"] = 3.0 * (rain["DRY"] > 5)  # no tail to fit
    sites = pd.DataFrame({"station": list(NAMES), "name": list(NAMES.values()), "elevation": 500})
    sites = sites.assign(lat=47 + sites.index / 10, lon=11 + sites.index % 3 / 2)
    order = slice(None, None, -1 if reverse else 1)
    rain.round(1).iloc[:, order].to_csv(folder / "rain.csv")
    sites.iloc[order].to_csv(folder / "sites.csv", index=False)
    pd.DataFrame({"pressure": 1000 + 8 * pressure}, days).round(1).to_csv(folder / "pressure.csv")
    return edit_study(folder, **changes)


def edit_study(folder, **changes):
    (folder / "study.yaml").write_text(yaml.safe_dump(STUDY | changes), encoding="utf-8")
    return folder / "study.yaml"


def command(*arguments):
    return [sys.executable, "-m", "tailshift", *map(str, arguments)]


def tailshift(*arguments, succeed=True, **options):
    done = subprocess.run(command(*arguments), capture_output=True, text=True, timeout=1500, **options)
    assert "Traceback" not in done.stderr
    assert (done.returncode == 0) == succeed, done.stderr
    return done


def rules_run(directory):
    log = (directory / "data/last-run/snakemake.log").read_text(encoding="utf-8")
    return set(re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", log)) - {"all"}


def tables(directory, name="small"):
    return {path.name: path.read_bytes() for path in (directory / "reports" / name).glob("*.csv")}
