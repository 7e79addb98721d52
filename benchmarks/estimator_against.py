"""The estimator against another installed version of it, on real Swiss rain: CPU time, estimates and bounds.

TAILSHIFT_SHARED=... OMP_NUM_THREADS=1 python benchmarks/estimator_against.py OTHER/bin/python [--stations N]

Each fit is a `tailshift.estimate` on its own, with 500 resamples of the years, so nothing is shared as in a study.
"""

import argparse
import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import tailshift

TAUS = {"weekly_max": [0.99, 0.9998], "summer_daily": [0.99, 0.9999], "rx7day": [0.99, 0.9975]}
METHODS = ("tiee", "tiee-paper", "hill", "firpo")


def fit_all(path: Path) -> None:
    """Replace a file of arguments by each fit's CPU time and its (estimate, lower, upper) x taus."""
    calls = pickle.loads(path.read_bytes())
    tailshift.estimate(**calls[0])  # the first call imports
    found = []
    for call in calls:
        start = time.process_time()
        effect = tailshift.estimate(**call)
        found.append((time.process_time() - start, np.array([effect.estimate, effect.lower, effect.upper])))
    path.write_bytes(pickle.dumps(found))


def run_both(pythons: list[str], calls: list[dict[str, Any]]) -> list[list[tuple[float, np.ndarray]]]:
    """Run both versions at the same time, so that a busy machine slows them alike."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / name for name in ("other", "this")]
        workers = []
        for python, path in zip(pythons, paths, strict=True):
            path.write_bytes(pickle.dumps(calls))
            workers.append(subprocess.Popen([python, __file__, "--fit", str(path)]))
        failures = [worker.wait() for worker in workers]
        if any(failures):
            sys.exit("A version could not fit the samples.")
        return [pickle.loads(path.read_bytes()) for path in paths]


def compare(other_python: str, stations: int) -> None:
    from real_rain import load_region, print_table  # the other version lacks what this imports

    region = load_region("swiss")
    cases, calls = [], []
    for outcome, tau in TAUS.items():
        every = region.blocks(outcome)
        for position in np.linspace(0, len(every) - 1, stations).astype(int):
            blocks = every[position]
            data = {"outcome": blocks.outcome, "treated": blocks.modern, "confounders": blocks.confounders}
            for method in METHODS:
                cases.append((outcome, method))
                options = {"tau": tau, "method": method, "degree": dict(region.study.confounders)}
                calls.append(data | options | {"groups": blocks.year})
    other, this = run_both([other_python, sys.executable], calls)

    rows = []
    for case in dict.fromkeys(cases):
        chosen = [position for position, own in enumerate(cases) if own == case]
        before, now = (1000 * np.mean([found[position][0] for position in chosen]) for found in (other, this))
        old, new = (np.array([found[position][1] for position in chosen]) for found in (other, this))
        moved = np.abs(new - old) / (old[:, [2]] - old[:, [1]])
        times = [f"{before:.0f}", f"{now:.0f}", f"{now / before:.2f}"]
        bounds = [f"{np.median(moved[:, 1:]):.3%}", f"{moved[:, 1:].max():.2%}"]
        bounds.append(f"{np.count_nonzero(moved[:, 1:] > 0.01)} of {moved[:, 1:].size}")
        rows.append([*case, *times, f"{moved[:, 0].max():.0e}", *bounds])
    print("Differences are shares of the other version's interval width.\n")
    header = ["Outcome", "Method", "Other (ms)", "This (ms)", "Ratio", "Estimates, largest difference"]
    print_table([*header, "Bounds, median", "Bounds, largest", "Over 1%"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", nargs="?", default=sys.executable, help="the other version's interpreter")
    parser.add_argument("--stations", type=int, default=20, help="how many of the gauges")
    parser.add_argument("--fit", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.fit:
        fit_all(arguments.fit)
    else:
        compare(arguments.python, arguments.stations)
