import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tailshift.netcdf import load_arrays, load_dataset, load_tables, save_groups

TABLE = pd.DataFrame(
    {
        "station": ["007", "NA", "Mürz =1+1", ""],
        "reason": ["", None, "nan", "a\nb"],
        "estimate": [0.1 + 0.2, np.nan, np.inf, 9.969209968386869e36],  # the last is NetCDF's default for a gap
        "count": [1, -2, 2**60, 0],
        "warning": [True, False, True, False],
        "day": pd.to_datetime(["1864-01-01", None, "2020-02-29", "1970-01-01"]).as_unit("ns"),
    }
)


def test_a_table_comes_back_as_it_was(tmp_path):
    save_groups(tmp_path / "a.nc", {"full": TABLE, "no_rows": TABLE[:0], "nothing": pd.DataFrame()})
    tables = load_tables(tmp_path / "a.nc")
    pd.testing.assert_frame_equal(tables["full"], TABLE, check_exact=True)
    assert list(tables["no_rows"]) == list(TABLE)
    assert len(tables["no_rows"]) == len(tables["nothing"]) == 0


def test_numbers_with_gaps_become_floats_and_lists_are_refused(tmp_path):
    gaps = pd.DataFrame({"a": pd.array([1, None], "Int64"), "b": pd.Series([None, 2], dtype=object)})
    save_groups(tmp_path / "a.nc", {"gaps": gaps})
    np.testing.assert_array_equal(load_tables(tmp_path / "a.nc")["gaps"], [[1, np.nan], [np.nan, 2]])
    with pytest.raises(TypeError, match="cells"):
        save_groups(tmp_path / "a.nc", {"lists": pd.DataFrame({"cells": [[1], [2]]})})
    assert list(load_tables(tmp_path / "a.nc")) == ["gaps"]


def test_xarray_opens_tables_and_datasets(tmp_path):
    rain = xr.Dataset(
        {"rain": (("station", "day"), [[1.5, np.nan]]), "height": ("station", [400])},
        {"station": ["007"], "day": pd.date_range("2001-01-01", periods=2)},
    )
    save_groups(tmp_path / "a.nc", {"table": TABLE, "daily": rain})
    xr.testing.assert_identical(load_dataset(tmp_path / "a.nc", "daily"), rain)
    arrays = load_arrays(tmp_path / "a.nc", "daily", along="station")
    assert set(arrays) == {"station", "rain", "height"}
    np.testing.assert_array_equal(arrays["rain"], rain["rain"])
    assert list(load_tables(tmp_path / "a.nc", ["table"])) == ["table"]
    with xr.open_dataset(tmp_path / "a.nc", group="table") as opened:
        assert list(opened["station"].values) == list(TABLE["station"])
        assert opened["day"][2] == np.datetime64("2020-02-29")
