"""Synthetic ERA5 in every layout, from a formula that differs by time, place, variable and level."""

import io
import zipfile
from datetime import date

import numpy as np
import pandas as pd
import xarray as xr

from tailshift.circulation.era5.store import read_era5

UNITS = {"msl": "Pa", "z": "m**2 s**-2", "u": "m s**-1", "v": "m s**-1"}
SHORT_NAMES = {
    "mean_sea_level_pressure": "msl",
    "geopotential": "z",
    "u_component_of_wind": "u",
    "v_component_of_wind": "v",
}
SERIES_PRESSURES = [1000, 925, 850, 700, 600, 500, 400, 300, 250, 200, 150, 100, 50]
NAMES = ["slp", "z500", "wind850"]


def formula(name, times, lat, lon, level=None):
    """By time, latitude and longitude, in ERA5's units."""
    hours = np.asarray(times, dtype="datetime64[h]").astype(float)
    phase = list(UNITS).index(name)
    weather = np.sin(hours / (53 + 17 * phase) + phase) + 0.5 * np.sin(hours / 7.3 + phase) + 0.7 * np.sin(hours / 611)
    place = np.sin(np.radians(lat) * 40)[:, None] + np.sin(np.radians(lon) * 30 + phase)
    heights = {500: 5550, 850: 1450}.get(level, 9000)
    mean, spread = {"msl": (101_500, 700), "z": (9.80665 * heights, 900)}.get(name, (3 if level == 850 else 15, 5))
    return (mean + spread * weather).astype("f4")[:, None, None] + (spread * place / 2).astype("f4")


def expected(days, lat, lon, hours=(0, 6, 12, 18)):
    """The confounders at a grid point, by their definitions."""
    times = np.ravel(np.asarray(days, dtype="datetime64[h]")[:, None] + np.array(hours, "m8[h]"))

    def steps(name, level=None):
        return formula(name, times, np.array([lat]), np.array([lon]), level).astype(float).reshape(-1, len(hours))

    speed = np.sqrt(steps("u", 850) ** 2 + steps("v", 850) ** 2)
    columns = {"slp": steps("msl") / 100, "z500": steps("z", 500) / 9.80665, "wind850": speed}
    columns |= {"u850": steps("u", 850), "v850": steps("v", 850)}
    return pd.DataFrame({name: values.mean(axis=1) for name, values in columns.items()}, index=days)


def stations(*places):
    return pd.DataFrame([(f"S{i}", *place) for i, place in enumerate(places)], columns=["station", "lat", "lon"])


def read_confounders(path, stations):
    """Each station's daily confounders as a table of its own."""
    series = read_era5(path, stations)
    index = pd.DatetimeIndex(series.days.astype("datetime64[s]"), name="date")
    return {station: pd.DataFrame(series.of(station), index=index) for station in stations}


def years(first, last):
    return date(first - 1, 12, 1), date(last, 11, 30)


def current(times, lat, lon, names=tuple(UNITS), levels=(850, 500)):
    """The layout of the CDS since September 2024."""
    times, lat, lon = pd.DatetimeIndex(times), np.asarray(lat, float), np.asarray(lon, float)
    data = xr.Dataset(coords={"valid_time": times, "latitude": lat, "longitude": lon, "number": 0})
    data.coords["expver"] = "valid_time", np.full(len(times), "0001")
    for name in names:
        if name == "msl":
            data[name] = ("valid_time", "latitude", "longitude"), formula(name, times, lat, lon)
        else:
            values = np.stack([formula(name, times, lat, lon, level) for level in levels], axis=1)
            data.coords["pressure_level"] = "pressure_level", np.array(levels, float), {"units": "hPa"}
            data[name] = ("valid_time", "pressure_level", "latitude", "longitude"), values
        data[name].attrs["units"] = UNITS[name]
    data["valid_time"].encoding = {"units": "seconds since 1970-01-01", "dtype": "int64"}
    return data


def write_legacy(data, path):
    """NetCDF-3 with ascending levels, each variable packed to its own range in this file."""
    data = data.drop_vars(["number"] + ["expver"] * ("expver" not in data.dims)).rename(valid_time="time")
    if "pressure_level" in data.dims:
        data = data.rename(pressure_level="level").sortby("level")
        data["level"] = "level", data["level"].values.astype("i4"), {"units": "millibars"}
    encoding = {"time": {"units": "hours since 1900-01-01", "dtype": "int32"}}
    encoding |= {axis: {"dtype": "float32"} for axis in ("latitude", "longitude")}
    for name, values in data.items():
        low, high = float(values.min()), float(values.max())
        packing = {"scale_factor": (high - low) / 65530, "add_offset": (high + low) / 2}
        encoding[name] = {"dtype": "int16", "_FillValue": -32767, **packing}
    data.to_netcdf(path, format="NETCDF3_64BIT", encoding=encoding)


def as_grib(data):
    import eccodes

    lat, lon = data["latitude"].values, data["longitude"].values
    messages = []
    for name, array in data.items():
        for level in array["pressure_level"].values if name != "msl" else [None]:
            message = eccodes.codes_grib_new_from_samples(f"regular_ll_{'pl' if level else 'sfc'}_grib1")
            keys = {"shortName": name, "Ni": len(lon), "Nj": len(lat), "bitsPerValue": 16}
            keys |= {"level": int(level)} if level else {}
            for axis, values, letter in (("latitude", lat, "j"), ("longitude", lon, "i")):
                keys[f"{axis}OfFirstGridPointInDegrees"], keys[f"{axis}OfLastGridPointInDegrees"] = values[[0, -1]]
                keys[f"{letter}DirectionIncrementInDegrees"] = abs(values[1] - values[0])
            for key, value in keys.items():
                eccodes.codes_set(message, key, value)
            fields = (array.sel(pressure_level=level) if level else array).values
            for time, values in zip(pd.DatetimeIndex(data["valid_time"]), fields, strict=True):
                eccodes.codes_set(message, "dataDate", int(f"{time:%Y%m%d}"))
                eccodes.codes_set(message, "dataTime", 100 * time.hour)
                eccodes.codes_set_values(message, values.ravel().astype(float))
                messages.append(eccodes.codes_get_message(message))
            eccodes.codes_release(message)
    return b"".join(messages)


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data)
    return content.getvalue()


def requested_times(request):
    """Dates such as 31 June are dropped, as the CDS drops them."""
    days = pd.date_range(f"{min(request['year'])}-01-01", f"{max(request['year'])}-12-31")
    for part in ("year", "month", "day"):
        days = days[np.isin(getattr(days, part), np.array(request[part], dtype=int))]
    hours = np.array([int(time[:2]) for time in request["time"]], "m8[h]")
    return np.ravel(days.to_numpy("datetime64[h]")[:, None] + hours)


def cds_answer(dataset, request, scratch, *, alter=lambda data: data):
    names = [SHORT_NAMES[name] for name in request["variable"]]
    single = "single-levels" in dataset
    assert single == (names == ["msl"])
    if dataset.endswith("timeseries"):
        first, last = request["date"][0].split("/")
        times = pd.date_range(first, f"{last} 23:00", freq="h" if single else "6h")
        lat, lon = (round(4 * request["location"][axis]) / 4 for axis in ("latitude", "longitude"))
        data = current(times, [lat], [lon], names, SERIES_PRESSURES).squeeze().drop_vars(["expver", "number"])
        data = data if single else data.rename(pressure_level="pressureLevel")
    else:
        north, west, south, east = request["area"]
        lat, lon = np.arange(north, south - 0.1, -0.25), np.arange(west, east + 0.1, 0.25)
        data = current(requested_times(request), lat, lon, names, [int(p) for p in request.get("pressure_level", [])])
    if request["data_format"] == "grib":
        return as_grib(alter(data))
    alter(data).to_netcdf(scratch / "answer.nc")
    content = (scratch / "answer.nc").read_bytes()
    return zipped({"0a1b2c.nc": content}) if single and dataset.endswith("timeseries") else content
