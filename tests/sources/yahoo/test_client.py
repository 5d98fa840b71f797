"""What happens when Yahoo refuses, and what the cache spares it."""

from datetime import date, timedelta

import pandas as pd
import pytest
from curl_cffi.requests import exceptions

from fmqr_core.errors import InputError
from fmqr_core.sources.yahoo import client
from tests.sources.yahoo.stand_in import DAYS, OFFLINE, bank, failing, fetch_panel

START, END, LATER = date(2020, 1, 2), date(2021, 6, 30), date(2021, 12, 31)
BANKS = ["AAA", "BBB", "CCC"]


def test_each_failed_ticker_is_named_with_its_reason_and_the_rest_are_kept(yahoo):
    yahoo.listings["OLD"] = bank("OLD", days=DAYS[:100])
    unknown = ["NOPE1", "NOPE2", "NOPE3"]  # yfinance treats the first two in a process differently
    fetched = fetch_panel([*unknown, "AAA", "OLD", "../X?Y"], START, END)

    assert list(fetched.panel.returns.columns) == ["AAA"]
    assert [(problem.ticker, problem.reason[:21]) for problem in fetched.problems] == [
        *((ticker, "Yahoo does not know t") for ticker in unknown),
        ("OLD", "Yahoo has too few pri"),
        ("“../X?Y”", "This is not spelled a"),
    ]
    assert fetched.panel.notes[0].startswith("Left out: NOPE1, NOPE2, NOPE3. Yahoo does not know")
    assert {ticker for _, ticker in yahoo.asked} == {*unknown, "AAA", "OLD"}


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (exceptions.Timeout("slow"), "did not answer in time"),
        (exceptions.DNSError("no name"), "could not be reached"),
        (500, "could not be read"),
        ((200, "<html>Will be right back</html>"), "could not be read"),
        ((200, {"chart": {"result": [{}], "error": None}}), "could not be read"),
    ],
)
def test_a_fault_is_not_taken_for_a_delisting_and_a_retry_asks_only_for_that(yahoo, fault, reason):
    yahoo.fault = failing(fault, "BBB")
    fetched = fetch_panel(BANKS, START, END)
    assert list(fetched.panel.returns.columns) == ["AAA", "CCC"]
    [problem] = fetched.problems
    assert problem.ticker == "BBB"
    assert reason in problem.reason

    yahoo.fault, yahoo.asked = failing(None), []
    assert fetch_panel(BANKS, START, END).problems == ()
    assert {ticker for _, ticker in yahoo.asked} == {"BBB"}


@pytest.mark.parametrize("topic", ["chart", "quoteSummary", "timeseries"])
def test_a_passing_rate_limit_is_waited_out(yahoo, topic):
    limit, activities = failing(429, "BBB", topic), []
    yahoo.fault = lambda *asked: yahoo.waited < 5 and limit(*asked)
    fetched = fetch_panel(BANKS, START, LATER, progress=lambda _, words: activities.append(words))

    assert fetched.problems == ()
    assert list(fetched.panel.latest["leverage"]) == [3, 3, 3]
    assert yahoo.waited == sum("waiting" in words for words in activities) == 2 + 8


def test_a_lasting_rate_limit_ends_the_asking_and_keeps_what_came(yahoo):
    yahoo.fault = failing(429, "BBB")
    fetched = fetch_panel(BANKS, START, END)

    assert list(fetched.panel.returns.columns) == ["AAA"]
    assert fetched.panel.firms.loc["AAA"].isna().all()
    assert yahoo.asked[-1] == ("chart", "BBB")
    assert yahoo.waited == 40
    assert {problem.ticker for problem in fetched.problems} == set(BANKS)
    assert all("limiting requests" in problem.reason for problem in fetched.problems)


def test_a_wait_can_be_abandoned_and_what_came_is_saved(yahoo):
    def impatient(share, activity):
        if "waiting" in activity:
            raise TimeoutError

    yahoo.fault = failing(429, "BBB")
    with pytest.raises(TimeoutError):
        fetch_panel(BANKS, START, END, progress=impatient)
    yahoo.fault = OFFLINE
    assert fetch_panel(["AAA"], START, END, with_facts=False).problems == ()


def test_offline_gives_up_after_three_tickers(yahoo):
    yahoo.fault = OFFLINE
    with pytest.raises(InputError, match=r"No firm .* T7 and 92 more\. .*check the connection"):
        fetch_panel([f"T{number}" for number in range(100)], START, END)
    assert len(yahoo.asked) == 3


def test_scattered_time_outs_do_not_end_the_round(yahoo):
    yahoo.fault = lambda topic, name: name not in BANKS and OFFLINE(topic, name)
    fetched = fetch_panel(["X1", "X2", "AAA", "X3", "X4", "BBB"], START, END, with_facts=False)
    assert list(fetched.panel.returns.columns) == ["AAA", "BBB"]


def test_dates_already_saved_need_no_request(yahoo):
    whole = fetch_panel(BANKS, START, LATER).panel
    yahoo.asked = []
    part = fetch_panel(BANKS, date(2020, 3, 2), END).panel

    assert yahoo.asked == []
    pd.testing.assert_frame_equal(part.returns, whole.returns["2020-03-03":"2021-06-30"])
    pd.testing.assert_frame_equal(part.latest, whole.as_of(END).latest)


@pytest.mark.parametrize("start", [date(2019, 5, 20), date(2019, 8, 1)], ids=["one", "none"])
def test_too_few_prices_among_the_saved_ones_leave_a_firm_out(yahoo, start):
    yahoo.listings["OLD"] = bank("OLD", days=DAYS[DAYS <= "2019-05-20"])
    fetch_panel(["OLD"], date(2019, 1, 1), END)
    fetched = fetch_panel(["OLD", "AAA"], start, END)

    assert list(fetched.panel.returns.columns) == ["AAA"]
    assert [problem[:2] for problem in fetched.problems] == [("OLD", "Left out")]
    with pytest.raises(InputError, match="too few prices"):
        fetch_panel(["OLD"], start, END)


def test_prices_adjusted_anew_between_two_fetches_make_no_jump(yahoo):
    before = fetch_panel(["AAA"], START, END, with_facts=False).panel.returns
    yahoo.listings["AAA"].closes /= 4  # a split
    later = fetch_panel(["AAA"], END, LATER, with_facts=False).panel.returns
    yahoo.fault = OFFLINE
    whole = fetch_panel(["AAA"], START, LATER, with_facts=False).panel.returns

    pd.testing.assert_frame_equal(whole, pd.concat([before, later]), check_freq=False)


def test_weeks_later_and_offline_the_saved_copy_serves_and_says_so(yahoo):
    yahoo.set_today(saved_on := date(2021, 12, 1))
    first = fetch_panel(BANKS, START, LATER).panel
    yahoo.set_today(saved_on + timedelta(days=30))
    yahoo.fault = OFFLINE
    fetched = fetch_panel(BANKS, START, LATER)

    pd.testing.assert_frame_equal(fetched.panel.returns, first.returns)
    pd.testing.assert_frame_equal(fetched.panel.firms, first.firms)
    assert {problem.outcome for problem in fetched.problems} == {
        "Only the prices saved for 2020-01-02 to 2021-11-30",
        f"Profile saved on {saved_on}",
        f"Balance sheet saved on {saved_on}",
    }


def test_old_facts_are_renewed(yahoo):
    fetch_panel(["AAA"], START, LATER)
    yahoo.set_today(client.today() + timedelta(days=7))
    yahoo.listings["AAA"].info["marketCap"] = 1e9
    assert fetch_panel(["AAA"], START, LATER).panel.latest.loc[
        "AAA", "market_value"
    ] == pytest.approx(1000)


def test_a_cache_that_cannot_be_written_costs_only_a_note(tmp_path):
    (tmp_path / "cache").touch()
    panel = fetch_panel(["AAA"], START, LATER).panel
    assert panel.latest.loc["AAA", "leverage"] == 3
    assert "Set FMQR_CACHE_DIR" in panel.notes[-1]


@pytest.mark.parametrize(
    "reply",
    [
        {"quoteSummary": {"result": [], "error": None}},
        {"quoteSummary": {"result": [{"summaryDetail": {}, "assetProfile": {"maxAge": 1}}]}},
        {"quoteSummary": {"result": [{"assetProfile": {"sector": "Energy"}}]}},
    ],
    ids=["no result", "no fields", "no market value"],
)
def test_an_empty_profile_is_named_and_asked_for_again(yahoo, reply):
    yahoo.fault = failing((200, reply), "BBB", "quoteSummary")
    [problem] = fetch_panel(["AAA", "BBB"], START, LATER).problems
    assert problem.ticker == "BBB"
    assert problem.outcome.endswith("profile")

    yahoo.fault, yahoo.asked = failing(None), []
    fetched = fetch_panel(["AAA", "BBB"], START, LATER)
    assert (fetched.problems, yahoo.asked) == ((), [("quoteSummary", "BBB")])
    assert fetched.panel.latest.loc["BBB", "market_value"] == pytest.approx(30_000)


def test_a_part_of_a_profile_does_not_replace_a_whole_one(yahoo):
    fetch_panel(["AAA"], START, LATER)
    yahoo.set_today(client.today() + timedelta(days=8))
    del yahoo.listings["AAA"].info["marketCap"]
    fetched = fetch_panel(["AAA"], START, LATER)
    assert [problem.outcome[:16] for problem in fetched.problems] == ["Profile saved on"]
    assert fetched.panel.latest.loc["AAA", "market_value"] == pytest.approx(30_000)


@pytest.mark.parametrize("with_facts", [False, True])
@pytest.mark.parametrize("end", [END, LATER])
def test_an_empty_last_close_is_named_and_asked_for_again(yahoo, end, with_facts):
    whole = yahoo.listings["AAA"].closes.copy()
    yahoo.listings["AAA"].closes[str(end)] = float("nan")
    fetched = fetch_panel(["AAA", "BBB"], START, end, with_facts=with_facts)
    assert [problem[:2] for problem in fetched.problems] == [("AAA", f"No close on {end}")]

    yahoo.listings["AAA"].closes, yahoo.asked = whole, []
    fetched = fetch_panel(["AAA", "BBB"], START, end, with_facts=with_facts)
    assert (fetched.problems, {ticker for _, ticker in yahoo.asked}) == ((), {"AAA"})
    assert fetched.panel.returns.loc[str(end)].notna().all()


def test_yesterdays_close_that_comes_late_is_asked_for_again(yahoo):
    yahoo.listings["AAA"].closes = (whole := yahoo.listings["AAA"].closes)[:-1]
    fetch_panel(["AAA", "BBB"], START, None, with_facts=False)
    yahoo.listings["AAA"].closes, yahoo.asked = whole, []
    returns = fetch_panel(["AAA", "BBB"], START, None, with_facts=False).panel.returns
    assert {ticker for _, ticker in yahoo.asked} == {"AAA"}
    assert returns.loc[str(LATER)].notna().all()


@pytest.mark.parametrize("fault", [401, 429, 500, exceptions.Timeout("slow"), (200, "<html>")])
def test_a_failed_side_request_costs_no_good_profile(yahoo, fault):
    del yahoo.listings["BBB"].info["financialCurrency"]  # so that the side request is made
    yahoo.fault = failing(fault, topic="quote")
    firms = fetch_panel(BANKS, START, LATER).panel.latest

    assert ("quote", "BBB") in yahoo.asked
    assert list(firms["market_value"]) == pytest.approx([30_000] * 3)
    assert list(firms["sector"]) == ["Banks"] * 3
    assert list(firms["leverage"]) == [3] * 3


def test_the_side_request_fills_what_the_profile_lacks(yahoo):
    yahoo.listings["AAA"].quote = {"marketCap": yahoo.listings["AAA"].info.pop("marketCap")}
    fetched = fetch_panel(["AAA"], START, LATER)
    assert fetched.problems == ()
    assert fetched.panel.latest.loc["AAA", "market_value"] == pytest.approx(30_000)


def test_failed_annual_sheets_keep_the_quarters_and_are_asked_for_again(yahoo):
    yahoo.fault = lambda *asked: yahoo.asked.count(("timeseries", "AAA")) > 1 and 500
    fetched = fetch_panel(["AAA"], START, LATER)
    assert [problem[:2] for problem in fetched.problems] == [("AAA", "Part of the balance sheet")]
    assert fetched.panel.latest.loc["AAA", "leverage"] == 3

    yahoo.fault, yahoo.asked = failing(None), []
    assert fetch_panel(["AAA"], START, LATER).problems == ()
    assert set(yahoo.asked) == {("timeseries", "AAA")}
