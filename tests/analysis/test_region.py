import numpy as np
import pytest
from scipy import stats

from tailshift.analysis import field_test
from tailshift.analysis.field_test import field_p_value
from tailshift.analysis.placebo import PValues, false_alarms
from tailshift.analysis.region import Field, regional_effect, station_mean
from tailshift.analysis.summary import false_discovery_adjusted
from tailshift.causal.intervals.resampling import Resampling

EARLY, LATE = np.arange(30), np.arange(30, 56)


def field_of_means(values, resampling):
    """Stations x years, with the mean as the statistic, for which Student's t is exact."""
    counts = np.vstack([np.ones(56), resampling.counts])
    early, late = (values[:, years] @ counts[:, years].T / len(years) for years in (EARLY, LATE))
    return Field(early, late, np.full(early.shape, np.nan))


def weather(random, stations, correlation):
    common, own = random.standard_normal(56), random.standard_normal((stations, 56))
    return 50 + np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own


def test_the_regional_interval_of_a_mean_is_welchs():
    values = weather(np.random.default_rng(0), 12, 0.7)
    values[:, LATE] += 0.4
    resampling = Resampling.of_groups(EARLY, LATE, replicates=20_000, seed=1)
    found = regional_effect(field_of_means(values, resampling), resampling, 0.9)
    early, late = (values.mean(axis=0)[years] for years in (EARLY, LATE))
    welch = stats.ttest_ind(late, early, equal_var=False)
    assert (found["lower"], found["upper"]) == pytest.approx(tuple(welch.confidence_interval(0.9)), abs=0.015)
    assert found["percent"] == pytest.approx(100 * (late.mean() / early.mean() - 1))


@pytest.mark.slow
@pytest.mark.parametrize("correlation", [0.3, 0.9])
def test_the_field_test_keeps_its_level(correlation):
    random = np.random.default_rng(1)
    resampling = Resampling.of_groups(EARLY, LATE, replicates=400, seed=2)
    fields = (field_of_means(weather(random, 15, correlation), resampling) for _ in range(600))
    assert 0.065 < np.mean([field_p_value(field.change, resampling) < 0.1 for field in fields]) < 0.135


@pytest.mark.slow
def test_the_field_test_keeps_its_level_when_a_few_storms_carry_the_variance():
    random = np.random.default_rng(7)
    resampling = Resampling.of_groups(EARLY, LATE, replicates=200, seed=8)
    fields = (field_of_means(np.exp(2 * (weather(random, 60, 0.3) - 50)), resampling) for _ in range(300))
    assert 0.065 < np.mean([field_p_value(field.change, resampling) < 0.1 for field in fields]) < 0.135


def test_flipped_years_are_read_as_a_station_is():
    resampling = Resampling.of_groups(EARLY, LATE, replicates=300, seed=9)
    years = np.random.default_rng(10).standard_t(2, (200, 56)) + np.linspace(0, 2, 200)[:, None]
    years = years[years.sum(axis=1) > 0]
    draws, calibration = years @ resampling.counts.T, resampling.calibration
    assert 0 < np.count_nonzero(draws.min(axis=1) > 0) < len(draws)
    found = calibration.p_values_above_zero(draws, calibration.influence @ (draws.T - draws.mean(axis=1)))
    np.testing.assert_allclose(found, resampling.summarise(years.sum(axis=1), draws.T, 0.9).p_value)


def test_a_station_that_never_varies_leaves_the_field_test_as_it_is():
    resampling = Resampling.of_groups(EARLY, LATE, replicates=300, seed=11)
    change = field_of_means(weather(np.random.default_rng(12), 5, 0.5), resampling).change
    assert field_p_value(np.vstack([change, np.zeros(301)]), resampling) == field_p_value(change, resampling)


def test_the_field_test_is_the_same_in_pieces_and_processes(monkeypatch):
    resampling = Resampling.of_groups(EARLY, LATE, replicates=300, seed=13)
    change = field_of_means(weather(np.random.default_rng(14), 20, 0.5), resampling).change
    whole = field_p_value(change, resampling)
    monkeypatch.setattr(field_test, "_STATIONS_AT_ONCE", 3)
    assert 0.02 < whole == field_p_value(change, resampling, processes=2) < 0.98


def test_the_field_test_sees_changes_that_cancel_in_the_mean():
    values = weather(np.random.default_rng(2), 10, 0.5)
    values[:, LATE] += np.repeat([1.0, -1.0], 5)[:, None]
    resampling = Resampling.of_groups(EARLY, LATE, replicates=500, seed=3)
    field = field_of_means(values, resampling)
    assert field_p_value(field.change, resampling) < 0.01
    assert regional_effect(field, resampling, 0.9)["p_value"] > 0.1


def test_the_field_test_of_one_station_is_that_stations_test():
    resampling = Resampling.of_groups(EARLY, LATE, replicates=2000, seed=4)
    field = field_of_means(weather(np.random.default_rng(3), 1, 0), resampling)
    own = regional_effect(field, resampling, 0.9)["p_value"]
    assert field_p_value(field.change, resampling) == pytest.approx(own)


def test_a_replicate_that_fails_at_a_wet_station_does_not_dry_the_region():
    assert station_mean(np.array([[100.0, np.nan, 104], [20, 21, 22]])).tolist() == [60, 61, 63]


def test_false_discovery_control_matches_scipy_and_skips_gaps():
    p_values = np.array([0.001, np.nan, 0.04, 0.03, 0.5])
    adjusted = false_discovery_adjusted(p_values)
    assert np.isnan(adjusted[1])
    np.testing.assert_allclose(np.delete(adjusted, 1), stats.false_discovery_control(np.delete(p_values, 1)))


def test_stations_that_always_err_together_count_as_one_in_the_placebo():
    p_values = np.where(np.arange(40) < 4, 0.01, 0.6)
    table = false_alarms([PValues(np.full((9, 1), p), np.array([p]), np.array([p])) for p in p_values], 0.9)
    wilson = stats.binomtest(4, 40).proportion_ci(0.9, "wilson")
    np.testing.assert_allclose(table[["false_alarm_rate", "rate_lower", "rate_upper"]], [[0.1, *wilson]] * 3)


def test_one_changed_station_moves_the_mean_and_not_the_median_ratio():
    values = weather(np.random.default_rng(5), 9, 0.5)
    values[0, LATE] += 30
    resampling = Resampling.of_groups(EARLY, LATE, replicates=500, seed=6)
    means = field_of_means(values, resampling)
    found = regional_effect(Field(means.historical, means.modern, np.exp(means.change)), resampling, 0.9)
    assert found["lower"] > 0
    assert found["probability_ratio_lower"] < 0.95 < 1.05 < found["probability_ratio_upper"]
