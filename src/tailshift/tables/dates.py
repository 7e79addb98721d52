"""Dates, however they are spelt. The day counts as written, whatever the time of day."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tailshift.tables.cells import CellError
from tailshift.tables.text import clean, fold

Days = NDArray[np.datetime64]

FIRST_YEAR, LAST_YEAR = 1700, 2250

_TIME = r"(?:(?:T|,? |_)\d{1,2}(?::?\d\d){0,2}(?:[.,]\d+)? ?(?:[AP]M)? ?(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?|Z)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/. 年년] ?(\d\d?)[-/. 月월] ?(\d\d?)[.日일]?{_TIME}", re.I)
_COMPACT = re.compile(rf"(\d{{4}})(\d\d)(\d\d)(?:(?:\d\d){{0,3}}(?:\.0+)?|{_TIME})", re.I)
_YEAR_LAST = re.compile(rf"(\d\d?)[-/. ] ?(\d\d?)[-/. ] ?(\d{{4}})\.?{_TIME}", re.I)
_WEEKDAY = r"(?:[^\W\d]+\.?,? )??"
_DAY, _MONTH, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?P<month>[^\W\d]{3,})", r"(?P<year>\d{4})"
_NAMED = [
    re.compile(_WEEKDAY + r"(?:[-/., ]*| de )".join(parts) + _TIME, re.I)
    for parts in ((_DAY, _MONTH, _YEAR), (_MONTH, _DAY, _YEAR), (_YEAR, _MONTH, _DAY))
]
_SHORT_YEAR = re.compile(rf"(\d\d?[-/. ](?:\d\d?|[^\W\d]{{3,}})[-/. ])(\d\d){_TIME}", re.I)
_WESTERN_TIME = re.compile(r"[T ](\d\d):(\d\d)(?::00(?:\.0+)?)? ?-(\d\d):?(\d\d)?\s*$")
_ORDERS = {"day-first": (3, 2, 1), "month-first": (3, 1, 2)}  # the groups of _YEAR_LAST as year, month, day
_SERIAL = re.compile(r"(\d{2,5})(?:[.,]\d+)?")
_SERIAL_ZERO = np.datetime64("1899-12-30")
# Smaller counts may as well start in 1970, as R's do. Spreadsheets miscount before March 1900.
_SERIAL_1970, _SERIAL_MARCH_1900 = 25569, 61

_MONTH_NAMES = (
    "january januar janner janvier gennaio enero",
    "february februar fevrier febbraio febrero",
    "march marz maerz mrz mars marzo",
    "april avril aprile abril",
    "may mai maggio mayo",
    "june juni juin giugno junio",
    "july juli juillet luglio julio",
    "august aout agosto",
    "september septembre settembre septiembre",
    "october oktober octobre ottobre octubre",
    "november novembre noviembre",
    "december dezember decembre dicembre diciembre",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}


def parse_dates(texts: Sequence[str], order: str | None, earliest_year: int | None = None) -> Days:
    """The day of each text. ``order`` settles 03/04/1990; without it the other texts must."""
    days = _as_written(texts, order, earliest_year)
    return days + np.timedelta64(1, "D") if all(map(_is_coming_midnight, texts)) else days


def _is_coming_midnight(text: str) -> bool:
    """Whether this is 00:00 UTC, shown in a zone where it is still the evening before."""
    match = _WESTERN_TIME.search(text)
    return match is not None and 60 * (int(match[1]) + int(match[3])) + int(match[2]) + int(match[4] or 0) == 24 * 60


def _as_written(texts: Sequence[str], order: str | None, earliest_year: int | None) -> Days:
    if (days := _machine_written(texts, order)) is not None:
        return days
    texts = [text.strip() if text.isascii() else clean(unicodedata.normalize("NFKC", text)) for text in texts]
    if (days := _serial(texts)) is not None:
        return days
    if earliest_year is not None:
        texts = [_with_century(text, earliest_year) for text in texts]
    parts = np.array([_parts(position, text) for position, text in enumerate(texts)], np.int64).reshape(-1, 4)
    year, month, day, either_way = parts.T
    if either_way.any() and _month_first(np.flatnonzero(either_way), month, day, order):
        month, day = np.where(either_way, day, month), np.where(either_way, month, day)
    return from_parts(year, month, day)


def from_parts(year: NDArray, month: NDArray, day: NDArray) -> Days:
    days, valid = calendar_days(year, month, day)
    if not valid.all():
        problem = f"is not a day of the calendar between {FIRST_YEAR} and {LAST_YEAR}. Correct or remove the row."
        raise CellError(int(np.argmin(valid)), problem)
    return days


def calendar_days(year: NDArray, month: NDArray, day: NDArray) -> tuple[Days, NDArray[np.bool_]]:
    """The days, and which of them exist."""
    valid = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - FIRST_YEAR) * 12 + month - 1, 0)
    days = _MONTH_STARTS[months] + (day - 1)
    return days.view("datetime64[D]"), valid & (days < _MONTH_STARTS[months + 1])


_MONTH_STARTS = (
    np.arange(f"{FIRST_YEAR}-01", f"{LAST_YEAR + 1}-02", dtype="datetime64[M]").astype("datetime64[D]").view(np.int64)
)


def from_characters(characters: NDArray[np.uint8]) -> Days | None:
    """Rows of character codes that all spell YYYY-MM-DD or YYYYMMDD, or None."""
    if characters.shape[1] == 10 and (characters[:, [4, 7]] == ord("-")).all():
        characters = characters[:, [0, 1, 2, 3, 5, 6, 8, 9]]
    digits = characters - np.uint8(ord("0"))
    if digits.shape[1] != 8 or (digits > 9).any():
        return None
    pairs = (digits[:, ::2] * np.uint8(10) + digits[:, 1::2]).T.astype(np.int64)
    days, valid = calendar_days(pairs[0] * 100 + pairs[1], pairs[2], pairs[3])
    return days if valid.all() else None


def is_date(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in (_YEAR_FIRST, _YEAR_LAST, *_NAMED))


def _machine_written(texts: Sequence[str], order: str | None) -> Days | None:
    """The days at once, if every text has its digits in the same places and the rest in common."""
    if len(set(map(len, texts))) != 1 or not texts[0] or not (joined := "".join(texts)).isascii():
        return None
    first = texts[0].rstrip()
    if match := _YEAR_FIRST.fullmatch(first) or _COMPACT.fullmatch(first):
        groups = [(1, 2, 3)]
    elif match := _YEAR_LAST.fullmatch(first):
        groups = [parts for name, parts in _ORDERS.items() if order in (None, name)]
    else:
        return None
    characters = np.frombuffer(joined.encode(), np.uint8).reshape(len(texts), -1)
    digits = characters - np.uint8(ord("0")) <= 9
    if not np.where(digits[0], digits, characters == characters[0]).all():
        return None
    places = [[at for part in parts for at in range(*match.span(part))] for parts in groups]
    fitting = [days for at in places if (days := from_characters(characters[:, at])) is not None]
    return fitting[0] if len(fitting) == 1 else None


def _serial(texts: Sequence[str]) -> Days | None:
    counts = []
    for text in texts:
        if not (match := _SERIAL.fullmatch(text)):
            return None
        counts.append(int(match[1]))
    if not counts or max(counts) < _SERIAL_1970 or min(counts) < _SERIAL_MARCH_1900:
        return None
    return _SERIAL_ZERO + np.array(counts).astype("timedelta64[D]")


def _with_century(text: str, earliest_year: int) -> str:
    match = _SHORT_YEAR.fullmatch(text)
    return f"{match[1]}{earliest_year + (int(match[2]) - earliest_year) % 100}" if match else text


def _parts(position: int, text: str) -> tuple[int, int, int, bool]:
    """Year, month, day, and whether month and day may be the other way round."""
    if match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        return int(match[1]), int(match[2]), int(match[3]), False
    if match := _YEAR_LAST.fullmatch(text):
        return int(match[3]), int(match[2]), int(match[1]), True
    for pattern in _NAMED:
        if (match := pattern.fullmatch(text)) and (month := _MONTHS.get(fold(match["month"]))):
            return int(match["year"]), month, int(match["day"]), False
    if _SHORT_YEAR.fullmatch(text):
        raise CellError(
            position, "leaves the century open. Write four digits, or give the first year in", "earliest_year"
        )
    raise CellError(position, "is not a date. Write it like 1990-04-03, or remove the row.")


def _month_first(positions: NDArray, second: NDArray, first: NDArray, order: str | None) -> bool:
    day_first, month_first = positions[first[positions] > 12], positions[second[positions] > 12]
    if order is not None:
        against = month_first if order == "day-first" else day_first
        if len(against):
            raise CellError(against[0], f"is not a {order} date. Correct it, or change", "date_order")
        return order == "month-first"
    if len(day_first) and len(month_first):
        rarer = min(day_first, month_first, key=len)
        raise CellError(rarer[0], "has day and month in another order than other rows. Write all dates alike.")
    differing = positions[first[positions] != second[positions]]
    if not len(day_first) and not len(month_first) and len(differing):
        problem = "may have the day or the month first, and no row has a day above 12. Say day-first or month-first in"
        raise CellError(differing[0], problem, "date_order")
    return len(month_first) > 0
