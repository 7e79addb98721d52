import numpy as np
import pandas as pd
import pytest
from scipy.stats import sem
from workflow.small_study import tailshift

from tailshift.analysis.blocks import Calendar
from tailshift.analysis.fitting import StationFit, year_resampling
from tailshift.config.loader import load_study
from tailshift.simulation.demo.generate import SOURCE
from tailshift.simulation.demo.truth import planted_truth
from tailshift.simulation.demo.weather import draw_history, reanalysis


def test_over_seeds_tiee_is_centred_on_the_planted_truth_and_empirical_is_not():
    study = load_study(SOURCE / "study.yaml")
    analysis = study.analysis("weekly_max")
    calendar = Calendar(study.periods, analysis.outcome)
    truth = planted_truth(study).query("outcome == 'weekly_max' and tau == 0.99 and station != 'SYN011'")
    resampling, regional = year_resampling(analysis), []
    for seed in range(100, 120):
        weather = draw_history(study.periods, np.random.default_rng(seed))
        circulation = weather.circulation.reindex(calendar.days)
        fields = reanalysis(weather.circulation)
        daily = pd.DataFrame({name: field.sel(latitude=47, longitude=12).to_series() for name, field in fields.items()})
        daily = daily.assign(wind850=np.hypot(daily["u"], daily["v"])).resample("D").mean().reindex(calendar.days)
        confounders = pd.concat([daily.rename(columns={"msl": "slp", "z": "z500"}), circulation], axis=1)
        given = {name: confounders[name].to_numpy() for name in study.confounders}
        samples = (
            calendar.sample(weather.rain[name].reindex(calendar.days).to_numpy(), given) for name in truth["station"]
        )
        fits = [StationFit(sample, analysis, resampling).effects(["tiee", "empirical"]) for sample in samples]
        regional.append([np.mean([fit[method].estimate[0] for fit in fits]) for method in ("tiee", "empirical")])
    tiee, empirical = np.transpose(regional) - truth["effect"].mean()
    assert abs(tiee.mean()) < 3 * sem(tiee) < 2.5
    assert empirical.mean() < -6


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    return folder / "reports/demo", tailshift("demo", cwd=folder).stdout


@pytest.mark.slow
def test_the_demo_shows_its_truth_and_says_that_it_is_synthetic(demo):
    reports, said = demo
    assert "SYNTHETIC" in said
    truth = pd.read_csv(reports / "../../data/demo/truth.csv")
    planted = truth.query("outcome == 'weekly_max' and tau == 0.99 and station != 'SYN011'")["effect"].mean()
    assert f"planted     {planted:+.2f} mm" in said
    headline = pd.read_csv(reports / "region.csv").iloc[0]
    assert headline["method"] == "tiee-pooled"
    assert abs(headline["estimate"] - planted) < 3 * headline["se"]
    assert "SYN011" in set(pd.read_csv(reports / "excluded.csv")["station"])


@pytest.mark.slow
def test_the_demo_opens_with_its_event_and_states_what_was_planted(demo):
    reports, said = demo
    truth = pd.read_csv(reports / "../../data/demo/warming_truth.csv").query("station.isna()").set_index("quantity")
    assert "The synthetic storm of July 2021 brought" in said
    assert f"{truth.loc['tiee', 'planted']:+.1f}% under the same circulation" in said
    assert list(pd.read_csv(reports / "event.csv").query("scope == 'region'")["method"]) == ["gev", "tiee"]


@pytest.mark.slow
def test_the_closing_figures_give_the_regions_change_per_degree(demo):
    reports, said = demo
    row = pd.read_csv(reports / "warming.csv").query("scope == 'region'").iloc[0]
    assert f"{row['total_days']}-day totals  {row['percent_per_degree']:+.1f}% [" in said


@pytest.mark.slow
def test_the_tables_of_one_run_agree(demo):
    region, parts, checks = (pd.read_csv(demo[0] / f"{name}.csv") for name in ("region", "decomposition", "robustness"))
    headline = list(region.iloc[0][["estimate", "lower", "upper"]])
    assert list(parts.iloc[0][["adjusted", "adjusted_lower", "adjusted_upper"]]) == pytest.approx(headline)
    assert list(checks.iloc[0][["estimate", "lower", "upper"]]) == pytest.approx(headline)
    np.testing.assert_allclose(parts["unadjusted"], parts["adjusted"] + parts["circulation"], atol=1e-8)
    assert parts["circulation_upper"][0] < 0  # the planted shift dries the region
    once = dict.fromkeys(["baseline", "adjustment", "direction", "detrend", "moved"], 1)
    assert checks["check"].value_counts().to_dict() == {"leave_one_out": 5, "threshold": 2, **once}
    assert list(pd.read_csv(demo[0] / "placebo.csv")["test"]) == ["station", "region", "field"]
