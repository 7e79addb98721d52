"""Joins the batches into the result tables."""

from pathlib import Path
from typing import Self

import pandas as pd

from tailshift.analysis.archive import Archive
from tailshift.analysis.batch import SavedBatches
from tailshift.analysis.comparisons import read_published, read_truth
from tailshift.analysis.diagnostic_files import save_diagnostics
from tailshift.analysis.summary import OutcomeSummary
from tailshift.config.study import Study
from tailshift.errors import InputError
from tailshift.files import write_json
from tailshift.netcdf import save_groups
from tailshift.pipeline.inputs import user_files
from tailshift.pipeline.settings import JobSettings, Scope
from tailshift.pipeline.sources import describe_sources, joined


class SummariseRegionSettings(JobSettings):
    """The study, without what only the checks and the report use."""

    reads = ("published", "truth")

    study: Study
    study_folder: Path

    @classmethod
    def of(cls, scope: Scope) -> Self:
        return cls(study=scope.study_without("title", "robustness", "warming", "event"), study_folder=scope.folder)


def summarise_region(
    settings: SummariseRegionSettings,
    *,
    archive: Path,
    batches: list[Path],
    tables: Path,
    diagnostics: Path,
    sources: Path,
    threads: int,
) -> None:
    """Save the stations' and the region's tables, the fits' diagnostics, and which comparisons were read."""
    study, stored = settings.study, Archive(archive)
    parts: dict[str, list[pd.DataFrame]] = {}
    evidence = {}
    for outcome in study.outcomes:
        saved = SavedBatches([path for path in batches if path.parent.name == outcome], threads)
        summary = OutcomeSummary(saved, stored, study.analysis(outcome), threads)
        evidence[outcome] = summary.evidence
        for name, table in summary.tables.items():
            parts.setdefault(name, []).append(table)
    results = {name: _stacked(frames) for name, frames in parts.items()}
    if results["effects"].empty:
        raise _nothing_estimated(results["excluded"])
    published, notes = read_published(study, stored.stations)
    results |= {"stations": stored.stations, "quality": stored.quality}
    results |= {"published": published, "truth": read_truth(study)}
    save_groups(tables, results)
    save_diagnostics(diagnostics, evidence, study)
    files, folder = user_files(study), settings.study_folder
    records = [
        describe_sources("published", files["published"], [], folder=folder, notes=notes),
        describe_sources("truth", files["truth"], [], folder=folder),
    ]
    write_json(sources, joined(records))


def _stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    filled = [frame for frame in frames if len(frame)]
    return pd.concat(filled or frames, ignore_index=True)


def _nothing_estimated(excluded: pd.DataFrame) -> InputError:
    message = "No station could be estimated. Longer periods, shorter blocks or fewer confounders may help."
    for row in excluded.head(5).itertuples():
        message += f"\n  {row.station}, {row.outcome}: {row.reason}"
    return InputError(message)
