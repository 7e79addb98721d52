"""A whole study on the 23 real eHYD gauges."""

import numpy as np
import pandas as pd
import pytest
import yaml
from workflow.small_study import tailshift


def weekly_maxima(path, first, last):
    """Straight from the file: 13 blocks a season, the last taking what remains."""
    rows = [line.split(";") for line in path.read_text("latin-1").partition("Werte:")[2].strip().splitlines()]
    amounts = pd.to_numeric([value.replace(",", ".") for _, value in rows], errors="coerce")
    daily = pd.Series(amounts, pd.to_datetime([stamp[:10] for stamp, _ in rows], format="%d.%m.%Y"))
    maxima = []
    for start in pd.date_range(f"{first - 1}-12-01", f"{last}-09-01", freq="3MS"):
        season = daily.reindex(pd.date_range(start, start + pd.DateOffset(months=3), inclusive="left")).to_numpy()
        maxima += [block.max() for block in np.split(season, range(7, 85, 7)) if not np.isnan(block).any()]
    return maxima


@pytest.mark.slow
def test_the_study_runs_and_its_quantiles_match_the_raw_files(shared, tmp_path):
    gauges = shared / "data/formats/ehyd"
    indices = {name: str(next(shared.glob(f"data/circulation/norm.daily.{name}.*"))) for name in ("nao", "ao")}
    study = {
        "name": "ehyd",
        "stations": {"format": "ehyd", "path": str(gauges)},
        "periods": {"historical": [1971, 1990], "modern": [2002, 2021]},
        "circulation": {"indices": indices},
        "estimate": {"replicates": 100},
        "robustness": False,
    }
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
    tailshift("run", "study.yaml", "--", "reports/ehyd/effects.csv", cwd=tmp_path)
    reports = tmp_path / "reports/ehyd"
    effects = pd.read_csv(reports / "effects.csv").set_index(["method", "station"])
    assert len(effects.loc["tiee"]) == 23
    assert effects[["lat", "lon", "estimate", "lower", "upper"]].notna().all().all()
    assert pd.read_csv(reports / "excluded.csv").empty
    for station in (100560, 112367):
        for period, years in study["periods"].items():
            expected = np.quantile(weekly_maxima(gauges / f"N-Tagessummen-{station}.csv", *years), 0.99)
            assert effects.loc[("empirical", station), f"q_{period}"] == pytest.approx(expected)
