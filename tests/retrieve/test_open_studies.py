"""The studies that need no file and no account, through the command line, against loopback servers.

All that the servers give is synthetic. Needs the ``open`` extra.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from circulation.era5.samples import expected, read_confounders, years
from retrieve.gauge_servers import PLANTED_PERCENT, Site, rain
from retrieve.open_era5_server import OpenEra5
from retrieve.servers import AO, NAO, cpc_table

PAPER = pd.read_csv(Path(__file__).parents[2] / "config" / "austria_published.csv")


@pytest.fixture
def era5(tmp_path, monkeypatch):
    with OpenEra5(tmp_path / "server") as server:
        monkeypatch.setenv("TAILSHIFT_ERA5_OPEN_URL", server.address)
        monkeypatch.delenv("CDSAPI_KEY")
        yield server


def tailshift(folder, *words):
    ended = subprocess.run(
        [sys.executable, "-m", "tailshift", *words], cwd=folder, capture_output=True, text=True, timeout=1800
    )
    said = " ".join((ended.stdout + ended.stderr).split())
    assert ended.returncode == 0, said
    return said


def regional(reports, outcome, method):
    table = pd.read_csv(reports / "region.csv").set_index(["outcome", "method"])
    return table[table["tau"] == 0.99].loc[outcome, method]


def summer_quantiles(sites, first, last):
    """The sum over the sites of the 0.99 quantile of the summer days that the server gives."""
    days = pd.concat([rain(site)[str(first) : str(last)] for site in sites], axis=1)
    return days[days.index.month.isin([6, 7, 8])].quantile(0.99).sum()


def assert_reported(folder, name, sites):
    """Every station, with the confounders of its grid point, the rise that the server has, and the sources' credits."""
    reports = folder / "reports" / name
    assert set(pd.read_csv(reports / "effects.csv", dtype=str)["station"]) == {site.id for site in sites}
    region = regional(reports, "weekly_max", "tiee")
    assert abs(region["percent"] - PLANTED_PERCENT) < region["percent_upper"] - region["percent_lower"]

    daily = read_confounders(folder / "data" / "studies" / name / "era5.nc", [site.id for site in sites])
    for site in sites:
        ours = daily[site.id]
        truth = expected(ours.index, round(4 * site.lat) / 4, round(4 * site.lon) / 4)
        np.testing.assert_allclose(ours, truth[ours.columns], rtol=0, atol=2e-3)

    page = (reports / "report.html").read_text(encoding="utf-8")
    credits = ["10.60669/gs6w-jd70", "10.24381/cds.adbb2d47", "10.24381/cds.bd0915c6", "10.5065/BH6N-5N20"]
    credits += [
        "CC BY 4.0",
        "Earthmover",
        "Contains modified Copernicus Climate Change Service information",
    ]
    assert [credit for credit in credits if credit not in page] == []
    return json.loads((reports / "provenance.json").read_text(encoding="utf-8"))["downloads"]


def test_three_commands_give_a_report_and_then_need_no_network(era5, geosphere, cds, tmp_path):
    sites = [Site("1", 47.26, 11.38), Site("2", 47.14, 10.57), Site("3", 46.87, 11.03)]
    geosphere.sites = [*sites, Site("4", 48.2, 16.4)]
    era5.add([(site.lat, site.lon) for site in sites], [years(1950, 1979), years(1995, 2020)], whole_tiles=False)

    tailshift(tmp_path, "init", "tyrol", "--box", "47.8,10.1,46.6,13.0")
    assert "at most 472 requests for 2 tiles" in tailshift(tmp_path, "check", "tyrol/study.yaml")
    assert not era5.calls + geosphere.calls
    assert "236 chunks from the open store, 439 MB to 713 MB" in tailshift(tmp_path, "run", "tyrol/study.yaml")
    downloads = assert_reported(tmp_path, "tyrol", sites)
    assert [entry.get("snapshot") for entry in downloads].count(era5.snapshot) == era5.count(era5.chunk_calls) == 236

    calls = era5.calls + geosphere.calls
    assert "ERA5: all here (236 files" in tailshift(tmp_path, "check", "tyrol/study.yaml")
    assert "Nothing to be done" in tailshift(tmp_path, "run", "tyrol/study.yaml")
    assert era5.calls + geosphere.calls == calls
    assert not cds.calls


def test_the_open_austrian_study_runs_on_shortened_periods(era5, geosphere, cpc, tmp_path):
    periods = {"historical": [1971, 1979], "modern": [1995, 2003]}  # the paper's would take 1,180 chunks
    sites = [Site(str(row.geosphere_id), row.lat, row.lon, name=row.name) for row in PAPER.itertuples()]
    geosphere.sites = [*sites, Site("11200", 47.31, 10.02, name="Schoppernau")]
    cpc.files = {NAO: cpc_table("nao", "2024-01-01", "1950-01-01"), AO: cpc_table("ao", "2024-01-01", "1950-01-01")}
    era5.add([(site.lat, site.lon) for site in sites], [years(*span) for span in periods.values()], whole_tiles=False)

    tailshift(tmp_path, "init", "austria-open", "--template", "austria-open")
    study = tmp_path / "austria-open" / "study.yaml"
    content = yaml.safe_load(study.read_text(encoding="utf-8")) | {"periods": periods, "robustness": False}
    content["estimate"]["replicates"] = 20
    study.write_text(yaml.safe_dump(content, sort_keys=False), encoding="utf-8")
    tailshift(tmp_path, "run", "austria-open/study.yaml")

    downloads = assert_reported(tmp_path, "austria-open", sites)
    sources = pd.Series(entry["source"] for entry in downloads).value_counts()
    tiles, stretches, variables = 5, 20, 4
    assert sources["era5-open"] == era5.count(era5.chunk_calls) == tiles * stretches * variables
    before, after = (summer_quantiles(sites, *span) for span in periods.values())
    unadjusted = regional(tmp_path / "reports" / "austria-open", "summer_daily", "empirical")
    assert unadjusted["percent"] == pytest.approx(100 * (after / before - 1), abs=1e-3)
