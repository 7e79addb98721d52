"""The evidence on which a station's main fit can be judged, as arrays. `diagnostic_files` stores them."""

from collections.abc import Callable

import numpy as np

from tailshift.analysis.blocks import Blocks, Floats
from tailshift.causal.arrays import ARMS
from tailshift.causal.intervals.resampling import Resampling
from tailshift.cautions import Caution
from tailshift.config.analysis import Analysis

Evidence = dict[str, np.ndarray]
"""One station's arrays, by the names of `DIMENSIONS`. Those of the tail are missing if the method fits none."""

DIMENSIONS = {
    "blocks": ("period",),
    "years": ("period",),
    "effective_size": ("period",),
    "propensity": ("period", "bin"),
    "balance_before": ("confounder",),
    "balance_after": ("confounder",),
    "failed_replicates": (),
    "threshold_level": (),
    "threshold": ("period",),
    "exceedances": ("period",),
    "shape": ("period",),
    "ranked_amount": ("period", "rank"),
    "ranked_chance": ("period", "rank"),
    "ranked_model": ("period", "rank"),
    "curve_return_period": ("point",),
    "curve_amount": ("period", "point"),
    "curve_lower": ("period", "point"),
    "curve_upper": ("period", "point"),
    "stability_threshold": ("variant",),
    "stability_estimate": ("variant",),
}

TAIL_FACTORS = (2.0, 1.4, 1.0, 0.7, 0.5)
"""The stability plot has this many times as many blocks above the threshold as the fit."""

_CURVE_POINTS = 8
_SHOWN_BLOCKS = 40
_PROPENSITY_BINS = 20
# The usual bound beyond which a weighted comparison no longer counts as balanced.
_IMBALANCE = 0.25


def weight_evidence(blocks: Blocks, weights: Floats, propensity: Floats | None) -> Evidence:
    """Return the periods' sizes and the overlap of their propensities."""
    by_period = [blocks.modern == arm for arm in ARMS]
    found = {
        "blocks": np.array([rows.sum() for rows in by_period]),
        "years": np.array(blocks.years_by_period()),
        "effective_size": np.array([weights[rows].sum() ** 2 / np.sum(weights[rows] ** 2) for rows in by_period]),
    }
    if propensity is not None:
        bins = np.minimum((propensity * _PROPENSITY_BINS).astype(int), _PROPENSITY_BINS - 1)
        counts = np.array([np.bincount(bins[rows], minlength=_PROPENSITY_BINS) for rows in by_period])
        found["propensity"] = counts / found["blocks"][:, None]
    return found


def balance_evidence(blocks: Blocks, confounders: dict[str, Floats], weights: Floats, analysis: Analysis) -> Evidence:
    """Return differences of the periods' means, in pooled standard deviations of the unweighted sample.

    ``confounders`` are the numeric ones as the propensity model has them. A category is shown by its worst class.
    """
    balance = np.empty((2, len(analysis.confounders)))
    contrasts = np.array([_contrast(np.ones_like(weights), blocks), _contrast(weights, blocks)])
    for position, name in enumerate(analysis.confounders):
        values = confounders[name][:, None] if name in confounders else blocks.classes[name].to_numpy()
        spread = np.sqrt((values[blocks.modern].var(axis=0) + values[~blocks.modern].var(axis=0)) / 2)
        differences = contrasts @ values / np.where(spread > 0, spread, np.inf)
        balance[:, position] = [by_class[np.abs(by_class).argmax()] for by_class in differences]
    return {"balance_before": balance[0], "balance_after": balance[1]}


def ranked_evidence(blocks: Blocks, weights: Floats, share: float, threshold: Floats, analysis: Analysis) -> Evidence:
    """Return the thresholds, and the largest blocks with the weighted probability of exceeding each.

    Args:
        share: The probability above the thresholds.
        threshold: Each period's, in mm.
    """
    amount, chance = np.full((2, len(ARMS), _SHOWN_BLOCKS), np.nan)
    exceedances = np.zeros(len(ARMS), dtype=int)
    commonest = max(share, *(1 - level.tau for level in analysis.levels()))
    for arm in ARMS:
        rows = blocks.modern == arm
        order = np.argsort(-blocks.outcome[rows], kind="stable")
        ordered, weight = blocks.outcome[rows][order], weights[rows][order]
        positions = (np.cumsum(weight) - weight / 2) / weight.sum()
        exceedances[arm] = np.count_nonzero(ordered > threshold[arm])
        shown = _thinned(int(max(np.count_nonzero(positions <= commonest), exceedances[arm])))
        amount[arm, : len(shown)], chance[arm, : len(shown)] = ordered[shown], positions[shown]
    return {
        "threshold_level": np.array(1 - share),
        "threshold": np.asarray(threshold),
        "exceedances": exceedances,
        "ranked_amount": amount,
        "ranked_chance": chance,
    }


def model_evidence(
    ranked: Evidence,
    quantiles: Callable[[Floats], Floats],
    quantile_draws: Callable[[Floats], Floats],
    analysis: Analysis,
    resampling: Resampling,
    *,
    tail_only: bool = False,
) -> Evidence:
    """Return the fitted return-level curves, and the fitted amounts beside the largest blocks.

    Args:
        ranked: From `ranked_evidence`.
        quantiles: From levels tau to periods x levels.
        quantile_draws: From levels tau to periods x replicates x levels.
        tail_only: Whether those two hold only above the threshold.
    """
    per_year = analysis.outcome.blocks_per_year()
    asked = [level.return_period for level in analysis.levels()]
    shortest = 1 / ((1 - float(ranked["threshold_level"])) * per_year)
    if not tail_only:
        shortest = min(shortest, *asked)
    return_periods = np.geomspace(shortest, 2 * max(100, *asked), _CURVE_POINTS)
    taus = 1 - 1 / (return_periods * per_year)
    amounts = quantiles(taus)
    draws = np.hstack(list(quantile_draws(taus)))
    lower, upper = resampling.summarise_ratio(amounts.ravel(), draws, analysis.estimate.level)

    model = np.full_like(ranked["ranked_amount"], np.nan)
    for arm in ARMS:
        above = ranked["ranked_amount"][arm] > ranked["threshold"][arm]
        if above.any():
            model[arm, above] = quantiles(1 - ranked["ranked_chance"][arm, above])[arm]
    return {
        "curve_return_period": return_periods,
        "curve_amount": amounts,
        "curve_lower": lower.reshape(amounts.shape),
        "curve_upper": upper.reshape(amounts.shape),
        "ranked_model": model,
    }


def imbalance_cautions(evidence: Evidence, analysis: Analysis) -> list[Caution]:
    """Name the confounders that the weights leave unbalanced."""
    uneven = []
    for name, difference in zip(analysis.confounders, evidence["balance_after"], strict=True):
        if abs(difference) > _IMBALANCE:
            uneven.append(name)
    if not uneven:
        return []
    return [Caution("still_unbalanced", {"names": ", ".join(uneven)})]


def threshold_cautions(evidence: Evidence, lower: float, upper: float) -> list[Caution]:
    """Say if another threshold gives an estimate outside the interval of the first level."""
    others = evidence.get("stability_estimate", np.array([]))
    if np.any((others < lower) | (others > upper)):
        return [Caution("threshold_matters")]
    return []


def _contrast(weights: Floats, blocks: Blocks) -> Floats:
    """Turns a value per block into its modern less its historical weighted mean."""
    modern = blocks.modern
    return np.where(modern, weights / weights[modern].sum(), -weights / weights[~modern].sum())


def _thinned(count: int) -> np.ndarray:
    """Ranks to show: all of the largest, and ever fewer below."""
    if count <= _SHOWN_BLOCKS:
        return np.arange(count)
    half = _SHOWN_BLOCKS // 2
    return np.union1d(np.arange(half), np.geomspace(half, count - 1, half).round().astype(int))
