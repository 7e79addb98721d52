"""Between each station's own arrays and one dataset that has the stations as its first dimension."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import xarray as xr

Arrays = Mapping[str, np.ndarray]


def station_dataset(arrays: Mapping[str, Arrays], dimensions: Mapping[str, tuple[str, ...]]) -> "xr.Dataset":
    """Stack the stations' arrays, in the order given. An array that only some stations have is NaN at the others."""
    import xarray as xr

    variables = {}
    for name, own_dimensions in dimensions.items():
        example = next((own[name] for own in arrays.values() if name in own), None)
        if example is None:
            continue
        missing = np.full(np.shape(example), np.nan)
        variables[name] = (("station", *own_dimensions), np.stack([own.get(name, missing) for own in arrays.values()]))
    return xr.Dataset(variables, coords={"station": np.array(list(arrays), dtype=str)})


def by_station(stacked: Arrays) -> dict[str, dict[str, np.ndarray]]:
    """Return each station's arrays, as views of those of a `station_dataset`, among which is ``station``."""
    whole = {name: values for name, values in stacked.items() if name != "station"}
    found = {}
    for row, station in enumerate(stacked["station"].tolist()):
        found[station] = {name: values[row] for name, values in whole.items()}
    return found
