import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fmqr_core as fq
from fmqr_core.measures import spillovers
from fmqr_core.measures.firm_spillovers import firm_spillovers
from fmqr_core.questions.contagion.spillovers import spillover_section
from tests.linked import one_factor, ragged

TABLE_2 = [
    [88.76, 7.29, 0.35, 3.61],
    [10.21, 81.45, 2.73, 5.61],
    [0.47, 3.70, 93.69, 2.14],
    [5.69, 7.03, 1.55, 85.73],
]


def led_by_the_first(rows=400, count=4):
    """A VAR(1) in which the first series moves the second, a row later."""
    values = np.random.default_rng(0).normal(size=(rows, count))
    for row in range(1, rows):
        values[row] += 0.4 * values[row - 1]
        values[row, 1] += 0.7 * values[row - 1, 0]
    return pd.DataFrame(values, pd.bdate_range("2001-01-01", periods=rows))


def textbook(series, lags, horizon):
    """Pesaran and Shin's formula, from the companion matrix of a least-squares VAR."""
    k = series.shape[1]
    rows = pd.concat([series.shift(lag) for lag in range(lags + 1)], axis=1).dropna().to_numpy()
    X = np.column_stack([rows[:, k:], np.ones(len(rows))])
    coefs = np.linalg.lstsq(X, rows[:, :k])[0]
    sigma = np.cov((rows[:, :k] - X @ coefs).T)
    companion = np.vstack([coefs[:-1].T, np.eye(k * (lags - 1), k * lags)])
    steps = [np.linalg.matrix_power(companion, step)[:k, :k] for step in range(horizon)]
    shares = sum((A @ sigma) ** 2 for A in steps) / np.diag(sigma)
    return 100 * shares / shares.sum(axis=1, keepdims=True)


def test_diebold_and_yilmazs_table_2(real_data):
    series = pd.read_csv(real_data("dy2012") / "dy2012.csv", index_col=0, parse_dates=True)
    table = fq.spillovers(series)
    assert table.round(2).to_numpy().tolist() == TABLE_2
    assert fq.spillover_summary(table)["from"].mean() == pytest.approx(12.592113, abs=1e-6)


@pytest.mark.parametrize(("lags", "horizon"), [(1, 1), (2, 5), (4, 10)])
def test_the_table_is_the_textbooks_whatever_the_units_order_and_gaps(lags, horizon):
    series = led_by_the_first() * [1, 1e3, 1e-3, 5] + 7
    series.iloc[[50, 200], [0, 2]] = np.nan
    table = fq.spillovers(series[::-1], lags, horizon)
    assert_allclose(table, textbook(series, lags, horizon), atol=1e-8)
    assert table.attrs["note"] == ""


def test_the_leader_gives_and_its_follower_takes():
    net = fq.spillover_summary(fq.spillovers(led_by_the_first()))["net"]
    assert (net.idxmax(), net.idxmin()) == (0, 1)
    assert net.sum() == pytest.approx(0)


def test_too_few_rows_give_a_sound_penalised_table_with_a_note():
    with pytest.warns(UserWarning, match="146 rows cannot settle 161 coefficients.*ridge"):
        table = fq.spillovers(led_by_the_first(150, 40))
    assert "ridge" in table.attrs["note"]
    assert_allclose(table.sum(axis="columns"), 100)
    assert table.to_numpy().argmax(axis=1).tolist() == list(range(40))
    assert np.diag(table).mean() > 50


def test_a_series_given_twice_is_penalised_too():
    with pytest.warns(UserWarning, match="repeat"):
        table = fq.spillovers(led_by_the_first().assign(twin=lambda series: series[0]))
    assert_allclose(table[0], table["twin"])


def test_the_rolling_index_is_each_windows_own_total():
    series = led_by_the_first(160)
    series.iloc[90, 2] = np.nan
    index = fq.rolling_spillovers(series, 100, step=7)
    assert index.index.equals(series.index[:98:-7][::-1])
    for day, total in index.items():
        assert total == pytest.approx(100 - np.trace(textbook(series[:day].tail(100), 4, 10)) / 4)


@pytest.fixture
def many_tasks(monkeypatch):
    monkeypatch.setattr(spillovers, "_CELLS_A_TASK", 50_000)


def test_rolling_reports_progress_and_can_be_abandoned(many_tasks):
    shares = []

    def give_up(share, activity):
        shares.append(share)
        if share > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fq.rolling_spillovers(led_by_the_first(), progress=give_up)
    assert len(shares) > 3
    assert shares[-1] < 0.5


def test_a_cluster_gives_the_same_index(many_tasks, dask_scheduler):
    series = led_by_the_first()
    shared = fq.rolling_spillovers(series, scheduler=dask_scheduler)
    pd.testing.assert_series_equal(shared, fq.rolling_spillovers(series))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda series: fq.spillovers(series, lags=0), "lags must be a whole number"),
        (lambda series: fq.spillovers(series[[0]]), "two series or more"),
        (lambda series: fq.spillovers(series[0]), "must be a DataFrame"),
        (lambda series: fq.spillovers(series[:15]), "there are 11"),
        (lambda series: fq.spillovers(series.assign(flat=1.0)), "never vary: flat"),
        (lambda series: fq.rolling_spillovers(series, 500), "all 400"),
    ],
)
def test_bad_arguments_are_refused(call, words):
    with pytest.raises(fq.InputError, match=words):
        call(led_by_the_first())


def test_firms_with_gaps_are_named_and_a_penalty_is_told():
    panel = ragged(one_factor(100, 24))
    found = firm_spillovers(panel)
    notes = " ".join(spillover_section(panel, found).notes)
    assert "Firm 2" in found.left_out
    assert "Left out for gaps in their returns: Firm 2" in notes
    assert "ridge regression" in notes


def test_independent_firms_spill_over_no_more_than_chance():
    panel = one_factor(600, 20)
    apart = fq.Panel(panel.returns.apply(np.random.default_rng(0).permutation))
    linked, free = firm_spillovers(panel), firm_spillovers(apart)
    assert linked.total > 2 * linked.chance
    assert free.total == pytest.approx(free.chance, rel=0.15)
    assert "chance" in spillover_section(apart, free).lead


def test_a_panel_gives_the_table_of_the_dashboard():
    panel = one_factor(300, 4)
    pd.testing.assert_frame_equal(fq.spillovers(panel), firm_spillovers(panel).table)
    assert len(fq.rolling_spillovers(panel)) == 101


@pytest.mark.parametrize("zone", [None, "UTC"])
def test_a_column_of_dates_is_no_series(zone):
    series = one_factor(300, 4).returns.tz_localize(zone).reset_index()
    with pytest.raises(fq.InputError, match="hold dates, which are no series: date"):
        fq.spillovers(series)
