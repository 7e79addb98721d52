"""A short cut for machine-written files: two columns straight from the bytes, about ten times faster than the reader.

It gives up at the first irregularity, and the reader then gives the same values or explains what is wrong.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tailshift.tables.dates import Days, from_characters

_WIDEST = 8  # bytes in a value, so that it fits one integer
_MASKS = np.array([(1 << 8 * width) - 1 for width in range(_WIDEST + 1)], dtype=np.uint64)


def plain_series(content: bytes, date: str, value: str) -> tuple[Days, NDArray[np.float64]] | None:
    """The columns so named in a CSV file with its header on line 1, ISO dates, no quotes and no empty line."""
    head, _, body = content.replace(b"\r\n", b"\n").partition(b"\n") if b"\r" in content else content.partition(b"\n")
    names = head.decode("latin-1").split(",")
    if names.count(date) != 1 or names.count(value) != 1 or not body or b'"' in body or b"\0" in body:
        return None
    padded = b"\n" + body + b"\n" * (not body.endswith(b"\n")) + b" " * _WIDEST
    characters = np.frombuffer(padded, np.uint8)
    line_ends = characters == ord("\n")
    marks = np.flatnonzero(line_ends | (characters == ord(",")))
    width = len(names)
    if len(marks) - 1 != (np.count_nonzero(line_ends) - 1) * width or not line_ends[marks[::width]].all():
        return None

    def cells(name: str) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        starts = marks[names.index(name) : -1 : width] + 1
        return starts, marks[names.index(name) + 1 :: width] - starts

    starts, lengths = cells(date)
    if (lengths != 10).any():
        return None
    days = from_characters(np.lib.stride_tricks.sliding_window_view(characters, 10)[starts])
    starts, lengths = cells(value)
    if days is None or lengths.max() > _WIDEST:
        return None
    words = np.ndarray(len(padded) - _WIDEST + 1, "<u8", padded, strides=(1,))
    codes, distinct = pd.factorize(words[starts] & _MASKS[lengths])
    texts = distinct.astype("<u8").view(f"S{_WIDEST}").tolist()
    if b"".join(set(texts) - {b"NA"}).strip(b"0123456789.-"):
        return None
    try:
        return days, np.array([np.nan if text in (b"", b"NA") else float(text) for text in texts])[codes]
    except ValueError:
        return None
