"""The one shape in which stations leave this package."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True)
class Station:
    """A gauge. Coordinates that no file gives are NaN."""

    id: str
    name: str
    lat: float
    lon: float
    elevation: float


@dataclass(frozen=True)
class Finding:
    """What one quality check found in one record."""

    check: str  # a few words, the same at every station: "missing-value codes"
    count: int  # days affected
    action: str  # "set to missing", "merged", "kept" and the like
    detail: str  # a sentence with dates and values
    warning: bool = False  # whether it should be flagged beside the station's results


@dataclass(frozen=True)
class Record:
    """A station that qualifies."""

    station: Station
    amounts: pd.Series  # mm, float64, on a sorted DatetimeIndex of unique days; NaN or absent is missing
    completeness: dict[str, float]  # share of days present, by period name
    findings: list[Finding] = field(default_factory=list)
    listed_as: str = ""  # the entry of the user's station list that led here
    match: str = ""  # how that entry was matched, in words


@dataclass(frozen=True)
class Dropped:
    """A station that does not qualify, or an entry of the user's list that matches none."""

    station: str
    name: str
    reason: str
    selected: bool  # False if the selection itself left it out
    findings: list[Finding] = field(default_factory=list)


@dataclass(frozen=True)
class Note:
    """A sentence on what was understood about the source as a whole: layout, units, files passed over."""

    text: str
