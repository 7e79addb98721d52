"""What jobs hand to each other: NetCDF files with a group per table or dataset.

A scientist opens one with ``xarray.open_datatree(path)``, or a group with ``xarray.open_dataset(path, group=name)``.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netCDF4
import numpy as np
import pandas as pd

from tailshift.files import atomic_path

if TYPE_CHECKING:
    import xarray as xr

_ROW = "row"
_NANOSECONDS = "nanoseconds since 1970-01-01"
# NetCDF has no missing text, so a text column with gaps has a companion that marks them.
_GAPS = "__is_missing"


def save_groups(target: Path, groups: Mapping[str, "xr.Dataset | pd.DataFrame"]) -> None:
    """Write datasets and tables to one file, atomically.

    A table keeps its column order, its numbers to the last bit, its booleans, dates and text, and its gaps.
    It loses its index. A cell holds one value: lists and dicts belong in a dataset.
    """
    import xarray as xr  # slow to import, and reading a table does without it

    with atomic_path(target) as partial, netCDF4.Dataset(partial, "w") as file:
        for name, content in groups.items():
            if isinstance(content, pd.DataFrame):
                content = xr.Dataset(_variables(content))
            content.dump_to_store(xr.backends.NetCDF4DataStore(file.createGroup(name)))


def load_dataset(path: Path, name: str) -> "xr.Dataset":
    """Read one group into memory."""
    import xarray as xr

    with xr.open_dataset(path, group=name, engine=xr.backends.NetCDF4BackendEntrypoint) as dataset:
        return dataset.load()


def load_arrays(path: Path, name: str, *, along: str) -> dict[str, np.ndarray]:
    """Read those of a group's variables whose first dimension is ``along``, in half the time of `load_dataset`."""
    with netCDF4.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        variables = file.groups[name].variables
        return {key: _values(variable) for key, variable in variables.items() if variable.dimensions[:1] == (along,)}


def load_tables(path: Path, names: Iterable[str] | None = None) -> dict[str, pd.DataFrame]:
    """Read the named tables, or every group of a file that holds only tables."""
    # Not through xarray, which pads each text to the length of its column's longest.
    with netCDF4.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        if names is None:
            names = file.groups
        return {name: _table(file.groups[name]) for name in names}


def _variables(table: pd.DataFrame) -> dict[str, tuple[Any, ...]]:
    variables: dict[str, tuple[Any, ...]] = {}
    for name, column in table.infer_objects().items():
        if pd.api.types.is_datetime64_dtype(column):
            variables[name] = (_ROW, column.to_numpy("datetime64[ns]").view("int64"), {"units": _NANOSECONDS})
        elif pd.api.types.is_numeric_dtype(column):
            variables[name] = (_ROW, _numbers(column))
        else:
            variables |= _text_variables(name, column.astype(object))
    return variables


def _numbers(column: pd.Series) -> np.ndarray:
    if column.hasnans:
        return column.to_numpy(float, na_value=np.nan)
    return column.to_numpy(getattr(column.dtype, "numpy_dtype", None))


def _text_variables(name: str, column: pd.Series) -> dict[str, tuple[Any, ...]]:
    if column.empty:
        return {name: (_ROW, np.array([], dtype=str))}
    gaps = column.isna().to_numpy()
    kind = pd.api.types.infer_dtype(column[~gaps])
    if kind in ("integer", "floating", "mixed-integer-float", "boolean"):
        return {name: (_ROW, column.where(~gaps, np.nan).to_numpy(float))}
    if kind not in ("string", "empty"):
        raise TypeError(f"The column {name} holds {kind} values. A table holds numbers, booleans, dates or text.")
    variables: dict[str, tuple[Any, ...]] = {name: (_ROW, np.where(gaps, "", column.to_numpy()))}
    if gaps.any():
        variables[name + _GAPS] = (_ROW, gaps)
    return variables


def _table(group: netCDF4.Group) -> pd.DataFrame:
    columns: dict[str, np.ndarray] = {}
    for name, variable in group.variables.items():
        if name.endswith(_GAPS):
            columns[name.removesuffix(_GAPS)][_values(variable)] = None
        else:
            columns[name] = _values(variable)
    return pd.DataFrame(columns)


def _values(variable: netCDF4.Variable) -> np.ndarray:
    values: np.ndarray = variable[:]
    attributes = variable.__dict__
    if attributes.get("dtype") == "bool":
        return values.astype(bool)
    if attributes.get("units") == _NANOSECONDS:
        return values.view("datetime64[ns]")
    return values
