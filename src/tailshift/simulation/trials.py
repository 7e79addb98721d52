"""The simulation studies: which fits each makes to a sample, and one row per fit and regime."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import tailshift
from tailshift.errors import TailshiftError
from tailshift.simulation import plan
from tailshift.simulation.designs import DESIGNS, Sample

THRESHOLDS = [level / 100 for level in range(85, 96)]
GRID_SIZES = range(100, 2001, 100)
# The paper does not say which design its sensitivity figures use, so we take a heavy-tailed and a light-tailed one.
SENSITIVITY_DESIGNS = ("H3", "L2")
DEFAULT = "default"

Fits = Iterator[tuple[str, dict[str, Any]]]
"""Each fit's variant, and its options for ``tailshift.estimate``."""


def _every_method(sample: Sample, run: int, rng: np.random.Generator) -> Fits:
    yield DEFAULT, {"method": "tiee", "interval": "auto"}
    for method in ("hill", "firpo"):
        yield DEFAULT, {"method": method, "interval": "classical", "replicates": plan.BOOTSTRAP_REPLICATES}
    interval = "bootstrap" if run % plan.BOOTSTRAP_EVERY == 0 else None
    for method in plan.BOOTSTRAPPED:
        yield DEFAULT, {"method": method, "interval": interval, "replicates": plan.BOOTSTRAP_REPLICATES}


def _propensity_models(sample: Sample, run: int, rng: np.random.Generator) -> Fits:
    for name, scores in propensity_scores(sample, rng).items():
        yield name, {"method": "tiee", "interval": "auto", "propensity": scores}
        yield name, {"method": "tiee-paper", "interval": None, "propensity": scores}


def _thresholds(sample: Sample, run: int, rng: np.random.Generator) -> Fits:
    for threshold in (None, *THRESHOLDS):
        yield str(threshold or DEFAULT), {"method": "tiee", "interval": None, "threshold": threshold}


def _grids(sample: Sample, run: int, rng: np.random.Generator) -> Fits:
    for grid in (None, *GRID_SIZES):
        yield str(grid or DEFAULT), {"method": "tiee", "interval": None, "grid": grid}


def propensity_scores(sample: Sample, rng: np.random.Generator) -> dict[str, np.ndarray | None]:
    """The paper's five propensity models. None stands for the estimator's own polynomial logit."""
    # Imported here because it takes longer than a short job of any other study.
    from statsmodels.genmod.families import Binomial, links
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.tools.sm_exceptions import DomainWarning

    def fit(link: links.Link, *terms: np.ndarray) -> np.ndarray:
        with warnings.catch_warnings(action="ignore", category=DomainWarning):
            model = GLM(sample.treated.astype(float), np.column_stack([np.ones_like(x), *terms]), Binomial(link))
        return np.clip(model.fit().fittedvalues, 0, 1)

    x, noise = sample.x, rng.standard_normal(sample.x.size)
    return {
        "true": fit(links.Identity(), x**2),
        "polynomial": None,
        "linear": fit(links.Identity(), x),
        "logit": fit(links.Logit(), x**2),
        "spurious": fit(links.Logit(), x**2, noise, x * noise),
    }


@dataclass(frozen=True)
class _Study:
    designs: tuple[str, ...]
    fits: Callable[[Sample, int, np.random.Generator], Fits]


_STUDIES = {
    "accuracy": _Study(tuple(DESIGNS), _every_method),
    "misspecification": _Study(("H3",), _propensity_models),
    "threshold": _Study(SENSITIVITY_DESIGNS, _thresholds),
    "grid": _Study(SENSITIVITY_DESIGNS, _grids),
}


def run_trials(study: str, n: int, runs: Iterable[int], seed: int) -> pd.DataFrame:
    """Every estimate of the given runs. A run's sample depends on the seed, design, size and run number alone."""
    regimes = plan.tail_probabilities(n)
    taus = [1 - probability for probability in regimes.values()]
    truths = {name: [DESIGNS[name].true_effect(tau) for tau in taus] for name in _STUDIES[study].designs}
    rows = []
    for run in runs:
        for design, effects in truths.items():
            rng = np.random.default_rng([seed, *design.encode(), n, run])
            sample = DESIGNS[design].sample(n, rng)
            interval_seed = int(rng.integers(2**32))
            for variant, options in _STUDIES[study].fits(sample, run, rng):
                found, warned, error = _estimate(sample, taus, interval_seed, options)
                fit = (variant, options["method"], run, options["interval"] is not None, warned, error)
                for regime, truth, values in zip(regimes, effects, found, strict=True):
                    rows.append((n, design, regime, truth, *fit, *values))
    columns = "n design tail_probability true_effect variant method run has_interval warned error estimate lower upper"
    return pd.DataFrame(rows, columns=columns.split())


def _estimate(sample: Sample, taus: list[float], seed: int, options: dict[str, Any]) -> tuple[np.ndarray, bool, str]:
    """Estimate and bounds per level, whether the fit warned, and why it was refused if it was."""
    try:
        effect = tailshift.estimate(*sample, tau=taus, level=plan.LEVEL, seed=seed, **options)
    except TailshiftError as error:
        return np.full((len(taus), 3), np.nan), False, str(error)
    return np.column_stack([effect.estimate, effect.lower, effect.upper]), bool(effect.warnings), ""
