import csv
import html
import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from workflow.small_study import NAMES, STUDY, command, edit_study, rules_run, tables, tailshift, write_study

from tailshift.files import checksum
from tailshift.pipeline.launch.lock import folder_lock

ROOT = Path(__file__).parents[2]
TABLES_ONLY = ("--", "data/studies/small/csv")
FINAL_STEPS = {"summarise_region", "write_tables", "draw_figures", "write_report", "publish_results"}
DESIGN_EFFECTS = (
    "station,name,lat,lon,elevation,outcome,method,tau,return_period,n_historical,n_modern,q_historical,q_modern,"
    "estimate,lower,upper,se,p_value,p_adjusted,percent,percent_lower,percent_upper,probability_ratio,"
    "probability_ratio_lower,probability_ratio_upper,warnings"
)
DESIGN_REGION = (
    "outcome,method,tau,return_period,n_stations,estimate,lower,upper,percent,percent_lower,percent_upper,"
    "n_up,n_down,field_p_value"
)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first") / "my {study} it's $HOME [1]"
    done = tailshift("run", write_study(folder), "--directory", folder, "--cores", 2)
    return folder, done.stdout


def test_a_run_leaves_the_promised_files(finished):
    folder, said = finished
    reports = folder / "reports/small"
    assert (reports / "effects.csv").read_text().partition("\n")[0] == DESIGN_EFFECTS
    assert (reports / "region.csv").read_text().startswith(DESIGN_REGION)
    for name in ("report.html", "effects.nc", "table.tex"):
        assert (reports / name).stat().st_size > 500
    assert {path.suffix for path in (reports / "figures").glob("[!.]*")} == {".png", ".pdf"}
    region = pd.read_csv(reports / "region.csv").iloc[0]
    assert region["estimate"] == pytest.approx(pd.read_csv(reports / "effects.csv")["estimate"].mean())
    assert f"{region['estimate']:+.2f} mm [{region['lower']:+.2f}, {region['upper']:+.2f}]" in said
    assert said.strip().endswith(str(reports / "report.html"))


def test_a_run_ends_with_the_reports_finding_and_then_the_figures(finished):
    folder, said = finished
    title, finding, *_, figures, _ = said.strip().split("\n\n")
    assert "SYNTHETIC" in title
    assert figures.startswith("Regional change")
    page = (folder / "reports/small/report.html").read_text(encoding="utf-8")
    text = " ".join(html.unescape(re.sub(r"<[^>]*>", "", page)).split())
    sentences = finding.removesuffix(".").split(". ")
    assert len(sentences) > 1
    assert [sentence for sentence in sentences if sentence not in text] == []


def test_a_station_that_cannot_be_fitted_is_listed_and_stops_no_other(finished):
    excluded = pd.read_csv(finished[0] / "reports/small/excluded.csv")
    assert excluded[["station", "outcome"]].to_numpy().tolist() == [["DRY", "weekly_max"]]
    assert excluded["reason"][0].startswith("Too few exceedances: the historical period has 0 values")


def test_names_stay_text_in_the_table(finished):
    with (finished[0] / "reports/small/effects.csv").open(encoding="utf-8-sig") as stream:
        names = {row["station"]: row["name"] for row in csv.DictReader(stream)}
    assert names == {station: name for station, name in NAMES.items() if station != "DRY"} | {"A2": "'=1+1"}


def test_the_provenance_identifies_the_inputs_without_a_local_path(finished):
    folder = finished[0]
    text = (folder / "reports/small/provenance.json").read_text(encoding="utf-8")
    record = json.loads(text)
    assert record["format_version"] == 1
    assert record["study"]["estimate"]["level"] == 0.9
    assert {entry["path"]: entry["sha256"] for entry in record["inputs"]} == {
        name: checksum(folder / name) for name in ("rain.csv", "sites.csv", "pressure.csv")
    }
    assert str(folder.parent) not in text


def test_a_rerun_redoes_what_a_change_touches_and_no_more(tmp_path):
    study = write_study(tmp_path)

    def redone(*options):
        tailshift("run", study, "--directory", tmp_path, *options)
        return rules_run(tmp_path)

    os.utime(tmp_path / "sites.csv", (time.time() + 3600,) * 2)  # from a machine whose clock is ahead
    assert "read_stations" in redone()
    assert redone() == set()

    (tmp_path / "reports/small/region.csv").unlink()
    assert redone() == {"publish_results"}

    edit_study(tmp_path, title="Another title")
    assert redone() == {"write_report", "publish_results"}
    assert "Another title" in (tmp_path / "reports/small/report.html").read_text(encoding="utf-8")

    shutil.rmtree(tmp_path / ".snakemake")
    edit_study(tmp_path, estimate=STUDY["estimate"] | {"quantiles": [0.98]})
    assert redone() == {"estimate_stations", *FINAL_STEPS}
    before = pd.read_csv(tmp_path / "reports/small/effects.csv")
    assert set(before["tau"]) == {0.98}

    # A file restored from a backup is older than the results.
    (2 * pd.read_csv(tmp_path / "rain.csv", index_col=0)).to_csv(tmp_path / "rain.csv")
    os.utime(tmp_path / "rain.csv", (1e9, 1e9))
    assert redone() == {"read_stations", "estimate_stations", *FINAL_STEPS}
    after = pd.read_csv(tmp_path / "reports/small/effects.csv")
    assert list(after["estimate"]) == pytest.approx(list(2 * before["estimate"]), rel=1e-5)


def test_cores_batches_and_station_order_change_no_number(finished, tmp_path):
    tailshift(
        "run", write_study(tmp_path, reverse=True, batch_size=2), "--directory", tmp_path, "--cores", 1, *TABLES_ONLY
    )
    found = {path.name: path.read_bytes() for path in tmp_path.glob("data/studies/small/csv/*.csv")}
    assert {"effects.csv", "region.csv", "decomposition.csv"} <= found.keys()
    assert found.items() <= tables(finished[0]).items()


@pytest.mark.slow
def test_the_same_command_finishes_a_killed_run(finished, tmp_path):
    arguments = ("run", write_study(tmp_path, batch_size=1), "--directory", tmp_path, "--cores", 1)
    for sign_of_progress in ("logs/read_stations.log", "effects/weekly_max/[0-9]*"):
        with subprocess.Popen(command(*arguments), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            while not any((tmp_path / "data/studies/small").glob(sign_of_progress)):
                assert process.poll() is None
                time.sleep(0.005)
            process.kill()
    assert not (tmp_path / "reports/small/report.html").exists()
    tailshift(*arguments)
    assert tables(tmp_path) == tables(finished[0])


def snakemake(study, *options):
    words = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", "--configfile", study, *options]
    return subprocess.run(words, cwd=study.parent.parent, capture_output=True, text=True, timeout=600)


@pytest.mark.slow
def test_plain_snakemake_gives_the_same_tables(finished, tmp_path):
    done = snakemake(write_study(tmp_path / "config"), "--cores", "2", "--", "reports/small/effects.csv")
    assert done.returncode == 0, done.stderr
    assert tables(tmp_path) == tables(finished[0])


def test_snakemake_lint_asks_only_for_conda_environments(tmp_path):
    """The rules run in tailshift's own environment, so they name no other."""
    done = snakemake(write_study(tmp_path / "config"), "--lint")
    titles = set(re.findall(r"^ +\* (.*):$", done.stdout + done.stderr, re.MULTILINE))
    assert titles == {"Specify a conda environment or container for each rule."}


def test_a_second_run_in_the_folder_is_told_of_the_first(tmp_path):
    study = write_study(tmp_path / "config")
    with folder_lock(tmp_path):
        ours = tailshift("run", study, "--directory", tmp_path, succeed=False)
        plain = snakemake(study, "--cores", "1")
    for done in (ours, plain):
        assert done.returncode
        assert f"Another tailshift run is already working in {tmp_path} (process {os.getpid()}" in done.stderr
    assert not (tmp_path / "reports").exists()


def test_a_mistake_inside_a_job_ends_in_one_message(tmp_path):
    study = write_study(tmp_path, confounders={"presure": 1})
    said = tailshift("run", study, "--directory", tmp_path, succeed=False).stderr
    assert said.count("Error") == 1
    assert "pressure.csv" in said
    assert "Did you mean 'pressure'?" in said
