"""Against known truth, over repeated samples."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

import tailshift


def test_tiee_removes_85_percent_of_the_confounding_bias():
    effects = []
    for seed in range(250):
        random = np.random.default_rng(seed)
        x = random.standard_normal(3000)
        treated, outcome = random.random(3000) < expit(0.6 * x), random.gamma(2, 4, 3000) + 8 * x
        effects.append([tailshift.estimate(outcome, treated, c, interval=None).estimate[0] for c in (None, x)])
    unadjusted, adjusted = np.mean(effects, axis=0)
    assert unadjusted == pytest.approx(4.6, abs=0.4)
    assert abs(adjusted) < 0.15 * unadjusted


@pytest.mark.parametrize(
    "options",
    [{}, {"interval": "classical"}, {"method": "firpo", "interval": "classical"}, {"interval": "bootstrap"}],
    ids=str,
)
def test_effect_percent_and_probability_ratio_are_covered(options):
    control, treated, tau, runs = stats.genpareto(0.15, scale=10), stats.genpareto(0.15, scale=13), 0.99, 150
    truth = np.array([0.3 * control.ppf(tau), 30, treated.sf(control.ppf(tau)) / (1 - tau)])
    d, covered = np.arange(1600) % 2, []
    for seed in range(runs):
        y = control.rvs(1600, random_state=seed) * (1 + 0.3 * d)
        e = tailshift.estimate(y, d, tau=tau, replicates=100, seed=seed, **options)
        lower, upper = (
            [e.lower, e.percent_lower, e.probability_ratio_lower],
            [e.upper, e.percent_upper, e.probability_ratio_upper],
        )
        covered.append((np.ravel(lower) <= truth) & (truth <= np.ravel(upper)))
    rates = np.mean(covered, axis=0)[: 2 if "method" in options else 3]
    assert ((rates > 0.82) & (rates < 0.97)).all(), rates


def test_groups_keep_the_false_alarms_down_when_years_differ():
    years, alarms = np.arange(1200) // 40, []
    for seed in range(120):
        random = np.random.default_rng(seed)
        y = random.exponential(size=1200) + random.normal(0, 0.7, 30)[years]
        options = {"tau": 0.95, "threshold": 0.8, "replicates": 100, "seed": seed}
        alarms.append([tailshift.estimate(y, years >= 15, groups=g, **options).p_value[0] < 0.1 for g in (years, None)])
    grouped, independent = np.mean(alarms, axis=0)
    assert 0.04 < grouped < 0.17
    assert independent > 0.2


@pytest.mark.parametrize("interval", ["auto", "classical"])
def test_a_large_sample_needs_no_bootstrap_below_the_threshold(interval):
    n, tau = 60_000, np.array([0.5, 0.95])
    random = np.random.default_rng(0)
    x, d = random.standard_normal(n), np.arange(n) % 2
    effect = tailshift.estimate(x + random.standard_normal(n), d, x, tau=tau, interval=interval)
    assert effect.interval == "classical"
    # Fitting the propensity takes out the part of each indicator that the confounder's polynomials explain.
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    quantiles = stats.norm.ppf(tau, scale=np.sqrt(2))
    below = stats.norm.cdf(quantiles[:, None] - nodes)
    unexplained = (below * (1 - below)) @ weights / weights.sum()
    expected = np.sqrt(4 * unexplained / n) / stats.norm.pdf(quantiles, scale=np.sqrt(2))
    np.testing.assert_allclose(effect.se, expected, rtol=0.15)
