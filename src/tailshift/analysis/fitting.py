"""One station's blocks through the estimators."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tailshift.analysis.adjustment import Adjustment, Model, adjust
from tailshift.analysis.blocks import Blocks, Floats
from tailshift.causal.api import estimate_methods
from tailshift.causal.arrays import ARMS
from tailshift.causal.constants import default_tail_share
from tailshift.causal.effect import StudyEffect
from tailshift.causal.estimators.excesses import require_exceedances, weighted_excesses
from tailshift.causal.intervals.resampling import Resampling
from tailshift.causal.pooling.profiles import ProfiledTails, default_share, profile_tails
from tailshift.causal.refusal import Refusal, caution_of
from tailshift.causal.registry import METHODS
from tailshift.causal.sample import check_sample
from tailshift.causal.weighting import Weighting, WeightingCache
from tailshift.causal.weights import Weights
from tailshift.cautions import Caution
from tailshift.config.analysis import Analysis
from tailshift.errors import InputError

_LARGEST_TAIL_SHARE = 0.9


def year_resampling(analysis: Analysis) -> Resampling:
    """Return the years of every replicate. They follow from the seed alone, so all stations share them."""
    historical, modern = analysis.periods.years()
    settings = analysis.estimate
    return Resampling.of_groups(list(historical), list(modern), replicates=settings.replicates, seed=settings.seed)


def tail_probabilities(analysis: Analysis) -> Floats:
    """Return 1 - tau for each of the analysis' levels."""
    return 1 - np.array([level.tau for level in analysis.levels()])


@dataclass
class StationFit:
    """One station under one analysis.

    Attributes:
        cache: Stations with the same blocks and confounders share their weights through it.
        tail_factor: Puts this many times as many blocks above the threshold as the analysis does.
        warming_as_trend: See `adjust`.
    """

    blocks: Blocks
    analysis: Analysis
    resampling: Resampling
    cache: WeightingCache = field(default_factory=WeightingCache)
    tail_factor: float = 1.0
    warming_as_trend: bool = False

    def __post_init__(self) -> None:
        self._adjustments: dict[Model, Adjustment] = {}
        self._weightings: dict[tuple[Model, bool], Weighting] = {}

    def model_of(self, method: str) -> Model:
        """Name the propensity model that a method uses here."""
        if METHODS[method].paper_propensity:
            return "paper"
        return self.analysis.estimate.adjustment

    def adjustment(self, model: Model) -> Adjustment:
        """Return a propensity model's terms."""
        if model not in self._adjustments:
            self._adjustments[model] = adjust(self.blocks, self.analysis, model, warming_as_trend=self.warming_as_trend)
        return self._adjustments[model]

    def weighting_of(self, method: str) -> Weighting:
        """Return the propensity model that a method uses here."""
        return self.weighting(*self._weighting_key(method))

    def _weighting_key(self, method: str) -> tuple[Model, bool]:
        return self.model_of(method), not METHODS[method].jumps

    def weighting(self, model: Model, shortcut: bool = True) -> Weighting:
        """Return a propensity model, for the sample and its replicates. See `Weighting` for the ``shortcut``."""
        if (model, shortcut) not in self._weightings:
            adjustment = self.adjustment(model)
            degrees = {name: self.analysis.confounders[name] for name in adjustment.confounders}
            self._weightings[model, shortcut] = self.cache.get(
                self.blocks.modern,
                adjustment.confounders or None,
                degree=degrees or None,
                extra=adjustment.linear,
                groups=self.blocks.year,
                resampling=self.resampling,
                shortcut=shortcut,
            )
        return self._weightings[model, shortcut]

    def effects(self, methods: Sequence[str]) -> dict[str, StudyEffect | Caution]:
        """Fit each of these methods, none of which is pooled, or say why it cannot be fitted."""
        found: dict[str, StudyEffect | Caution] = {}
        for key in dict.fromkeys(map(self._weighting_key, methods)):
            together = [method for method in methods if self._weighting_key(method) == key]
            try:
                fits = self._estimate(together)
            except InputError as error:
                fits = dict.fromkeys(together, error)
            for method, fit in fits.items():
                found[method] = caution_of(fit) if isinstance(fit, InputError) else fit
        return {method: found[method] for method in methods}

    def profiled_tails(self) -> ProfiledTails | Caution:
        """Fit `tiee-pooled` as far as one station can, or say why it cannot be fitted."""
        try:
            point = self.point_weights
            share = self.pooled_share()
            for arm in ARMS:
                require_exceedances(point.adjusted[arm], weighted_excesses(point, arm, share).threshold, arm)
        except InputError as error:
            return caution_of(error)
        replicates = self.weighting(self.analysis.estimate.adjustment).of_replicates(point.sample)
        return profile_tails([(weights, share) for weights in (point, *replicates)], tail_probabilities(self.analysis))

    @cached_property
    def point_weights(self) -> Weights:
        """The blocks under the study's own propensity model."""
        self._require_both_periods()
        weighting = self.weighting(self.analysis.estimate.adjustment)
        if weighting.error is not None:
            raise weighting.error
        for arm, years in enumerate(self.blocks.years_by_period()):
            if years < 2:
                raise Refusal(Caution("one_group", {"arm": arm}))
        return weighting.of_sample(check_sample(self.blocks.outcome, self.blocks.modern))

    def tail_share(self, factor: float = 1.0) -> float:
        """Return the probability above the threshold of a method that is not pooled, ``factor`` times over."""
        return self._share(default_tail_share(len(self.blocks.outcome)), factor)

    def pooled_share(self, factor: float = 1.0) -> float:
        """Return the same for `tiee-pooled`."""
        return self._share(default_share(self.point_weights), factor)

    def _share(self, default: float, factor: float) -> float:
        threshold = self.analysis.estimate.threshold
        share = default if threshold is None else 1 - threshold
        factor *= self.tail_factor
        if factor == 1:
            return share
        return min(share * factor, _LARGEST_TAIL_SHARE)

    def _estimate(self, methods: Sequence[str]) -> dict[str, StudyEffect | InputError]:
        """The methods share their weights."""
        self._require_both_periods()
        settings = self.analysis.estimate
        return estimate_methods(
            self.blocks.outcome,
            self.blocks.modern,
            self.adjustment(self.model_of(methods[0])).confounders or None,
            methods=methods,
            weighting=self.weighting_of(methods[0]),
            tau=[level.tau for level in self.analysis.levels()],
            interval=settings.interval,
            level=settings.level,
            seed=settings.seed,
            threshold=settings.threshold if self.tail_factor == 1 else 1 - self.tail_share(),
            scale_covariates=settings.scale_covariates,
            shape_covariates=settings.shape_covariates,
            penalty=settings.penalty,
        )

    def _require_both_periods(self) -> None:
        for arm in ARMS:
            if not np.any(self.blocks.modern == arm):
                raise Refusal(Caution("period_is_empty", {"arm": arm}))
