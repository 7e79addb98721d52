"""Version 0.1.0, taken from the history, fills a folder from loopback servers. This version then runs there offline."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from retrieve.cds_server import Cds
from retrieve.servers import AO, KEY, NAO, Folder, Zenodo, cpc_table
from workflow.small_study import tailshift

from tailshift.simulation.demo.layouts import write_eear_clim
from tailshift.stations.record import Station

RELEASE = "3a9ede7"
STUDY = {
    "name": "old",
    "synthetic": {},
    "stations": {"format": "eear-clim", "providers": ["Geosphere"]},
    "periods": {"historical": [1971, 1974], "modern": [2001, 2004]},
    "circulation": {"era5": {"at": "station"}, "indices": {"nao": "cpc", "ao": "cpc"}},
    "confounders": {"slp": 1, "wind850": 1, "nao": 1, "ao": 1},
    "estimate": {"methods": ["empirical", "tiee"], "quantiles": [0.95], "replicates": 50},
    "robustness": False,
}


@pytest.fixture
def released_source(tmp_path):
    wanted = ["git", "archive", RELEASE, "src", "workflow", "Snakefile"]
    archive = subprocess.run(wanted, cwd=Path(__file__).parents[2], capture_output=True)
    if archive.returncode:
        pytest.skip("the repository's history does not reach back to the release")
    subprocess.run(["tar", "-x", "-C", tmp_path], input=archive.stdout, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", tmp_path / "src"], check=True)
    return tmp_path / "src"


def gauges():
    random, days = np.random.default_rng(0), pd.date_range("1970-01-01", "2004-12-31")
    for number in range(2):
        rain = random.gamma(0.8, 8, len(days)) * (random.random(len(days)) < 0.45)
        yield Station(f"AUT000{number}", f"Synthetic {number}", 47, 11 + number / 4, 600), pd.Series(rain, days)


def run_the_release(source, folder, scratch):
    write_eear_clim(scratch / "Geosphere.zip", "ZAMG", gauges())
    with Cds(scratch) as cds, Zenodo() as zenodo, Folder("/cwlinks") as cpc:
        cds.states = ["successful"]
        zenodo.versions[12] = {"Geosphere.zip": (scratch / "Geosphere.zip").read_bytes()}
        cpc.files = {NAO: cpc_table("nao", "2024-01-01", "1970-01-01"), AO: cpc_table("ao", "2024-01-01", "1970-01-01")}
        variables = {
            "PYTHONPATH": str(source),
            "CDSAPI_URL": cds.api,
            "CDSAPI_KEY": KEY,
            "TAILSHIFT_ZENODO_URL": zenodo.url,
            "TAILSHIFT_CPC_URL": cpc.home,
            "no_proxy": "127.0.0.1",
        }
        tailshift("run", "study.yaml", cwd=folder, env=os.environ | variables)


@pytest.mark.slow
def test_a_folder_of_the_first_release_runs_again_without_a_download(released_source, tmp_path):
    folder = tmp_path / "project"
    folder.mkdir()
    (folder / "study.yaml").write_text(yaml.safe_dump(STUDY))
    run_the_release(released_source, folder, tmp_path)
    assert (folder / "data/studies/old/tables.json").exists()  # which only the release writes
    stored = {path: path.read_bytes() for path in (folder / "data/downloads").rglob("[!.]*") if path.is_file()}
    before = pd.read_csv(folder / "reports/old/effects.csv")
    (folder / "reports/old/notes.txt").write_text("mine")

    # The servers are gone and there is no key, so any download would fail.
    as_released = STUDY | {"estimate": STUDY["estimate"] | {"adjustment": "paper"}}
    (folder / "study.yaml").write_text(yaml.safe_dump(as_released))
    said = tailshift("run", "study.yaml", cwd=folder).stderr
    assert "Estimate stations" in said
    assert "Warning" not in said
    assert {path: path.read_bytes() for path in stored} == stored
    after = pd.read_csv(folder / "reports/old/effects.csv")
    (copy,) = folder.glob("data/replaced/old-*/effects.csv")
    pd.testing.assert_frame_equal(pd.read_csv(copy), before)
    assert list(after)[: before.shape[1]] == list(before)
    np.testing.assert_allclose(after["estimate"], before["estimate"], rtol=1e-4)
    assert [path.name for path in (folder / "reports/old").rglob("*") if path.name.startswith(("own-", "notes"))] == [
        "notes.txt"
    ]
