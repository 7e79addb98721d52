"""From files to records: catalogue, select, check, and apply the completeness rule."""

import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import SpooledTemporaryFile

import numpy as np
import pandas as pd

from tailshift.config.stations import StationSettings
from tailshift.errors import InputError
from tailshift.parallel import in_parallel
from tailshift.stations.catalogue import Gauge, catalogue
from tailshift.stations.completeness import CountedDays, why_incomplete
from tailshift.stations.entry import BadFile
from tailshift.stations.joining import joined_record
from tailshift.stations.quality.days import check_days
from tailshift.stations.quality.scale import UnitTally, check_scale, impossible_climate
from tailshift.stations.quality.series import Daily
from tailshift.stations.quality.years import remove_years_of_zeros
from tailshift.stations.record import Dropped, Note, Record
from tailshift.stations.selection import Choice, select
from tailshift.tables.daily import day_index
from tailshift.tables.sources import open_sources

_SPOOL_IN_MEMORY = 64_000_000
_DATINGS = {
    "start": "dated by the start of their 24 hours",
    "end": "dated by the end of their 24 hours, and moved one day back",
    "assumed": "taken to be dated by the start of their 24 hours; if by the morning of the reading, "
    "set `stations.day` to end",
    "bounded": "dated by the files' time bounds",
}


def read_records(
    files: Sequence[Path],
    settings: StationSettings,
    counted: CountedDays,
    within: Sequence[tuple[date, date]],
    processes: int,
) -> Iterator[Record | Dropped | Note]:
    """What `loading.load_stations` yields.

    A station whose files conflict or cannot be read is excluded, with the reason. If that befalls most of them,
    the fault lies in the settings or the source, and the first error is raised.
    """
    damaged = _damaged_zips(files)
    sound = [file for file in files if file not in damaged]
    with open_sources(sound) as sources, SpooledTemporaryFile(_SPOOL_IN_MEMORY) as spool:
        found = catalogue(sources, settings, spool, damaged.values())
        yield from map(Note, found.notes)
        reader = _Reader(settings, counted, within)
        for bad in found.bad_files:
            yield reader.failed(bad.name, bad.name, bad.error)
        choices = list(select(found.gauges, settings, reader.qualifies))
        if spool.tell():  # then the files are parsed already, and processes could not share the spool
            processes = 1
        gauges = [choice.gauge for choice in choices if isinstance(choice, Choice)]
        with closing(in_parallel(reader.parse, gauges, processes)) as parsed:
            for choice in choices:
                if isinstance(choice, Dropped):
                    yield choice
                else:
                    yield _as_listed(reader.accept(choice.gauge, next(parsed)), choice)
        yield from reader.verdict()


def _damaged_zips(files: Sequence[Path]) -> dict[Path, BadFile]:
    """Where each station has a zip, one that was cut short must not stop the others."""
    damaged = {}
    for file in files:
        if file.suffix.lower() == ".zip" and not zipfile.is_zipfile(file):
            damaged[file] = BadFile(
                file.name, InputError(f"{file} cannot be read: it is not a whole zip. Fetch it again.")
            )
    return damaged


def _as_listed(result: Record | Dropped, choice: Choice) -> Record | Dropped:
    if not choice.listed_as:
        return result
    if isinstance(result, Record):
        return replace(result, listed_as=choice.listed_as, match=choice.match)
    return replace(result, reason=f"{result.reason} (listed as {choice.listed_as}: {choice.match})")


class _Reader:
    """Reads gauges one by one, and keeps count of what can only be judged over all of them."""

    def __init__(self, settings: StationSettings, counted: CountedDays, within: Sequence[tuple[date, date]]) -> None:
        self._settings = settings
        self._counted = counted
        self._within = within
        self._units = UnitTally(settings)
        self._datings: Counter[str] = Counter()
        self._first_error: InputError | None = None
        self._failures = 0

    def qualifies(self, gauge: Gauge) -> bool:
        """Whether the gauge would be kept. It does not count towards the verdict."""
        if gauge.unusable:
            return False
        daily = self.parse(gauge)
        return isinstance(daily, Daily) and isinstance(self._judge(gauge, daily), Record)

    def parse(self, gauge: Gauge) -> Daily | InputError:
        """The gauge's values, or why they cannot be read. It counts nothing, so another process may do it."""
        try:
            return joined_record(gauge, self._settings, self._within)
        except InputError as error:
            return InputError(str(error))  # not every subclass can be pickled

    def accept(self, gauge: Gauge, daily: Daily | InputError) -> Record | Dropped:
        """The checked record of what `parse` gave, or the reason for its exclusion."""
        if isinstance(daily, InputError):
            return self.failed(gauge.station.id, gauge.station.name, daily)
        result = self._judge(gauge, daily)
        self._units.add(gauge.station.id, daily)
        self._datings[daily.dating] += 1
        return result

    def failed(self, station: str, name: str, error: InputError) -> Dropped:
        """Count a station or file that could not be read."""
        self._failures += 1
        if self._first_error is None:
            self._first_error = error.with_traceback(None)
        return Dropped(station, name, f"cannot be read: {error}", True)

    def verdict(self) -> Iterator[Note]:
        """Notes on the units and the dates, or the error that concerns the source as a whole."""
        if self._first_error is not None and self._failures > self._datings.total():
            raise self._first_error
        yield from self._units.verdict()
        for dating, count in sorted(self._datings.items()):
            where = ""
            if len(self._datings) > 1:
                where = f" at {count:,} of the stations"
            yield Note(f"Days: values{where} are {_DATINGS[dating]}.")

    def _judge(self, gauge: Gauge, daily: Daily) -> Record | Dropped:
        station = gauge.station
        if _is_monthly(daily):
            return Dropped(station.id, station.name, "its values are monthly; give daily totals", True, daily.findings)
        check_days(daily)
        remove_years_of_zeros(daily)
        check_scale(daily)
        impossible = impossible_climate(daily)
        if impossible:
            return Dropped(station.id, station.name, impossible, True, daily.findings)
        # After the checks, whose findings give the dates that the user sees in the file.
        if daily.dating == "end":
            daily.days = daily.days - np.timedelta64(1, "D")
        shares = self._counted.shares(daily)
        incomplete = why_incomplete(daily, shares, self._settings.min_completeness)
        if incomplete:
            return Dropped(station.id, station.name, incomplete, True, daily.findings, self._counted.by_year(daily))
        return Record(station, pd.Series(daily.values, index=day_index(daily.days), copy=False), shares, daily.findings)


def _is_monthly(daily: Daily) -> bool:
    present = ~np.isnan(daily.values)
    if not 12 < np.count_nonzero(present) <= len(present) / 28 + 1:
        return False
    return bool(np.diff(np.flatnonzero(present)).min() >= 28)
