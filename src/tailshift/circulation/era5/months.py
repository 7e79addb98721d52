"""Which days and months a study needs, and which of them ERA5 has."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

import numpy as np

Spans = Sequence[tuple[date, date]]
Month = np.datetime64

SIX_HOURLY = (0, 6, 12, 18)
FIRST_MONTH = np.datetime64("1940-01")
_PUBLICATION_DELAY = timedelta(days=7)


def days_in(spans: Spans) -> np.ndarray:
    ranges = [np.arange(np.datetime64(first, "D"), np.datetime64(last, "D") + 1) for first, last in spans]
    return np.unique(np.concatenate(ranges))


def months_in(spans: Spans) -> list[Month]:
    return list(np.unique(days_in(spans).astype("datetime64[M]")))


def last_published_month() -> Month:
    """The latest month that ERA5 and the daily indices, which lag by some days, hold in full."""
    return np.datetime64(date.today() - _PUBLICATION_DELAY, "M") - 1


def first_day(month: Month) -> date:
    return date.fromisoformat(f"{month}-01")


def last_day(month: Month) -> date:
    return first_day(month + 1) - timedelta(days=1)


def opening_decembers(months: Iterable[Month]) -> set[Month]:
    """The December before each period: those with no needed month in the year before them."""
    needed = set(months)
    return {m for m in needed if first_day(m).month == 12 and needed.isdisjoint(np.arange(m - 12, m))}


def runs(dates: Iterable[np.datetime64]) -> list[tuple[np.datetime64, np.datetime64]]:
    """First and last of each unbroken run of days, months or years."""
    ordered = np.unique(list(dates))
    breaks = np.flatnonzero(np.diff(ordered).astype(np.int64) > 1) + 1
    return [(run[0], run[-1]) for run in np.split(ordered, breaks) if len(run)]


def describe_runs(dates: Iterable[np.datetime64]) -> str:
    return shortlist([f"{first}" if first == last else f"{first} to {last}" for first, last in runs(dates)])


def shortlist(items: Sequence[str], most: int = 6) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")
