"""The estimator's data: checked at the door and put in one order."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tailshift.causal.arrays import ARM_NAMES, ARMS, Array, Indices
from tailshift.errors import InputError

_MAGNITUDE = 1e100


@dataclass(frozen=True)
class Sample:
    """Control rows, then treated rows, each from the largest outcome down. No result depends on the order given."""

    outcome: Array
    n_control: int
    confounders: Array
    names: tuple[Any, ...]
    scores: Array | None
    group_labels: np.ndarray | None
    group_codes: Indices | None
    source_rows: Indices

    def __len__(self) -> int:
        return len(self.outcome)

    def rows(self, arm: int) -> slice:
        return slice(self.n_control, len(self)) if arm else slice(0, self.n_control)

    def size(self, arm: int) -> int:
        return len(self) - self.n_control if arm else self.n_control

    @property
    def treated(self) -> np.ndarray:
        return np.arange(len(self)) >= self.n_control

    @property
    def leading_arm(self) -> int:
        """The arm that takes the first random numbers, chosen so that swapping the arms mirrors every interval."""
        control, treated = ((self.outcome[self.rows(arm)][:20].tolist(), self.size(arm)) for arm in ARMS)
        return int(treated > control)

    def groups_in(self, arm: int) -> np.ndarray:
        assert self.group_labels is not None and self.group_codes is not None
        return self.group_labels[np.unique(self.group_codes[self.rows(arm)])]

    def position(self, confounder: Any, option: str) -> int:
        """The column of a confounder given by name or by position."""
        if confounder in self.names:
            return self.names.index(confounder)
        if isinstance(confounder, int | np.integer) and 0 <= confounder < len(self.names):
            return int(confounder)
        known = ", ".join(map(str, self.names)) or "none were given"
        raise InputError(f"{option} names {confounder!r}, which is not among the confounders ({known}).")

    def standardised(self, column: int) -> Array | None:
        """A confounder with mean 0 and variance 1, or None if it is constant."""
        values = self.confounders[:, column]
        centred = values - values.mean()
        spread = np.sqrt(centred @ centred / len(self))
        return centred / spread if spread > 1e-12 * abs(values[0]) else None

    def in_given_order(self, values: Array) -> Array:
        restored = np.empty_like(values)
        restored[self.source_rows] = values
        return restored


def check_sample(outcome: Any, treated: Any, confounders: Any, propensity: Any, groups: Any) -> Sample:
    given = {"outcome": outcome, "treated": treated, "propensity": propensity, "groups": groups}
    columns = _columns(confounders)
    _check_indexes(given | {f"confounder {name!r}": column for name, column in columns.items()})
    amounts = check_numbers(outcome, "outcome")
    n = len(amounts)
    if (largest := np.abs(amounts).max(initial=0)) > _MAGNITUDE or 0 < largest < 1 / _MAGNITUDE:
        raise InputError(f"outcome reaches {largest:g}, too extreme a number to compute with. Use other units.")
    arm = _arm(treated, n)
    table = [check_numbers(column, f"confounder {name!r}", n) for name, column in columns.items()]
    scores = None if propensity is None else check_numbers(propensity, "propensity", n)
    if scores is not None and (scores.min() < 0 or scores.max() > 1):
        raise InputError(f"propensity must lie between 0 and 1, but runs from {scores.min():g} to {scores.max():g}.")
    labels, codes = (None, None) if groups is None else _groups(groups, n)
    # Rows with equal outcomes are told apart by one blend of the confounders, as sorting by each would be slow.
    blend = np.zeros(n)
    for place, column in enumerate(table):
        blend += (column - column.min()) * (np.sqrt(2 + place) / (np.ptp(column) or 1))
    tie_breaks = [key for key in (codes, scores, blend) if key is not None]
    order = np.lexsort((*tie_breaks, -amounts, arm))
    return Sample(
        outcome=amounts[order],
        n_control=n - int(arm.sum()),
        confounders=np.array([column[order] for column in table]).reshape(len(table), n).T,
        names=tuple(columns),
        scores=None if scores is None else scores[order],
        group_labels=labels,
        group_codes=None if codes is None else codes[order],
        source_rows=order,
    )


def _columns(confounders: Any) -> dict[Any, Any]:
    if confounders is None:
        return {}
    if isinstance(confounders, Mapping):
        return dict(confounders)
    if hasattr(confounders, "columns"):
        names = list(confounders.columns)
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(f"The confounder {repeated[0]!r} is duplicated: two columns have that name.")
        return {name: confounders[name] for name in names}
    try:
        table = np.asanyarray(confounders)
    except ValueError as error:
        raise InputError("confounders must be a table with one row per outcome; its rows differ in length.") from error
    if table.ndim == 1:
        return {getattr(confounders, "name", None) or 0: confounders}
    if table.ndim != 2:
        raise InputError(f"confounders must have one row per outcome and one column each, not the shape {table.shape}.")
    return dict(enumerate(np.ma.asarray(table).T))


def _check_indexes(arguments: dict[str, Any]) -> None:
    """Rows are paired by position, which would silently mismatch pandas objects in different orders."""
    indexed = [(name, x.index) for name, x in arguments.items() if hasattr(getattr(x, "index", None), "equals")]
    for name, index in indexed[1:]:
        if len(index) == len(indexed[0][1]) and not index.equals(indexed[0][1]):
            raise InputError(
                f"{name} and {indexed[0][0]} have different indexes. Align them, or pass arrays to pair rows in order."
            )


def _one_column(values: np.ndarray, name: str, n: int | None) -> np.ndarray:
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        raise InputError(f"{name} must be one column of values, not of shape {values.shape}.")
    if n is not None and len(values) != n:
        raise InputError(f"{name} has length {len(values)}, but outcome has length {n}.")
    return values


def check_numbers(values: Any, name: str, n: int | None = None) -> Array:
    try:
        if np.asarray(values).dtype.kind in "cmM":
            raise TypeError("it holds dates, durations or complex numbers")
        numbers = (
            np.ma.filled(values.astype(float), np.nan) if np.ma.isMaskedArray(values) else np.asarray(values, float)
        )
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numeric, with no missing values: {error}.") from error
    numbers = _one_column(numbers, name, n)
    for test, kind in ((np.isnan, "missing (NaN)"), (np.isinf, "infinite")):
        if (bad := np.flatnonzero(test(numbers))).size:
            raise InputError(
                f"{name} is {kind} in {bad.size} of {len(numbers)} rows, first at position {bad[0]}. "
                "Every value must be finite: remove those rows."
            )
    return numbers


def _arm(treated: Any, n: int) -> np.ndarray:
    values = check_numbers(treated, "treated", n)
    if (other := values[(values != 0) & (values != 1)]).size:
        raise InputError(f"treated must be binary (0 and 1, or False and True), but holds {other[0]:g}.")
    for arm in ARMS:
        if not (values == arm).any():
            raise InputError(f"The {ARM_NAMES[arm]} arm is empty: no row has treated = {arm}.")
    return values == 1


def _groups(groups: Any, n: int) -> tuple[np.ndarray, Indices]:
    values = _one_column(np.asarray(groups), "groups", n)
    try:
        labels, codes = np.unique(values, return_inverse=True)
        complete = not np.ma.is_masked(groups) and bool((labels == labels).all())
    except TypeError:
        complete = False
    if not complete:
        raise InputError("groups must be labels of one kind, such as years, with none missing (NaN).")
    return labels, codes
