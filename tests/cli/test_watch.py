"""`fmqr watch` and `fmqr update`, as a scheduler runs them."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.watch.changes import staleness
from tests.samples import made_up
from tests.sources.yahoo.conftest import yahoo  # noqa: F401
from tests.sources.yahoo.stand_in import OFFLINE

RETURNS = made_up().returns
PRICES = 50 * np.exp(RETURNS.cumsum() / 100)


@pytest.fixture
def prices(tmp_path):
    PRICES[:-5].to_csv(path := tmp_path / "prices.csv")
    return path


@pytest.fixture
def project(prices):
    panel = fq.read_panel(prices).select(exclude=["Firm 8"])
    settings = {"limit": "var=0.1", "as-of": "2013-06-03"}
    held = fq.Holdings({"Firm 1": 60.0, "Firm 2": 40.0}, "amounts")
    return fq.save_project(panel, prices.with_name("banks.fmqr"), settings, held)


@pytest.mark.parametrize(
    ("limit", "measure", "firm"),
    [("var", "quantile", None), ("es", "shortfall", None), ("firm 3:var", "quantile", "Firm 3")],
)
def test_a_limit_just_under_the_figure_exits_1(fmqr, prices, limit, measure, firm):
    weights = pd.Series(1 / 8, RETURNS.columns) if firm is None else None
    tails = fq.forecast_tails(RETURNS[1:-5], 0.01, weights)[measure]
    figure = -100 * np.expm1((tails[firm] if firm else tails.iloc[0]) / 100)
    for step, code in ((0.01, 0), (-0.01, 1)):
        done = fmqr("watch", prices, "--limit", f"{limit}={figure + step}", "--json")
        found = json.loads(done.stdout)
        assert done.returncode == code
        assert [one["firm"] for one in found["alerts"] if one["kind"] == "limit"] == [firm] * code
        assert found["limits"][0]["percent"] == pytest.approx(figure)


def test_a_limit_on_each_firm_names_those_that_break_it(fmqr, prices):
    risk = -100 * np.expm1(fq.forecast_tails(RETURNS[1:-5])["quantile"] / 100)
    done = fmqr("watch", prices, f"--limit=each:var={risk.nlargest(3).iloc[-1] + 0.001}", "--json")
    assert [one["firm"] for one in json.loads(done.stdout)["limits"]] == [*risk.nlargest(2).index]


@pytest.mark.parametrize("limit", ["3", "var=", "var=-1", "var=nan", "risk=3", "Nobody:var=3"])
def test_a_senseless_limit_exits_2(fmqr, prices, limit):
    assert "“" in fmqr.refusal("watch", prices, "--limit", limit)


def test_old_data_are_called_stale_unless_a_past_date_was_asked_for(fmqr, prices):
    assert "stale" in fmqr("watch", prices).stderr
    assert not fmqr.json("watch", prices, "--as-of=2013-06-03")["stale"]
    friday = fq.Panel(RETURNS[:"2013-06-07"])
    assert [bool(staleness(friday, date(2013, 6, day))) for day in (10, 11, 12)] == [0, 0, 1]


@pytest.mark.parametrize("first", [0, -7])
def test_an_update_adds_the_new_days_and_keeps_all_else(fmqr, prices, project, first):
    PRICES[first:].to_csv(prices)
    folder = project.parent.rename(project.parent.with_suffix(".moved"))
    done = fmqr("update", project := folder / project.name)
    assert "5 new days" in done.stdout
    assert "Firm 8" in done.stderr
    saved = fq.open_project(project)
    assert saved.panel.returns.to_numpy() == pytest.approx(RETURNS.iloc[1:, :7].to_numpy())
    assert (saved.settings, len(saved.holdings.positions)) == ({"limit": ["var=0.1"]}, 2)
    done = fmqr("watch", project, "--json")
    assert (done.returncode, json.loads(done.stdout)["as_of"]) == (1, f"{RETURNS.index[-1]:%F}")


@pytest.mark.parametrize(
    ("newer", "cause"),
    [
        (None, "prices.csv"),
        (PRICES[:-20], "before the project's"),
        (PRICES.iloc[:, :3], "lack these firms"),
        (PRICES[-3:], "leaves a gap"),
        (PRICES.set_axis(PRICES.columns[::-1], axis="columns"), "differ much"),
    ],
)
def test_a_failed_update_leaves_the_project_as_it_was(fmqr, prices, project, newer, cause):
    before = project.read_bytes()
    prices.unlink() if newer is None else newer.to_csv(prices)
    assert cause in fmqr.refusal("update", project)
    assert project.read_bytes() == before


def test_a_project_that_names_no_files_is_told_them(fmqr, prices):
    project = fq.save_project(RETURNS[:-9], prices.with_name("bare.fmqr"))
    assert "which files" in fmqr.refusal("update", project)
    assert "4 new days" in fmqr("update", project, prices).stdout


def test_yahoo_s_tickers_are_fetched_again(request, tmp_path):
    service = request.getfixturevalue("yahoo")
    earlier = fq.fetch_yahoo("AAA BBB CCC", "2021-01-04", "2021-06-30", None, with_facts=False)
    before = fq.save_project(earlier, path := tmp_path / "yahoo.fmqr").read_bytes()
    working, service.fault = service.fault, OFFLINE
    with pytest.raises(fq.InputError):
        fq.update_project(path)
    assert path.read_bytes() == before
    service.fault = working
    found = fq.update_project(path).panel.returns
    fresh = fq.fetch_yahoo("AAA BBB CCC", "2021-01-04", market=None, with_facts=False).returns
    assert len(fresh) > len(earlier.returns)
    pd.testing.assert_frame_equal(found, fresh, check_freq=False, check_index_type=False)
