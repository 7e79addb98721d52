"""The date of each row of a daily table, and what to do with a day that comes twice."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailshift.errors import InputError
from tailshift.tables.cells import CellError
from tailshift.tables.dates import Days, from_parts, is_date
from tailshift.tables.reader import Table

_DATE = (
    *("date", "datum", "data", "fecha", "mess_datum", "reference_timestamp", "obs_date", "observation date"),
    *("yyyymmdd", "aaaammjj", "datetime", "timestamp", "valid_time", "time", "zeit", "dates"),
)
_YEAR = ("year", "yyyy", "yr", "jahr", "année", "anno", "año")
_MONTH = ("month", "monat", "mois", "mese", "mes", "mm", "mo", "mon")
_DAY = ("day", "tag", "jour", "giorno", "día", "dd", "dy")
DATE_NAMES = (*_DATE, *_YEAR, *_MONTH[:1], *_DAY)


def date_columns(table: Table, named: str | None = None, remedy: str = "") -> list[int]:
    """The position of the date, or those of year, month and day; empty if there is none."""
    if named is not None:
        return [table.position(named, remedy)]
    parts = [at for names in (_YEAR, _MONTH, _DAY) if (at := table.find(names)) is not None]
    whole = table.find(_DATE[:2])
    if whole is None and len(parts) == 3:
        return parts
    if whole is None:
        known = [at for name in (*_DATE, *_DAY) if (at := table.find([name])) is not None]
        # A name such as "data" or "time" may mean something else, and a saved index has no name at all.
        dated = [at for at in (*known, *range(min(len(table.header), 8))) if _starts_with_date(table, at)]
        whole = next(iter(dated + known), None)
    return [] if whole is None else [whole]


def month_columns(table: Table) -> list[int]:
    """The positions of year and month; empty unless both are there."""
    year, month = table.find(_YEAR), table.find(_MONTH)
    return [] if year is None or month is None else [year, month]


def calendar_columns(table: Table) -> set[int]:
    """Every column that tells the time, used or not."""
    return {at for name in (*DATE_NAMES, *_MONTH, "doy", "weekday", "hour") if (at := table.find([name])) is not None}


def _starts_with_date(table: Table, column: int) -> bool:
    return len(table) > 0 and is_date(table.cell(0, column))


def read_days(table: Table, columns: list[int]) -> Days:
    """From a date, from year, month and day, or from year and month for the month's first day."""
    if len(columns) == 1:
        return table.dates(columns[0])
    parts = np.array([table.numbers(column, keep_codes=True) for column in columns] + [np.ones(len(table))])[:3]
    whole = np.where((parts == np.round(parts)) & (np.abs(parts) < 10_000), parts, 0).astype(np.int64)
    try:
        return from_parts(*whole)
    except CellError as error:
        written = "-".join(table.cell(error.position, column) for column in columns)
        raise InputError(f"{table.label}, line {table.lines[error.position]}: {written} {error.problem}") from None


def one_per_day(
    days: Days, values: NDArray[np.float64], place: Callable[[int], str], what: str, hint: str = ""
) -> NDArray[np.intp]:
    """The rows to keep, in order of their days. Equal values merge, a value beats a gap, and a conflict is an error."""
    if (days[1:] > days[:-1]).all():
        return np.arange(len(days))
    order = np.lexsort((values, days))  # NaN sorts last
    days, values = days[order], values[order]
    again = days[1:] == days[:-1]
    conflicts = np.flatnonzero(again & (values[1:] > values[:-1]))
    if len(conflicts):
        at = conflicts[0]
        others = len(np.unique(days[conflicts])) - 1
        raise InputError(
            f"{what} has two values for {days[at]}: {values[at]:g} ({place(order[at])}) and {values[at + 1]:g} "
            f"({place(order[at + 1])}){f', and {others:,} more such days' if others else ''}. "
            f"Keep one value a day; values for parts of a day must be combined first. {hint}".strip()
        )
    return order[np.concatenate([[True], ~again])]


def day_index(days: Days) -> pd.DatetimeIndex:
    return pd.DatetimeIndex((days.view(np.int64) * 86_400_000_000_000).view("datetime64[ns]"), name="date")
