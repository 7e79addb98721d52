"""The ``stations`` section of the study file."""

import builtins
from typing import Literal

from pydantic import Field

from tailshift.settings import Section, StudyPath


class Selection(Section):
    ids: builtins.list[str] | None = Field(None, description="Station ids.")
    list: StudyPath | None = Field(None, description="A table of stations, matched by id, name or coordinates.")
    box: tuple[float, float, float, float] | None = Field(None, description="North, west, south, east, in degrees.")
    elevation: tuple[float, float] | None = Field(None, description="Lowest and highest elevation, in metres.")


class StationSettings(Section):
    format: Literal["eear-clim", "table", "netcdf", "ecad", "ehyd", "geosphere", "dwd", "ghcn", "meteoswiss"] = Field(
        description="The layout of the station files."
    )
    path: StudyPath | None = Field(None, description="A file, folder, glob or zip that is already here.")
    providers: list[str] = Field([], description="For `eear-clim` without a path: download these from Zenodo.")
    metadata: StudyPath | None = Field(None, description="A table of station, name, lat, lon and elevation.")
    units: Literal["mm", "0.1mm", "in"] | None = Field(None, description="For formats that state no units.")
    select: Selection = Field(Selection(), description="Which stations to use. By default, all.")
    min_completeness: float = Field(0.8, ge=0, le=1, description="Share of days present, in each period.")
