from io import BytesIO
from urllib.parse import parse_qs, urlparse

import pandas as pd

SMALL = "data=demo&country=Southland&sector=Banks&from=2019-01-01"


def table(tab):
    return pd.read_csv(BytesIO(tab.download("CSV")), index_col=0)


def address(tab):
    return parse_qs(urlparse(tab.page.url).query)


def test_a_larger_shock_deepens_the_tails_and_lives_in_the_link(tab, new_tab):
    first = table(tab.open(f"what-if?{SMALL}"))
    (firm,) = first["Shock (%)"].dropna().index
    assert "no proof of cause" in tab.text
    assert not tab.page.get_by_test_id("stAlert").count()

    box = tab.page.get_by_role("spinbutton", name=firm)
    box.fill("-90")
    box.press("Enter")
    tab.page.get_by_text(f"the largest fall of {firm} was").wait_for()
    wild = table(tab.settle()).loc[first.index]
    assert wild["Calm tail (%)"].equals(first["Calm tail (%)"])
    assert (wild["Tail (%)"] < first["Tail (%)"]).drop(firm).all()

    tab.page.get_by_text("Expert settings").click()
    tab.page.get_by_role("slider", name="Penalty λ").press("Home")
    tab.page.wait_for_url("**/*stress-multiple=0.02*")
    loose = table(tab.settle())
    assert not loose["Tail (%)"][first.index].equals(wild["Tail (%)"])

    tab.click("Who spreads damage", "tab").page.get_by_text("Senders and receivers").wait_for()
    assert "costs the others" in tab.settle().text
    tab.click("Scenario", "tab").page.get_by_text("Every firm").first.wait_for()
    assert address(tab)["shock"] == [f"{firm}=-90"]
    other = new_tab().open(tab.page.url.rpartition("/")[2])
    pd.testing.assert_frame_equal(table(other), loose)


def test_a_click_on_the_graph_opens_that_firm(tab):
    nodes = tab.open("what-if?data=demo&country=Southland&view=Who+spreads+damage").traces(0)[-1]
    [firm] = nodes["customdata"][0]
    node = tab.charts.first.locator(".scatterlayer .trace").last.locator(".point").first
    node.click(force=True, delay=100)
    tab.page.get_by_role("heading", name="Firms", level=1).wait_for()
    assert firm in tab.settle().page.get_by_test_id("stMain").locator("h5").first.inner_text()
