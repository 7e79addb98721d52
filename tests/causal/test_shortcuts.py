"""Each shortcut that makes replicates quick, against the plain way. All data are synthetic."""

import numpy as np
import pytest
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_linear_model import GLM

from tailshift import estimate
from tailshift.causal.arrays import ARMS
from tailshift.causal.estimators.design import TailDesign
from tailshift.causal.estimators.likelihood import TailLikelihood
from tailshift.causal.estimators.one_shape import OneShapePerArm
from tailshift.causal.intervals.resampling import Resampling
from tailshift.causal.matrices import Factorised, solve_positive
from tailshift.causal.newton import Derivatives
from tailshift.causal.propensity import logistic
from tailshift.causal.sample import check_sample
from tailshift.causal.weighting import Weighting, WeightingCache

YEAR = np.arange(2000) // 50
MODERN = YEAR >= 20
RESAMPLING = Resampling.of_groups(YEAR[~MODERN], YEAR[MODERN], replicates=45, seed=0)


def confounders(seed):
    """Whole years stray, and the second has far outliers, as a circulation index to the fourth power has."""
    random = np.random.default_rng(seed)
    slp = random.normal(0.4 * MODERN + 0.3 * random.normal(size=40)[YEAR])
    return {"slp": slp, "ao": random.standard_t(8, 2000) + 0.3 * random.normal(size=40)[YEAR]}


@pytest.mark.parametrize("seed", range(2))
def test_replicates_have_the_weights_of_a_logit_on_the_drawn_years(seed):
    x = confounders(seed)
    weighting = Weighting(MODERN, x, degree=[2, 4], groups=YEAR, resampling=RESAMPLING)
    sample = check_sample(-np.arange(2000.0), MODERN)  # in the order given
    (batch,) = weighting.of_replicates(sample)
    assert batch.usable.all()
    found = np.hstack([arm.shares for arm in batch.adjusted])

    terms = np.column_stack([x["slp"], x["slp"] ** 2, np.vander(x["ao"], 5)])
    errors = []
    for replicate in range(0, 45, 3):
        counts = RESAMPLING.counts[replicate, YEAR].astype(float)
        scores = GLM(MODERN * 1.0, terms, Binomial(), freq_weights=counts).fit().fittedvalues
        weights = counts / np.where(MODERN, scores, 1 - scores).clip(0.05, 0.95)
        weights /= np.where(MODERN, weights[MODERN].sum(), weights[~MODERN].sum())
        errors.append(np.abs(found[replicate] - weights).sum() / 2)
    assert np.median(errors) < 2.5e-5
    assert max(errors) < 1.5e-4


@pytest.mark.parametrize("covariates", [0, 2])
@pytest.mark.parametrize("exact", [True, False])
def test_summing_rows_first_gives_the_derivatives_row_by_row(covariates, exact):
    random = np.random.default_rng(0)
    shapes = np.array([-0.7, -0.2, -0.007, -1e-3, 1e-3, 0.009, 0.3, 1.5])
    if covariates:  # the barrier then counts once per row, which test_released.py checks
        shapes[0] = -0.55
    count, size = len(shapes), 4 + covariates
    parameters = np.column_stack([np.full((count, 2), 2.0), shapes, shapes[::-1], np.full((count, covariates), 0.03)])
    arms = []
    for arm, rows in zip(ARMS, (60, 75), strict=True):
        design = TailDesign(arm, random.normal(size=(rows, covariates)), np.empty((rows, 0)))
        arms.append(TailLikelihood(random.uniform(0, 8, (count, rows)), random.random((count, rows)), design))

    def total(losses):
        found = Derivatives(np.zeros(count), np.zeros((count, size)), np.zeros((count, size, size)))
        for loss in losses:
            loss.add_derivatives(found, parameters, np.arange(count))
        return found

    for arm in arms:  # the row-by-row form needs a row of the design for each excess
        rows = arm.excess.shape[1]
        arm.design.log_scale = np.broadcast_to(arm.design.log_scale, (rows, size))
    quick = total([OneShapePerArm(arms, exact=exact)])
    for arm in arms:
        arm.design.shape = np.broadcast_to(arm.design.shape, (arm.excess.shape[1], size))
    plain = total(arms)
    np.testing.assert_allclose(quick.value, plain.value, atol=1e-8 if exact else 1e-3)
    np.testing.assert_allclose(quick.gradient, plain.gradient, atol=1e-6 if exact else 0.02)
    np.testing.assert_allclose(quick.hessian, plain.hessian, atol=1e-3 if exact else 2, rtol=1e-4)


@pytest.mark.parametrize("problems", [3, 200])
def test_many_systems_are_solved_at_once_and_never_lead_uphill(problems):
    random = np.random.default_rng(0)
    roots = random.normal(size=(problems, 7, 12))
    hessian, gradient = roots @ roots.transpose(0, 2, 1), random.normal(size=(problems, 7))
    expected = np.linalg.solve(hessian, gradient[..., None])[..., 0]
    np.testing.assert_allclose(solve_positive(hessian, gradient), expected, rtol=1e-7)
    hessian[1] *= -1
    np.testing.assert_allclose(solve_positive(hessian, gradient), expected, rtol=1e-7)
    some = np.array([1, 2])
    np.testing.assert_allclose(Factorised(hessian).solve(gradient[some], some), expected[some], rtol=1e-7)


def test_the_published_recipe_takes_no_shortcut_where_tiee_does(monkeypatch):
    def refuse(*_):
        raise NotImplementedError

    monkeypatch.setattr(logistic, "refit_by_group", refuse)
    data = np.random.default_rng(0).exponential(size=2000), MODERN, confounders(0)
    assert estimate(*data, method="tiee-paper", groups=YEAR, replicates=45).failed_replicates == 0
    with pytest.raises(NotImplementedError):
        estimate(*data, method="tiee", groups=YEAR, replicates=45)


def test_the_cache_shares_a_weighting_only_between_equal_models():
    cache, x = WeightingCache(), confounders(0)
    usual = {"treated": MODERN, "terms": x, "groups": YEAR, "resampling": RESAMPLING}
    first = cache.get(**usual)
    assert cache.get(**usual | {"terms": confounders(0)}) is first
    changes = [
        {"treated": ~MODERN},
        {"terms": confounders(1)},
        {"degree": 3},
        {"extra": np.sin(np.arange(2000))[:, None]},
        {"groups": YEAR // 2},
        {"resampling": None},
        {"shortcut": False},
    ]
    for change in changes:
        assert cache.get(**usual | change) is not first, change
