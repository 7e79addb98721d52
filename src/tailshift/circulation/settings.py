"""The ``circulation`` section of the study file."""

from typing import Annotated, Literal

from pydantic import Field

from tailshift.circulation.era5.settings import Era5Settings
from tailshift.settings import Section, StudyPath


class CirculationSettings(Section):
    era5: Era5Settings | None = Field(None, description="Gives `slp` (hPa), `z500` (m) and `wind850` (m/s).")
    indices: dict[str, Annotated[Literal["cpc"] | StudyPath, Field(union_mode="left_to_right")]] = Field(
        {}, description="Index name: a file, or `cpc` to download `nao` or `ao`."
    )
    table: StudyPath | None = Field(None, description="A daily table: a date column and one column per confounder.")
