"""Coverage of `tiee`'s 90% intervals when there is an effect, on synthetic rain unlike the paper's designs.

python benchmarks/interval_coverage.py [--runs 400]

Each sample has 30 and 26 years of 52 weeks. One of two confounders shifts between the periods and scales the rain.
"""

import argparse
from typing import Any

import numpy as np
from scipy import optimize, stats

import tailshift

YEAR = np.arange(56 * 52) // 52
MODERN = YEAR >= 30
SHIFT, SLOPE = 0.4, 0.25
TAU = np.array([0.99, 1 - 1 / 5200])
DESIGNS = {
    "Weibull 0.8, 15% heavier": (stats.weibull_min(0.8, scale=10), stats.weibull_min(0.8, scale=11.5)),
    "Burr, tail index 0.25, 30% heavier": (stats.burr12(1.3, 4 / 1.3, scale=30), stats.burr12(1.3, 4 / 1.3, scale=39)),
    "GPD, shape from 0 to 0.2": (stats.genpareto(0, scale=10), stats.genpareto(0.2, scale=10)),
}
INTERVALS: dict[str, dict[str, Any]] = {
    "year bootstrap": {"groups": YEAR},
    "posterior": {},
    "classical": {"interval": "classical"},
}


def true_quantile(law: Any, tau: float) -> float:
    """Under the confounder's law over both periods together."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    x = np.concatenate([nodes, nodes + SHIFT])
    mass = np.concatenate([weights * (1 - MODERN.mean()), weights * MODERN.mean()]) / weights.sum()
    return optimize.brentq(lambda y: mass @ law.cdf(y * np.exp(-SLOPE * x)) - tau, 1, 1e5)


def coverage(design: int, laws: tuple[Any, Any], runs: int) -> np.ndarray:
    """Intervals x levels."""
    truth = np.array([true_quantile(laws[1], tau) - true_quantile(laws[0], tau) for tau in TAU])
    covered = []
    for run in range(runs):
        random = np.random.default_rng([design, run])
        x = random.standard_normal((len(YEAR), 2)) + np.outer(MODERN, [SHIFT, 0])
        before, after = (law.rvs(len(YEAR), random_state=random) for law in laws)
        rain = np.round(np.where(MODERN, after, before) * np.exp(SLOPE * x[:, 0]), 1)
        effects = [tailshift.estimate(rain, MODERN, x, tau=TAU, seed=run, **options) for options in INTERVALS.values()]
        covered.append([(effect.lower <= truth) & (truth <= effect.upper) for effect in effects])
    return np.mean(covered, axis=0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=400)
    runs = parser.parse_args().runs
    print(f"| At 0.99 / at 100 years | {' | '.join(INTERVALS)} |\n|---|{'---|' * len(INTERVALS)}")
    for design, (name, laws) in enumerate(DESIGNS.items()):
        print(f"| {name} |", *(f"{near:.2f} / {far:.2f} |" for near, far in coverage(design, laws, runs)), flush=True)
