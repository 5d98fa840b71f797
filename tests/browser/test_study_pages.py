import io

import numpy as np
import pandas as pd

SHORT = "data=demo&to=2017-12-31&tau=0.05&sector=Insurance"
INTERVALS = "view=How+sure+is+the+ranking%3F"


def test_the_simulation_opens_with_truth_beside_estimate(tab):
    tab.open("simulation?data=demo")
    assert "Simulated data" in tab.text and tab.charts.count() == 3
    firms = tab.traces(0)[1]
    assert np.corrcoef(firms["x"], firms["y"])[0, 1] > 0.95
    assert tab.metric("Factors in the fit") == "1"
    assert int(tab.choose("Penalty", "0.05 λ*").metric("Factors in the fit")) > 1
    assert "Not solved exactly" in tab.choose("Solver", "Published").text


def test_the_simulation_counts_factors_in_every_kind_of_design(tab):
    tab.open("simulation?data=demo&view=Number+of+factors")
    table = pd.read_csv(io.BytesIO(tab.download("CSV")))
    assert set(table["λ chosen by"]) == {"λ*", "Penalised testing error", "Held-out loss"}
    assert "correlate with the truth" in tab.click("Loadings", "tab").text
    assert "no true coefficients" in tab.choose("Covariates", "Like your data").text
    assert "the number of factors is right" in tab.click("Number of factors", "tab").text


def test_one_click_takes_the_held_out_minimum(tab):
    tab.open(f"lambda?{SHORT}&view=Held-out+test")
    curve = tab.traces(0)[0]
    least = curve["x"][np.argmin(curve["y"])]
    tab.click("the least penalised testing error")
    assert least < 1 and f"multiple={least:g}" in tab.page.url
    assert f"Penalty λ\n{least:g} λ*" in tab.text


def test_intervals_come_on_request_with_their_download(tab):
    tab.open(f"exposure?{SHORT}&{INTERVALS}")
    assert tab.charts.count() == 0
    tab.choose("Resamples", "50").click("Compute intervals")
    table = pd.read_csv(io.BytesIO(tab.download("CSV")))
    assert f"{table['Firm'][0]} ranks first" in tab.text and tab.charts.count() == 2
    assert table["Rank"].between(table["Rank from"], table["Rank to"]).mean() > 0.9
    assert (table["Loading from"] < table["Loading to"]).all()
    tab.open(f"exposure?{SHORT}&multiple=300&{INTERVALS}")
    assert "no order to test" in tab.text


def test_the_method_page_judges_each_solver_by_the_paper_s_condition(tab):
    tab.open(f"method?{SHORT}&view=The+published+algorithm")
    assert "The current fit meets the paper's condition" in tab.text
    error, bound, _ = tab.traces(1)
    assert (error["y"] <= bound["y"]).all()
    assert "cannot be shown to meet" in tab.choose("Model", "Published algorithm").text
