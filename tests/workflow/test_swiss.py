import pandas as pd
import pytest
from workflow.small_study import tailshift

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def reports(shared, tmp_path_factory):
    """The study as it was written for the first release, without the checks that only take time here."""
    folder = tmp_path_factory.mktemp("swiss")
    study = (shared / "studies/swiss.yaml").read_text(encoding="utf-8").replace("../data/", "real/")
    study += "robustness: {placebo: false, thresholds: false, leave_one_out: false}\n"
    (folder / "real").symlink_to(shared / "data")
    (folder / "swiss.yaml").write_text(study, encoding="utf-8")
    tailshift("run", "swiss.yaml", cwd=folder)
    return folder / "reports/swiss"


def test_all_gauges_but_brienz_are_estimated(reports):
    effects, excluded = (pd.read_csv(reports / f"{name}.csv") for name in ("effects", "excluded"))
    assert set(effects.groupby(["outcome", "method", "tau"])["station"].nunique()) == {72}
    assert effects[["estimate", "lower", "upper", "p_adjusted"]].notna().all().all()
    assert set(excluded["station"]) == {"BRI"}
    assert excluded["reason"].str.contains("63% of the days of the historical period").all()


@pytest.mark.parametrize(
    ("outcome", "expected"),
    [
        ("weekly_max", [1555, 1352, 50.584, 1.110]),
        ("rx7day", [119, 104, 138.636, 32.273]),
        ("summer_daily", [2760, 2391, 35.641, 0.979]),
    ],
)
def test_davos_matches_an_independent_calculation(reports, outcome, expected):
    effects = pd.read_csv(reports / "effects.csv").set_index(["station", "outcome", "method", "tau"]).sort_index()
    row = effects.loc[("DAV", outcome, "empirical", 0.99), ["n_historical", "n_modern", "q_historical", "estimate"]]
    assert list(row) == pytest.approx(expected, abs=5e-4)


def test_the_regional_interval_allows_for_the_dependence_between_gauges(reports):
    headline = "outcome == 'weekly_max' and method == 'tiee' and tau == 0.99"
    region = pd.read_csv(reports / "region.csv").query(headline).iloc[0]
    stations = pd.read_csv(reports / "effects.csv").query(headline)
    assert region["se"] > 2.5 * (stations["se"] ** 2).sum() ** 0.5 / 72


def test_the_papers_model_gives_the_first_releases_result(reports):
    row = pd.read_csv(reports / "robustness.csv").query("check == 'adjustment'").iloc[0]
    assert row["estimate"] == pytest.approx(1.53, abs=0.005)
    assert [row["lower"], row["upper"]] == pytest.approx([-1.97, 4.72], abs=0.05)


def test_the_pressure_on_the_zugspitze_alone_is_said_to_drift(reports):
    warnings = pd.read_csv(reports / "effects.csv").query("outcome == 'weekly_max' and method == 'tiee'")["warnings"]
    assert set(warnings.str.extractall(r"The confounder (\w+) drifts")[0]) == {"p_zugspitze"}


def test_the_report_can_be_mailed(reports):
    assert (reports / "report.html").stat().st_size < 10e6
