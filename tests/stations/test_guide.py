"""docs/own-region.md, followed to the letter with synthetic rain."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from stations.gauges import rain
from workflow.small_study import tailshift

GUIDE = (Path(__file__).parents[2] / "docs" / "own-region.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", GUIDE, re.S)


@pytest.mark.slow
def test_the_guide_leads_to_a_report(tmp_path):
    init, check, run = (shlex.split(block)[1:] for block in blocks("bash"))
    amounts, sites, pressures = blocks("csv")
    tailshift(*init, cwd=tmp_path)
    folder = tmp_path / "valley"
    assert (folder / "study.yaml").is_file()
    series = rain("1971-01-03", "2020-12-31")
    series["2001":] *= 1.5
    rows = pd.DataFrame({"station": "0042", "mm": series.round(1)})
    pressure = pd.Series(np.random.default_rng(5).normal(1013, 8, len(series)).round(1), series.index)
    (folder / "rain.csv").write_text(amounts + rows.to_csv(header=False) + "1971-01-01,0043,1\n")
    (folder / "stations.csv").write_text(sites + "0043,Gipfel,47.3,11.4,2500\n")
    (folder / "pressure.csv").write_text(pressures + pressure.to_csv(header=False))
    (folder / "study.yaml").write_text(blocks("yaml")[0])

    checked = tailshift(*check, cwd=tmp_path).stdout
    assert "0042 Oberdorf" in checked
    assert "jumps from" in checked
    tailshift(*run, cwd=tmp_path)
    (report,) = re.findall(r"`(\S+report\.html)`", GUIDE)
    effects = pd.read_csv((tmp_path / report).with_name("effects.csv"), dtype={"station": str})
    assert (tmp_path / report).is_file()
    assert set(effects["station"]) == {"0042"}
    assert effects.query("method == 'tiee' and tau == 0.99")["percent"].item() == pytest.approx(50, abs=25)
