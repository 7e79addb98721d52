"""What a format's reader hands over: which stations its files hold, and how to get at their values."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from tailshift.stations.record import Finding, Station
from tailshift.tables.dates import Days


@dataclass(frozen=True)
class Readings:
    """One station's values in one file, as written: in any order, with repeats and codes."""

    days: Days
    values: NDArray[np.float64]
    label: str  # the file, for messages
    lines: NDArray[np.int64] | None = None
    units: str | None = None  # a key of MILLIMETRES, if the file or its format states them
    findings: list[Finding] = field(default_factory=list)


@dataclass(frozen=True)
class Entry:
    """A station in one file. Entries with one id are joined."""

    station: Station
    readings: Readings | Callable[[], Readings]  # a function where the file need not be parsed until it is selected
    unusable: str = ""  # the reason, if the metadata already rule it out
    named_by_file: bool = False  # whether the id is only the file's name


def unplaced(station_id: str, name: str = "") -> Station:
    return Station(station_id, name or station_id, math.nan, math.nan, math.nan)


def completed(station: Station, other: Station | None) -> Station:
    """``station``, with what it lacks taken from ``other``."""
    if other is None:
        return station
    if station.name == station.id and other.name != other.id:
        station = replace(station, name=other.name)
    if math.isnan(station.lat + station.lon):
        station = replace(station, lat=other.lat, lon=other.lon)
    return replace(station, elevation=other.elevation) if math.isnan(station.elevation) else station


def recode(readings: Readings, where: NDArray[np.bool_], to: float, check: str, what: str) -> Readings:
    """Set some values to zero or to missing, and say so. ``what`` is the subject of the finding's sentence."""
    if not where.any():
        return readings
    action = "set to missing" if math.isnan(to) else "read as dry"
    finding = Finding(check, int(where.sum()), action, f"{what} {on_days(readings.days[where])}.")
    return replace(readings, values=np.where(where, to, readings.values), findings=[*readings.findings, finding])


def on_days(days: Days) -> str:
    return f"on {days[0]}" if len(days) == 1 else f"on {len(days):,} days from {days.min()} to {days.max()}"
