from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import expit


@pytest.fixture(scope="session")
def rain():
    """Makes synthetic rain in 0.1 mm steps, with two confounders and 20 years in each arm."""

    def make(seed=0, n=1200):
        random = np.random.default_rng(seed)
        x = random.standard_normal((n, 2))
        treated = random.random(n) < expit(0.6 * x[:, 0] - 0.2)
        outcome = np.round(random.gamma(1.2, 8, n) * np.exp(0.25 * x[:, 0] + 0.15 * treated), 1)
        years = 1950 + 40 * treated + random.integers(20, size=n)
        return SimpleNamespace(y=outcome, d=treated, x=x, years=years, data=(outcome, treated, x))

    return make
