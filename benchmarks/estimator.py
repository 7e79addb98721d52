"""The estimator's CPU time against a yardstick timed in the same run, and its growth with the sample size.

OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 python benchmarks/estimator.py [--largest N]
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import genpareto
from statsmodels.discrete.discrete_model import Logit

import tailshift

DEGREES = [2, 2, 1, 1, 4]  # with the constant, 11 columns
YEARS, HISTORICAL_YEARS = 56, 30
CASES: dict[str, dict[str, Any]] = {
    "no interval": {"interval": None},
    "sandwich": {"interval": "classical"},
    "posterior": {},
    "500 year resamples": {"groups": True},
}


def station(n: int) -> dict[str, Any]:
    """Synthetic rain in 0.1 mm steps, with five confounders of which one shifts."""
    random = np.random.default_rng(0)
    year = np.arange(n) * YEARS // n
    treated = year >= HISTORICAL_YEARS
    confounders = random.standard_normal((n, len(DEGREES)))
    confounders[treated, 0] += 0.3
    outcome = np.round(random.gamma(0.9, 15, n) * np.exp(0.25 * confounders[:, 0]), 1)
    return {"outcome": outcome, "treated": treated, "confounders": confounders, "groups": year}


def yardstick(data: dict[str, Any]) -> Callable[[], None]:
    """One statsmodels Logit and two scipy GPD fits. Preparing their data is not timed."""
    outcome, treated = data["outcome"], data["treated"]
    powers = [x**power for x, top in zip(data["confounders"].T, DEGREES, strict=True) for power in range(1, top + 1)]
    columns = np.column_stack([np.ones(len(outcome)), *powers])
    arms = [outcome[~treated], outcome[treated]]
    excesses = [arm - np.quantile(arm, 1 - len(outcome) ** -0.35) for arm in arms]
    excesses = [excess[excess > 0] for excess in excesses]

    def run() -> None:
        Logit(treated.astype(float), columns).fit(disp=False)
        for excess in excesses:
            genpareto.fit(excess, floc=0)

    return run


def fit(data: dict[str, Any], groups: bool = False, **options: Any) -> None:
    tailshift.estimate(**data | ({} if groups else {"groups": None}), degree=DEGREES, **options).to_frame(full=True)


def seconds(task: Callable[[], None]) -> float:
    start = time.process_time()
    task()
    return time.process_time() - start


def time_and_memory(task: Callable[[], None]) -> str:
    tracemalloc.start()
    spent = seconds(task)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{spent:.3g} s, {peak / 1e6:.0f} MB"


def against_yardstick(rounds: int = 31) -> None:
    data = station(3000)
    tasks = {"yardstick": yardstick(data)} | {name: partial(fit, data, **options) for name, options in CASES.items()}
    # Taking turns lets a busy machine slow all tasks alike.
    times = np.median([[seconds(task) for task in tasks.values()] for _ in range(rounds)], axis=0)
    print("| n = 3000 | CPU time (ms) | Yardsticks |\n|---|---|---|")
    for name, spent in zip(tasks, times, strict=True):
        print(f"| {name} | {1000 * spent:.1f} | {spent / times[0]:.2f} |")


def growth(largest: int) -> None:
    names = list(CASES)[1:]
    print(f"\n| n | {' | '.join(names)} |\n|---|{'---|' * len(names)}")
    for n in (n for n in (10_000, 100_000, 1_000_000) if n <= largest):
        tasks = [partial(fit, station(n), **CASES[name]) for name in names]
        print(f"| {n:,} |", *(f"{time_and_memory(task)} |" for task in tasks), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", type=int, default=1_000_000, help="the largest sample size")
    largest = parser.parse_args().largest
    against_yardstick()
    growth(largest)
