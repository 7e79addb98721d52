"""From ERA5's fields to daily confounders."""

from pathlib import Path
from typing import Self

from tailshift.analysis.archive import Archive
from tailshift.circulation.era5.derive import write_confounders
from tailshift.config.era5 import Era5Settings
from tailshift.config.periods import Periods
from tailshift.files import write_json
from tailshift.pipeline.settings import JobSettings, Scope
from tailshift.pipeline.sources import describe_sources, downloaded_files
from tailshift.tables.paths import expand


class DeriveEra5Settings(JobSettings):
    """Which confounders to derive, where and for which days."""

    reads = ("era5",)

    era5: Era5Settings
    periods: Periods
    names: list[str]
    study_folder: Path

    @classmethod
    def of(cls, scope: Scope) -> Self:
        study = scope.study
        names = sorted(study.era5_confounders)
        return cls(era5=study.circulation.era5, periods=study.periods, names=names, study_folder=scope.folder)


def derive_era5(
    settings: DeriveEra5Settings, *, archive: Path, manifests: list[Path], daily: Path, sources: Path, threads: int
) -> None:
    """Write the confounders to ``daily``, and what was read to ``sources``."""
    own = []
    if settings.era5.path:
        own = expand(settings.era5.path, key="circulation.era5.path")
    notes = write_confounders(
        own or downloaded_files(manifests),
        Archive(archive).stations,
        names=settings.names,
        at=settings.era5.at,
        spans=list(settings.periods.spans().values()),
        target=daily,
        downloaded=not own,
        processes=threads,
    )
    read = describe_sources("era5", own, manifests, folder=settings.study_folder, notes=notes, processes=threads)
    write_json(sources, read)
