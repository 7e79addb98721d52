"""The ``circulation.era5`` section of the study file."""

from typing import Literal

from pydantic import Field

from tailshift.settings import Section, StudyPath

ERA5_CONFOUNDERS = ("slp", "z500", "wind850")


class Era5Settings(Section):
    at: Literal["station", "region"] = Field("station", description="At each station, or one mean over the region.")
    path: StudyPath | None = Field(None, description="A file, folder or glob of ERA5 files, instead of downloading.")
