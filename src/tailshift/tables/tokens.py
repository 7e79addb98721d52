"""The rows of a text table as columns of cells. pandas does the parsing."""

import calendar
import io
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailshift.errors import InputError
from tailshift.tables import limits
from tailshift.tables.dates import ISO_LENGTH, ISO_TEXT, is_year
from tailshift.tables.grids import Grid, Request
from tailshift.tables.outline import Row, is_comment

BLANKS = " "  # as a separator: any run of blanks and tabs

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_ONE_RECORD_ROWS = 100_000  # longer tables repeat their dates, which then take less memory as shared strings

Columns = list[NDArray]


@dataclass(frozen=True)
class Rows:
    """The part of a text that holds a table's rows."""

    content: bytes  # up to the end of the table
    start: int  # the offset of the first row
    above: int  # the number of lines before it
    separator: str

    def count(self, character: str) -> int:
        """How often an ASCII character occurs."""
        characters = np.frombuffer(self.content, np.uint8)[self.start :]
        return int(np.count_nonzero(characters == ord(character)))

    @cached_property
    def line_count(self) -> int:
        """The number of lines, with a last one that is not closed."""
        is_open = len(self.content) > self.start and not self.content.endswith(b"\n")
        return self.count("\n") + int(is_open)


def read_cells(rows: Rows, first_rows: list[Row], grid: Grid, request: Request) -> None:
    """Fill ``grid``, which has its header, with the cells. ``first_rows`` are the first few, split already."""
    first_rows = first_rows[: rows.line_count]
    width = max(map(len, [grid.header, *first_rows]))
    empty_cells = width * rows.line_count - (len(rows.content) - rows.start)
    limits.check_count(request.label, empty_cells, limits.EMPTY_CELLS, "empty cells")
    chosen = _needed_columns(rows, width, grid, request)

    dates = _iso_column(first_rows, chosen) if rows.line_count < _ONE_RECORD_ROWS else None
    columns = _tokenise(rows, width, request, chosen, dates)
    grid.lines = _line_numbers(rows, columns)
    if chosen is None:
        _check_widths(columns, grid, rows.separator, request)
        grid.columns = columns[: len(grid.header)]
    else:
        grid.columns = columns
        grid.header = [grid.header[at] for at in chosen]


def _needed_columns(rows: Rows, width: int, grid: Grid, request: Request) -> list[int] | None:
    """The columns that the caller asks for, or None for all. Among chosen columns pandas misses a row too wide."""
    if not request.only or not rows.line_count or any(grid.header.count(title) != 1 for title in request.only):
        return None
    if rows.separator == BLANKS or grid.captions or width != len(grid.header):
        return None
    if rows.count(rows.separator) != (width - 1) * rows.line_count:
        return None
    # The first column tells comments from rows.
    return sorted({0, *map(grid.header.index, request.only)})


def _iso_column(first_rows: list[Row], chosen: list[int] | None) -> int | None:
    """The first column that starts with an ISO date."""
    for row in first_rows[:1]:
        for column in chosen or range(len(row)):
            if column < len(row) and _ISO_DATE.fullmatch(row[column]):
                return column
    return None


def _tokenise(rows: Rows, width: int, request: Request, chosen: list[int] | None, dates: int | None) -> Columns:
    """The column ``dates`` comes as text of a fixed width if it fits, as a string for each day is slow to make."""
    types: dict[int, type | str] = dict.fromkeys(chosen or range(width), object)
    if dates is not None:
        types[dates] = f"S{ISO_LENGTH + 1}"
    try:
        columns = _parse(rows, width, types, chosen)
    except pd.errors.EmptyDataError:
        return [np.array([], dtype=object)] * len(types)
    except pd.errors.ParserError as error:
        too_wide = re.search(r"in line (\d+), saw (\d+)", str(error))
        if too_wide and int(too_wide[2]) <= width + 8 and width < 64:
            # The further cells may be empty, or those of a comment.
            return _tokenise(rows, int(too_wide[2]), request, chosen, dates)
        if too_wide:
            raise _too_wide(request, int(too_wide[1]) + rows.above, rows.separator) from error
        unclosed = re.search(r"inside string starting at row (\d+)", str(error))
        if unclosed:
            place = f"{request.label}, line {int(unclosed[1]) + rows.above + 1}"
            raise InputError(f"{place}: a quotation mark is never closed. Close or remove it.") from error
        raise InputError(f"{request.label} cannot be read as a table ({error}). Save it as CSV.") from error
    if dates is not None:
        text = _as_iso_text(columns[dates])
        if text is None:
            return _tokenise(rows, width, request, chosen, None)
        columns[dates] = text
    return list(columns.values())


def _parse(rows: Rows, width: int, types: dict[int, type | str], chosen: list[int] | None) -> dict[int, NDArray]:
    stream = io.BytesIO(rows.content)
    stream.seek(rows.start)
    frame = pd.read_csv(
        stream,
        sep=r"\s+" if rows.separator == BLANKS else rows.separator,
        header=None,
        names=range(width),
        usecols=chosen,
        dtype=types,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        encoding_errors="replace",
        # In pieces pandas is quicker, but it may miss a row that is too wide. Chosen columns have been counted.
        low_memory=chosen is not None or rows.line_count >= _ONE_RECORD_ROWS,
    )
    return {column: frame[column].to_numpy() for column in types}


def _as_iso_text(cells: NDArray) -> NDArray[np.str_] | None:
    """Bytes as text, unless some are too long for a date, and so were cut off, or are not ASCII."""
    characters = np.ascontiguousarray(cells, f"S{ISO_LENGTH + 1}").view(np.uint8).reshape(-1, ISO_LENGTH + 1)
    if characters[:, -1].any() or characters.max(initial=0) > 127:
        return None
    return characters[:, :-1].astype(np.uint32).view(ISO_TEXT).ravel()


def _line_numbers(rows: Rows, columns: Columns) -> NDArray[np.int64]:
    """A cell in quotation marks may run over several lines."""
    lines = np.arange(len(columns[0])) + rows.above + 1
    if rows.line_count <= len(lines):
        return lines
    breaks = np.zeros(len(lines), np.int64)
    for column in columns:
        breaks += np.array([cell.count("\n") for cell in column], np.int64)
    return lines + np.cumsum(breaks) - breaks


def _check_widths(columns: Columns, grid: Grid, separator: str, request: Request) -> None:
    first, width = columns[0], len(grid.header)
    for column in columns[width:]:
        for row in np.flatnonzero(column != ""):
            if column[row].strip() and not first[row].startswith("#"):
                raise _too_wide(request, grid.lines[row], separator)
    if separator != BLANKS:
        return
    for row in np.flatnonzero((first != "") & (columns[width - 1] == "")):
        cells = [str(column[row]) for column in columns[:width]]
        if not is_comment(cells) and cells[0].strip("-=+") and not _is_short_month(cells):
            raise InputError(
                f"{request.label}, line {grid.lines[row]}: fewer cells than the header has, and blanks cannot show "
                f"which is missing. Write NA for a missing value. {_layout_advice(request)}"
            )


def _is_short_month(cells: Row) -> bool:
    """Whether the row ends in a year, a month and 31 cells, of which just that month's days are filled."""
    if len(cells) < 33:
        return False
    year, month, *days = cells[-33:]
    if not is_year(year) or month.lstrip("0") not in map(str, range(1, 13)):
        return False
    return sum(map(bool, days)) == calendar.monthrange(int(year[:4]), int(month))[1]


def _too_wide(request: Request, line: int, separator: str) -> InputError:
    return InputError(
        f"{request.label}, line {line}: more cells than the header has. "
        f"Put quotation marks around a value that holds {separator!r}, or name the column. {_layout_advice(request)}"
    )


def _layout_advice(request: Request) -> str:
    keys = f"{request.key('separator')}, {request.key('header_row')} or {request.key('skip_footer')}"
    return f"If the table was not found rightly, state {keys}."
