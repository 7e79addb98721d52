"""False alarms, with the years assigned to the periods at random."""

from functools import partial
from pathlib import Path
from typing import Self

from tailshift.analysis import placebo
from tailshift.analysis.archive import Archive
from tailshift.analysis.robustness import sample_of
from tailshift.config.analysis import Analysis
from tailshift.netcdf import save_groups
from tailshift.parallel import in_parallel
from tailshift.pipeline.samples import cut_samples
from tailshift.pipeline.settings import JobSettings, Scope


class RunPlaceboSettings(JobSettings):
    """The headline analysis, and the size of the placebo."""

    analysis: Analysis
    stations: int
    deals: int

    @classmethod
    def of(cls, scope: Scope) -> Self:
        checks = scope.study.robustness
        return cls(analysis=scope.analysis.at_first_level(), stations=checks.placebo_stations, deals=checks.deals)


def run_placebo(
    settings: RunPlaceboSettings, *, archive: Path, circulation: Path, era5: Path | None, tables: Path, threads: int
) -> None:
    """Save the table ``placebo`` to ``tables``."""
    analysis, stored = settings.analysis, Archive(archive)
    stations = sample_of(stored.stations["station"], settings.stations, analysis.estimate.seed)
    samples = list(cut_samples(stations, analysis, archive=stored, circulation=circulation, era5=era5))
    found = in_parallel(partial(placebo.run_placebo, samples, analysis), range(settings.deals), threads)
    deals = [p_values for p_values in found if p_values is not None]
    save_groups(tables, {"placebo": placebo.false_alarms(deals, analysis.estimate.level)})
