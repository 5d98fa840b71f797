import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fmqr_core as fq
from fmqr_core.errors import Message
from fmqr_core.factors.analysis import Analysis
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.facts import Facts
from fmqr_core.questions import request as requests
from fmqr_core.questions.backtest import subset
from fmqr_core.questions.factors import report as factors
from fmqr_core.questions.request import Request
from fmqr_core.report import wording
from fmqr_core.report.brief import findings
from fmqr_core.report.contents import gather
from fmqr_core.report.document import html_report
from fmqr_core.report.slides import slides
from fmqr_core.report.workbook import workbook
from fmqr_core.risk.outlook import Outlook
from tests.samples import AWKWARD, Book, Page, made_up

THE_PAPERS_FOUR = {
    *("strength-of-each-factor", "factor-1-over-time"),
    *("tail-to-tail", "market-value-and-leverage"),
}


def contents_of(panel, **choices):
    return gather(Request(panel, Settings(**{"tau": 0.1} | choices)))


def first_page(content):
    return Page(re.search(rb'(?s)<section id="brief".*?</section>', content)[0])


def percent(log_percent):
    return 100 * (np.exp(log_percent / 100) - 1)


def assert_written(cells, values, digits=2):
    """The `cells` of a column are `values`, rounded."""
    read = cells.str.replace("−", "-").str.replace(",", "").str.rstrip("%").astype(float)
    np.testing.assert_allclose(read, values[cells.index], rtol=0, atol=0.5001 * 10.0**-digits)


@pytest.fixture(scope="module")
def content(whole):
    return html_report(whole)


@pytest.fixture(scope="module")
def page(content):
    return Page(content)


def test_it_holds_the_findings_charts_credit_notes_and_command(whole, page):
    assert all(part.found for part in whole.parts.values())
    assert page.figures >= {"who-stands-to-lose-most", "the-largest-tails", "quality-of-the-fit"}
    for words in (*findings(whole), "By a test.", "A note.", "Mind this.", "Scenario: Banks fall"):
        assert words in page.text
    assert page.command == "fmqr report 'my prices.csv'"
    assert "Simulated" not in page.text


def test_its_figures_are_those_of_the_python_functions(whole, page):
    panel = whole.request.panel
    ranking, measures = fq.rank_exposure(panel), fq.standard_measures(panel)
    stressed = fq.stress_test(panel, {"Firm 6": 100 * np.log(0.92)})
    tails = fq.forecast_tails(panel, 0.01)

    ranked = page.table("Rank", "Bad-day loss (%)")
    assert list(ranked.index) == list(ranking["loss"].sort_values(ascending=False).index)
    assert_written(ranked["Bad-day loss (%)"], -percent(-ranking["loss"]))
    standard = page.table("SRISK (USD million)")
    assert_written(standard["SRISK (USD million)"], measures["srisk"])
    assert_written(standard["MES (%)"], -percent(-measures["mes"]))
    assert_written(standard["LRMES (%)"], 100 * measures["lrmes"])
    scenario = page.table("Shock (%)").iloc[1:6]  # the saved scenario's rows follow
    assert_written(scenario["Typical (%)"], percent(stressed["median"]))
    assert_written(scenario["Tail (%)"], percent(stressed["quantile"]))
    risks = page.table("Value at risk, next day (%)")
    assert_written(risks["Value at risk, next day (%)"], -percent(tails["quantile"]))
    assert_written(risks["Expected shortfall, next day (%)"], -percent(tails["shortfall"]))


def test_the_first_page_answers_the_committee_with_the_same_figures(whole, content):
    panel, brief = whole.request.panel, first_page(content)
    losses = -percent(-fq.rank_exposure(panel, horizon="day")["loss"]).sort_values()
    lacking = fq.standard_measures(panel)["srisk"].clip(lower=0)
    typical = percent(fq.stress_test(panel, {"Firm 6": 100 * np.log(0.92)})["median"].median())
    weights = pd.DataFrame([{"Firm 1": 0.3, "Firm 5": 0.9, "Firm 2": -0.2}])
    risk = -percent(fq.forecast_tails(panel, 0.01, weights)["quantile"].iloc[0])

    assert [row[:2] for row in brief.rows[1:]] == [
        [f"{rank}. {firm}", f"{loss:.1f}%"] for rank, (firm, loss) in enumerate(losses.items(), 1)
    ]
    assert lacking.sum() > 0
    for words in (
        f"as of {panel.returns.index[-1].day} {panel.returns.index[-1]:%b %Y}",
        f"Largest bad-day loss, next day {losses.iloc[0]:.1f}% {losses.index[0]}",
        f"would lack ${lacking.sum():,.0f}m",
        f"If Firm 6 falls 8% in one day, the typical other firm falls {-typical:.1f}%",
        wording.TESTED,
    ):
        assert words in brief.text
    said = re.search(r"losing more than ([\d.]+)%", brief.text)[1]
    assert float(said) == pytest.approx(risk, abs=0.05)
    assert not re.search("λ|τ|sidebar|--", brief.text)


def test_before_lehman_failed_the_first_four_are_those_that_fell(real_data, tmp_path):
    real_data("us20")
    out = fq.write_report(fq.load_dataset("us20").as_of("2008-09-12"), tmp_path / "report.html")
    brief = first_page(out.read_bytes())
    first = {row[0].partition(". ")[2] for row in brief.rows[1:5]}
    assert first == {"Fannie Mae", "Freddie Mac", "Lehman Brothers", "AIG"}
    assert "Caution" not in brief.text


def test_the_factor_findings_are_those_that_the_data_were_made_with():
    analysis = fq.analyse(made_up(12), 0.1)
    said = " ".join(factors.loading_section(analysis, []).notes)
    link = analysis.loadings()["lower"].corr(analysis.panel.firms["market_value"], "spearman")

    assert link > 0.8
    assert f"{link:.2f} with market value and −{link:.2f} with leverage" in said
    assert "the sector that loads most is Banks" in said


def test_a_long_table_folds_rows_away_but_loses_none():
    panel = made_up(30, 120)
    page = Page(html_report(contents_of(panel)))
    assert page.figures >= THE_PAPERS_FOUR | {"by-sector"}
    assert "the first 15 of 30" in page.text
    assert sorted(page.table("Value at risk, next day (%)").index) == sorted(panel.returns)


def test_simulated_data_are_marked_in_the_text_and_on_every_chart():
    contents = contents_of(made_up(3, 80, simulated=True))
    page = Page(content := html_report(contents))
    charts = sum(attributes.get("class") == "chart" for _, attributes in page.tags)

    assert wording.SIMULATED in first_page(content).text
    assert content.count(b'"text": "Simulated data"') == charts > 4
    assert all(
        wording.SIMULATED in cells[0][0] for cells in Book(workbook(contents)).cells.values()
    )


@pytest.mark.filterwarnings("ignore:The forecast is not solved")
def test_every_fit_that_did_not_converge_is_named(monkeypatch):
    fitted = Analysis.of

    def spoiled(*arguments, **options):
        analysis = fitted(*arguments, **options)
        return replace(analysis, upper=replace(analysis.upper, gap=0.02))

    monkeypatch.setattr(Analysis, "of", staticmethod(spoiled))
    monkeypatch.setattr(Outlook, "cautions", property(lambda _: ["The forecast is not solved."]))
    content = html_report(contents_of(made_up(3, 80)))

    assert "The forecast is not solved." in first_page(content).text
    assert "90% quantile did not converge" in Page(content).text
    assert "did not converge at" in Page(content).text
    assert list(Page(content).table("λ")["Solved exactly"]) == ["Yes", "No"]


def test_users_text_adds_no_tag(awkward):
    names = [f"Firm {number}" for number in range(len(AWKWARD))]
    request = replace(
        awkward.request,
        panel=made_up(rows=150, names=names, notes=("Note",)),
        settings=Settings(tau=0.1, shocks=("Firm 2=-5",)),
        scenarios={"Saved": ("Firm 2=-5",)},
    )
    expected, page = (Page(html_report(one)) for one in (gather(request), awkward))

    assert [tag for tag, _ in page.tags] == [tag for tag, _ in expected.tags]
    assert set(AWKWARD) <= {row[0] for row in page.rows}


def monthly(panel):
    months = pd.date_range("2000-01-31", periods=len(panel.returns), freq="ME")
    return replace(panel, returns=panel.returns.set_axis(months))


@pytest.mark.parametrize(
    ("panel", "choices", "said"),
    [
        (made_up(1, 60), {}, "1 firm over 60 days"),
        (made_up(2, 60), {"tau": 0.0001}, "the paper advises 15"),
        (made_up(3, 25), {}, "needs"),
        (made_up(3, 60), {"tau": 0.5, "intercept": True}, "target 50%"),
        (made_up(3, 60), {"multiple": 300}, "No factor is left"),
        (made_up(3, 60), {"model": "published"}, "published algorithm solves a smoothed problem"),
        (monthly(made_up(3, 60)), {"model": "forecast"}, "month after"),
        (replace(made_up(3, 60), facts=Facts()), {}, "there is no map"),
    ],
)
def test_the_edges_give_files_that_say_why_and_give_no_orders(panel, choices, said):
    contents = contents_of(panel, **choices)
    text = Page(html_report(contents)).text
    assert said in text
    assert not {"nan", "nan%", "inf", "<NA>"} & set(text.split())
    assert not re.search(r"(?i)\b(widen|load more|sidebar|choose|click)\b", text)
    missing = [part.section.lead for part in contents.parts.values() if not part.found]
    assert missing
    assert all(len(why) > 20 and why in text for why in missing)
    assert len(Book(workbook(contents)).table("Loadings")) == panel.returns.shape[1]
    assert slides(contents).startswith(b"PK")


def test_a_large_panel_says_what_it_leaves_out(monkeypatch, whole):
    monkeypatch.setattr(requests, "LARGE", 100)
    monkeypatch.setattr(subset, "TESTED_FIRMS", 4)
    page = Page(html_report(gather(whole.request)))

    for words in ("has no intervals", "took 4 of the 6 firms", "path of other penalties"):
        assert words in page.text
    assert "too short" not in page.text
    assert page.rows[:7] == Page(html_report(whole)).rows[:7]


def test_advice_to_the_user_is_not_passed_to_the_reader():
    said = [Message("It needs 60 days.", "Widen the dates."), "Check Point fell.", ""]
    assert wording.causes(said * 2) == ["It needs 60 days.", "Check Point fell."]
