"""The simulation studies: which fits each makes to a sample, and one row per fit and regime."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tailshift.causal.api import estimate, estimate_methods
from tailshift.causal.effect import Effect
from tailshift.errors import InputError
from tailshift.simulation import plan
from tailshift.simulation.designs import DESIGNS, Sample

THRESHOLDS = [level / 100 for level in range(85, 96)]
GRID_SIZES = range(100, 2001, 100)
DEFAULT = "default"

Fits = Iterator[tuple[str, dict[str, Any]]]
"""Each fit's variant, and its options for ``estimate_methods``."""


def _every_method(sample: Sample, run: int, rng: np.random.Generator) -> Fits:
    few = {"replicates": plan.BOOTSTRAP_REPLICATES}
    yield DEFAULT, {"methods": ["tiee"], "interval": "auto"}
    yield DEFAULT, {"methods": ["hill", "firpo"], "interval": "classical", **few}
    interval = "bootstrap" if run % plan.BOOTSTRAP_EVERY == 0 else None
    yield DEFAULT, {"methods": plan.BOOTSTRAPPED, "interval": interval, **few}


def _propensity_models(sample: Sample, run: int, rng: np.random.Generator) -> Fits:
    for name, scores in propensity_scores(sample, rng).items():
        yield name, {"methods": ["tiee"], "interval": "auto", "propensity": scores}
        yield name, {"methods": ["tiee-paper"], "interval": None, "propensity": scores}


def _sensitivity(setting: str, values: Iterable[float], sample: Sample, run: int, rng: np.random.Generator) -> Fits:
    scores = estimate(*sample, method="firpo", interval=None).propensity  # fitted once for all the values
    for value in (None, *values):
        yield str(value or DEFAULT), {"methods": ["tiee"], "interval": None, "propensity": scores, setting: value}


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
    # The paper does not say which design these two use. A grid matters most in a heavy tail.
    "threshold": _Study(("H3", "L2"), partial(_sensitivity, "threshold", THRESHOLDS)),
    "grid": _Study(("H3",), partial(_sensitivity, "grid", GRID_SIZES)),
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
                fits = estimate_methods(*sample, tau=taus, level=plan.LEVEL, seed=interval_seed, **options)
                for method, fit in fits.items():
                    found, warned, error = _outcome(fit, len(taus))
                    about = (variant, method, run, options["interval"] is not None, warned, error)
                    for regime, truth, values in zip(regimes, effects, found, strict=True):
                        rows.append((n, design, regime, truth, *about, *values))
    columns = "n design tail_probability true_effect variant method run has_interval warned error estimate lower upper"
    return pd.DataFrame(rows, columns=columns.split())


def _outcome(fit: Effect | InputError, levels: int) -> tuple[np.ndarray, bool, str]:
    """Estimate and bounds per level, whether the fit warned, and why it was refused if it was."""
    if isinstance(fit, InputError):
        return np.full((levels, 3), np.nan), False, str(fit)
    return np.column_stack([fit.estimate, fit.lower, fit.upper]), bool(fit.warnings), ""
