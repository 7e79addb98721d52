"""The demo's regional estimates against its planted truth, over several seeds, through the real workflow.

python benchmarks/demo_seeds.py --seeds 16
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd


def errors(seed: int, folder: Path) -> pd.DataFrame:
    command = [sys.executable, "-m", "tailshift", "demo", "--seed", str(seed), "--directory", str(folder)]
    subprocess.run([*command, "--cores", "1", "--", "reports/demo/region.csv"], check=True, capture_output=True)
    region, stations, truth = (
        pd.read_csv(folder / name)
        for name in ("reports/demo/region.csv", "reports/demo/stations.csv", "data/demo/truth.csv")
    )
    planted = (
        truth[truth["station"].isin(stations["station"])].round({"tau": 9}).groupby(["outcome", "tau"])["effect"].mean()
    )
    rows = region.round({"tau": 9}).merge(planted.rename("planted").reset_index())
    return rows.assign(covered=rows["planted"].between(rows["lower"], rows["upper"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=16)
    with tempfile.TemporaryDirectory() as folder:
        rows = pd.concat(errors(seed, Path(folder)) for seed in range(parser.parse_args().seeds))
    table = rows[rows["method"].isin(["tiee", "empirical"])].groupby(["outcome", "tau", "method"])
    summary = table.agg(
        planted=("planted", "first"), mean=("estimate", "mean"), se=("estimate", "sem"), covered=("covered", "sum")
    )
    print(summary.round(2).to_string())


if __name__ == "__main__":
    main()
