"""The form, through the real yfinance code, against Yahoo's stand-in."""

import subprocess
import sys
from datetime import date

import pandas as pd
import pytest
from curl_cffi.requests import exceptions

import fmqr_core as fq
from fmqr_core.resources import ROOT
from fmqr_core.sources.files.upload import Upload
from fmqr_core.sources.yahoo.tickers import ready_lists
from tests.samples import Page, made_up, same_figures
from tests.sources.yahoo.conftest import yahoo  # noqa: F401
from tests.sources.yahoo.stand_in import OFFLINE, Listing, bank, exchange_rate, failing, walk
from tests.ui.visit import Visit


@pytest.fixture
def service(request):
    return request.getfixturevalue("yahoo")


@pytest.fixture
def visit():
    return Visit("data", made_up(name="Earlier data"), tau="0.1")


def fetch(visit, tickers):
    visit.app.text_input(key="yahoo-tickers").set_value(tickers)
    visit.app.date_input(key="yahoo-start").set_value(date(2021, 1, 4))
    next(button for button in visit.app.button if button.label == "Fetch").click()
    return visit.run().app.session_state["panels"]["own"]


def problems(visit):
    [table] = (one.value for one in visit.app.dataframe if "Reason" in one.value)
    return dict(zip(table["Ticker"], table["Reason"], strict=True))


def test_the_form_states_its_caveats_and_asks_nothing_until_told(visit, service):
    for caveat in ("about four years", "delisted", "personal use"):
        assert caveat in visit.said("caption")
    assert service.asked == []


def test_yfinance_is_not_imported_to_draw_the_form():
    code = (
        "import sys; from tests.ui.visit import Visit; "
        "assert Visit('data').app.text_input(key='yahoo-tickers') is not None; "
        "assert not {'yfinance', 'curl_cffi'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_a_list_typed_tickers_and_an_index_become_the_data_in_use(service):
    listed = list(ready_lists()["Insurers"])
    service.listings |= {name: bank(name) for name in listed} | {"^IDX": Listing(walk("^IDX"))}
    visit = Visit("data", data="demo", sector="Banks")
    visit.app.multiselect(key="yahoo-lists").select("Insurers")
    visit.app.text_input(key="yahoo-market").set_value("^idx")
    visit.app.toggle(key="yahoo-facts").set_value(False)
    panel = fetch(visit, "aaa; BBB")
    settings = visit.app.session_state["settings"]

    assert list(panel.returns) == [*listed, "AAA", "BBB"]
    assert (panel.market.name, panel.returns.index[0]) == ("^IDX", pd.Timestamp("2021-01-05"))
    assert (settings.source, settings.sectors) == ("own", ())
    assert f"Loaded {len(listed) + 2} firms" in visit.said("success")
    assert {topic for topic, _ in service.asked} == {"chart"}


@pytest.mark.parametrize(
    ("fault", "reason"), [(429, "limiting requests"), (exceptions.Timeout(""), "in time")]
)
def test_failures_are_named_and_fetching_again_asks_only_for_them(visit, service, fault, reason):
    visit.app.toggle(key="yahoo-facts").set_value(False)
    service.fault = failing(fault, "BBB")
    assert list(fetch(visit, "AAA NOPE BBB").returns) == ["AAA"]
    assert "does not know" in problems(visit)["NOPE"]
    assert reason in problems(visit)["BBB"]
    assert "not all" in visit.said("warning")

    service.fault, service.asked = failing(None), []
    assert list(fetch(visit, "AAA BBB").returns) == ["AAA", "BBB"]
    assert {ticker for _, ticker in service.asked} == {"BBB"}
    assert not visit.said("warning")


@pytest.mark.parametrize(
    ("tickers", "cause"),
    [
        ("", "no tickers"),
        ("AAA", "could not be reached"),
        ("<b>x</b>", "not spelled as a ticker"),
        (" ".join(f"T{number}" for number in range(2501)), "limit of 2,500"),
    ],
    ids=["none", "offline", "misspelled", "too many"],
)
def test_a_failed_fetch_says_why_and_keeps_the_earlier_data(visit, service, tickers, cause):
    service.fault = OFFLINE
    assert fetch(visit, tickers).name == "Earlier data"
    assert cause in visit.said("error")


def test_saved_data_read_back_the_same_and_reproduce_the_report(visit, service, tmp_path):
    service.listings |= {name: bank(name, marketCap=9e9) for name in ("C", "DE", "8306.T")}
    service.listings |= {
        "P.L": bank("P.L", "GBp", "Europe/London"),
        "GBPUSD=X": exchange_rate(1.25),
    }
    panel = fetch(visit, "AAA C DE 8306.T P.L")
    (tmp_path / "project.fmqr").write_bytes(content := visit.download("project.fmqr"))
    again = fq.read_panel(Upload("project.fmqr", content))

    assert panel.latest.loc["P.L", "market_value"] == pytest.approx(37_500)
    pd.testing.assert_frame_equal(again.returns, panel.returns)
    pd.testing.assert_frame_equal(again.firms, panel.firms)
    assert again.facts.unit == panel.facts.unit
    same_figures(Page(visit.full_report()), tmp_path)
