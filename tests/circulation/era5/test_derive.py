"""Every layout must give the values of the formula behind the samples, and every defect its own message."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from circulation.era5.samples import (
    NAMES,
    as_grib,
    current,
    expected,
    read_confounders,
    stations,
    write_legacy,
    years,
    zipped,
)

from tailshift.circulation.era5 import derive
from tailshift.circulation.era5.derive import write_confounders
from tailshift.circulation.era5.store import read_era5
from tailshift.circulation.era5.survey import survey_era5
from tailshift.errors import InputError

DAYS = pd.date_range("2001-01-01", "2001-02-28", unit="s", name="date")
TIMES = pd.date_range(DAYS[0], periods=4 * len(DAYS), freq="6h")
HOURLY = pd.date_range(DAYS[0], periods=24 * len(DAYS), freq="h")
SPANS = [(DAYS[0].date(), DAYS[-1].date())]
LAT, LON = [47.5, 47.25, 47], [11, 11.25, 11.5, 11.75]
PLACES, NODES = [(47.2, 11.3), (47.6, 11.7), (47.21, 11.31)], [(47.25, 11.25), (47.5, 11.75), (47.25, 11.25)]
JANUARY, FEBRUARY = {"valid_time": "2001-01"}, {"valid_time": "2001-02"}


@pytest.fixture
def data():
    return current(TIMES, LAT, LON)


@pytest.fixture
def read(tmp_path):
    """Takes data sets, or the bytes of files, beside what is in ``tmp_path / "era5"`` already."""
    (folder := tmp_path / "era5").mkdir()

    def run(*contents, places=PLACES, names=NAMES, at="station", spans=SPANS, processes=1):
        for number, content in enumerate(contents):
            path = folder / f"{number}.nc"
            path.write_bytes(content) if isinstance(content, bytes) else content.to_netcdf(path)
        points, target = stations(*places), tmp_path / "daily.nc"
        options = {"names": names, "at": at, "spans": spans, "target": target, "processes": processes}
        notes = write_confounders(list(folder.iterdir()), points, **options)
        return list(read_confounders(target, list(points["station"])).values()), " ".join(notes)

    run.folder = folder
    return run


def assert_formula(frames, nodes=NODES, tolerance=2e-3, days=DAYS, **sampling):
    for frame, node in zip(frames, nodes, strict=True):
        truth = expected(days, *node, **sampling)[frame.columns]
        pd.testing.assert_frame_equal(frame, truth, rtol=0, atol=tolerance, check_freq=False)


def in_units(data, name, units, factor):
    return data.assign({name: (data[name] * factor).assign_attrs(units=units)})


def by_level(data):
    return [data[["msl"]], data[["z"]].sel(pressure_level=500), data[["u", "v"]].sel(pressure_level=850)]


LAYOUTS = {
    "current": lambda data: [data],
    "time": lambda data: [data.rename(valid_time="time")],
    "scalar level": by_level,
    "no level": lambda data: [part.drop_vars("pressure_level", errors="ignore") for part in by_level(data)],
    "level in Pa": lambda data: [data.assign_coords(pressure_level=("pressure_level", [85e3, 5e4], {"units": "Pa"}))],
    "ascending latitude": lambda data: [data.sortby("latitude")],
    "transposed": lambda data: [data.transpose("longitude", "latitude", ...)],
    "time backwards": lambda data: [data.isel(valid_time=slice(None, None, -1))],
    "overlapping": lambda data: [data.isel(valid_time=slice(150)), data.isel(valid_time=slice(101, None)), data],
    "split within days": lambda data: [data.isel(valid_time=slice(start, None, 3)) for start in range(3)],
    "tiles": lambda data: [data.isel(longitude=slice(2)), data.isel(longitude=slice(2, None))],
    "u and v apart": lambda data: [data[["msl", "u"]], data[["z", "v"]].sortby("latitude")],
    "hPa, metres, knots": lambda data: [
        in_units(in_units(in_units(data, "msl", "hPa", 0.01), "z", "m", 1 / 9.80665), "u", "knots", 3600 / 1852)
    ],
    "surface z beside": lambda data: [data, (data[["z"]].isel(pressure_level=0, drop=True) * 0.5)],
    "a scalar member": lambda data: [data.expand_dims("number")],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, data, layout):
    assert_formula(read(*LAYOUTS[layout](data))[0])


def test_legacy_files_with_different_packing(read, data):
    write_legacy(data.sel(JANUARY), read.folder / "a.nc")
    write_legacy(data.sel(FEBRUARY), read.folder / "b.nc")
    assert_formula(read()[0], tolerance=0.05)


@pytest.mark.parametrize("legacy", [True, False])
def test_preliminary_data_is_used_and_declared(read, data, legacy):
    late = data["valid_time"] >= np.datetime64("2001-02-20")
    if legacy:
        halves = [data.where(keep).drop_vars("expver") for keep in (~late, late)]
        write_legacy(xr.concat(halves, pd.Index([1, 5], name="expver")).transpose("valid_time", ...), read.folder / "a")
    else:
        data.assign_coords(expver=("valid_time", np.where(late, "0005", "0001"))).to_netcdf(read.folder / "a")
    frames, notes = read()
    assert_formula(frames, tolerance=0.05)
    assert "9 days are from the preliminary ERA5T" in notes


def test_final_data_wins_over_preliminary(read, data):
    early = in_units(data, "msl", "Pa", 1.01).assign_coords(expver="0005")
    frames, notes = read(early, data)
    assert_formula(frames)
    assert "preliminary" not in notes


def test_a_zip_named_nc_and_stray_files(read, data, tmp_path):
    data.to_netcdf(tmp_path / "member")
    (read.folder / "README.txt").write_text("GRIB is the other format")
    frames, notes = read(zipped({"../data_0.nc": (tmp_path / "member").read_bytes(), "__MACOSX/._data_0.nc": "x"}))
    assert_formula(frames)
    assert "README.txt" in notes
    assert sorted(path.name for path in tmp_path.iterdir()) == ["daily.nc", "era5", "member"]


# GRIB is slow to write, so these tests take the turn of the month only.
FEW_DAYS = DAYS[29:33]
FEW_SPANS = [(FEW_DAYS[0].date(), FEW_DAYS[-1].date())]


@pytest.fixture
def few_days(data):
    pytest.importorskip("eccodes")
    return data.sel(valid_time=slice(*map(str, FEW_SPANS[0])))


def test_grib_with_every_variable_in_one_file(read, few_days):
    assert_formula(read(as_grib(few_days), spans=FEW_SPANS)[0], tolerance=0.01, days=FEW_DAYS)
    assert [path.name for path in read.folder.iterdir()] == ["0.nc"]


def test_grib_with_each_variable_on_its_own_level(read, few_days):
    parts = few_days[["z"]].sel(pressure_level=[500]), few_days[["u", "v"]].sel(pressure_level=[850])
    content = b"".join(map(as_grib, parts))
    assert_formula(read(content, names=NAMES[1:], spans=FEW_SPANS)[0], tolerance=0.01, days=FEW_DAYS)
    with pytest.raises(InputError, match="damaged or incomplete"):
        read(content[:-50], names=NAMES[1:], spans=FEW_SPANS)


def test_grib_joined_from_two_boxes_of_one_size(read, few_days):
    content = b"".join(as_grib(few_days[["msl"]].isel(longitude=half)) for half in ([0, 1], [2, 3]))
    assert_formula(read(content, names=["slp"], spans=FEW_SPANS)[0], days=FEW_DAYS)


def test_hourly_files_give_the_mean_of_24_hours(read):
    assert_formula(read(current(HOURLY, LAT, LON))[0], hours=range(24))


def test_a_change_of_sampling_is_declared(read, data):
    assert "sample the day differently" in read(current(HOURLY, LAT, LON).sel(JANUARY), data.sel(FEBRUARY))[1]


def test_time_series_with_a_file_per_point(read, data):
    points = [data.sel(latitude=lat, longitude=lon).rename(pressure_level="pressureLevel") for lat, lon in NODES[:2]]
    assert_formula(read(*points)[0])


def daily_statistics(data):
    means = data.drop_vars("expver").resample(valid_time="D").mean(keep_attrs=True)
    means["valid_time"].encoding = {"units": "days since 2001-01-01"}
    return means


def test_daily_statistics(read, data):
    assert_formula(read(daily_statistics(data), names=NAMES[:2])[0])
    assert "speed of the daily mean wind" in read()[1]


def test_winds_of_two_definitions_are_refused(read, data):
    with pytest.raises(InputError, match="mixture would pass for a change"):
        read(daily_statistics(data.sel(JANUARY)), data.sel(FEBRUARY))


@pytest.mark.parametrize(
    ("lon", "places"),
    [
        ([-0.5, -0.25, 0, 0.25], [-0.3, 0.2, 359.5]),
        ([0, 0.25, 359.5, 359.75], [-0.3, 0.2, -0.1]),
        ([179.5, 179.75, 180, 180.25], [179.7, -179.8, -179.95]),
        ([179.5, 179.75, -180, -179.75], [179.7, -179.8, 179.95]),
        (np.arange(0, 360, 0.25), [-0.1, -120.2, 179.95]),
    ],
)
def test_longitudes_wrap(read, lon, places):
    frames, _ = read(current(TIMES, LAT, lon, ["msl"]), places=[(47, x) for x in places], names=["slp"])
    assert_formula(frames, [(47, round(4 * x) / 4) for x in places])


@pytest.mark.parametrize(("west", "values_at_once"), [(11, 8_000_000), (-0.25, 8_000_000), (179.75, 15_000)])
def test_the_regional_mean_is_weighted_by_area(read, monkeypatch, west, values_at_once):
    monkeypatch.setattr(derive, "_VALUES_AT_ONCE", values_at_once)
    lat, lon = np.arange(82, 78, -0.25), (west + np.arange(-1, 2, 0.25) + 180) % 360 - 180
    frames, _ = read(current(TIMES, lat, lon), places=[(79.1, west + 0.1), (80.9, west + 0.4)], at="region")
    nodes = [(y, x) for y in np.arange(79, 81.1, 0.25) for x in west + np.array([0, 0.25, 0.5])]
    mean = np.average([expected(DAYS, *node) for node in nodes], axis=0, weights=np.cos(np.radians(nodes)[:, 0]))
    for frame in frames:
        np.testing.assert_allclose(frame, mean, rtol=0, atol=2e-3)


@pytest.mark.parametrize(("layout", "at"), [("netcdf", "region"), ("zip", "station"), ("grib", "station")])
def test_pieces_made_by_several_processes_give_the_values_and_notes_of_one(read, monkeypatch, layout, at):
    times = pd.date_range("2000-12-25", "2001-01-07 18:00", freq="6h").delete([5, 42])  # a gap in each year
    parts = by_level(current(times, LAT, LON))
    if layout == "zip":
        parts = [zipped({"data.nc": bytes(part.to_netcdf())}) for part in parts]
    if layout == "grib":
        pytest.importorskip("eccodes")
        parts = [as_grib(current(times, LAT, LON))]
    spans = [(times[0].date(), times[-1].date())]
    whole, notes = read(*parts, at=at, spans=spans)
    assert "2 days are incomplete" in notes
    monkeypatch.setattr(derive, "_VALUES_AT_ONCE", 1500)  # one site and one year
    frames, same_notes = read(at=at, spans=spans, processes=2)
    assert same_notes == notes
    for frame, reference in zip(frames, whole, strict=True):
        pd.testing.assert_frame_equal(frame, reference, rtol=1e-6)


def test_a_regional_mean_from_tiles_is_that_of_the_whole(read, data):
    whole, _ = read(data, places=[*PLACES[::2], (47.4, 11.7)], at="region")
    tiles = data.isel(longitude=slice(2)), data.isel(longitude=slice(2, None))
    frames, _ = read(*tiles, places=[*PLACES[::2], (47.4, 11.7)], at="region")
    pd.testing.assert_frame_equal(frames[0], whole[0], check_exact=True)
    with pytest.raises(InputError, match="regional mean needs ERA5 files that cover the whole"):
        read(tiles[0], tiles[1].isel(latitude=slice(2)), places=[PLACES[0], (47.4, 11.7)], at="region")


@pytest.mark.parametrize("names", [["u850", "v850"], ["v850"], ["wind850"], ["slp"]])
def test_the_winds_components_are_written_whether_named_or_not(read, data, names):
    frames, notes = read(data, names=names)
    assert set(frames[0]) == {*names, "u850", "v850"}
    assert_formula(frames)
    assert ("ERA5 u850" in notes) == ("u850" in names)


FAULTY_WINDS = {
    "absent": lambda winds: winds[["u"]],
    "a gap": lambda winds: winds.sel(JANUARY),
    "too small a box": lambda winds: winds.isel(longitude=slice(2)),
    "another pressure": lambda winds: winds.sel(pressure_level=[500]),
    "impossible values": lambda winds: in_units(winds, "v", "m/s", 100),
}


@pytest.mark.parametrize("fault", FAULTY_WINDS)
def test_faulty_winds_do_not_touch_a_study_that_does_not_name_them(read, data, fault):
    alone, notes_alone = read(data[["msl"]], names=["slp"])
    frames, notes = read(data[["msl"]], FAULTY_WINDS[fault](data[["u", "v"]]), names=["slp"])
    pd.testing.assert_frame_equal(frames[1], alone[1], check_exact=True)
    assert notes == notes_alone


def test_a_batch_is_read_as_arrays_on_the_days_asked_for(read, data, tmp_path):
    read(data)
    days = pd.to_datetime(["2000-12-31", "2001-01-02", "2001-02-28", "2001-03-01"])
    series = read_era5(tmp_path / "daily.nc", ["S2", "S1", "S0"], days)
    assert series.series_of["S0"] == series.series_of["S2"] != series.series_of["S1"]
    truth = expected(days, *NODES[1])["u850"].where(days.isin(DAYS))
    np.testing.assert_allclose(series.of("S1")["u850"], truth, atol=1e-5)


def test_incomplete_days_are_left_out_and_counted(read, data):
    frames, notes = read(data.drop_isel(valid_time=[5, 40, 41, 42, 43, len(TIMES) - 1]))
    lost = pd.to_datetime(["2001-01-02", "2001-01-11", "2001-02-28"])
    assert frames[0].loc[lost].isna().all(axis=None)
    np.testing.assert_allclose(frames[0].drop(lost), expected(DAYS, *NODES[0]).drop(lost), atol=2e-3, rtol=0)
    assert "2 days are incomplete, so left out (2001-01-02, 2001-02-28)" in notes
    assert "1 day is missing (2001-01-11)" in notes


def test_only_the_december_before_a_period_may_be_absent(read):
    year = current(pd.date_range("2001-01-01", "2002-11-30 18:00", freq="6h"), LAT, LON, ["msl"])
    assert "31 days are missing (2000-12-01 to 2000-12-31)" in read(year, names=["slp"], spans=[years(2001, 2002)])[1]
    with pytest.raises(InputError, match=r"gap.*most of 2001-12\."):
        read(
            year.drop_sel(valid_time=year.sel(valid_time="2001-12")["valid_time"]),
            names=["slp"],
            spans=[years(2001, 2002)],
        )


SHOWN_BY_HEADERS = {
    r"lack v_component_of_wind \(v\) at 850 hPa: 0.nc holds msl, u, z": lambda data: [data.drop_vars("v")],
    "lack geopotential .* at 500 hPa: 0.nc has z only at 850 hPa": lambda data: [data.sel(pressure_level=[850])],
    "names no pressure level, and its geopotential height of 1": lambda data: [data.sel(pressure_level=850, drop=True)],
    r"Outside the ERA5 grid .*: S1 \(47.6, 11.7\)": lambda data: [data.isel(longitude=slice(3))],
    "holds monthly data": lambda data: [data.isel(valid_time=[0, 124])],
    "gap.* most of 2001-02": lambda data: [data.sel(JANUARY)],
    "missing at S1 for all or most of 2001-02": lambda data: [data.sel(JANUARY), data.isel(longitude=slice(2))],
    r"msl in unknown units \(inHg\)": lambda data: [in_units(data, "msl", "inHg", 1)],
    "msl without a units attribute": lambda data: [data.assign(msl=data["msl"].drop_attrs(deep=False))],
    "further dimension, member": lambda data: [data.expand_dims(member=2)],
    "1.nc is a web page": lambda data: [data, b"<html>Error</html>"],
    "1.nc is empty": lambda data: [data, b""],
    "1.nc is damaged": lambda data: [data, b"\x89HDF\r\n\x1a\n" + bytes(500)],
}
SHOWN_BY_VALUES = {
    "hPa for mean_sea_level_pressure .* impossible": lambda data: [in_units(data, "msl", "hPa", 1)],
    "0.nc and 1.nc disagree on mean_sea_level": lambda data: [data, in_units(data, "msl", "Pa", 1.01)],
    "gap.*incomplete days": lambda data: [data.sel(valid_time=TIMES[TIMES.hour < 12])],
    "gap.* most of 2001-01": lambda data: [data.where(data["valid_time"].dt.month == 2)],
}


@pytest.mark.parametrize("message", SHOWN_BY_HEADERS | SHOWN_BY_VALUES)
def test_defects_are_named_and_leave_no_output(read, data, tmp_path, message):
    with pytest.raises(InputError, match=message):
        read(*(SHOWN_BY_HEADERS | SHOWN_BY_VALUES)[message](data))
    assert [path.name for path in tmp_path.iterdir()] == ["era5"]
    if message in SHOWN_BY_HEADERS:
        with pytest.raises(InputError, match=message):
            survey_era5(list(read.folder.iterdir()), stations(*PLACES), names=NAMES, at="station", spans=SPANS)


def test_the_survey_says_what_is_there(read, data):
    read(data.sel(JANUARY), data.sel(FEBRUARY))
    said = survey_era5(list(read.folder.iterdir()), stations(*PLACES), names=["slp"], at="station", spans=SPANS)
    assert said[0] == "ERA5 mean_sea_level_pressure (msl): 2001-01 to 2001-02, in Pa, from 2 files."


@pytest.mark.parametrize("lost", [8, 5000])
def test_a_cut_legacy_file_is_refused(read, data, tmp_path, lost):
    write_legacy(data, tmp_path / "whole")
    with pytest.raises(InputError, match="shorter than its header says"):
        read((tmp_path / "whole").read_bytes()[:-lost])


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="counts open files as Linux shows them")
def test_files_of_past_years_are_closed(read, monkeypatch):
    """Each open file holds a cache, so memory would grow with the years."""
    counts, means = [], derive.daily_means

    def counting(*arguments):
        counts.append(sum(path.resolve().parent == read.folder for path in Path("/proc/self/fd").iterdir()))
        return means(*arguments)

    monkeypatch.setattr(derive, "daily_means", counting)
    times = pd.date_range("2000", "2006", freq="6h", inclusive="left")
    files = [current(times[times.year == year], LAT, LON, ["msl"]) for year in range(2000, 2006)]
    read(*files, names=["slp"], spans=[years(2001, 2005)])
    assert set(counts) == {0}


def test_a_station_without_coordinates_is_named(read, data):
    with pytest.raises(InputError, match=r"none or impossible ones: S1\."):
        read(data, places=[PLACES[0], (np.nan, np.nan)])
