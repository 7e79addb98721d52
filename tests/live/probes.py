"""One small request to each service, through the code that a study uses. Each probe takes an empty store."""

from datetime import date

import pandas as pd
import pytest
from circulation.era5.samples import read_confounders

from tailshift.circulation.era5.derive import write_confounders
from tailshift.config.era5 import Era5Settings
from tailshift.errors import TailshiftError
from tailshift.retrieve import zenodo
from tailshift.retrieve.cds import Cds
from tailshift.retrieve.cpc import fetch_index
from tailshift.retrieve.credentials import read_credentials
from tailshift.retrieve.era5.fetch import fetch_era5
from tailshift.retrieve.era5.need import Need
from tailshift.retrieve.era5.open_store.extra import missing_open_extra
from tailshift.retrieve.gauges import geosphere, geosphere_hub, ghcn_files
from tailshift.retrieve.gauges.geosphere_pieces import RainPiece
from tailshift.retrieve.gauges.inventory import Offer
from tailshift.retrieve.gistemp import fetch_gistemp
from tailshift.retrieve.transfer import Transfer
from tailshift.stations.record import Station

GRAZ = "30"
CHILEKA = "MI000067693"  # a file of 0.2 MB
_OPENING_BYTES = 10_000


def geosphere_list(store):
    listed = geosphere_hub.list_file(store).fetch(date.today())
    assert GRAZ in [offer.station.id for offer in geosphere_hub.read_offers(listed.path)]


def geosphere_rain(store):
    offer = Offer(Station(GRAZ, "Graz", 47.08, 15.45, 366), 1900, 2100)
    download = geosphere.fetch_piece(RainPiece((GRAZ,), (date(2000, 1, 1), date(2000, 1, 10))), [offer], store)
    assert pd.read_csv(download.path)["rr"].between(-1, 300).sum() == 10


def ghcn_lists(store):
    """Only their first lines: they are 47 MB together."""
    for name in (ghcn_files.STATIONS, ghcn_files.INVENTORY):
        with ghcn_files.NCEI.get(ghcn_files.NCEI.url(name), what=name) as response:
            opening = next(response.iter_content(_OPENING_BYTES))
        (store / name).write_bytes(opening.rpartition(b"\n")[0])
    assert ghcn_files.read_offers(store / ghcn_files.STATIONS, store / ghcn_files.INVENTORY)


def _ghcn_station(store, host):
    file = ghcn_files.station_file(CHILEKA, store)
    address = file.addresses[host]
    assert Transfer(address.service, address.url, store / "station", file.what).run(file.last_day)


def ghcn_station_at_ncei(store):
    _ghcn_station(store, host=0)


def ghcn_station_on_aws(store):
    _ghcn_station(store, host=1)


def gistemp(store):
    assert fetch_gistemp(store, last_year=2020).receipt["last_day"] >= "2020-12-31"


def cpc(store):
    assert fetch_index("nao", store, until=date(2020, 11, 30)).receipt["last_day"] >= "2020-11-30"


def zenodo_record(store):
    assert "geosphere.zip" in map(str.lower, zenodo.read_listing(zenodo.RECORD)["files"])


def cds(store):
    """Asks what one field would cost, which queues nothing."""
    try:
        client = Cds(read_credentials())
    except TailshiftError:
        pytest.skip("no CDS key is set")
    client.check_key()
    request = {"product_type": ["reanalysis"], "variable": ["mean_sea_level_pressure"], "area": [48, 11, 47, 12]}
    request |= {"year": ["2000"], "month": ["01"], "day": ["01"], "time": ["00:00"], "data_format": "netcdf"}
    assert client.share_allowed("reanalysis-era5-single-levels", request) > 1


def open_era5(store):
    """Two chunks of 2 to 3 MB, the least that the store sends: one of each of its groups, over Graz."""
    advice = missing_open_extra()
    if advice:
        pytest.skip(advice)
    graz = pd.DataFrame({"station": [GRAZ], "lat": [47.08], "lon": [15.45]})
    need = Need(Era5Settings(route="open"), graz, ["slp", "z500"], [(date(2000, 1, 1), date(2000, 1, 31))])
    files = [download.path for download in fetch_era5(need, store)]
    write_confounders(files, graz, names=need.names, at="station", spans=need.spans, target=store / "daily.nc")
    daily = read_confounders(store / "daily.nc", [GRAZ])[GRAZ]
    assert daily["slp"].between(970, 1060).sum() == daily["z500"].between(5000, 6000).sum() == 31


# open_era5 stands apart, because its loopback server needs the `open` extra too.
PROBES = [
    geosphere_list,
    geosphere_rain,
    ghcn_lists,
    ghcn_station_at_ncei,
    ghcn_station_on_aws,
    gistemp,
    cpc,
    zenodo_record,
    cds,
]
