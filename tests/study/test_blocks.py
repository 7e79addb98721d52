from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from tailshift.study.blocks import Calendar, study_days
from tailshift.study.model import Outcome, Periods

PERIODS = Periods(historical=(1963, 1965), modern=(1999, 2001))
DAYS = study_days(PERIODS)
STARTS = {"DJF": (-1, 12), "MAM": (0, 3), "JJA": (0, 6), "SON": (0, 9)}


def by_the_book(outcome, rain, pressure):
    """The method's rules, one day at a time."""
    rain, pressure = (dict(zip(DAYS.date, values, strict=True)) for values in (rain, pressure))
    for year in (1963, 1964, 1965, 1999, 2000, 2001):
        for season in (name for name in STARTS if name in outcome.seasons):
            first = date(year + STARTS[season][0], STARTS[season][1], 1)
            days = list(pd.date_range(first, first + pd.DateOffset(months=3), inclusive="left").date)
            size = len(days) if outcome.block == "season" else outcome.block
            count = max(1, round(len(days) / size))
            for number in range(count):
                block = days[number * size : None if number == count - 1 else (number + 1) * size]
                spans = [[day - timedelta(back) for back in range(outcome.total_days)] for day in block]
                totals = np.array([sum(rain[day] for day in span) for span in spans])
                own = np.array([pressure[day] for day in block])
                if np.isfinite(totals).sum() < 0.9 * len(block) - 1e-9 or np.isfinite(own).mean() < 0.5:
                    continue
                if outcome.confounders_over == "event":
                    own = np.array([pressure[day] for day in spans[np.nanargmax(totals)]])
                if np.isfinite(own).mean() >= 0.5:
                    yield year, np.nanmax(totals), np.nanmean(own)


@pytest.mark.parametrize(
    "outcome",
    [
        Outcome(),
        Outcome(total_days=7, block="season"),
        Outcome(block=1, seasons=["JJA"]),
        Outcome(total_days=3, block=10, seasons=["SON", "DJF"]),
        Outcome(total_days=3, block=30, confounders_over="event"),
    ],
)
def test_blocks_follow_the_rules_day_by_day(outcome):
    random = np.random.default_rng(4)
    rain = np.where(random.random(len(DAYS)) < 0.012, np.nan, random.gamma(0.6, 8, len(DAYS)))
    pressure = np.where(random.random(len(DAYS)) < 0.35, np.nan, random.normal(1000, 9, len(DAYS)))
    sample = Calendar(PERIODS, outcome).sample(rain, {"p": pressure})
    years, largest, means = np.array(list(by_the_book(outcome, rain, pressure))).T
    assert sample.year.tolist() == years.tolist()
    assert sample.modern.tolist() == (years > 1990).tolist()
    np.testing.assert_allclose(sample.outcome, largest)
    np.testing.assert_allclose(sample.confounders["p"], means)


def test_december_counts_to_the_next_year():
    rain = pd.Series(0.0, DAYS)
    rain["1998-12-01"], rain["1998-11-30"], rain["1999-12-01"] = 5, 99, 7
    sample = Calendar(PERIODS, Outcome(block="season")).sample(rain.to_numpy(), {})
    assert dict(zip(sample.outcome[sample.outcome > 0], sample.year[sample.outcome > 0], strict=True)) == {
        5: 1999,
        7: 2000,
    }


@pytest.mark.parametrize(
    ("outcome", "expected"),
    [
        (Outcome(), 52),
        (Outcome(block="season"), 4),
        (Outcome(block=1, seasons=["JJA"]), 92),
        (Outcome(block=1), 365.25),
    ],
)
def test_blocks_per_year(outcome, expected):
    assert outcome.blocks_per_year() == expected


def test_detrending_removes_a_planted_trend_and_keeps_the_seasons():
    calendar = Calendar(PERIODS, Outcome(block="season"))
    season_year = (DAYS.year + (DAYS.month == 12)).to_numpy()
    height = 0.4 * season_year + 100.0 * DAYS.month.isin([6, 7, 8])
    flat = calendar.sample(np.zeros(len(DAYS)), {"z": height}).detrended()
    np.testing.assert_allclose(flat.confounders["z"], 0.4 * 1982 + 100 * (flat.season == 2))
