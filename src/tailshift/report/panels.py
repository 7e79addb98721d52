"""Groups of regional estimates on a common axis. The page sets them as tables and the figures as plots."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailshift.report import words
from tailshift.report.cases import PARTS, Case, methods
from tailshift.report.trust import widespread_flags


@dataclass(frozen=True)
class Row:
    label: str
    estimate: float
    lower: float
    upper: float
    emphasis: bool = False
    truth: float = math.nan
    source: pd.Series | None = None  # the table row, for its other columns


@dataclass(frozen=True)
class Panel:
    title: str
    rows: list[Row]
    notes: tuple[str, ...] = ()

    @cached_property
    def limits(self) -> tuple[float, float]:
        return axis_limits([[row.estimate, row.lower, row.upper, row.truth] for row in self.rows])

    @property
    def planted(self) -> bool:
        return any(math.isfinite(row.truth) for row in self.rows)

    @property
    def ticks(self) -> list[float]:
        low, high = self.limits
        power = 10 ** math.floor(math.log10((high - low) / 6))
        step = next(factor * power for factor in (1, 2, 5, 10) if (high - low) / (factor * power) <= 6)
        return [step * index for index in range(math.ceil(low / step), math.floor(high / step) + 1)]

    def place(self, value: float) -> float:
        """In percent of the axis, and at its end if beyond."""
        return round(float(np.interp(value, self.limits, (0, 100))), 2)


def axis_limits(rows: ArrayLike) -> tuple[float, float]:
    """A range that holds zero and each row of values, except what lies so far out that it would flatten the rest."""
    values = np.asarray(rows, dtype=float)
    values = np.where(np.isfinite(values), values, 0)
    if not values.any():
        return -1.0, 1.0
    sizes = np.abs(values).max(axis=1)
    reach = 5 * np.quantile(sizes[sizes > 0], 0.5, method="lower")
    low, high = max(min(values.min(), 0), -reach), min(max(values.max(), 0), reach)
    margin = 0.06 * (high - low)
    return float(low - margin), float(high + margin)


def _row(label: str, source: pd.Series, emphasis: bool, truth: float = math.nan) -> Row:
    return Row(label, source["estimate"], source["lower"], source["upper"], emphasis, truth, source)


def method_panel(case: Case) -> Panel:
    study, rows = case.study, []
    flagged: dict[str, list[str]] = {}
    for method in methods(study):
        if (row := case.region(method)) is not None:
            flags = widespread_flags(case, method)
            label = words.method_name(study, method) + " †" * bool(flags)
            rows.append(_row(label, row, method == study.headline_method, case.regional_truth(method)))
            for flag in flags:
                flagged.setdefault(flag, []).append(words.METHOD_NAMES[method])
    place = ", at half or more of the stations" * (len(case.results.stations) > 1)
    notes = tuple(f"† {words.listing(names)}{place}: {flag}" for flag, names in flagged.items())
    return Panel(case.title, rows, notes)


def decomposition_panel(case: Case) -> Panel:
    if (row := case.decomposition) is None:
        return Panel(case.title, [])
    whole, effect = case.regional_truth(column="unadjusted"), case.regional_truth()
    rows = [
        Row(label, row[part], row[f"{part}_lower"], row[f"{part}_upper"], part == "adjusted", truth)
        for (part, label), truth in zip(PARTS.items(), (whole, effect, whole - effect), strict=True)
    ]
    return Panel(case.title, rows)


def robustness_panel(headline: Case) -> Panel:
    rows = [
        _row(words.capital(str(row["variant"])), row, row["check"] == "baseline")
        for _, row in headline.results.robustness.iterrows()
    ]
    return Panel(headline.title, rows)
