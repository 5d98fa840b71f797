from io import BytesIO

import pandas as pd

SMALL = "data=demo&country=Southland&sector=Banks&from=2019-01-01"


def test_the_standard_measures_stand_beside_the_ranking_at_their_released_address(tab):
    tab.open(f"exposure?{SMALL}&view=Standard+measures")
    tab.page.get_by_text("How far the rankings agree").wait_for()
    measures = pd.read_csv(BytesIO(tab.settle().download("CSV")), index_col=0)
    assert (measures[["Bad-day loss (%)", "ΔCoVaR (%)", "MES (%)", "LRMES (%)"]] > 0).all(axis=None)
    points = tab.choose("Set the ranking against", "MES").traces(2)[1]
    firms = [firm for [firm] in points["customdata"]]
    assert list(points["y"]) == measures["MES rank"][firms].tolist()


def test_a_click_on_the_first_bar_opens_that_firm_with_the_same_figure(tab, real_data):
    real_data("us20")
    bars = tab.open("?data=us20&as-of=2008-09-12").traces(0)[0]
    assert {firm for [firm] in bars["customdata"][:4]} == {"FNMA", "FMCC", "LEH", "AIG"}
    assert not tab.page.get_by_test_id("stAlert").count()
    largest = tab.metric("Largest bad-day loss, next day")
    tab.charts.first.locator(".bars").first.locator(".point").first.click(force=True)
    tab.page.get_by_role("heading", name="Firms", level=1).wait_for()
    assert tab.settle().metric("Bad-day loss, next day") == largest
