"""The figures, read back for the page."""

import base64
import json
from dataclasses import dataclass
from pathlib import Path

from PIL import Image

# A map's PNG says under this key where each station is, as shares of its width and height from the bottom left.
STATION_PLACES = "Stations"


@dataclass(frozen=True)
class Picture:
    address: str
    width: int
    height: int
    places: dict[str, list[float]]


def read_pictures(folder: Path, names: list[str]) -> dict[str, Picture]:
    """Those of the named figures that were drawn."""
    return {name: _picture(path) for name in names if (path := folder / f"{name}.png").is_file()}


def _picture(path: Path) -> Picture:
    with Image.open(path) as image:
        address = "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()
        return Picture(address, image.width, image.height, json.loads(image.info.get(STATION_PLACES, "{}")))
