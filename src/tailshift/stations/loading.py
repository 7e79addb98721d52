"""The way into this package: which files a study's stations are in, and their checked records."""

from collections.abc import Iterator, Sequence
from datetime import date
from fnmatch import fnmatch
from os.path import normpath
from pathlib import Path

from tailshift.config.stations import StationSettings
from tailshift.stations.completeness import CountedDays, Spans
from tailshift.stations.formats import format_named
from tailshift.stations.reading import read_records
from tailshift.stations.record import Dropped, Note, Record
from tailshift.tables.paths import expand, is_clutter


def load_stations(
    settings: StationSettings,
    spans: Spans,
    *,
    months: Sequence[int] = range(1, 13),
    downloaded: Sequence[Path] = (),
    within: Sequence[tuple[date, date]] = (),
    processes: int = 1,
) -> Iterator[Record | Dropped | Note]:
    """Notes on the source, and each station in order of its id, holding only a few records in memory at a time.

    The checks that compare stations follow in `survey.Survey`.

    Args:
        settings: The study's `stations`.
        spans: The first and last day of each period.
        months: Completeness counts the periods' days in these.
        downloaded: Files that stand in for ``settings.path``.
        within: If given, readings outside these first and last days are ignored.
        processes: How many may parse files at once.
    """
    files = sorted({*_station_files(settings), *downloaded})
    return read_records(files, settings, CountedDays(spans, months), within, processes)


def input_files(settings: StationSettings) -> list[Path]:
    """Every file of the user's that `load_stations` reads."""
    return sorted({*_station_files(settings), *_own_tables(settings)})


def _own_tables(settings: StationSettings) -> list[Path]:
    files = []
    if settings.metadata is not None:
        files += expand(settings.metadata, key="stations.metadata")
    if settings.select.list is not None:
        files += expand(settings.select.list, key="stations.select.list")
    return files


def _station_files(settings: StationSettings) -> list[Path]:
    if settings.path is None:
        return []
    files = expand(settings.path, key="stations.path")
    # One workbook may hold both the rain and the metadata.
    files = sorted(set(files) - set(_own_tables(settings))) or files
    return files + _sidecars(files, settings)


def _sidecars(files: list[Path], settings: StationSettings) -> list[Path]:
    """The format's own files of coordinates, near the data."""
    own_format = format_named(settings.format)
    if not own_format.sidecars:
        return []
    folders = set()
    for parent in {file.parent for file in files}:
        for relative in own_format.sidecar_folders:
            folders.add(Path(normpath(parent / relative)))
    found = []
    for folder in filter(Path.is_dir, folders):
        for file in folder.iterdir():
            fits = any(fnmatch(file.name.lower(), pattern) for pattern in own_format.sidecars)
            if fits and not is_clutter(file.name):
                found.append(file)
    return found
