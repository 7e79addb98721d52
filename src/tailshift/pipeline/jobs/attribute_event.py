"""Attributes the study's event."""

from functools import partial
from pathlib import Path
from typing import Self

from tailshift.analysis.archive import Archive
from tailshift.analysis.warming import event
from tailshift.analysis.warming.event_gev import GevAttribution
from tailshift.analysis.warming.temperature import Temperature
from tailshift.config.analysis import Analysis
from tailshift.config.event import EventSettings
from tailshift.config.warming import TrendAnalysis
from tailshift.netcdf import save_groups
from tailshift.pipeline.samples import daily_confounders
from tailshift.pipeline.settings import JobSettings, Scope


class AttributeEventSettings(JobSettings):
    """The event's days but not its name, and the analyses of its two methods."""

    event: EventSettings
    analysis: Analysis
    trend: TrendAnalysis | None

    @classmethod
    def of(cls, scope: Scope) -> Self:
        """Pick the settings from the study."""
        study = scope.study
        assert study.event is not None
        return cls(
            event=study.event.model_copy(update={"name": ""}),
            analysis=study.event.analysis(scope.analysis),
            trend=TrendAnalysis.of(study.warming, scope.analysis) if study.warming else None,
        )


def attribute_event(
    settings: AttributeEventSettings,
    *,
    archive: Path,
    circulation: Path,
    era5: Path | None,
    temperature: Path | None,
    tables: Path,
) -> None:
    """Save the table ``event``, and what the report shows beside it."""
    gev = None
    if settings.trend and temperature:
        gev = GevAttribution(settings.event, Temperature.load(temperature), settings.trend)
    confounders = partial(daily_confounders, analysis=settings.analysis, circulation=circulation, era5=era5)
    save_groups(tables, event.attribute_event(settings.event, Archive(archive), settings.analysis, confounders, gev))
