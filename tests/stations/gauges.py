"""Small generated records, and a way to load them."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from tailshift.config.stations import StationSettings
from tailshift.stations.loading import load_stations
from tailshift.stations.record import Dropped, Note, Record

ALWAYS = {"whole": (date(1850, 1, 1), date(2030, 1, 1))}


@dataclass
class Loaded:
    kept: dict[str, Record]
    dropped: dict[str, Dropped]
    notes: str

    def present(self, station):
        return {f"{day:%Y-%m-%d}": mm for day, mm in self.kept[station].amounts.dropna().items()}

    def place(self, station):
        own = self.kept[station].station
        return own.name, own.lat, own.lon, own.elevation

    def findings(self, station):
        return {own.check: (own.count, own.action) for own in (self.kept | self.dropped)[station].findings}


def load(path, format="table", *, spans=None, months=range(1, 13), downloaded=(), processes=1, **keys):
    """Without ``spans``, any record with a value is kept."""
    settings = StationSettings(format=format, path=path, **({} if spans else {"min_completeness": 0}) | keys)
    items = list(load_stations(settings, spans or ALWAYS, months=months, downloaded=downloaded, processes=processes))
    return Loaded(
        {item.station.id: item for item in items if isinstance(item, Record)},
        {item.station: item for item in items if isinstance(item, Dropped)},
        " ".join(item.text for item in items if isinstance(item, Note)),
    )


def rain(first="1990-01-01", last="1992-12-31", seed=0):
    """About 1,000 mm a year, in steps of 0.1 mm."""
    days = pd.date_range(first, last, name="date")
    random = np.random.default_rng(seed)
    amounts = random.gamma(0.7, 9, len(days)) * (random.random(len(days)) < 0.45)
    return pd.Series(amounts.round(1), index=days, name="precipitation")


def write(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def assert_same(record, expected):
    found, expected = record.amounts.dropna(), expected.dropna()
    assert found.index.equals(expected.index)
    np.testing.assert_array_equal(found.to_numpy(), expected.to_numpy())
