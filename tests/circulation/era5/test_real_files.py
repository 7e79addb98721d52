"""Twelve real files. Expected values come from the raw numbers, by scipy, netCDF4 or ecCodes, never by our reader.

Where a file lacks our variables, it must be refused for that, and its layout is read with a variable that it has.
"""

import re
import zipfile
from dataclasses import replace
from datetime import date, datetime

import netCDF4
import numpy as np
import pytest
from circulation.era5.samples import read_confounders, stations
from scipy.io import netcdf_file

from tailshift.circulation.era5.catalogue import open_catalogue
from tailshift.circulation.era5.derive import write_confounders
from tailshift.circulation.era5.variables import MSL, U850, Z500
from tailshift.errors import InputError


@pytest.fixture
def real(shared):
    return shared / "data" / "era5"


@pytest.fixture
def derive(real, tmp_path):
    def run(file, name, place, *days):
        spans, target = [(date.fromisoformat(day),) * 2 for day in days], tmp_path / "daily.nc"
        notes = write_confounders(
            [real / file], stations(place), names=[name], at="station", spans=spans, target=target
        )
        return read_confounders(target, ["S0"])["S0"][name].to_numpy(), " ".join(notes)

    return run


@pytest.fixture
def steps(real, tmp_path):
    """Times, values and the preliminary flag of each part of a variable, at a place."""

    def run(file, variable, lat, lon):
        with open_catalogue([real / file], [variable], tmp_path / "scratch") as catalogue:
            parts = []
            for field in catalogue.fields[variable]:
                own, cell = np.flatnonzero(~np.isnat(field.times)), field.grid.locate(np.array([lat]), np.array([lon]))
                parts.append((field.times[own], field.read(own, *cell)[:, 0], field.preliminary))
            return parts

    return run


def other(name, units):
    return replace(
        MSL, key=name, short_name=name, cds_name=name, other_names=(), factors={units: 1}, possible=(-99, 1e6)
    )


def raw(file, name, **places):
    """The values at exact coordinates."""
    with netCDF4.Dataset(file) as data:
        index = [
            data[axis][:].tolist().index(places[axis]) if axis in places else slice(None)
            for axis in data[name].dimensions
        ]
        return np.asarray(data[name][tuple(index)], dtype=float)


def test_daily_statistics(real, derive):
    file = "daily_mean_pl_z.nc"
    values, notes = derive(file, "z500", (40.3, -70.8), "2025-01-15", "2025-05-15", "2025-08-15", "2025-10-15")
    heights = raw(real / file, "z", pressure_level=500, latitude=40.25, longitude=-70.75) / 9.80665
    np.testing.assert_allclose(values, heights, rtol=1e-6)
    assert "the file's daily mean" in notes
    with pytest.raises(InputError, match=r"gap.*2025-02"):
        derive(file, "z500", (40.3, -70.8), "2025-01-15", "2025-02-15")


def test_legacy_pressure_levels(real, derive):
    file = "legacy_pl_zuv_alps.nc"
    with netcdf_file(real / file, mmap=False) as data:
        held = data.variables
        cell = [
            held[axis][:].tolist().index(at) for axis, at in (("level", 850), ("latitude", 47.25), ("longitude", 9.5))
        ]
        u, v = (held[name][:, *cell] * held[name].scale_factor + held[name].add_offset for name in "uv")
    values, notes = derive(file, "wind850", (47.27, 9.6), "2020-02-22")
    np.testing.assert_allclose(values, np.hypot(u, v).mean(), rtol=1e-6)
    assert "the mean of 00, 06, 12, 13, 18 UTC" in notes
    with pytest.raises(InputError, match=r"at 500 hPa: .* has z only at 600, 650"):
        derive(file, "z500", (47.27, 9.6), "2020-02-22")
    with pytest.raises(InputError, match=r"Outside the ERA5 grid.*\[48, 8, 46, 10\]"):
        derive(file, "wind850", (47.27, 11.4), "2020-02-22")


def test_global_pressure_with_a_scalar_time(real, derive):
    file = "new_msl_global_one_step.nc"
    values, notes = derive(file, "slp", (38.9, -9.2), "2025-12-01")
    np.testing.assert_allclose(values, raw(real / file, "msl", latitude=40, longitude=350) / 100, rtol=1e-6)
    assert "the one value at 00 UTC" in notes


def test_global_wind_with_a_scalar_level(real, derive):
    file = "new_uv850_global_one_step.nc"
    u, v = (raw(real / file, name, latitude=52.5, longitude=0) for name in "uv")
    np.testing.assert_allclose(derive(file, "wind850", (52, -0.9), "2025-12-01")[0], np.hypot(u, v), rtol=1e-6)


def test_current_pressure_levels_without_a_complete_day(real, derive, steps):
    file = "new_pl_zuv_portugal.nc"
    for variable, factor in ((Z500, 9.80665), (U850, 1)):
        ((_, values, _),) = steps(file, variable, 39.4, -8.3)
        there = raw(real / file, variable.short_name, pressure_level=variable.hpa, latitude=39.5, longitude=-8.25)
        np.testing.assert_allclose(values, there / factor, rtol=1e-6)
    with pytest.raises(InputError, match=r"incomplete days.*2022-10-13 to 2022-10-17"):
        derive(file, "z500", (39.4, -8.3), *(f"2022-10-{day}" for day in range(13, 18)))


@pytest.mark.parametrize(
    ("file", "name", "reason"),
    [
        ("new_sl_hourly_portugal_era5t.nc", "slp", "lack mean_sea_level_pressure.* holds d2m, sp, t2m, u10, v10"),
        ("new_sl_offgrid.nc", "wind850", "lack u_component_of_wind.* holds u10, v10"),
        ("legacy_expver_dim.nc", "wind850", "lack u_component_of_wind.* holds u100, v100"),
        ("zip_steptypes_named_nc.nc", "slp", "lack mean_sea_level_pressure.* holds sshf, t2m, zust"),
        ("zip_monthly_msl_date_axis.nc", "slp", "data_1.nc holds monthly data"),
        ("grib1_t2m_europe.grib", "slp", "lack mean_sea_level_pressure.* holds t2m"),
    ],
)
def test_refusals(derive, file, name, reason):
    if file.endswith(".grib"):
        pytest.importorskip("eccodes")
    with pytest.raises(InputError, match=reason):
        derive(file, name, (47, 11), "2020-01-01")


def test_monthly_legacy_data(steps):
    with pytest.raises(InputError, match="holds monthly data"):
        steps("legacy_expver_dim.nc", other("u100", "ms-1"), 43, 7)


@pytest.mark.parametrize(
    ("file", "member", "name", "units", "preliminary"),
    [
        ("new_sl_hourly_portugal_era5t.nc", None, "sp", "pa", True),
        ("new_sl_offgrid.nc", None, "u10", "ms-1", False),
        ("zip_steptypes_named_nc.nc", "data_stream-oper_stepType-instant.nc", "t2m", "k", False),
    ],
)
def test_single_levels(real, steps, tmp_path, file, member, name, units, preliminary):
    path = real / file
    if member:
        with zipfile.ZipFile(path) as archive:
            path = archive.extract(member, tmp_path)
    lat, lon = raw(path, "latitude")[-1], raw(path, "longitude")[0]
    ((times, values, flag),) = steps(file, other(name, units), lat + 0.1, lon - 0.1)
    np.testing.assert_array_equal(values, raw(path, name, latitude=lat, longitude=lon))
    np.testing.assert_array_equal(3600 * times.astype(int), raw(path, "valid_time"))
    assert flag == preliminary


@pytest.mark.parametrize(
    ("file", "place", "flags"),
    [("grib1_t2m_europe.grib", (47, -3), [False]), ("grib1_t2m_england_era5t.grib", (51.25, -0.25), [False, True])],
)
def test_grib(real, steps, file, place, flags, tmp_path):
    eccodes = pytest.importorskip("eccodes")
    # Some of the messages, with their padding: decoding all of them takes seconds.
    messages = re.findall(rb"GRIB.*?7777\0*(?=GRIB|\Z)", (real / file).read_bytes(), re.DOTALL)
    messages = messages[:: 1 + len(messages) // 100]
    (tmp_path / file).write_bytes(b"".join(messages))
    times, values, preliminary = zip(*steps(tmp_path / file, other("t2m", "k"), *place), strict=True)
    read = dict(zip(np.concatenate(times).tolist(), np.concatenate(values), strict=True))
    assert (len(read), list(preliminary)) == (len(messages), flags)
    for content in messages[::-23]:
        message = eccodes.codes_new_from_message(content)
        time = datetime(*(eccodes.codes_get(message, key) for key in ("year", "month", "day", "hour")))
        assert read[time] == pytest.approx(eccodes.codes_grib_find_nearest(message, *place)[0].value, rel=1e-6)
        eccodes.codes_release(message)
