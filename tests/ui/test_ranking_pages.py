"""Overview, Ranking and Firm, without a browser."""

import re
from dataclasses import replace
from io import BytesIO

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.panel import quality
from fmqr_core.panel.facts import Facts
from fmqr_core.questions.contagion.gauges import gauges_section
from fmqr_core.risk import pooled
from fmqr_core.risk.gauges import system_gauges
from fmqr_core.ui import work
from fmqr_core.ui.text import plain
from fmqr_core.units import ordinary_loss
from tests.linked import one_factor, ragged, with_accounts
from tests.samples import AWKWARD
from tests.ui.visit import Visit

PANEL = with_accounts(ragged(one_factor(520, 6)))
MEASURES, THROUGH_TIME = {"view": "Standard measures"}, {"view": "Through time"}
PAGES = [("overview", {}), ("firm", {}), ("ranking", {}), ("ranking", THROUGH_TIME)]


def table(visit, name):
    return pd.read_csv(BytesIO(visit.download(f"{name}.csv")), index_col=0)


def metrics(visit):
    unescaped = re.compile(r"[\\\N{WORD JOINER}]")
    return {unescaped.sub("", m.label): unescaped.sub("", m.value) for m in visit.app.main.metric}


def everything(visit):
    said = " ".join(map(visit.said, ("markdown", "caption", "info", "metric")))
    assert not visit.said("error")
    assert not re.search(r"\b(nan|inf|None)\b", said), said
    return said


@pytest.mark.parametrize(("horizon", "name"), [("day", "next day"), ("year", "coming year")])
def test_all_pages_give_the_figures_of_python_whatever_the_factor_model(horizon, name):
    link = {"as-of": "2002-08-30", "model": "forecast", "tau": "0.05", "horizon": horizon}
    panel = PANEL.as_of(link["as-of"])
    ranking = fq.rank_exposure(panel, horizon=horizon)
    loss = ordinary_loss(ranking["loss"]).dropna().sort_values(ascending=False)
    first, visit = loss.index[0], Visit("ranking", PANEL, **link)
    shown = table(visit, "ranking")
    assert shown["Bad-day loss (%)"].to_dict() == pytest.approx(loss.to_dict())
    assert list(shown.index) == list(loss.index)
    assert "Linked" not in shown
    assert f"As of 30 Aug 2002, {first} stands to lose most" in everything(visit)
    assert "Not ranked (no longer trades): Firm 3." in visit.said("caption")
    overview, typical = Visit("overview", PANEL, **link), f"{loss.median():.1f}%"
    if horizon == "day":
        assert metrics(overview)["Typical bad-day loss, next day"] == typical
    else:
        details = [one.proto.delta_description for one in overview.app.main.metric]
        assert plain(f"{typical} on such a day in the coming year") in details
    firm = metrics(Visit("firm", PANEL, **link, level="5%"))
    assert firm[f"Bad-day loss, {name}"] == f"{loss[first]:.1f}%"
    assert firm["Capital shortfall"] == f"${fq.standard_measures(panel)['srisk'][first]:.0f}m"
    at_risk = ordinary_loss(-fq.forecast_tails(panel, 0.05)["quantile"][first])
    assert firm["Value at risk, next day"] == f"{at_risk:.1f}%"


def test_the_horizon_is_chosen_on_the_page_and_kept_in_the_address():
    visit = Visit("ranking", PANEL)
    assert "in the coming year" in everything(visit)
    visit.app.main.segmented_control(key="setting-horizon").set_value("day")
    assert "if the next day is a bad one" in everything(visit.run())
    assert "day" in visit.app.query_params["horizon"]


def test_a_firm_that_has_gone_keeps_its_page_and_its_history():
    visit = Visit("firm", PANEL, firm="Firm 3")
    assert "Firm 3 no longer trades, so it is not ranked" in everything(visit)
    assert not visit.app.main.metric
    assert len(visit.app.main.get("plotly_chart")) == 3
    days = table(visit, "firm-3-day-by-day")
    assert days.index[0] == f"{PANEL.returns['Firm 3'].last_valid_index():%Y-%m-%d}"
    assert (days["Breach"] == "Below").equals(days["Return (%)"] < days["Lower edge (%)"])


def test_without_links_the_pages_say_so():
    rng = np.random.default_rng(0)
    panel = fq.Panel(one_factor(300, 20).returns.apply(rng.permutation, raw=True))
    for page, view in (PAGES[0], *PAGES[2:]):
        assert "found no common tail" in everything(Visit(page, panel, **view))
    assert "does not fall with the other firms beyond chance" in everything(Visit("firm", panel))


def test_a_headline_that_rests_on_a_wrong_price_says_so():
    returns = one_factor(300, 5).returns
    returns.iloc[-3:-1, 0] = [69.3, -69.3]
    for page in ("overview", "ranking", "firm"):
        said = Visit(page, fq.Panel(returns), firm="Firm 1").said("warning")
        assert "flagged figure: Firm 1" in said


def test_a_wrong_price_of_long_ago_raises_no_warning():
    returns = one_factor(1200, 5).returns
    returns.iloc[100:102, -1] = [69.3, -69.3]
    panel = fq.Panel(returns)
    assert quality.caution(panel, ["Firm 5"])
    assert not Visit("ranking", panel).said("warning")


def test_no_loss_is_above_the_whole_value():
    returns = one_factor(100, 4).returns * 60
    shown = table(Visit("ranking", fq.Panel(returns)), "ranking")
    assert fq.rank_exposure(returns)["loss"].max() > 100
    assert shown.filter(like="(%)").max(axis=None) < 100


@pytest.mark.parametrize(
    ("panel", "message", "of_measures"),
    [
        (fq.Panel(one_factor(80, 1).returns), "at least two firms", "a market index or"),
        (one_factor(25, 3), "at least 60 days", "would lose most"),
        (
            fq.Panel(one_factor(60).returns.iloc[:, -2:]),
            "stands to lose|ranks first",
            "would lose most",
        ),
        (one_factor(30, 3, step="ME"), "next month|bad month|ranks first", "worst 5% of months"),
        (
            ragged(one_factor(200, step="W", names=AWKWARD)),
            "next week|bad week|ranks first",
            "156 weeks",
        ),
    ],
    ids=["one firm", "25 rows", "two firms", "monthly", "weekly, holes and awkward names"],
)
def test_the_edges_give_a_result_or_say_what_is_needed(panel, message, of_measures):
    for page, view in PAGES:
        visit = Visit(page, panel, **view)
        assert re.search(message, everything(visit)), (page, view)
        charts = "".join(chart.proto.spec for chart in visit.app.main.get("plotly_chart"))
        assert "img src" not in re.sub(r'&lt;img src|"customdata": ?\[\[.*?\]\]', "", charts)
    assert of_measures in everything(Visit("ranking", panel, **MEASURES))


@pytest.mark.filterwarnings("ignore::fmqr_core.ConvergenceWarning")
def test_overview_flags_a_fit_that_did_not_converge(monkeypatch):
    monkeypatch.setattr(pooled, "_MOST_STEPS", 1)
    monkeypatch.setattr(work, "_results", {})
    assert "did not converge" in Visit("overview", replace(PANEL)).said("warning")


def test_every_measure_has_a_history():
    visit = Visit("ranking", PANEL, **THROUGH_TIME)
    for name in ("own_risk", "link", "srisk", "mes", "delta_covar", "lrmes", "beta"):
        visit.app.main.selectbox[0].set_value(name)
        title = visit.run().app.main.selectbox[0].format_func(name)
        assert f"{title} through time" in everything(visit)
    visit.app.main.multiselect[0].set_value([])
    assert "Choose a firm" in visit.run().said("info")


def test_srisk_follows_the_crash_and_the_capital_ratio():
    panel = one_factor(300)
    sheets = pd.DataFrame({"market_value": 100.0, "liabilities": 900.0}, panel.returns.columns)
    market = panel.returns["Firm 1"].rename("Index") / 1.5
    visit = Visit("ranking", replace(panel, facts=Facts(sheets), market=market), **MEASURES)
    assert table(visit, "standard-measures")["SRISK"]["Firm 1"] == pytest.approx(29.24226)

    crash, ratio = visit.app.main.number_input
    crash.set_value(75), ratio.set_value(10)
    firm = table(visit.run(), "standard-measures").loc["Firm 1"]
    assert firm[["LRMES (%)", "SRISK"]].tolist() == pytest.approx([87.5, 90 - 90 / 8])
    assert "Market: Index." in visit.said("caption")


def test_the_sectors_shortfalls_add_up_to_the_systems():
    visit = Visit("ranking", PANEL, **MEASURES)
    total = fq.standard_measures(PANEL)["srisk"].clip(lower=0).sum()
    assert table(visit, "shortfall-by-sector")["SRISK (USD million)"].sum() == pytest.approx(total)
    assert metrics(visit)["Capital shortfall"] == f"${total:.0f}m"
    assert "Capital shortfall through time, by sector" in everything(visit)


def test_the_systems_gauges_have_a_tab_that_says_when_there_is_too_little():
    visit = Visit("ranking", PANEL, view="The system")
    assert gauges_section(PANEL, system_gauges(PANEL)).lead in everything(visit)
    small = Visit("ranking", one_factor(25, 1), view="The system")
    assert "need two firms and 80 days" in small.said("info")


def test_without_balance_sheets_or_an_index_the_measures_say_so():
    said = Visit("ranking", fq.Panel(PANEL.returns), **MEASURES).said("caption")
    assert "SRISK needs market values and balance sheets" in said
    assert "equally weighted average" in said
