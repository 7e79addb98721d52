"""The propensity model and its bootstrap replicates, fitted once for every outcome, method and threshold."""

import hashlib
from collections import OrderedDict
from collections.abc import Hashable
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tailshift.causal.arrays import ARMS, FITS_CACHE, Array, Indices, Mask, batches
from tailshift.causal.classes import Classes
from tailshift.causal.confounders import Confounders, check_confounders, named_columns
from tailshift.causal.constants import CLIP
from tailshift.causal.counts import Counts, Scheme
from tailshift.causal.inputs import check_groups, check_scores, check_treated
from tailshift.causal.options import check_degrees
from tailshift.causal.propensity.basis import orthonormal_basis
from tailshift.causal.propensity.logistic import Logistic
from tailshift.causal.propensity.scores import Propensity, Randomised, Refit
from tailshift.causal.refusal import Refusal
from tailshift.causal.sample import Sample
from tailshift.causal.weights import Distribution, Weights
from tailshift.cautions import Caution

_LEAST_ROWS_PER_TERM = 5
_NODES = 32


class Weighting:
    """The weights of a set of rows, whatever their outcome. Nothing is fitted until it is needed.

    Args:
        treated: 0 or 1 per row.
        terms: The propensity model's confounders, as `tailshift.estimate` takes them, or None for equal weights.
        degree: As in `tailshift.estimate`.
        extra: Further linear terms, rows x columns. One that adds nothing is skipped without a caution.
        scores: Propensity scores to use instead of fitting any.
        groups: A label per row, such as its year.
        resampling: The groups that each replicate draws.
        shortcut: Whether replicates of whole groups may be refitted in the quicker, slightly less exact way.
    """

    def __init__(
        self,
        treated: Any,
        terms: Any = None,
        *,
        degree: Any = None,
        extra: ArrayLike | None = None,
        scores: Any = None,
        groups: Any = None,
        resampling: Scheme | None = None,
        shortcut: bool = True,
    ) -> None:
        self.treated = check_treated(treated)
        rows = len(self.treated)
        if not isinstance(terms, Confounders):
            terms = check_confounders(named_columns(terms), rows, degree)
        self.terms: Confounders = terms
        self.groups = check_groups(groups, rows)
        self.resampling = resampling
        self._shortcut = shortcut
        self._degrees = check_degrees(self.terms, rows, degree)
        self._extra = np.empty((rows, 0)) if extra is None else np.asarray(extra, dtype=float)
        if self._extra.ndim != 2 or len(self._extra) != rows or not np.isfinite(self._extra).all():
            raise ValueError("extra must be a table of finite numbers, with as many rows as treated.")
        self._given_scores = check_scores(scores, rows)
        self._shared_batches: list[_ResampleBatch] = []

    @property
    def error(self) -> Refusal | None:
        """Why the propensity model cannot be fitted, or None if it can."""
        found = self._fitted[0]
        return Refusal(found) if isinstance(found, Caution) else None

    @property
    def model(self) -> Propensity:
        """The fitted propensity model. Raises `error`, if there is one."""
        found = self._fitted[0]
        if isinstance(found, Caution):
            raise Refusal(found)
        return found

    @property
    def scores(self) -> Array | None:
        """Each row's clipped probability of treatment, or None if nothing is adjusted for."""
        if isinstance(self.model, Randomised):
            return None
        return self.model.scores

    @property
    def row_weights(self) -> Array:
        """Each row's weight. They sum to 1 within each arm."""
        raw = self.model.row_weights
        return raw / np.where(self.treated, raw[self.treated].sum(), raw[~self.treated].sum())

    @cached_property
    def cautions(self) -> list[Caution]:
        """Reasons to doubt the weights."""
        return [*self._fitted[1], *self.model.overlap_cautions()]

    @cached_property
    def groups_by_arm(self) -> list[np.ndarray] | None:
        """The labels of each arm's groups, if there are groups."""
        if self.groups is None:
            return None
        return [self.groups.labels_among(self.treated == arm) for arm in ARMS]

    @cached_property
    @np.errstate(all="ignore")  # a trial step may overflow; the result is checked instead
    def _fitted(self) -> tuple[Propensity | Caution, list[Caution]]:
        """The model or why there is none, and the cautions about its terms."""
        scores = self._given_scores
        if scores is not None:
            if (np.where(self.treated, scores, 1 - scores) > 1 - CLIP).all():
                return Caution("separated_scores"), []
            return Propensity(self.treated, scores), []
        basis = orthonormal_basis(self.terms, self._degrees, self.treated, self._extra)
        cautions = basis.cautions
        if len(basis.terms) == 1:
            return Randomised(self.treated), cautions
        smaller = int(min(self.treated.sum(), (~self.treated).sum()))
        if smaller < _LEAST_ROWS_PER_TERM * len(basis.terms):
            cautions.append(Caution("overfitted_propensity", {"count": len(basis.terms), "rows": smaller}))
        try:
            return Logistic(self.treated, basis, shortcut=self._shortcut), cautions
        except Refusal as refusal:
            return refusal.caution, cautions

    def of_sample(self, sample: Sample) -> "SampleWeights":
        """Lay the weights over a sample that was given with the same rows in the same order."""
        self._require_same_rows(sample)
        return SampleWeights(sample, self)

    def of_replicates(self, sample: Sample, scheme: Scheme | None = None) -> list[Weights]:
        """Lay each batch of replicates over such a sample. By default they are those of `resampling`."""
        self._require_same_rows(sample)
        if scheme is not None and scheme is not self.resampling:
            found = self._batches(scheme)
        else:
            if not self._shared_batches:
                assert self.resampling is not None
                self._shared_batches = self._batches(self.resampling)
            found = self._shared_batches
        return [ResampleWeights(sample, self, batch) for batch in found]

    def _batches(self, scheme: Scheme) -> list["_ResampleBatch"]:
        return [_ResampleBatch(counts, self.treated) for counts in scheme.batches(self.groups)]

    def _require_same_rows(self, sample: Sample) -> None:
        if len(sample) != len(self.treated) or not np.array_equal(self.treated[sample.source_rows], sample.treated):
            raise ValueError("This weighting was made for other rows than the sample's.")

    def fingerprint(self) -> Hashable:
        """Return a key that two weightings share only if they give the same weights and cautions."""
        digest = hashlib.sha256(self.treated.tobytes())
        digest.update(self._extra.tobytes())
        labels: list[Any] = []
        for position, column in enumerate(self.terms.columns):
            digest.update(self.terms.as_numbers(position).tobytes())
            labels.append((column.labels, column.guessed) if isinstance(column, Classes) else None)
        if self._given_scores is not None:
            digest.update(self._given_scores.tobytes())
        if self.groups is not None:
            digest.update(self.groups.codes.tobytes())
            labels.append(tuple(self.groups.labels.tolist()))
        options = tuple(self._degrees), self._shortcut, id(self.resampling)
        return digest.digest(), self.terms.names, tuple(labels), options


class WeightingCache:
    """Hands out one `Weighting` for equal rows, terms and resampling. It keeps the ``size`` most recently used."""

    def __init__(self, size: int = 16) -> None:
        self._size = size
        self._kept: OrderedDict[Hashable, Weighting] = OrderedDict()

    def get(self, treated: Any, terms: Any = None, **options: Any) -> Weighting:
        """Take the arguments of `Weighting`, and return an earlier one if it had the same."""
        fresh = Weighting(treated, terms, **options)
        key = fresh.fingerprint()
        found = self._kept.setdefault(key, fresh)
        self._kept.move_to_end(key)
        if len(self._kept) > self._size:
            self._kept.popitem(last=False)
        return found


class _ResampleBatch:
    """What a batch of replicates keeps for any outcome: its counts, its arms' sizes and its propensity models."""

    def __init__(self, counts: Counts, treated: Mask) -> None:
        self.counts = counts
        self._treated = treated
        self._refit: Refit | None = None
        self._at_nodes: dict[int, tuple[Array, Array, Array]] = {}

    @cached_property
    def sizes(self) -> Array:
        return self.counts.sums_by_arm(np.ones(len(self._treated)), self._treated)

    @np.errstate(all="ignore")
    def refit(self, model: Propensity) -> Refit:
        if self._refit is None:
            self._refit = model.refit(self.counts)
        return self._refit

    def plain_weights(self, arm_rows: Indices, ranks: slice) -> np.ndarray:
        return self.counts.at(arm_rows[ranks])

    def adjusted_weights(self, model: Propensity, arm_rows: Indices, ranks: slice) -> np.ndarray:
        rows = arm_rows[ranks]
        return self.counts.at(rows) * model.refitted_weights(self.refit(model), rows)

    def weights_at_nodes(self, model: Propensity, arm: int, covariate: Array) -> tuple[Array, Array]:
        """This takes every row's weight in every replicate, so the last answer is kept for the next outcome."""
        if arm not in self._at_nodes or not np.array_equal(self._at_nodes[arm][0], covariate):
            rows = np.flatnonzero(self._treated == arm)
            nodes, shares = _nodes(covariate)
            sums = np.zeros((len(self.sizes), len(nodes)))
            for some in batches(len(rows), len(sums), FITS_CACHE):
                weights = self.adjusted_weights(model, rows, some)
                sums += weights @ shares[some].astype(weights.dtype)
            self._at_nodes[arm] = covariate, nodes, sums
        return self._at_nodes[arm][1:]


def _nodes(covariate: Array) -> tuple[Array, Array]:
    """Return a few of the covariate's values, closer at both ends, and each row's share in them: rows x nodes."""
    ranks = np.round((len(covariate) - 1) * np.sin(np.linspace(0, np.pi / 2, _NODES)) ** 2).astype(int)
    nodes = np.unique(np.sort(covariate)[ranks])
    place = np.interp(covariate, nodes, np.arange(len(nodes)))
    return nodes, np.maximum(1 - np.abs(place[:, None] - np.arange(len(nodes))), 0)


class SampleWeights(Weights):
    """The sample itself. Several ``copies`` of it make a batch, in which each can have a threshold of its own."""

    is_sample = True

    def __init__(self, sample: Sample, weighting: Weighting, copies: int = 1) -> None:
        self.sample = sample
        self.weighting = weighting
        self._copies = copies

    @property
    def usable(self) -> Mask:
        """Always true: a model that cannot be fitted is refused."""
        return np.ones(self._copies, dtype=bool)

    def _arm(self, arm: int, *, adjusted: bool) -> Distribution:
        rows = self.sample.rows(arm)
        weights = np.ones(self.sample.size(arm))
        if adjusted:
            weights = self.weighting.model.row_weights[self.sample.source_rows[rows]]
        return Distribution.of(self.sample.outcome[rows], np.broadcast_to(weights, (self._copies, len(weights))))

    def by_covariate(self, arm: int, covariate: Array) -> tuple[Array, Array]:
        """Return each of the arm's rows' value and weight."""
        return covariate, self.adjusted[arm].weights

    def by_unit(self, terms: Array) -> Array:
        """Return each independent unit's influence on sums of weighted terms: sums x rows give sums x units.

        A unit is a group, or without groups a row. Its influence includes that through the propensity model.
        """
        influence = np.empty_like(terms)
        influence[:, self.sample.source_rows] = terms
        influence += self.weighting.model.estimation_term(influence)
        groups = self.weighting.groups
        if groups is None:
            return influence
        return np.array([np.bincount(groups.codes, row) for row in influence])


class ResampleWeights(Weights):
    """A batch of bootstrap replicates."""

    is_sample = False

    def __init__(self, sample: Sample, weighting: Weighting, batch: _ResampleBatch) -> None:
        self.sample = sample
        self._weighting = weighting
        self._batch = batch

    @property
    def usable(self) -> Mask:
        """Whether each replicate has rows in both arms and a propensity model."""
        return self.nonempty & self._batch.refit(self._weighting.model).usable

    def _arm(self, arm: int, *, adjusted: bool) -> Distribution:
        values = self.sample.outcome[self.sample.rows(arm)]
        rows = self.sample.source_rows[self.sample.rows(arm)]
        if not adjusted:
            return Distribution(values, self._batch.sizes[:, arm, None], partial(self._batch.plain_weights, rows))
        model = self._weighting.model
        total = self._batch.refit(model).totals[:, arm, None]
        return Distribution(values, total, partial(self._batch.adjusted_weights, model, rows))

    def by_covariate(self, arm: int, covariate: Array) -> tuple[Array, Array]:
        """Return a few nodes and their weights. A row's weight is split between the two nodes nearest to its value."""
        as_given = np.argsort(self.sample.source_rows[self.sample.rows(arm)])
        # Rounded, as the last digits of a standardised covariate depend on the order of the rows.
        return self._batch.weights_at_nodes(self._weighting.model, arm, covariate[as_given].round(9))

    def release(self) -> None:
        """Free the large arrays. They are made again if needed."""
        super().release()
        self._batch.counts.release()
