from dataclasses import replace

import pandas as pd
import pytest

from fmqr_core.factors.selection import select
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.facts import Facts
from fmqr_core.report import summary
from fmqr_core.report.contents import Command, gather
from fmqr_core.report.document import html_report
from fmqr_core.report.workbook import workbook
from tests.samples import AWKWARD, Book, Page, made_up

THE_PAPERS_FOUR = {"strengths", "first-factor", "tail-to-tail", "map"}


def contents_of(panel, **choices):
    settings = Settings(**{"tau": 0.1} | choices)
    return gather(select(panel, settings), settings, Command(["my prices.csv"], "Mind this."))


@pytest.fixture(scope="module")
def contents():
    return contents_of(made_up(12, credit="By a test.", notes=("First note.", "Second note.")))


def test_it_holds_the_findings_charts_credit_notes_and_command(contents):
    page = Page(html_report(contents))
    assert page.figures >= THE_PAPERS_FOUR | {"ranking", "risks", "fits", "sector"}
    for words in (*summary.key_findings(contents), "By a test.", "Second note.", "Mind this."):
        assert words in page.text
    assert page.command in ("fmqr report 'my prices.csv'", 'fmqr report "my prices.csv"')
    assert "Simulated" not in page.text
    assert "Caution" not in page.text


def test_the_findings_are_those_that_the_data_were_made_with(contents):
    said = " ".join(summary.key_findings(contents))
    loadings, firms = contents.analysis.loadings()["lower"], contents.analysis.panel.firms
    link = loadings.corr(firms["market_value"], method="spearman")

    assert link > 0.8
    assert f"+{link:.2f} with market value and −{link:.2f} with leverage" in said
    assert "the most exposed sector is Banks" in said


def test_the_value_at_risk_is_the_forecast_models_as_a_positive_loss(contents):
    quantiles = contents.forecast.next_quantiles("lower")
    rows = [row for row in Page(html_report(contents)).rows if len(row) == 3]
    assert contents.forecast.settings.model == "forecast"
    assert rows[1][:2] == [quantiles.idxmin(), f"{-quantiles.min():.2f}"]


def test_a_long_table_folds_rows_away_but_loses_none():
    panel = made_up(30, 120)
    page = Page(html_report(contents_of(panel)))
    assert "the first 15 of 30" in page.text
    assert sorted(row[0] for row in page.rows if len(row) == 3 and row[0] != "Firm") == sorted(
        panel.returns
    )


def test_simulated_data_are_marked_in_the_text_and_on_every_chart(contents):
    analysis = contents.analysis
    marked = replace(analysis, panel=replace(analysis.panel, simulated=True))
    content = html_report(replace(contents, analysis=marked))
    page = Page(content)
    charts = sum(attributes.get("class") == "chart" for _, attributes in page.tags)

    assert summary.SIMULATED in page.text
    assert content.count(b'"text": "Simulated data"') == charts > 4
    book = Book(workbook(replace(contents, analysis=marked)))
    assert all(summary.SIMULATED in cells[0][0] for cells in book.cells.values())


def test_every_fit_that_did_not_converge_is_named(contents):
    def spoiled(analysis):
        return replace(analysis, upper=replace(analysis.upper, gap=0.02))

    analysis, forecast = spoiled(contents.analysis), contents.forecast
    forecast = replace(forecast, lower=replace(forecast.lower, gap=0.03))
    steps = [analysis, spoiled(contents.steps[-1])]
    text = Page(
        html_report(replace(contents, analysis=analysis, forecast=forecast, steps=steps))
    ).text

    assert "Not proven" in text
    assert "90% quantile did not converge" in text
    assert "Forecast model: The fit of the 10% quantile did not converge" in text
    assert "did not converge at 0.1 λ*" in text


def test_users_text_adds_no_tag():
    plain = made_up(len(AWKWARD), notes=("Note",))
    awkward = made_up(names=AWKWARD, name=AWKWARD[0], credit=AWKWARD[1], notes=(AWKWARD[2],))
    expected, page = (Page(html_report(contents_of(panel))) for panel in (plain, awkward))

    assert [tag for tag, _ in page.tags] == [tag for tag, _ in expected.tags]
    assert set(AWKWARD) <= {row[0] for row in page.rows}


def monthly(panel):
    months = pd.date_range("2000-01-31", periods=len(panel.returns), freq="ME")
    return replace(panel, returns=panel.returns.set_axis(months))


@pytest.mark.parametrize(
    ("panel", "choices", "said"),
    [
        (made_up(1, 60), {}, "1 firm over 60 days"),
        (made_up(2, 60), {"tau": 0.0001}, "the paper advises 15 or more"),
        (made_up(3, 60), {"tau": 0.5, "intercept": True}, "target 50%"),
        (made_up(3, 60), {"multiple": 300}, "no firm is more exposed"),
        (made_up(3, 60), {"model": "published"}, "only to replicate the paper"),
        (monthly(made_up(3, 60)), {"model": "forecast"}, "risk for the next month"),
        (replace(made_up(3, 60), facts=Facts()), {}, "there is no map"),
    ],
)
def test_the_edges_give_a_report_and_a_workbook_that_say_so(panel, choices, said):
    contents = contents_of(panel, **choices)
    text = Page(html_report(contents)).text
    assert said in text
    assert not {"nan", "nan%", "inf", "<NA>"} & set(text.split())
    assert len(Book(workbook(contents)).table("Loadings")) == panel.returns.shape[1]
