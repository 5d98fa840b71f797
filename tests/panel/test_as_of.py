from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fmqr_core as fq
from fmqr_core import InputError, Panel
from fmqr_core.panel.facts import Facts

DATES = pd.bdate_range("2020-01-01", "2020-12-31")
QUARTERS = pd.DatetimeIndex(["2019-12-31", "2020-03-31", "2020-06-30", "2020-09-30"])


def made(**facts):
    returns = pd.DataFrame(np.random.default_rng(0).normal(size=(len(DATES), 3)), DATES, [*"ABC"])
    returns.loc["2020-07-01":, "B"] = returns.loc[:"2020-09-30", "C"] = np.nan
    assets = pd.DataFrame({firm: [100.0, 200, 300, 400] for firm in "ABC"}, QUARTERS)
    values = pd.DataFrame(50.0, QUARTERS, [*"ABC"])
    history = {"assets": assets, "equity": assets / 10, "market_value": values}
    return Panel(returns, Facts(history=history, **facts), market=returns["A"], vix=returns["A"])


@pytest.mark.parametrize(
    ("day", "assets"), [("2020-02-13", np.nan), ("2020-05-14", 100), ("2020-05-15", 200)]
)
def test_accounts_count_45_days_after_their_quarter(day, assets):
    firm = made().as_of(day).latest.loc["A"]
    assert firm[["assets", "liabilities"]].tolist() == pytest.approx(
        [assets, 0.9 * assets], nan_ok=True
    )


def test_accounts_count_from_their_publication_where_that_is_known():
    published = pd.DataFrame({"A": pd.to_datetime(["2020-04-15"])}, QUARTERS[1:2])
    panel = made(published=published)
    assert panel.as_of("2020-04-14").latest["assets"].tolist() == [100, 100]
    assert panel.as_of("2020-04-15").latest["assets"].tolist() == [200, 100]
    late = made(published=published + pd.Timedelta(days=60))
    assert late.as_of("2020-06-01").latest["assets"].tolist() == [100, 200]


def test_a_market_value_follows_the_price_from_the_day_it_was_noted():
    panel = made().as_of("2020-05-15")
    since = panel.returns.loc["2020-04-01":, "A"].sum()
    assert panel.latest["market_value"]["A"] == pytest.approx(50 * np.exp(since / 100))


def test_amounts_without_a_date_speak_of_the_last_day_alone():
    snapshot = pd.DataFrame({"market_value": 7.0, "sector": "Banks"}, [*"ABC"])
    panel = Panel(made().returns, Facts(snapshot))
    assert panel.as_of("2021-06-01").latest["market_value"].tolist() == [7, 7, 7]
    earlier = panel.as_of("2020-11-02")
    assert earlier.latest["market_value"].isna().all()
    assert earlier.firms["market_value"].isna().all()
    assert earlier.latest["sector"].eq("Banks").all()
    assert "market value carry no date" in earlier.notes[0]


def test_a_dead_firm_stays_in_the_history_and_an_unborn_one_is_absent():
    panel = made().as_of("2020-08-15")
    assert panel.returns.index[-1] == pd.Timestamp("2020-08-14")
    assert (list(panel.returns), list(panel.trading)) == (["A", "B"], ["A"])


@given(st.integers(0, len(DATES) - 2))
def test_nothing_after_the_date_matters_and_the_history_agrees(row):
    panel, day = made(), DATES[row]

    def spoiled(table, after):
        return pd.concat([table.loc[:after], table.loc[table.index > after].fillna(1) * -3])

    history = {
        name: spoiled(table, day - pd.Timedelta(days=45 * (name != "market_value")))
        for name, table in panel.facts.history.items()
    }
    other = Panel(
        spoiled(panel.returns, day),
        replace(panel.facts, history=history),
        market=spoiled(panel.market, day),
        vix=spoiled(panel.vix, day),
    )
    assert other.full_digest != panel.full_digest
    assert other.as_of(day).full_digest == panel.as_of(day).full_digest
    latest = panel.as_of(day).latest
    for name, table in other.known(DATES[row : row + 1]).items():
        np.testing.assert_allclose(table.iloc[0][latest.index], latest[name])


def test_a_date_that_makes_no_sense_is_named():
    with pytest.raises(InputError, match="begin on 2020-01-01"):
        made().as_of("2019-05-01")
    for day in ("soon", None, ""):
        with pytest.raises(InputError, match="Write it as 2008-09-12"):
            made().as_of(day)


def test_fannie_mae_on_the_friday_before_lehman(real_data):
    real_data("us20")
    panel = fq.load_dataset("us20")
    assert panel.as_of("2008-09-12").latest["market_value"]["FNMA"] == pytest.approx(800, abs=50)
    assert "LEH" in panel.as_of("2008-09-12").trading
    assert "LEH" not in panel.as_of("2008-12-31").trading


def test_notes_on_later_days_alone_are_gone():
    notes = "Read well.", "B failed on 2020-06-30.", "Gaps on 2020-09-01 and 2020-02-03."
    assert replace(made(), notes=notes).as_of("2020-06-29").notes == notes[::2]
