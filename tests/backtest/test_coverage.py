import numpy as np
import pytest
from scipy import optimize, stats

from fmqr_core.backtest import coverage


def spaced(count, rows, doubled=0):
    """`count` breaches in `rows`, none at either end, of which `doubled` follow another."""
    breaches = np.zeros(rows, bool)
    places = 1 + 5 * np.arange(count - doubled)
    breaches[places] = breaches[places[:doubled] + 1] = True
    return breaches


@pytest.mark.parametrize(
    ("count", "rows", "level", "statistic"),
    [(57, 1043, 0.05, 0.46147), (0, 250, 0.01, 5.025168), (253, 4523, 0.05, 3.236772)],
)
def test_kupiec_gives_the_known_values(count, rows, level, statistic):
    outcome = coverage.kupiec(spaced(count, rows), level)
    assert outcome.statistic == pytest.approx(statistic, abs=5e-6)
    assert outcome.p_value == pytest.approx(stats.chi2.sf(statistic, 1), abs=1e-5)


def test_christoffersen_gives_the_values_of_mathworks_example():
    breaches = spaced(57, 1043, doubled=4)
    independent, both = coverage.independence(breaches), coverage.christoffersen(breaches, 0.05)
    assert vars(independent) == pytest.approx({"statistic": 0.25866, "p_value": 0.61104}, abs=5e-6)
    assert vars(both) == pytest.approx({"statistic": 0.72013, "p_value": 0.69763}, abs=5e-6)


@pytest.mark.parametrize("lags", [1, 4])
def test_dynamic_quantile_is_the_textbook_quadratic_form(lags):
    rng = np.random.default_rng(0)
    breaches, quantiles = rng.random(600) < 0.08, -rng.uniform(1, 3, 600)
    H = breaches - 0.05
    X = np.array([[1, *H[t - lags : t], quantiles[t]] for t in range(lags, 600)])
    expected = H[lags:] @ X @ np.linalg.inv(X.T @ X) @ X.T @ H[lags:] / (0.05 * 0.95)
    outcome = coverage.dynamic_quantile(breaches, quantiles, 0.05, lags)
    assert outcome.statistic == pytest.approx(expected)
    assert outcome.p_value == pytest.approx(stats.chi2.sf(expected, lags + 2))


@pytest.mark.parametrize("rows", [1, 2, 5, 5000])
@pytest.mark.parametrize("breached", [False, True])
@pytest.mark.parametrize("quantile", [0.0, -2.0])
def test_statistics_stay_finite_with_no_breach_or_only_breaches(rows, breached, quantile):
    breaches = np.full(rows, breached)
    for outcome in (
        coverage.kupiec(breaches, 0.01),
        coverage.christoffersen(breaches, 0.01),
        coverage.dynamic_quantile(breaches, np.full(rows, quantile), 0.01),
    ):
        assert np.isfinite(outcome.statistic)
        assert 0 <= outcome.p_value <= (1e-6 if rows == 5000 else 1)


def test_basel_zones_change_at_five_and_ten_breaches():
    zones = [coverage.basel_zone(count) for count in (0, 4, 5, 9, 10, 250)]
    assert zones == ["green", "green", "yellow", "yellow", "red", "red"]


def test_diebold_mariano_uses_the_newey_west_variance():
    differences = np.convolve(np.random.default_rng(0).normal(-0.05, 1, 1002), [1, 1, 1], "valid")
    centred = differences - differences.mean()
    covariances = [centred[lag:] @ centred[: 1000 - lag] / 1000 for lag in range(7)]
    variance = covariances[0] + 2 * sum((1 - lag / 7) * covariances[lag] for lag in range(1, 7))
    statistic = differences.mean() / np.sqrt(variance / 1000)
    outcome = coverage.diebold_mariano(differences)
    assert outcome.statistic == pytest.approx(statistic)
    assert outcome.p_value == pytest.approx(2 * stats.norm.sf(abs(statistic)))


def test_diebold_mariano_finds_nothing_between_equal_forecasts():
    assert coverage.diebold_mariano(np.zeros(50)) == coverage.Outcome(0.0, 1.0)


def test_diebold_mariano_keeps_its_size_on_overlapping_totals():
    noise = np.random.default_rng(0).normal(size=(300, 1009))
    totals = [np.convolve(one, np.ones(10), "valid") for one in noise]
    rejected = [coverage.diebold_mariano(one, 10).p_value < 0.05 for one in totals]
    assert np.mean(rejected) < 0.1


def test_fissler_ziegel_gives_the_values_worked_out_by_hand():
    # FZ0 = -1{y <= v}(v - y) / (a e) + v / e + ln(-e) - 1, with v = -2, e = -2.5 and a = 0.025.
    # At y = -3 that is 16 + 0.8 + 0.916291 - 1, and at y = 1 the first term is gone.
    found = coverage.fissler_ziegel(np.array([3.0, -1.0]), 2.0, 2.5, 0.025)
    assert found == pytest.approx([16.716291, 0.716291], abs=1e-6)


def test_fissler_ziegel_is_lowest_at_the_true_quantile_and_shortfall():
    losses = stats.norm.ppf((np.arange(40_000) + 0.5) / 40_000)
    best = optimize.minimize(
        lambda pair: coverage.fissler_ziegel(losses, *pair, 0.025).mean(),
        [1.0, 3.0],
        method="Nelder-Mead",
    )
    assert best.x == pytest.approx([1.959964, 2.337803], abs=2e-3)
    assert best.fun == pytest.approx(np.log(2.337803), abs=1e-4)


def test_mcneil_frey_is_the_one_sided_t_test_on_many_breaches():
    shortfalls = np.linspace(2, 5, 400)
    residuals = 0.015 + 0.2 * np.random.default_rng(0).permutation(
        stats.norm.ppf(np.arange(1, 401) / 401)
    )
    expected = stats.ttest_1samp(residuals, 0, alternative="greater")
    outcome = coverage.mcneil_frey(shortfalls * (1 + residuals), shortfalls)
    assert outcome.statistic == pytest.approx(expected.statistic)
    assert outcome.p_value == pytest.approx(expected.pvalue, abs=0.02)


def test_mcneil_frey_passes_the_true_shortfall_and_fails_a_shallow_one():
    # Beyond 2, an exponential tail has a mean of 3.
    samples = 2 + np.random.default_rng(0).exponential(size=(200, 40))
    true, shallow = (
        np.mean([coverage.mcneil_frey(one, np.full(40, mean)).p_value < 0.05 for one in samples])
        for mean in (3.0, 2.5)
    )
    assert 0.01 <= true <= 0.08
    assert shallow > 0.9
    assert np.isnan(coverage.mcneil_frey(samples[0, :2], np.full(2, 3.0)).p_value)


def test_the_yardstick_is_what_perfect_forecasters_achieve():
    rng, rows = np.random.default_rng(1), 500
    quantiles = stats.norm.ppf(0.01) * rng.uniform(1, 3, rows)
    perfect = coverage.perfect_passes([quantiles], 0.01)

    counts = np.arange(60)
    passing = [coverage.kupiec(spaced(count, rows), 0.01).p_value >= 0.05 for count in counts]
    assert perfect["kupiec"] == pytest.approx(
        stats.binom.pmf(counts, rows, 0.01) @ passing, abs=0.025
    )

    returns = quantiles / stats.norm.ppf(0.01) * rng.normal(size=(1000, rows))
    tests = [coverage.dynamic_quantile(one < quantiles, quantiles, 0.01) for one in returns]
    passed = np.mean([test.p_value >= 0.05 for test in tests])
    assert perfect["dynamic_quantile"] == pytest.approx(passed, abs=0.04)
    assert perfect["dynamic_quantile"] < 0.92
