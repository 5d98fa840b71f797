import pytest

from fmqr_core.sources.yahoo.tickers import is_ticker, ready_lists, split_tickers


def test_lists_can_be_pasted_from_a_spreadsheet_or_from_code():
    text = "JPM, bac;C\r\nBRK-B\tM&M.NS\xa0['8306.T', \"^GSPC\"]"
    assert split_tickers(text) == ["JPM", "bac", "C", "BRK-B", "M&M.NS", "8306.T", "^GSPC"]


@pytest.mark.parametrize("word", ["", "..", "A/B", "A?B=1", "A#", "A\n", "=1+1", "<B>", "A" * 25])
def test_what_could_change_an_address_is_no_ticker(word):
    assert not is_ticker(word)


def test_the_ready_lists_hold_tickers():
    lists = ready_lists()
    assert {"Globally systemic banks", "US banks", "European banks", "Insurers"} <= set(lists)
    assert all(is_ticker(ticker) for tickers in lists.values() for ticker in tickers)
