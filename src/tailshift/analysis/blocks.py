"""From daily records to the sample: one row per block of days."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tailshift.analysis.gaps import RAIN, gap_cautions
from tailshift.cautions import Caution
from tailshift.config.outcomes import LONGEST_TOTAL, Outcome
from tailshift.config.periods import Periods
from tailshift.config.seasons import start_of

Floats = NDArray[np.float64]
Whole = NDArray[np.int64]
Daily: TypeAlias = Floats | pd.Categorical
"""A confounder on `study_days`: numbers, or classes such as weather types."""

LEAST_PERCENT_WITH_RAIN = 90
"""A block is kept if this many percent of its days have a total ..."""
LEAST_PERCENT_WITH_CONFOUNDER = 50
"""... and each confounder is present on this many percent of them."""

_DAYS_PER_YEAR = 365.25
_HARMONICS = (1, 2)


def study_days(periods: Periods) -> pd.DatetimeIndex:
    """Both periods' days, each led by those that its first total can reach back to."""
    runs = []
    for first, last in periods.spans().values():
        runs.append(np.arange(np.datetime64(first) - (LONGEST_TOTAL - 1), np.datetime64(last) + 1))
    return pd.DatetimeIndex(np.union1d(*runs).astype("datetime64[s]"))


@dataclass(frozen=True)
class Blocks:
    """One station's kept blocks. Every array has a row per block.

    Attributes:
        outcome: The block's largest total, in mm.
        modern: Whether it lies in the later period.
        year: The year that it counts to.
        first_day: Its first day's position among `study_days`.
        season: Its season's first month, counted from the December that opens the year.
        time_of_year: Blocks x terms that describe the seasonal cycle. It has no column for annual blocks.
        confounders: The numeric confounders' means.
        classes: For each category, blocks x classes: the share of the block's days in each class.
        cautions: About the blocks that were left out.
    """

    outcome: Floats
    modern: NDArray[np.bool_]
    year: Whole
    first_day: Whole
    season: Whole
    time_of_year: Floats
    confounders: dict[str, Floats]
    classes: dict[str, pd.DataFrame] = field(default_factory=dict)
    cautions: tuple[Caution, ...] = ()

    def subset(self, rows: NDArray[np.bool_]) -> "Blocks":
        """Return only these blocks."""
        arrays = {name: value[rows] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        confounders = {name: values[rows] for name, values in self.confounders.items()}
        classes = {name: shares[rows] for name, shares in self.classes.items()}
        return Blocks(**arrays, confounders=confounders, classes=classes, cautions=self.cautions)

    def years_by_period(self) -> tuple[int, int]:
        """Count the historical and the modern years that have a block."""
        historical, modern = (np.bincount(self.year[rows]) for rows in (~self.modern, self.modern))
        return int(np.count_nonzero(historical)), int(np.count_nonzero(modern))


class Calendar:
    """Where an outcome's blocks lie among `study_days`. The same for every station."""

    def __init__(self, periods: Periods, outcome: Outcome) -> None:
        self.outcome = outcome
        self.days = study_days(periods)
        parts = []
        for years in periods.years():
            for year in years:
                for name in outcome.stretches:
                    begins_before_period = year == years[0] and start_of(name) < 0
                    if not begins_before_period:
                        parts.append(self._cut_season(year, name))
        self.first, self.length, self.year, self.season, self._days_into_season = np.concatenate(parts, axis=1)
        self.modern = self.year >= periods.modern[0]
        self._month = self.days.month.to_numpy(np.int64)[self.first]

    def sample(self, amounts: Floats, confounders: Mapping[str, Daily]) -> Blocks:
        """Cut daily values on ``days`` into blocks. Missing is NaN, never zero, and too much of it drops a block."""
        totals = self._totals(amounts)
        by_block = np.append(totals, np.nan)[self._slots]
        present = ~np.isnan(by_block)
        peak = self.first + np.where(present, by_block, -np.inf).argmax(axis=1)
        lacking = {RAIN: 100 * present.sum(axis=1) < LEAST_PERCENT_WITH_RAIN * self.length}

        means = {}
        for name, daily in confounders.items():
            means[name], lacking[name] = self._means(_as_columns(daily), peak)
        keep = ~np.logical_or.reduce(list(lacking.values()))

        numeric, classes = {}, {}
        for name, daily in confounders.items():
            if isinstance(daily, pd.Categorical):
                classes[name] = pd.DataFrame(means[name], columns=daily.categories)
            else:
                numeric[name] = means[name][:, 0]
        cautions = gap_cautions(keep, lacking, modern=self.modern, year=self.year, month=self._month)
        every_block = Blocks(
            outcome=totals[peak],
            modern=self.modern,
            year=self.year,
            first_day=self.first,
            season=self.season,
            time_of_year=self._time_of_year,
            confounders=numeric,
            classes=classes,
            cautions=tuple(cautions),
        )
        return every_block.subset(keep)

    def _cut_season(self, year: int, name: str) -> Whole:
        """Rows: each block's first day, length, year, season, and days since the season began."""
        season = start_of(name)
        month = np.datetime64(f"{year - 1}-12") + np.timedelta64(season, "M")
        start, stop = (month + np.array([0, len(name)], dtype="timedelta64[M]")).astype("datetime64[D]")
        days = int((stop - start).astype(int))
        count = self.outcome.blocks_in(days)
        size = days if isinstance(self.outcome.block, str) else self.outcome.block
        offsets = np.arange(count) * size
        first = self.days.get_loc(pd.Timestamp(start)) + offsets
        return np.stack([first, np.diff(offsets, append=days), np.full(count, year), np.full(count, season), offsets])

    @cached_property
    def _slots(self) -> Whole:
        """Each block's days as a row, padded with -1."""
        steps = np.arange(self.length.max())
        return np.where(steps < self.length[:, None], self.first[:, None] + steps, -1)

    @cached_property
    def _time_of_year(self) -> Floats:
        """Two annual harmonics for short blocks, and otherwise an indicator for each season but the first."""
        if isinstance(self.outcome.block, str):
            return (self.season[:, None] == np.unique(self.season)[1:]).astype(float)
        # From the season's nominal start, so that the terms cannot tell a leap year from another.
        years = self.season / 12 + (self._days_into_season + self.outcome.block / 2) / _DAYS_PER_YEAR
        angles = 2 * np.pi * np.outer(years, _HARMONICS)
        return np.hstack([np.cos(angles), np.sin(angles)])

    def _totals(self, amounts: Floats) -> Floats:
        """The sum of the ``total_days`` days that end on each day."""
        span = self.outcome.total_days
        if span == 1:
            return amounts
        return np.concatenate([np.full(span - 1, np.nan), sliding_window_view(amounts, span).sum(axis=1)])

    def _means(self, daily: Floats, peak: Whole) -> tuple[Floats, NDArray[np.bool_]]:
        """Days x columns to blocks x columns, and which blocks lack the confounder."""
        known = ~np.isnan(daily[:, :1])
        filled, days = daily, self.length[:, None]
        if not known.all():
            filled, days = np.where(known, daily, 0), self._block_sums(known.astype(float))
        lacking = 100 * days[:, 0] < LEAST_PERCENT_WITH_CONFOUNDER * self.length
        if self.outcome.confounders_over == "block":
            return self._block_sums(filled) / np.maximum(days, 1), lacking
        event = peak[:, None] - np.arange(self.outcome.total_days)
        days = known[event].sum(axis=1)
        lacking |= 100 * days[:, 0] < LEAST_PERCENT_WITH_CONFOUNDER * self.outcome.total_days
        return filled[event].sum(axis=1) / np.maximum(days, 1), lacking

    def _block_sums(self, daily: Floats) -> Floats:
        """Days x columns to blocks x columns."""
        padded = np.zeros((daily.shape[1], len(daily) + 1))  # the last block may end with the last day
        padded[:, :-1] = daily.T
        edges = np.column_stack([self.first, self.first + self.length]).ravel()
        return np.add.reduceat(padded, edges, axis=1)[:, ::2].T


def _as_columns(daily: Daily) -> Floats:
    """Days x columns: a number as it is, and a category as one indicator per class."""
    if not isinstance(daily, pd.Categorical):
        return daily[:, None]
    indicators = (daily.codes[:, None] == np.arange(len(daily.categories))).astype(float)
    indicators[daily.codes < 0] = np.nan
    return indicators
