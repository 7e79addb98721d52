"""config/austria.yaml, whole: `tailshift run` with the real cdsapi and our downloaders, on synthetic data."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from circulation.era5.samples import expected, read_confounders
from retrieve.servers import AO, KEY, NAO, cpc_table

from tailshift.simulation.demo.layouts import write_eear_clim
from tailshift.stations.record import Station

CONFIG = Path(__file__).parents[2] / "config"
SITES = pd.read_csv(CONFIG / "austria_published.csv")
PLANTED_PERCENT = 20


@pytest.fixture
def study(tmp_path):
    """Only what costs time is changed."""
    content = yaml.safe_load((CONFIG / "austria.yaml").read_text(encoding="utf-8"))
    content["estimate"]["replicates"] = 20
    content["robustness"] = False
    shutil.copy(CONFIG / "austria_published.csv", tmp_path)
    (tmp_path / "austria.yaml").write_text(yaml.safe_dump(content, sort_keys=False), encoding="utf-8")
    return tmp_path / "austria.yaml"


def gauges():
    """At the paper's sites, and one that is not on its list. Rain is heavier by a fixed share after 1990."""
    rng, days = np.random.default_rng(0), pd.date_range("1949-01-01", "2020-12-31")
    sites = [*SITES[["name", "lat", "lon", "elevation"]].itertuples(index=False), ("Unlisted", 46.5, 14.5, 900)]
    for number, site in enumerate(sites):
        rain = rng.gamma(0.8, 8, len(days)) * (rng.random(len(days)) < 0.45)
        yield (
            Station(f"AUT{number:04d}", *site),
            pd.Series(rain * (1 + PLANTED_PERCENT / 100 * (days.year > 1990)), days),
        )


def start(command, study, *options):
    words = [sys.executable, "-m", "tailshift", command, str(study), *options]
    folder = study.parent / "run"
    folder.mkdir(exist_ok=True)
    return subprocess.Popen(words, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def finish(process, code=0):
    try:
        said = process.communicate(timeout=900)[0]
    finally:
        process.kill()
    assert process.returncode == code, said
    assert "Traceback" not in said
    assert KEY not in said
    return " ".join(said.split())


def test_without_a_key_it_stops_at_once_and_says_how_to_get_one(study, cds, zenodo, cpc, monkeypatch):
    monkeypatch.delenv("CDSAPI_KEY")
    said = finish(start("run", study), code=1)
    assert "no CDS key is set" in said
    assert "https://cds.climate.copernicus.eu/profile" in said
    assert not cds.calls + zenodo.calls + cpc.calls


def test_with_a_wrong_key_it_stops_before_any_download(study, cds, zenodo, cpc, monkeypatch):
    monkeypatch.setenv("CDSAPI_KEY", "not-the-key")
    assert "does not accept the key" in finish(start("run", study), code=1)
    assert not [*cds.jobs, *zenodo.calls, *cpc.calls]


@pytest.mark.slow
def test_the_whole_study_survives_a_kill_and_then_needs_no_network(study, cds, zenodo, cpc, tmp_path, monkeypatch):
    write_eear_clim(tmp_path / "Geosphere.zip", "ZAMG", gauges())
    zenodo.versions[12] = {"Geosphere.zip": (tmp_path / "Geosphere.zip").read_bytes(), "DWD.zip": b"not needed"}
    cpc.files = {NAO: cpc_table("nao", "2024-01-01", "1950-01-01"), AO: cpc_table("ao", "2024-01-01", "1950-01-01")}
    cds.states, cds.fates = ["successful"], [(["accepted", "successful"], None)] * 3
    run = tmp_path / "run"

    finish(start("run", study, "--", "--dry-run"))
    assert "35 requests" in finish(start("check", study))
    assert not cds.calls + zenodo.calls + cpc.calls

    cds.fault("/jobs/job-3$", lambda reply: replace(reply, cut_at=None, before_cut=doomed.kill))
    doomed = start("run", study, "--cores", "4")
    finish(doomed, code=-9)
    said = finish(start("run", study, "--cores", "2"))
    assert "re-attached to job job-3" in said
    assert len(cds.jobs) == len({json.dumps(request) for request in cds.requests}) == cds.count("/download/") == 35
    assert (cds.most_open, zenodo.count("/content$")) == (1, 1)
    assert {tuple(request["area"]) for request in cds.requests} == {(49, 10, 46.75, 17)}

    reports = run / "reports" / "austria"
    effects = pd.read_csv(reports / "effects.csv")
    assert set(effects["name"]) == set(SITES["name"])
    assert len(effects) == 23 * 3 * 6 * 3
    region = pd.read_csv(reports / "region.csv").query("method == 'tiee' and tau == 0.99")
    assert list(region["percent_lower"] > 0) == [True] * 3
    assert ((region["percent"] - PLANTED_PERCENT).abs() < region["percent_upper"] - region["percent_lower"]).all()
    daily = read_confounders(run / "data" / "studies" / "austria" / "era5.nc", ["AUT0000"])["AUT0000"]
    np.testing.assert_allclose(daily, expected(daily.index, 47.5, 16)[daily.columns], rtol=0, atol=2e-3)
    downloads = json.loads((reports / "provenance.json").read_text(encoding="utf-8"))["downloads"]
    assert pd.Series(entry["source"] for entry in downloads).value_counts().to_dict() == {
        "cds": 35,
        "cpc": 2,
        "zenodo": 1,
    }
    assert [entry["record"] for entry in downloads if entry["source"] == "zenodo"] == [12]
    assert not [path for path in run.rglob("*") if path.is_file() and KEY.encode() in path.read_bytes()]

    # From here on there is no key. Snakemake deletes all that it owns, and the retrieve jobs run again.
    monkeypatch.delenv("CDSAPI_KEY")
    calls, stored = cds.calls + zenodo.calls + cpc.calls, state_of(run / "data" / "downloads")
    assert "Nothing to be done" in finish(start("run", study))
    assert "ERA5: all here (35 files" in finish(start("check", study))
    manifests = run / "data" / "studies" / "austria" / "manifests"
    before = {path: path.read_bytes() for path in manifests.iterdir()}
    finish(start("run", study, "--", "--delete-all-output"))
    assert not any(path.exists() for path in before)
    finish(start("run", study, "--", *(os.path.relpath(path, run) for path in before)))
    assert {path: path.read_bytes() for path in before} == before
    assert (cds.calls + zenodo.calls + cpc.calls, state_of(run / "data" / "downloads")) == (calls, stored)
    shutil.rmtree(run / "data")  # 400 MB


def state_of(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}
