"""The estimator's front door."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from tailshift.causal.classes import Classes
from tailshift.causal.confounders import stated_degrees
from tailshift.causal.constants import CATEGORY
from tailshift.causal.effect import Effect, StudyEffect
from tailshift.causal.intervals.choice import BOOTSTRAP, CLASSICAL
from tailshift.causal.intervals.request import IntervalRequest
from tailshift.causal.intervals.resampling import Resampling
from tailshift.causal.options import (
    FitOptions,
    check_fit_options,
    check_replicates,
    check_taus,
    choice,
    probability,
    whole_number,
)
from tailshift.causal.registry import METHODS, Method, single_sample_methods
from tailshift.causal.sample import Sample, check_sample
from tailshift.causal.weighting import Weighting
from tailshift.cautions import Caution
from tailshift.errors import InputError

INTERVALS = ("auto", BOOTSTRAP, CLASSICAL, None)


@np.errstate(all="ignore")  # a trial step or a replicate may leave the model's support; results are checked instead
def estimate(
    outcome: ArrayLike,
    treated: ArrayLike,
    confounders: Any = None,
    *,
    tau: float | ArrayLike = 0.99,
    method: str = "tiee",
    degree: int | str | Sequence[int | str] | Mapping[Any, int | str] | None = None,
    propensity: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    interval: Literal["auto", "bootstrap", "classical"] | None = "auto",
    level: float = 0.9,
    replicates: int = 500,
    seed: int = 0,
    threshold: float | None = None,
    scale_covariates: Sequence[Any] | None = None,
    shape_covariates: Sequence[Any] | None = None,
    penalty: bool = True,
    grid: int | None = None,
) -> Effect:
    """Estimate how a treatment moves a high quantile of an outcome, adjusted for confounders.

    The rows fall into two arms, control and treated: for example, the weeks of an early and of a late period. Each arm
    is weighted so that it has the confounders of the whole sample. The effect is the treated arm's quantile minus the
    control arm's. By default each quantile theta solves the tail-calibrated inverse estimating equation (TIEE)

        sum_i w_i [1(Y_i <= u) + 1(Y_i > u) G(theta - u | x_i)] = tau

    over its arm. The w are inverse-propensity weights that sum to 1, u is a high weighted quantile, and G is a
    generalised Pareto distribution (GPD) fitted to the values above u. Only the upper tail is modelled: for a low
    extreme, negate the outcome and use 1 - tau.

    Args:
        outcome: One finite number per row. Rows are paired by position, so pandas and xarray objects must have the
            same index.
        treated: Per row, 0 or 1, False or True, "control" or "treated", or "historical" or "modern".
        confounders: A data frame, array or mapping of columns. A categorical or text column is read as classes, such
            as weather types. Without any, treatment is taken as randomised.
        tau: One quantile level or several, from one fit.
        method: "tiee"; "tiee-paper", the recipe of the paper's code; "hill" or "pickands", which extrapolate by a
            power law; "firpo", weighted quantiles; or "empirical", plain quantiles that adjust for nothing.
        degree: Of the propensity model's polynomials: one number, one per confounder, or a mapping by name.
            "category" marks a column of codes as classes. The default is floor(2 n^(1/11)) for a single confounder,
            and otherwise 2.
        propensity: Each row's probability of treatment from another model, used instead of fitting one.
        groups: Labels, such as years, of rows that depend on each other. They are resampled whole.
        interval: "auto", "bootstrap", "classical" or None. "auto" is the bootstrap, except that "tiee" without groups
            reads its penalised likelihood as a posterior.
        level: The intervals' confidence level.
        replicates: Bootstrap replicates, 100,000 at most. The posterior takes eight times as many draws.
        seed: Of every random draw.
        threshold: The quantile level, not the amount, at which the tail starts. The default is 1 - n^-0.35.
        scale_covariates: Confounders, by name or position, in the GPD's log scale ("tiee" only).
        shape_covariates: Confounders in the GPD's shape ("tiee" only).
        penalty: Whether to keep the weak penalty on the shape ("tiee" only).
        grid: Solve on this many quantile levels, as the paper does, instead of exactly ("tiee" only).

    Returns:
        An `Effect`, with an entry per tau in ``estimate``, ``lower``, ``upper``, ``percent`` and more. Print it, or
        call its ``to_frame``. Its ``warnings`` are the reasons to doubt it.

    Raises:
        InputError: A ValueError that names what is wrong with the data or the options.

    References:
        Li and Castro-Camilo (2026), Tail-Calibrated Estimation of Extreme Quantile Treatment Effects,
        arXiv:2603.23309.

    Examples:
        In this synthetic rain nothing changes but the weather: the modern weeks are more often cyclonic, and so wetter.

        >>> import numpy as np
        >>> import tailshift
        >>> random = np.random.default_rng(1)
        >>> year = np.repeat(np.arange(1961, 2021), 52)
        >>> modern = year > 1990
        >>> weather = np.where(random.random(len(year)) < 0.2 + 0.4 * modern, "cyclonic", "other")
        >>> rain = random.exponential(np.where(weather == "cyclonic", 20, 8))
        >>> raw = tailshift.estimate(rain, modern, groups=year)
        >>> raw.to_frame()[["q_control", "q_treated", "estimate", "lower", "upper"]].round()
           q_control  q_treated  estimate  lower  upper
        0       60.0       83.0      24.0   13.0   37.0

        Under the same weather, the interval includes zero:

        >>> adjusted = tailshift.estimate(rain, modern, {"weather": weather}, groups=year)
        >>> adjusted.to_frame()[["q_control", "q_treated", "estimate", "lower", "upper"]].round()
           q_control  q_treated  estimate  lower  upper
        0       77.0       74.0      -4.0  -19.0   11.0
    """
    entry = _check_method(method, interval, scale_covariates, shape_covariates, grid)
    sample = check_sample(outcome, treated, confounders, propensity, groups, degree)
    options = check_fit_options(
        sample,
        threshold=threshold,
        scale_covariates=scale_covariates,
        shape_covariates=shape_covariates,
        penalty=penalty,
        grid=grid,
    )
    request = _request(
        sample, None, degree, [method], tau=tau, interval=interval, level=level, replicates=replicates, seed=seed
    )
    _fit(request, entry, options)
    about_options = _ignored_options(entry, sample, degree=degree, threshold=threshold, penalty=options.penalty)
    effect = Effect(request, method, about_options)
    _ = effect.lower  # a study defers the intervals, but a user expects the work, and any error, here
    return effect


@np.errstate(all="ignore")
def estimate_methods(
    outcome: ArrayLike,
    treated: ArrayLike,
    confounders: Any = None,
    *,
    methods: Sequence[str],
    tau: Any,
    weighting: Weighting | None = None,
    degree: Any = None,
    propensity: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    resampling: Resampling | None = None,
    interval: Any = "auto",
    level: float = 0.9,
    replicates: int = 500,
    seed: int = 0,
    **tail_options: Any,
) -> dict[str, StudyEffect | InputError]:
    """Run `estimate` for a study: the methods share one propensity model and its replicates.

    A ``weighting`` of the same rows stands for ``degree``, ``propensity``, ``groups`` and ``resampling``, and the
    ``confounders`` then only serve as covariates of the tail.

    A method that cannot be fitted maps to the reason, and one without a classical interval gets the bootstrap's.
    Faults of the data or the options are raised.
    """
    sample = check_sample(outcome, treated, confounders, propensity, groups, degree)
    options = check_fit_options(sample, **tail_options)
    request = _request(
        sample,
        weighting,
        degree,
        methods,
        resampling,
        tau=tau,
        interval=interval,
        level=level,
        replicates=replicates,
        seed=seed,
    )
    found: dict[str, StudyEffect | InputError] = {}
    for method in methods:
        try:
            _fit(request, METHODS[method], options)
            found[method] = StudyEffect(request, method)
        except InputError as error:
            request.fits.pop(method, None)
            found[method] = error
    return found


def _request(
    sample: Sample,
    weighting: Weighting | None,
    degree: Any,
    methods: Sequence[str],
    resampling: Resampling | None = None,
    *,
    tau: Any,
    interval: Any,
    level: Any,
    replicates: Any,
    seed: Any,
) -> IntervalRequest:
    given_rows = sample.source_rows
    if weighting is None:
        # On the sorted rows, so that not even rounding depends on the order given.
        sample = sample.as_if_given_sorted()
        weighting = Weighting(
            sample.treated,
            sample.confounders,
            degree=degree,
            scores=sample.scores,
            groups=sample.groups,
            resampling=resampling,
            shortcut=not any(METHODS[method].jumps for method in methods),
        )
    if weighting.resampling is not None:
        replicates = weighting.resampling.replicates
    return IntervalRequest(
        weighting.of_sample(sample),
        given_rows,
        tau=check_taus(tau),
        interval=choice(interval, "interval", INTERVALS),
        level=probability(level, "level"),
        replicates=check_replicates(replicates),
        seed=whole_number(seed, "seed", least=0),
    )


def _fit(request: IntervalRequest, method: Method, options: FitOptions) -> None:
    """Add a method's fit to the sample itself to the request, or raise why there is none."""
    request.fits[method.name] = method.fit_class()(request.weights, replace(options, adjusts=method.adjusts))
    if request.interval is not None:
        _ = request.calibration  # refuses groups that cannot be resampled


def _check_method(method: Any, interval: Any, scale_covariates: Any, shape_covariates: Any, grid: Any) -> Method:
    if isinstance(method, str) and method in METHODS and METHODS[method].needs_study:
        raise InputError(f"{method} pools stations, so it needs a study (`tailshift run`). For one sample use tiee.")
    entry = METHODS[choice(method, "method", tuple(single_sample_methods()))]
    if choice(interval, "interval", INTERVALS) == CLASSICAL and not entry.classical:
        raise InputError(f"{method} has no classical interval. Use the interval auto or bootstrap.")
    given = {"scale_covariates": scale_covariates, "shape_covariates": shape_covariates, "grid": grid}
    for option, value in given.items():
        if value is not None and np.size(value) and not entry.uses(option):
            users = " and ".join(name for name in single_sample_methods() if METHODS[name].uses(option))
            raise InputError(f"{option} applies to the method {users} only, not to {method}. Leave it out.")
    return entry


def _ignored_options(method: Method, sample: Sample, *, degree: Any, threshold: Any, penalty: bool) -> list[Caution]:
    """Return a caution for each argument that was given and has no bearing on the result."""
    was_given = {
        "confounders": len(sample.confounders) > 0,
        "degree": degree is not None,
        "propensity": sample.scores is not None,
        "threshold": threshold is not None,
        "penalty": not penalty,
    }
    found = []
    for option, given in was_given.items():
        if given and not method.uses(option):
            found.append(Caution("option_ignored", {"method": method.name, "option": option}))
    if degree is not None and method.uses("degree"):
        found += _ignored_degrees(sample, degree)
    return found


def _ignored_degrees(sample: Sample, degree: Any) -> list[Caution]:
    table = sample.confounders
    if sample.scores is not None or not len(table):
        return [Caution("degree_ignored")]
    one_for_all = np.isscalar(degree)
    if one_for_all and not all(isinstance(column, Classes) for column in table.columns):
        return []
    found = []
    for name, column, stated in zip(table.names, table.columns, stated_degrees(table.names, degree), strict=True):
        if isinstance(column, Classes) and stated not in (None, 1, CATEGORY):
            found.append(Caution("degree_of_classes", {"name": repr(name)}))
    return found
