"""From the stored rain and confounders to each station's blocks."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from tailshift.analysis.archive import Archive
from tailshift.analysis.blocks import Blocks, Calendar, Daily, study_days
from tailshift.circulation.era5.store import read_era5
from tailshift.circulation.shared import load_shared
from tailshift.config.analysis import Analysis

_STATIONS_AT_ONCE = 50  # whose ERA5 series are in memory together


def cut_samples(
    stations: Sequence[str], analysis: Analysis, *, archive: Archive, circulation: Path, era5: Path | None
) -> Iterator[Blocks]:
    """Each station's blocks. ``era5`` is the derived file, if the study has one."""
    calendar = Calendar(analysis.periods, analysis.outcome)
    confounders = daily_confounders(stations, analysis, circulation=circulation, era5=era5)
    for amounts, daily in zip(archive.amounts(stations), confounders, strict=True):
        yield calendar.sample(amounts, daily)


def daily_confounders(
    stations: Sequence[str], analysis: Analysis, *, circulation: Path, era5: Path | None
) -> Iterator[dict[str, Daily]]:
    """Each station's confounders on the days of the study. Those of the shared file go before ERA5's."""
    shared, days = load_shared(circulation), study_days(analysis.periods)
    from_era5 = [name for name in analysis.confounders if name not in shared]
    for start in range(0, len(stations), _STATIONS_AT_ONCE):
        some = stations[start : start + _STATIONS_AT_ONCE]
        local = read_era5(era5, some, days, from_era5) if era5 else None
        for station in some:
            daily = local.of(station) | shared if local else shared
            yield {name: daily[name] for name in analysis.confounders}
