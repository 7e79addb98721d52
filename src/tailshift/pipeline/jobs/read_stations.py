"""From the gauges' files to checked daily rain."""

import logging
from pathlib import Path
from typing import Self

from tailshift.analysis.archive import write_archive
from tailshift.config.periods import Periods
from tailshift.config.stations import StationSettings
from tailshift.files import write_json
from tailshift.pipeline.settings import JobSettings, Scope
from tailshift.pipeline.sources import describe_sources, downloaded_files
from tailshift.retrieve.gauges.need import GaugeNeed, Span
from tailshift.stations.loading import input_files, load_stations

logger = logging.getLogger(__name__)


class ReadStationsSettings(JobSettings):
    """Which gauges and days to keep."""

    reads = ("stations",)

    stations: StationSettings
    periods: Periods
    months: list[int]
    within: list[Span]
    batch_size: int
    study_folder: Path

    @classmethod
    def of(cls, scope: Scope) -> Self:
        """Pick the settings from the study."""
        study = scope.study
        return cls(
            stations=study.stations,
            periods=study.periods,
            months=study.months,
            within=GaugeNeed.of(study).days_to_read(),
            batch_size=study.batch_size,
            study_folder=scope.folder,
        )


def read_stations(settings: ReadStationsSettings, *, manifests: list[Path], archive: Path, threads: int) -> None:
    """Read, select and check the stations, and store them in the folder ``archive``."""
    source, periods = settings.stations, settings.periods
    items = load_stations(
        source,
        periods.spans(),
        months=settings.months,
        downloaded=downloaded_files(manifests),
        within=settings.within,
        processes=threads,
    )
    survey = write_archive(items, archive, periods=periods, batch_size=settings.batch_size)
    survey.require_a_station(source.min_completeness)
    logger.info("Stations: %d kept, %d excluded", len(survey.kept), sum(item.selected for item in survey.dropped))
    sources = describe_sources(
        "stations", input_files(source), manifests, folder=settings.study_folder, notes=survey.notes
    )
    write_json(archive / "sources.json", sources)
