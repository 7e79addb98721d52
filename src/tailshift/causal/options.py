"""The estimator's options, checked against the sample."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from tailshift.causal.arrays import Array
from tailshift.causal.sample import Sample
from tailshift.errors import InputError

_MAX_DEGREE = 20


@dataclass(frozen=True)
class TailOptions:
    share: float
    """The probability above the threshold, k / n."""
    scale_covariates: Array
    shape_covariates: Array
    penalty: bool
    grid: int | None


def check_tail_options(
    sample: Sample,
    *,
    threshold: Any = None,
    scale_covariates: Any = None,
    shape_covariates: Any = None,
    penalty: Any = True,
    grid: Any = None,
) -> TailOptions:
    if not isinstance(penalty, bool | np.bool_):
        raise InputError(f"penalty must be True or False, not {penalty!r}.")
    return TailOptions(
        share=len(sample) ** -0.35 if threshold is None else 1 - probability(threshold, "threshold (a quantile level)"),
        scale_covariates=_covariates(sample, scale_covariates, "scale_covariates"),
        shape_covariates=_covariates(sample, shape_covariates, "shape_covariates"),
        penalty=bool(penalty),
        grid=None if grid is None else whole_number(grid, "grid", least=2),
    )


def check_degrees(sample: Sample, degree: Any) -> list[int]:
    count = len(sample.names)
    if not count:
        return []
    degrees: list[Any] = [int(2 * len(sample) ** (1 / 11) + 1e-9) if count == 1 else 2] * count
    if hasattr(degree, "to_dict"):
        degree = degree.to_dict()
    if isinstance(degree, Mapping):
        for name, value in degree.items():
            degrees[sample.position(name, "degree")] = value
    elif degree is not None:
        degrees = list(degree) if np.ndim(degree) else [degree] * count
    if len(degrees) != count:
        raise InputError(f"degree has {len(degrees)} entries for {count} confounders. Give one number, or one each.")
    return [whole_number(value, "degree", least=1, most=_MAX_DEGREE) for value in degrees]


def check_levels(levels: Any, name: str = "tau") -> Array:
    try:
        values = np.array(levels, dtype=float, ndmin=1)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a number between 0 and 1, or several, not {levels!r}.") from error
    if values.ndim != 1 or not values.size:
        raise InputError(f"{name} must be one level or a flat, non-empty sequence of levels.")
    for value in values.tolist():
        probability(value, name)
    return values


def choice(value: Any, name: str, known: tuple[str | None, ...]) -> Any:
    if not (value is None or isinstance(value, str)) or value not in known:
        raise InputError(f"{name} must be one of {', '.join(map(str, known))}, not {value!r}.")
    return value


def probability(value: Any, name: str) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} must lie strictly between 0 and 1, not {value!r}.")
    return float(value)


def whole_number(value: Any, name: str, *, least: int, most: int | None = None) -> int:
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not whole or isinstance(value, bool) or value < least or (most is not None and value > most):
        limits = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {limits}, not {value!r}.")
    return int(value)


def _covariates(sample: Sample, names: Any, option: str) -> Array:
    names = [] if names is None else [names] if isinstance(names, str | Integral) else list(names)
    table = np.empty((len(sample), len(names)))
    for index, name in enumerate(names):
        column = sample.standardised(sample.position(name, option))
        if column is None:
            raise InputError(f"{option} names {name!r}, which is constant. Leave it out.")
        table[:, index] = column
        if index and np.linalg.eigvalsh(table[:, : index + 1].T @ table[:, : index + 1])[0] < 1e-10 * len(sample):
            raise InputError(f"{option} names {name!r}, which duplicates the ones before it. Leave it out.")
    return table
