"""Balance sheets and market values through time, and what an earlier date may know of them."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from fmqr_core.sources.project import Project, open_project, project_bytes
from tests.sources.yahoo.stand_in import DAYS, Listing, bank, fetch_panel

START = date(2019, 1, 1)
YEARS = ("2019-12-31", "2020-12-31")


@pytest.fixture
def alder(yahoo):
    """AAA, with two annual sheets before its quarters. It buys back a fifth of its shares."""
    listing = yahoo.listings["AAA"]
    rows = {
        "TotalDebt": (10e9, 40e9),
        "CommonStockEquity": (10e9, 20e9),
        "TotalAssets": (100e9, 200e9),
        "OrdinarySharesNumber": (5e8, 4e8),
    }
    listing.sheets |= {
        f"annual{row}": dict(zip(YEARS, values, strict=True)) for row, values in rows.items()
    }
    listing.info["sharesOutstanding"] = 4e8
    return listing


def fetched(end=None):
    return fetch_panel(["AAA"], START, end).panel


def true_value(listing, day, shares):
    """Shares times price, scaled so that today's 400 million shares are worth 30 billion."""
    return 30_000 * shares / 4e8 * listing.unadjusted[day] / listing.unadjusted.iloc[-1]


@pytest.mark.parametrize(
    ("day", "leverage", "shares"),
    [
        ("2020-06-30", 1, 5e8),
        ("2021-02-12", 1, 4e8),
        ("2021-02-15", 2, 4e8),
        ("2021-12-31", 3, 4e8),
    ],
)
def test_a_past_date_has_its_own_market_value_and_the_accounts_then_public(
    alder, day, leverage, shares
):
    for panel in (fetched().as_of(day), fetched(day)):
        firm = panel.latest.loc["AAA"]
        assert firm["leverage"] == leverage
        assert firm["market_value"] == pytest.approx(true_value(alder, day, shares))


@pytest.mark.parametrize("counted", [True, False])
@pytest.mark.parametrize("today", [3.8e8, 4e8, 1e9])
def test_shares_issued_since_the_last_sheet_change_no_past_value(alder, today, counted):
    alder.info |= {"marketCap": today * alder.unadjusted.iloc[-1], "sharesOutstanding": today}
    if not counted:
        del alder.info["sharesOutstanding"]
    panel = fetched()
    past = panel.as_of("2020-06-30").latest.loc["AAA", "market_value"]
    assert past == pytest.approx(500 * alder.unadjusted["2020-06-30"])
    assert panel.latest.loc["AAA", "market_value"] == pytest.approx(alder.info["marketCap"] / 1e6)
    assert panel.facts.prices["AAA"] == pytest.approx(alder.unadjusted.iloc[-1])


def test_an_insurers_separate_accounts_are_said_to_count_in_full(alder):
    alder.info["industry"] = "Insurance - Life"
    assert any("separate accounts" in note and "AAA" in note for note in fetched().notes)


def test_a_fetch_that_ends_in_the_past_holds_nothing_later(alder):
    facts = fetched("2021-01-29").facts
    assert list(facts.snapshot) == ["sector", "country"]
    assert list(facts.history["equity"].index) == [pd.Timestamp("2019-12-31")]
    assert facts.history["market_value"].index[-1] == pd.Timestamp("2021-01-29")


def test_before_the_oldest_sheet_nothing_is_known_and_the_notes_say_from_when(alder):
    notes = " ".join(fetched().notes)
    assert "market values from 2019-12-31 and balance sheets from 2020-02-14" in notes
    early = fetched("2019-10-31")
    for table in (early.firms, early.latest, fetched().as_of("2019-10-31").latest):
        assert table[["market_value", "equity", "leverage"]].isna().all(axis=None)
    assert "today's are not used for an earlier date" in " ".join(early.notes)


def test_an_old_quarter_does_not_win_over_a_newer_annual_sheet(alder):
    for row in [row for row in alder.sheets if row.startswith("quarterly")]:
        alder.sheets[row] = {"2019-03-31": 7e9}
    assert list(fetched().latest.loc["AAA", ["debt", "equity"]]) == [40_000, 20_000]


def test_sheets_that_are_all_old_are_not_called_the_latest(yahoo):
    yahoo.listings["AAA"].sheets = {"quarterlyCommonStockEquity": {"2019-03-31": 7e9}}
    panel = fetched()
    assert np.isnan(panel.latest.loc["AAA", "equity"])
    assert "no recent balance sheet in dollars for AAA." in " ".join(panel.notes)


def test_a_sheet_that_yahoo_already_has_counts_before_its_usual_delay_is_over(yahoo):
    yahoo.listings["AAA"].sheets["quarterlyTotalDebt"]["2021-11-30"] = 80e9
    panel = fetched()
    assert panel.latest.loc["AAA", "debt"] == 80_000
    assert panel.as_of("2021-12-30").latest.loc["AAA", "debt"] == 60_000


def test_a_missing_debt_figure_costs_only_leverage(yahoo):
    del yahoo.listings["AAA"].sheets["quarterlyTotalDebt"]
    result = fetch_panel(["AAA", "BBB"], START, None)
    firms = result.panel.latest

    assert result.problems == ()
    assert list(firms.loc["AAA", ["assets", "equity", "liabilities"]]) == [3e5, 2e4, 2.8e5]
    np.testing.assert_array_equal(firms["leverage"], [np.nan, 3])
    assert "and so is leverage, for AAA." in " ".join(result.panel.notes)
    assert "liabilities" in fetched().facts.leverage_definition
    assert not any("total debt" in note for note in fetched().notes)


@pytest.mark.parametrize("oldest", [5e8, 5e8 / 4], ids=["restated", "as reported"])
def test_a_split_is_not_taken_for_an_issue_of_shares(alder, oldest):
    alder.splits = {"2020-09-01": 4}
    alder.sheets["annualOrdinarySharesNumber"]["2019-12-31"] = oldest
    value = fetched("2020-06-30").latest.loc["AAA", "market_value"]
    assert value == pytest.approx(true_value(alder, "2020-06-30", 5e8))


def test_money_is_converted_at_the_rate_of_its_own_date(yahoo, alder):
    alder.info |= {"currency": "EUR", "financialCurrency": "EUR"}
    rates = pd.Series(np.where(DAYS < "2021-01-01", 1.5, 1.1), DAYS)
    yahoo.listings["EURUSD=X"] = Listing(rates, zone="Europe/London")
    firm = fetched("2020-06-30").latest.loc["AAA"]
    assert firm["equity"] == pytest.approx(15_000)
    assert firm["market_value"] == pytest.approx(1.5 * true_value(alder, "2020-06-30", 5e8))


def test_without_sheets_todays_shares_are_trusted_for_a_year_and_a_note_says_so(yahoo):
    yahoo.listings["AAA"].sheets = {}
    panel = fetched()
    assert panel.facts.history["market_value"].index[0] == pd.Timestamp("2020-12-31")
    assert "shares is taken as unchanged for AAA." in " ".join(panel.notes)


def test_a_new_market_value_is_not_set_against_old_prices(yahoo):
    yahoo.listings["AAA"] = bank("AAA")
    yahoo.set_today(date(2021, 12, 1))
    fetched()
    yahoo.set_today(date(2022, 1, 3))
    yahoo.fault = lambda topic, _: topic == "chart" and 500
    assert np.isnan(fetched("2021-11-30").latest.loc["AAA", "market_value"])


def test_a_fetch_survives_as_a_project(alder):
    panel = fetch_panel(["AAA", "BBB"], START, None).panel
    assert open_project(project_bytes(Project(panel))).panel.full_digest == panel.full_digest
