"""Bringing one's own files, in a real browser."""

import numpy as np
import pandas as pd
import pytest

from fmqr_core import load_dataset

NAMES = [
    "=1+1",
    "**Bold** Bank",
    "<b>Tag</b> ![x](http://127.0.0.1:9/x.png)",
    "Alder",
    "Birch",
    "Cedar",
]


@pytest.fixture(scope="module")
def returns():
    """Simulated log returns in percent, which nothing in the file tells from simple ones."""
    return (
        load_dataset("demo")
        .returns.dropna(axis="columns")
        .iloc[:600, :6]
        .set_axis(NAMES, axis="columns")
    )


def upload(tab, label, name, text, then):
    box = tab.page.get_by_test_id("stFileUploader").filter(has_text=label)
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    box.locator("input[type=file]").set_input_files(file)
    tab.page.get_by_text(then).first.wait_for()
    return tab.settle()


def with_returns(tab, returns):
    tab.open("data?data=demo").click("Your files", "tab")
    text = returns.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y")
    return upload(tab, "Prices or returns", "mine.csv", text, "6 firms over 600 days")


def firms_table(tab):
    with tab.page.expect_download() as waiting:
        tab.page.get_by_test_id("stMain").get_by_test_id("stDownloadButton").last.locator(
            "button:visible"
        ).click()
    return pd.read_csv(waiting.value.path(), index_col=0)


def test_upload_prices_and_facts_correct_a_guess_and_reach_the_map(tab, returns):
    with_returns(tab, returns)
    assert "simple returns in percent" in tab.text
    facts = pd.DataFrame({"Market cap (EUR m)": range(1, 7), "Leverage": 9.5}, NAMES)
    facts = facts.rename(index={"Alder": " ALDER", "Cedar": "Elm"}).rename_axis("Firm")
    upload(tab, "Facts about the firms", "facts.csv", facts.to_csv(), "No firm matches 1 name")

    tab.choose("Compounding", "Log")
    tab.page.get_by_text("log returns in percent").wait_for()
    table = firms_table(tab.settle())
    np.testing.assert_allclose(table["Worst (%)"], 100 * np.expm1(returns.min() / 100), rtol=1e-4)
    assert table.loc["Alder", "Market value (EUR million)"] == 4
    assert not any(name.startswith("=") for name in table.index)

    tab.go_to("Factors")
    charts = tab.page.locator(".fmqr-live figure")
    assert charts.filter(has_text="Market value and leverage").locator(".point").count() == 5
    ticks = charts.locator(".tick").all_text_contents()
    assert {name[:14] for name in NAMES} <= {tick[:14] for tick in ticks}  # long ones are cut
    assert "log returns in percent" in tab.go_to("Data").text


def test_a_broken_file_leaves_the_earlier_panel_and_no_other_browser_sees_it(new_tab, returns):
    tab = with_returns(new_tab(), returns)
    upload(tab, "Prices or returns", "broken.csv", "<html>Too many requests", "not a table")
    assert "6 firms over 600 days" in tab.text
    assert tab.traces(0)[0]["y"][-1] == "Cedar"

    stranger = new_tab().open("data?" + tab.page.url.partition("?")[2])
    assert "needs your own file" in stranger.text and "mine.csv" not in stranger.text


def test_a_question_is_answered_with_one_click(tab):
    tab.open("data?data=demo").click("Your files", "tab")
    text = "Date,**A**,B\n01/02/2024,10,20\n02/01/2024,11,21\n"
    upload(tab, "Prices or returns", "short.csv", text, "day first or month first")
    tab.click("Month first")
    tab.page.get_by_text("1 Feb 2024 to 1 Feb 2024").wait_for()
    assert "**A** (1 day" in tab.settle().text


def test_a_data_set_takes_facts_and_a_market_index_and_gives_them_back(tab):
    firms = load_dataset("demo").returns.columns
    tab.open("data?data=demo").page.get_by_text("Add facts or drivers").click()
    text = f"Firm,Leverage\n{firms[0]},77\n"
    upload(tab, "Facts for these firms", "more.csv", text, "The facts do not name")
    tab.choose("Market index", firms[1])
    tab.page.get_by_text("is taken as the market index").wait_for()
    table = firms_table(tab.settle())
    assert table.filter(regex="(?i)leverage").loc[firms[0]].item() == 77
    assert firms[1] not in table.index

    tab.click("Undo these changes")
    tab.page.get_by_text(f"{len(firms)} firms over").wait_for()
    assert "The facts do not name" not in tab.settle().text
