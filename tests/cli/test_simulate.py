import subprocess
import sys

import pandas as pd
import pytest

from tailshift.simulation.plan import FIGURES
from tailshift.simulation.scores import score
from tailshift.simulation.trials import run_trials


@pytest.mark.slow
def test_simulate_writes_every_study_and_matches_one_process(tmp_path):
    folder = tmp_path / "a folder"
    command = [sys.executable, "-m", "tailshift", "simulate", "--quick", "--runs", "2", "--seed", "7", "--cores", "2"]
    for studies in (["--study", "grid"], []):  # asking for more must not pass for up to date
        done = subprocess.run([*command, *studies, "--directory", str(folder)], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    results = folder / "reports" / "simulation"
    assert str(results / "summary.md") in done.stdout
    assert "2 runs per cell, seed 7" in (results / "summary.md").read_text(encoding="utf-8")
    figures = {f"{name}.{suffix}" for names in FIGURES.values() for name in names for suffix in ("png", "pdf")}
    assert {path.name for path in (results / "figures").iterdir()} == figures

    accuracy, misspecification = (pd.read_csv(results / f"{name}.csv") for name in ("accuracy", "misspecification"))
    assert accuracy.published_mse.notna().tolist() == (accuracy.method != "empirical").tolist()
    assert len(accuracy) == 6 * 18 and misspecification.published_mse.notna().sum() == 30
    direct = score(run_trials("accuracy", 1000, [1, 2], seed=7))
    columns = ["design", "method", "bias", "mse", "median_width"]
    pd.testing.assert_frame_equal(accuracy[columns], direct[columns], rtol=1e-5)
