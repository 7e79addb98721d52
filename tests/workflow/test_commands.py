import subprocess
import sys

import pytest
from workflow.small_study import STUDY, tailshift, write_study


def test_help_loads_no_scientific_package():
    code = "import sys, tailshift.cli.main; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "typer" in loaded
    assert not {"numpy", "pandas", "pydantic", "snakemake"} & set(loaded)


def test_check_says_what_was_understood_and_writes_nothing(tmp_path):
    study = write_study(tmp_path, stations=STUDY["stations"] | {"select": {"ids": ["007", "A2", "nowhere"]}})
    before = set(tmp_path.rglob("*"))
    said = tailshift("check", study, cwd=tmp_path).stdout
    for words in (
        "Stations (table)",
        "mm",
        "Kept: 2",
        "007 <b>x</b>: 1970-2010",
        "Dropped: 1",
        "nowhere",
        "Not selected: 3",
    ):
        assert words in said
    assert "None are needed" in said
    assert set(tmp_path.rglob("*")) == before


def test_check_fails_if_no_station_qualifies(tmp_path):
    study = write_study(tmp_path, periods={"historical": [1950, 1979], "modern": [1995, 2020]})
    assert "No station qualifies" in tailshift("check", study, cwd=tmp_path, succeed=False).stderr


def test_the_austrian_template_names_its_downloads_and_the_missing_key(tmp_path):
    tailshift("init", tmp_path / "a b", "--template", "austria")
    said = tailshift("check", tmp_path / "a b/study.yaml", cwd=tmp_path).stdout
    for words in ("Zenodo", "NOAA CPC", "requests to the CDS", "cdsapirc"):
        assert words in said


def test_init_never_replaces_a_study(tmp_path):
    (tmp_path / "study.yaml").write_text("mine")
    assert "already exists" in tailshift("init", tmp_path, succeed=False).stderr
    assert (tmp_path / "study.yaml").read_text() == "mine"


@pytest.mark.parametrize("verb", ["check", "run"])
def test_a_fresh_study_without_its_files_names_the_key(tmp_path, verb):
    tailshift("init", tmp_path)
    said = tailshift(verb, "study.yaml", cwd=tmp_path, succeed=False).stderr
    assert "rain.csv does not exist" in said
    assert "stations.path" in said
