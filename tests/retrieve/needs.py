"""Small ERA5 needs, and what a study makes of the files that it gets for them."""

from datetime import date

import pandas as pd
from circulation.era5.samples import expected, read_confounders, stations

from tailshift.circulation.era5.derive import write_confounders
from tailshift.config.era5 import Era5Settings
from tailshift.retrieve.era5.need import Need

PLACES = ((47.1, 11.3), (47.6, 11.9))


def need(places=PLACES, names=("slp",), spans=((date(2001, 1, 1), date(2001, 11, 30)),), **settings):
    """By default, one request."""
    return Need(Era5Settings(**settings), stations(*places) if places else None, list(names), list(spans))


def derive(wanted, downloads, folder):
    files, target = [download.path for download in downloads], folder / "era5.nc"
    options = {"names": wanted.names, "at": wanted.settings.at, "spans": wanted.spans}
    write_confounders(files, wanted.stations, target=target, downloaded=True, **options)
    return read_confounders(target, list(wanted.stations["station"]))


def assert_right(wanted, downloads, folder, tolerance=2e-3):
    daily = derive(wanted, downloads, folder)
    for station, lat, lon in wanted.stations.itertuples(index=False):
        truth = expected(daily[station].index, round(4 * lat) / 4, round(4 * lon) / 4)[daily[station].columns]
        assert set(truth.columns) >= set(wanted.names)
        pd.testing.assert_frame_equal(daily[station], truth, rtol=0, atol=tolerance)


def data_files(store):
    """All but the store's own records."""
    return sorted(
        path for path in store.rglob("*") if path.is_file() and path.suffix != ".json" and path.name != ".lock"
    )
