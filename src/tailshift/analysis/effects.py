"""Every method at each station of a batch."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from tailshift.analysis.batch import THRESHOLDS, UNADJUSTED, Batch, caution_key
from tailshift.analysis.blocks import Blocks, Floats
from tailshift.analysis.diagnostics import (
    TAIL_FACTORS,
    Evidence,
    balance_evidence,
    imbalance_cautions,
    model_evidence,
    ranked_evidence,
    threshold_cautions,
    weight_evidence,
)
from tailshift.analysis.drift import drift_cautions
from tailshift.analysis.fitting import StationFit, tail_probabilities, year_resampling
from tailshift.analysis.headline import fit_headline
from tailshift.analysis.region import stack_fit
from tailshift.analysis.weighted_seasons import season_rows
from tailshift.causal.effect import StudyEffect
from tailshift.causal.pooling.profiles import ProfiledTails, profile_tails
from tailshift.causal.registry import METHODS
from tailshift.causal.weighting import WeightingCache
from tailshift.cautions import Caution, in_words
from tailshift.config.analysis import Analysis

_COPIED = (
    *("estimate", "lower", "upper", "se", "p_value", "percent", "percent_lower", "percent_upper"),
    *("probability_ratio", "probability_ratio_lower", "probability_ratio_upper"),
)


def estimate_batch(samples: Iterable[tuple[str, Blocks]], analysis: Analysis) -> Batch:
    """Fit the analysis to each station's blocks."""
    batch, resampling, cache = Batch(), year_resampling(analysis), WeightingCache()
    for station, blocks in samples:
        _StationEntry(batch, station, StationFit(blocks, analysis, resampling, cache)).add()
    return batch


class _StationEntry:
    """Puts one station's results into the batch."""

    def __init__(self, batch: Batch, station: str, fit: StationFit) -> None:
        self.batch, self.station, self.fit = batch, station, fit
        self.blocks, self.analysis = fit.blocks, fit.analysis
        self.settings = fit.analysis.estimate
        self._drifts: list[Caution] | None = None

    def add(self) -> None:
        """Fit every method, and note why any of them failed."""
        methods = self.settings.methods
        fits: dict[str, StudyEffect | ProfiledTails | Caution] = {}
        fits |= self.fit.effects([method for method in methods if not METHODS[method].needs_study])
        failures: dict[str, list[str]] = {}
        for method in methods:
            found = fits[method] if method in fits else self.fit.profiled_tails()
            if isinstance(found, Caution):
                failures.setdefault(in_words(found), []).append(method)
            elif isinstance(found, ProfiledTails):
                self._add_pooled(method, found)
            else:
                self._add_effect(method, found)

        failed = [method for group in failures.values() for method in group]
        self._add_adjustments([method for method in methods if method not in failed])
        for cause, group in failures.items():
            reason = cause if len(group) == len(methods) else f"{', '.join(group)} only: {cause}"
            self.batch.excluded.append({"station": self.station, "reason": reason})

    def _add_effect(self, method: str, effect: StudyEffect) -> None:
        self.batch.stacks.setdefault(method, {})[self.station] = stack_fit(effect)
        evidence = None
        if method == self.settings.headline_method:
            evidence = self._evidence(method, effect.weights, effect.propensity) | self._tail_evidence(effect)
            evidence["failed_replicates"] = np.array(effect.failed_replicates)
            self._add_headline(evidence)
        for position in range(len(effect.tau)):
            numbers = {column: float(getattr(effect, column)[position]) for column in _COPIED}
            numbers |= {"q_historical": effect.q_control[position], "q_modern": effect.q_treated[position]}
            cautions = effect.cautions_at(position) + self._sample_cautions(method)
            if evidence is not None:
                cautions += imbalance_cautions(evidence, self.analysis)
                if position == 0:
                    cautions += threshold_cautions(evidence, effect.lower[0], effect.upper[0])
            self._add_row(method, position, numbers, cautions)

    def _add_pooled(self, method: str, profiled: ProfiledTails) -> None:
        """`analysis.pooled` completes the rows and the diagnostics."""
        weighting = self.fit.weighting_of(method)
        weights = weighting.row_weights
        evidence = self._evidence(method, weights, weighting.scores)
        threshold = profiled.threshold[:, 0]
        evidence |= ranked_evidence(self.blocks, weights, self.fit.pooled_share(), threshold, self.analysis)
        shares = [self.fit.pooled_share(factor) for factor in TAIL_FACTORS]
        evidence["stability_threshold"] = 1 - np.array(shares)
        self._add_headline(evidence)

        at_thresholds = [(self.fit.point_weights, share) for share in shares]
        self.batch.profiles.setdefault(method, {})[self.station] = profiled
        self.batch.profiles.setdefault(THRESHOLDS, {})[self.station] = profile_tails(
            at_thresholds, tail_probabilities(self.analysis)[:1]
        )
        cautions = [*weighting.cautions, *self._sample_cautions(method), *imbalance_cautions(evidence, self.analysis)]
        for position in range(len(self.analysis.levels())):
            self._add_row(method, position, dict.fromkeys([*_COPIED, "q_historical", "q_modern"], np.nan), cautions)

    def _add_row(self, method: str, position: int, numbers: dict[str, Any], cautions: list[Caution]) -> None:
        modern = int(self.blocks.modern.sum())
        place = {"station": self.station, "method": method, "position": position}
        sizes = {"n_historical": len(self.blocks.modern) - modern, "n_modern": modern}
        self.batch.effects.append(place | sizes | numbers)
        self.batch.cautions[caution_key(self.station, method, position)] = cautions

    def _add_headline(self, evidence: Evidence) -> None:
        """Keep the diagnostics, and fit the main method without confounders, for the decomposition."""
        self.batch.evidence[self.station] = evidence
        if not self._adjusts(self.settings.headline_method):
            return
        plain = self.analysis.without_confounders(self.analysis.confounders)
        unadjusted = fit_headline(replace(self.fit, analysis=plain))
        if unadjusted is None:
            return
        if isinstance(unadjusted.fit, ProfiledTails):
            self.batch.profiles.setdefault(UNADJUSTED, {})[self.station] = unadjusted.fit
        else:
            self.batch.stacks.setdefault(UNADJUSTED, {})[self.station] = unadjusted.fit

    def _add_adjustments(self, fitted: list[str]) -> None:
        """Record what each propensity model that served a method did to the seasons and the thermal confounders."""
        weights: dict[str, Floats] = {}
        for method in filter(self._adjusts, fitted):
            weights[self.fit.model_of(method)] = self.fit.weighting_of(method).row_weights
        if not weights:
            return
        for row in season_rows(self.blocks, self.analysis.outcome, {"none": np.ones(len(self.blocks.year)), **weights}):
            self.batch.seasons.append({"station": self.station, **row})
        if "seasonal" in weights:
            adjustment = self.fit.adjustment("seasonal")
            for name, rise in adjustment.rise.items():
                row = {"confounder": name, "rise": rise, "set_aside": adjustment.set_aside[name]}
                self.batch.thermal.append({"station": self.station, **row})

    def _adjusts(self, method: str) -> bool:
        return METHODS[method].adjusts and bool(self.analysis.confounders)

    def _sample_cautions(self, method: str) -> list[Caution]:
        cautions = list(self.blocks.cautions)
        if self.analysis.outcome.repeats_storms:
            cautions.append(Caution("storms_repeat"))
        if not self._adjusts(method):
            return cautions
        model = self.fit.model_of(method)
        cautions += self.fit.adjustment(model).cautions
        if model == "seasonal":
            if self._drifts is None:
                self._drifts = drift_cautions(self.blocks, self.analysis)
            cautions += self._drifts
        return cautions

    def _evidence(self, method: str, weights: Floats, propensity: Floats | None) -> Evidence:
        confounders = self.fit.adjustment(self.fit.model_of(method)).confounders
        evidence = weight_evidence(self.blocks, weights, propensity)
        return evidence | balance_evidence(self.blocks, confounders, weights, self.analysis)

    def _tail_evidence(self, effect: StudyEffect) -> Evidence:
        tail = effect.tail
        if tail is None:
            return {}
        found = ranked_evidence(self.blocks, effect.weights, 1 - tail.level, np.array(tail.threshold), self.analysis)
        found |= model_evidence(found, effect.quantiles, effect.quantile_draws, self.analysis, self.fit.resampling)
        thresholds = 1 - np.array([self.fit.tail_share(factor) for factor in TAIL_FACTORS])
        return found | {
            "shape": np.array(tail.shape),
            "stability_threshold": thresholds,
            "stability_estimate": effect.estimates_at_thresholds(thresholds)[:, 0],
        }
